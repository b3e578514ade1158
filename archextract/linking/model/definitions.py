"""The project's modules, functions and classes, and the values that they refer to in turn."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

from archextract.ir.code import ClassShape, Code, Signature
from archextract.ir.operations import Invoke, Key
from archextract.linking.model.cells import EMPTY, Cell, Value
from archextract.project import Module

Evidence = Literal["exact", "self", "annotation", "guess"]
"""How a class is known. All but `exact` stand for its subclasses too."""

_MARKERS = ("builtins.object", "abc.ABC", "typing.Generic", "typing.Protocol")
_RECORDS = frozenset({"typing.NamedTuple", "pydantic.BaseModel"})
_METACLASSES = ("builtins.type", "abc.ABCMeta", "enum.EnumMeta", "enum.EnumType")


@dataclass(slots=True, eq=False)
class Unit:
    """One module, with a cell for each of its variables."""

    index: int
    module: Module
    facts: Code
    first_function: int
    cells: list[Cell]
    """UNSET until the variable's constraints are generated."""
    routines: list[Routine] = field(default_factory=list)
    classes: list[ClassInfo] = field(default_factory=list)


@dataclass(slots=True, eq=False, repr=False)
class Routine(Value):
    index: int
    unit: Unit
    signature: Signature
    owner: ClassInfo | None
    is_nested: bool
    parameters: list[Cell] = field(default_factory=list)
    named: tuple[str, ...] = ()
    """The names of its parameters, `*args` and `**kwargs` aside."""
    returns: Cell = EMPTY
    passes: tuple[int, ...] = ()
    """The positions of the arguments that it gives back."""
    is_generic: bool = False
    """Its result's annotation names a type parameter of its class."""
    takes_class: bool = False
    """A decorator such as `classproperty` gives this method the class."""
    takes_anything: bool = False
    """It stands in a class, but its first argument need not be a receiver."""
    args: Box | None = None
    kwargs: Box | None = None

    @property
    def qualname(self) -> str:
        return self.unit.module.facts.functions[self.index - self.unit.first_function].qualname


