"""Loads and stores of attributes: what reading one gives, what it runs, and where a store goes."""

from functools import partial

from archextract.library.conventions import BOX_METHODS, DISPATCHERS, MANAGERS
from archextract.linking.model.annotations import Annotations
from archextract.linking.model.cells import EMPTY, Cell, PointsTo, Value
from archextract.linking.model.definitions import Box, ClassInfo, ClassValue, Instance, Routine
from archextract.linking.model.symbols import Symbols
from archextract.linking.model.values import (
    Accessor,
    Bound,
    BoxMethod,
    ModuleValue,
    Name,
    Outside,
    Overrides,
    Registrar,
    SuperValue,
    Wrapped,
)
from archextract.linking.solver.descriptors import Descriptors, substitution
from archextract.linking.solver.heap import Containers, Fields
from archextract.linking.solver.worklist import Worklist
from archextract.program import Resolution

_MOST_OVERRIDES = 100
_FEW_OVERRIDES = 4
_WITH_CLASS = (Instance, ClassValue, SuperValue)
_RESOLUTIONS: dict[str, Resolution] = {"annotation": "annotation", "guess": "guess"}


class Attributes:
    def __init__(
        self,
        worklist: Worklist,
        symbols: Symbols,
        annotations: Annotations,
        descriptors: Descriptors,
        containers: Containers,
        fields: Fields,
    ) -> None:
        self._worklist = worklist
        self._symbols = symbols
        self._annotations = annotations
        self._descriptors = descriptors
        self._containers = containers
        self._fields = fields
        self._one = symbols.values.one

    def load(self, source: Cell, name: str) -> Cell:
        """The cell of `source.name`."""
        if source.fixed and len(source.values) < 2:
            return self.member(source.values[0], name) if source.values else EMPTY
        result = Cell()
        self._worklist.watch_all(source, self._load_from, (result, name))
        return result

    def _load_from(self, load: tuple[Cell, str], owners: PointsTo) -> None:
        (result, name), connect = load, self._worklist.connect
        for owner in owners:
            if type(owner) is Box and name not in BOX_METHODS and not owner.is_namespace:
                continue
            connect(owner.members.get(name) or self.member(owner, name), result)

    def store(self, target: Cell, name: str, value: Cell) -> None:
        """`target.name = value`."""
        self._worklist.watch(target, partial(self._store_in, name, value))

    def load_named(self, source: Cell, names: Cell) -> Cell:
        """The cell of `getattr(source, name)`."""
        return self._worklist.derive(source, self.load_named_from, names)

    def load_named_from(self, result: Cell, names: Cell, owner: Value) -> None:
        self._worklist.watch(names, partial(self._load_matching, result, owner))

    def _load_matching(self, result: Cell, owner: Value, name: Value) -> None:
        if type(name) is Name:
            for attribute in names_on(owner, name, self._symbols):
                self._worklist.watch(
                    self.member(owner, attribute), partial(self._add_named, result)
                )

    def _add_named(self, result: Cell, value: Value) -> None:
        self._worklist.add(result, self._descriptors.found_by_name(value))

    def add_named_method(self, result: Cell, value: Value) -> None:
        if type(value) is Overrides or (type(value) is Bound and value.shift):
            self._add_named(result, value)

    def member(self, owner: Value, name: str) -> Cell:
        cell = owner.members.get(name)
        if cell is None:
            cell = owner.members[name] = self._member(owner, name)
        return cell

    def _member(self, owner: Value, name: str) -> Cell:
        if type(owner) in _WITH_CLASS:
            member = Cell()
            self._worklist.later(self._look_up, (member, name), owner)
            return member
        if type(owner) is Box:
            if name in BOX_METHODS:
                return BoxMethod(owner, name).cell
            return self._containers.keyed(owner, name) if owner.is_namespace else EMPTY
        if type(owner) is Outside and managed_class(owner):
            return self._one(Outside, f"{owner.name}.{name}", False, owner.heir).cell
        if type(owner) is Outside:
            return self._symbols.outside_attribute(owner, name).cell
        if type(owner) is ModuleValue:
            return self._module_member(owner, name)
        if type(owner) is Accessor and name in ("getter", "setter", "deleter"):
            return Registrar(owner, name).cell
        if type(owner) is Bound:
            return owner.target.cell if name == "__func__" else self.member(owner.target, name)
        if type(owner) is Wrapped:
            return self._wrapped_member(owner, name)
        if type(owner) is Accessor and name in ("fget", "fset", "__func__"):
            return owner.function.cell
        return Cell() if type(owner) is Routine else EMPTY

    def _module_member(self, module: ModuleValue, name: str) -> Cell:
        origin = self._symbols.in_module(module, name)
        unit = module.unit
        if isinstance(origin, tuple):
            known = origin[0].cells[origin[1]]
        else:
            known = origin.cell if origin else EMPTY
        if not unit or "__getattr__" not in unit.facts.names or name in unit.facts.names:
            return known
        if origin and not any(self._symbols.modules.forwarded(unit, name)):
            return known
        # A lazy table says what this name is, where the hook's result would be all of its names.
        member, descriptors = Cell(), self._descriptors
        self._worklist.connect(known, member)
        run = descriptors.run_for_effect if origin else descriptors.run_on_read
        hook = unit.cells[unit.facts.names["__getattr__"]]
        self._worklist.watch(hook, partial(run, member, name, False))
        return member

    def _wrapped_member(self, owner: Wrapped, name: str) -> Cell:
        wrapper = owner.wrapper
        if name == "__wrapped__":
            return owner.inner.cell
        if type(wrapper) is Outside and wrapper.name in DISPATCHERS and name == "register":
            return Registrar(owner, name).cell
        if type(wrapper) is Outside or type(wrapper) is Instance:
            return self.member(wrapper, name)
        cell = Cell()
        self._worklist.connect(self.member(wrapper, name), cell)
        self._worklist.connect(self.member(owner.inner, name), cell)
        return cell

    def _look_up(self, wanted: tuple[Cell, str], owners: PointsTo) -> None:
        (member, name), (owner,) = wanted, owners
        if type(owner) is SuperValue:
            definers = owner.cls.definers_after(name)
            for definer in definers:
                receiver = owner.cls.instance("self")
                self._take(member, name, receiver, "value", definer)
            if not definers:
                self._inherit(member, name, owner.cls.instance("self"), owner.cls)
            return
        assert type(owner) is Instance or type(owner) is ClassValue
        cls, own = owner.cls, owner.cls.lookup.get(name)
        definers = cls.definers(name, owner.evidence)
        resolution = _RESOLUTIONS.get(owner.evidence, "value")
        if len(definers) > _MOST_OVERRIDES:
            definers = [own] if own else []
        methods: list[Value] = []
        for definer in definers:
            how = "override" if definer is not own and resolution != "guess" else resolution
            function = definer.methods.get(name)
            if function and type(owner) is Instance and name != "__new__":
                methods.append(self._descriptors.bound(function, owner, how))
            else:
                self._take(member, name, owner, how, definer)
        if len(methods) > _FEW_OVERRIDES:
            methods = [self._one(Overrides, tuple(methods))]
        for method in methods:
            self._worklist.add(member, method)
        if name not in self._symbols.declared_names or not self._declared(member, name, owner):
            self._fields.load(member, name, owner)
        if own or name in cls.attributes:
            return
        if type(owner) is ClassValue and cls.metaclass and name in cls.metaclass.lookup:
            self._take(member, name, cls.metaclass.instance(), "value", cls.metaclass.lookup[name])
        elif type(owner) is Instance and "__getattr__" in cls.lookup and name[:2] != "__":
            hook = self.member(owner, "__getattr__")
            self._worklist.watch(hook, partial(self._descriptors.run_on_read, member, name, False))
        else:
            self._inherit(member, name, owner, cls)

    def _take(
        self, member: Cell, name: str, owner: Value, resolution: Resolution, definer: ClassInfo
    ) -> None:
        cell = definer.own_member(name)
        if type(owner) is Instance and definer.copies_default(name):
            owner = owner.cls.value(owner.evidence)
        self._worklist.watch(
            cell, partial(self._descriptors.bind_member, member, name, owner, resolution)
        )

    def _inherit(self, member: Cell, name: str, owner: Value, cls: ClassInfo) -> None:
        if cls.contents and name in BOX_METHODS:
            self._worklist.connect(self.member(cls.contents, name), member)
        if cls.outside_bases:
            self._worklist.add(
                member, self._one(Outside, f"{cls.outside_bases[0]}.{name}", False, owner)
            )
        elif name in ("__init__", "__new__", "__init_subclass__", "__setattr__", "__name__"):
            self._worklist.add(member, self._symbols.opaque)

    def _declared(self, member: Cell, name: str, owner: Instance | ClassValue) -> bool:
        """Adds what annotations say of the attribute, and tells whether that is all of it."""
        cls = owner.cls
        if name not in cls.attributes and (owner.evidence == "exact" or name in cls.lookup):
            return False
        holders = [c for c in cls.mro if name in c.shape.declared][:1]
        if name not in cls.attributes:
            holders = [c for c in cls.family if name in c.shape.declared]
        promises = [
            self._annotations.promise(c.unit, c.shape.declared[name], substitution(owner))
            for c in holders
        ]
        for promise in promises:
            for value in promise.values:
                self._worklist.add(member, value)
        return name in cls.attributes and any(promise.closed for promise in promises)

    def _store_in(self, name: str, value: Cell, owner: Value) -> None:
        if type(owner) is Wrapped and type(owner.wrapper) is Instance:
            owner = owner.wrapper
        if type(owner) is Instance or type(owner) is ClassValue:
            if value is not EMPTY:
                self._worklist.connect(value, self._fields.cell(owner.cls, name))
            if name in owner.cls.lookup:
                assigned = self._descriptors.assigned(self.member(owner, name))
                self._worklist.connect(value, assigned)
        elif type(owner) in (Routine, Wrapped, ModuleValue):
            self._worklist.connect(value, self.member(owner, name))


def names_on(owner: Value, pattern: Name, symbols: Symbols) -> list[str]:
    """The attributes that a name, or a pattern of names, may pick."""
    if pattern.suffix is None:
        return [pattern.text]
    names: list[str] = []
    if type(owner) is ModuleValue and owner.unit:
        names = [*owner.unit.facts.names, *symbols.starred(owner.unit)]
    elif type(owner) is Instance or type(owner) is ClassValue:
        classes = owner.cls.ancestors if owner.evidence == "exact" else owner.cls.relatives
        names = [name for cls in classes for name in cls.shape.members]
    return sorted({name for name in names if pattern.matches(name)})


def managed_class(value: Outside) -> ClassValue | None:
    """The model whose rows an outside value such as `Model.objects` stands for."""
    is_manager = value.name.rpartition(".")[2] in MANAGERS
    return value.heir if is_manager and type(value.heir) is ClassValue else None
