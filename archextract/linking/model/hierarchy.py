"""The project's classes, their order of resolution, and who overrides what."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

from archextract.linking.model.values import Box, ClassValue, Evidence, Instance, Unit, Value
from archextract.values.facts import ClassShape

_MARKERS = ("builtins.object", "abc.ABC", "typing.Generic", "typing.Protocol")
_METACLASSES = ("builtins.type", "abc.ABCMeta", "enum.EnumMeta", "enum.EnumType")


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

    def offers(self, name: str) -> bool:
        return name in self.lookup or name in self.attributes

    def definers(self, name: str, evidence: Evidence) -> list[ClassInfo]:
        """The classes whose `name` an instance may have."""
        if evidence == "exact" or len(self.family) == 1:
            own = self.lookup.get(name)
            return [own] if own else []
        if name not in self._definers:
            own = self.lookup.get(name)
            others = [cls for cls in self._overriders.get(name, ()) if cls is not own]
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


def order_classes(classes: list[ClassInfo]) -> None:
    """Sets each class's MRO and family, once all bases are known."""
    for cls in classes:
        _linearize(cls, set())
        cls.family.append(cls)
    for cls in classes:
        for ancestor in cls.mro[1:]:
            ancestor.family.append(cls)
    for protocol in classes:
        if protocol.is_protocol:
            _add_fitting(protocol, classes)


def _linearize(cls: ClassInfo, open_classes: set[ClassInfo]) -> None:
    if cls.mro:
        return
    open_classes.add(cls)
    cls.bases = [base for base in dict.fromkeys(cls.bases) if base not in open_classes]
    for base in cls.bases:
        _linearize(base, open_classes)
    open_classes.remove(cls)
    own = frozenset((*cls.shape.fields, *cls.shape.declared))
    cls.attributes = own.union(*(base.attributes for base in cls.bases))
    if len(cls.bases) == 1:
        cls.mro = [cls, *cls.bases[0].mro]
        cls.lookup = cls.bases[0].lookup | dict.fromkeys(cls.shape.members, cls)
    else:
        cls.mro = [cls, *_merged([*(base.mro for base in cls.bases), cls.bases])]
        cls.lookup = {name: each for each in reversed(cls.mro) for name in each.shape.members}


def _merged(rows: list[list[ClassInfo]]) -> list[ClassInfo]:
    """C3, which falls back on the order of the bases where it finds them inconsistent."""
    order: list[ClassInfo] = []
    while rows := [row for row in rows if row]:
        free = (row[0] for row in rows if not any(row[0] in other[1:] for other in rows))
        order.append(next(free, rows[0][0]))
        rows = [[other for other in row if other is not order[-1]] for row in rows]
    return order


def _add_fitting(protocol: ClassInfo, classes: list[ClassInfo]) -> None:
    required = [n for n in (*protocol.lookup, *protocol.attributes) if n != "__slots__"]
    if required and required != ["__call__"]:
        known = set(protocol.family)
        fitting = (c for c in classes if all(map(c.offers, required)) and not c.is_protocol)
        protocol.family += [cls for cls in fitting if cls not in known]