@dataclass(eq=False, repr=False)
class ClassInfo:
    index: int
    unit: Unit
    shape: ClassShape
    bases: list[ClassInfo] = field(default_factory=list)
    own_outside_bases: list[str] = field(default_factory=list)
    own_metaclass: ClassInfo | None = None
    type_parameters: list[Value] = field(default_factory=list)
    mro: list[ClassInfo] = field(default_factory=list)
    lookup: dict[str, ClassInfo] = field(default_factory=dict)
    """For each name in the class bodies of its MRO, the class that wins."""
    attributes: frozenset[str] = frozenset()
    """The names that its instances are seen to assign or declare."""
    family: list[ClassInfo] = field(default_factory=list)
    """Itself and its descendants; for a protocol, the classes that fit it too."""
    contents: Box | None = None
    """What its instances hold, if they are built-in containers."""
    methods: dict[str, Routine] = field(default_factory=dict)
    """The members of its own body that are plain, undecorated functions."""
    default_factories: dict[str, list[Cell]] = field(default_factory=dict)
    """For each field of a record, what was given as the maker of its default."""
    _values: dict[tuple[bool, Evidence], Value] = field(default_factory=dict)
    _definers: dict[str, list[ClassInfo]] = field(default_factory=dict)

    def instance(self, evidence: Evidence = "exact") -> Value:
        return self._value(Instance, evidence)

    def value(self, evidence: Evidence = "exact") -> Value:
        return self._value(ClassValue, evidence)

    def _value(self, kind: type[Instance] | type[ClassValue], evidence: Evidence) -> Value:
        key = (kind is Instance, evidence)
        if key not in self._values:
            self._values[key] = kind(self, evidence)
        return self._values[key]

    @cached_property
    def relatives(self) -> frozenset[ClassInfo]:
        """The classes with which it shares an instance."""
        return frozenset(ancestor for cls in self.family for ancestor in cls.mro)

    @cached_property
    def ancestors(self) -> frozenset[ClassInfo]:
        return frozenset(self.mro)

    @cached_property
    def root(self) -> ClassInfo:
        """The ancestor with the most descendants."""
        return max(reversed(self.mro), key=lambda cls: len(cls.family))

    @cached_property
    def outside_bases(self) -> list[str]:
        names = (name for cls in self.mro for name in cls.own_outside_bases)
        return [name for name in dict.fromkeys(names) if name not in _MARKERS]

    @cached_property
    def metaclass(self) -> ClassInfo | None:
        return next((cls.own_metaclass for cls in self.mro if cls.own_metaclass), None)

    @property
    def is_metaclass(self) -> bool:
        return any(name in _METACLASSES for name in self.outside_bases)

    @property
    def is_protocol(self) -> bool:
        return "typing.Protocol" in self.own_outside_bases

    def own_member(self, name: str) -> Cell:
        return self.unit.cells[self.shape.members[name]]

    def copies_default(self, name: str) -> bool:
        """Whether its constructor puts this member on the instance, where no function is bound."""
        shape = self.shape
        is_record = shape.is_record or not _RECORDS.isdisjoint(self.outside_bases)
        if not is_record or name not in shape.declared or name not in shape.members:
            return False
        fields = shape.record.fields if shape.record else ()
        is_taken = all(each.is_taken for each in fields if each.name == name)
        return is_taken and type(self.unit.facts.operations[shape.members[name]]) is not Invoke

    def offers(self, name: str) -> bool:
        return name in self.lookup or name in self.attributes

    def definers(self, name: str, evidence: Evidence) -> list[ClassInfo]:
        """The classes whose `name` an instance may have."""
        own = self.lookup.get(name)
        if evidence == "exact" or len(self.family) == 1 or name not in self._overriders:
            return [own] if own else []
        if name not in self._definers:
            others = [cls for cls in self._overriders[name] if cls is not own]
            if others and not all(self in cls.ancestors for cls in others):
                others = [cls.lookup[name] for cls in self.family if name in cls.lookup]
            self._definers[name] = list(dict.fromkeys([own, *others] if own else others))
        return self._definers[name]

    @cached_property
    def _overriders(self) -> dict[str, list[ClassInfo]]:
        """For each name, its relatives that define it, its own ancestors aside."""
        found: dict[str, list[ClassInfo]] = {}
        for cls in sorted(self.relatives - self.ancestors, key=lambda cls: cls.index):
            for name in cls.shape.members:
                found.setdefault(name, []).append(cls)
        return found

    def definers_after(self, name: str) -> list[ClassInfo]:
        """The classes whose `name` this one's `super()` may find."""
        found: dict[ClassInfo, None] = {}
        for cls in self.family:
            if (cls is self or len(cls.bases) > 1) and self in cls.ancestors:
                later = cls.mro[cls.mro.index(self) + 1 :]
                found.update(dict.fromkeys([c for c in later if name in c.shape.members][:1]))
        return list(found)


@dataclass(slots=True, eq=False, repr=False)
class Instance(Value):
    cls: ClassInfo
    evidence: Evidence
    arguments: tuple[tuple[Value, ...], ...] = ()
    """What an annotation gave for the class's type parameters."""


@dataclass(slots=True, eq=False, repr=False)
class ClassValue(Value):
    cls: ClassInfo
    evidence: Evidence


@dataclass(slots=True, eq=False, repr=False)
class Box(Value):
    """A container or a generator, one for each allocation site. Its cells are made on first use."""

    keys: tuple[Key, ...] = ()
    initial: list[Cell] = field(default_factory=list)
    """One for each key, and then those without a key."""
    mapping: bool = False
    initial_keys: list[Cell] = field(default_factory=list)
    generator: Routine | None = None
    closed: bool = False
    """An annotation says what it holds."""
    is_namespace: bool = False
    """Its keys are attributes too."""
    slots: dict[Key, Cell] | None = None
    loose: Cell | None = None
    everything: Cell | None = None
    computed_keys: Cell | None = None
