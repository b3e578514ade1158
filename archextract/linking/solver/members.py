"""Attributes: what reading one gives, what it runs, and where a store goes."""

from functools import partial

from archextract.library.conventions import BOX_METHODS, DISPATCHERS, MANAGERS, PROXIES
from archextract.linking.model.hierarchy import ClassInfo
from archextract.linking.model.symbols import Origin, Symbols
from archextract.linking.model.values import (
    EMPTY,
    UNSET,
    Accessor,
    Bound,
    Cell,
    ClassValue,
    Instance,
    ModuleValue,
    Name,
    Outside,
    Overrides,
    Registrar,
    Routine,
    SuperValue,
    Unit,
    Value,
    Wrapped,
)
from archextract.linking.solver.descriptors import Descriptors, Member, substitution
from archextract.program import Resolution
from archextract.values import facts as op

_MOST_OVERRIDES = 100
_FEW_OVERRIDES = 4
_RESOLUTIONS: dict[str, Resolution] = {"annotation": "annotation", "guess": "guess"}


class Members(Descriptors):
    def __init__(self, symbols: Symbols) -> None:
        super().__init__(symbols)
        self.local_only.add(symbols.opaque)
        self._fields: dict[str, dict[ClassInfo, Cell]] = {}
        self._readers: dict[str, list[tuple[frozenset[ClassInfo], Cell]]] = {}

    def name(self, text: str, suffix: str | None = None) -> Name:
        name = self.one(Name, text, suffix)
        self.local_only.add(name)
        return name

    def early(self, unit: Unit, variable: int) -> Cell:
        """The cell of a definition, an import or a merge, whether or not its module is wired."""
        if unit.cells[variable] is UNSET:
            unit.cells[variable] = EMPTY  # for imports that go round in a circle
            unit.cells[variable] = self._early(unit, unit.facts.operations[variable])
        return unit.cells[variable]

    def _early(self, unit: Unit, operation: op.Operation) -> Cell:
        if type(operation) is op.FunctionRef:
            return unit.routines[operation.function].cell
        if type(operation) is op.ClassRef:
            return unit.classes[operation.cls].value().cell
        if type(operation) is op.Import:
            return self._cell_of(self.symbols.imported(unit, operation))
        if type(operation) is op.Free:
            return self._cell_of(self.symbols.free(unit, operation.name))
        if type(operation) is op.Merge and len(operation.sources) == 1:
            source = unit.facts.operations[operation.sources[0]]
            if type(source) in (op.FunctionRef, op.ClassRef, op.Import):
                return self.early(unit, operation.sources[0])
        return Cell()

    def _cell_of(self, origin: Origin | None) -> Cell:
        if isinstance(origin, tuple):
            return self.early(*origin)
        if type(origin) is Outside and origin.name in PROXIES:
            cell = Cell()  # open, so that a guess can say what it stands for
            self.add(cell, origin)
            return cell
        return origin.cell if origin else EMPTY

    def member(self, owner: Value, name: str) -> Cell:
        cell = owner.members.get(name)
        if cell is None:
            cell = owner.members[name] = self._member(owner, name)
        return cell

    def _member(self, owner: Value, name: str) -> Cell:
        if isinstance(owner, Instance | ClassValue | SuperValue):
            member = Member()
            self.later(partial(self._look_up, member, name), owner)
            return member
        if type(owner) is Outside and managed_class(owner):
            return self.one(Outside, f"{owner.name}.{name}", False, owner.heir).cell
        if type(owner) is Outside:
            return self.symbols.outside_attribute(owner, name).cell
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
        origin = self.symbols.in_module(module, name)
        if origin or not module.unit or "__getattr__" not in module.unit.facts.names:
            return self._cell_of(origin)
        member = Member()
        hook = self.early(module.unit, module.unit.facts.names["__getattr__"])
        self.watch(hook, partial(self.run_on_read, member, name, False))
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
        self.connect(self.member(wrapper, name), cell)
        self.connect(self.member(owner.inner, name), cell)
        return cell

    def _look_up(self, member: Member, name: str, owner: Value) -> None:
        if type(owner) is SuperValue:
            definers = owner.cls.definers_after(name)
            for definer in definers:
                receiver = owner.cls.instance("self")
                self._take(member, name, receiver, "value", definer)
            if not definers:
                self._inherit(member, name, owner.cls.instance("self"), owner.cls)
            return
        assert isinstance(owner, Instance | ClassValue)
        cls, own = owner.cls, owner.cls.lookup.get(name)
        definers = cls.definers(name, owner.evidence)
        resolution = _RESOLUTIONS.get(owner.evidence, "value")
        if len(definers) > _MOST_OVERRIDES:
            definers = [own] if own else []
        methods: list[Value] = []
        for definer in definers:
            how = "override" if definer is not own and resolution != "guess" else resolution
            definition = definer.unit.facts.operations[definer.shape.members[name]]
            if type(definition) is op.FunctionRef and type(owner) is Instance and name != "__new__":
                methods.append(self.bound(definer.unit.routines[definition.function], owner, how))
            else:
                self._take(member, name, owner, how, definer)
        if len(methods) > _FEW_OVERRIDES:
            methods = [self.one(Overrides, tuple(methods))]
        for method in methods:
            self.add(member, method)
        if not self._declared(member, name, owner):
            self._read_fields(member, name, owner)
        if own or name in cls.attributes:
            return
        if type(owner) is ClassValue and cls.metaclass and name in cls.metaclass.lookup:
            self._take(member, name, cls.metaclass.instance(), "value", cls.metaclass.lookup[name])
        elif type(owner) is Instance and "__getattr__" in cls.lookup and name[:2] != "__":
            hook = self.member(owner, "__getattr__")
            self.watch(hook, partial(self.run_on_read, member, name, False))
        else:
            self._inherit(member, name, owner, cls)

    def _take(
        self, member: Member, name: str, owner: Value, resolution: Resolution, definer: ClassInfo
    ) -> None:
        cell = definer.unit.cells[definer.shape.members[name]]
        self.watch(cell, partial(self.bind_member, member, name, owner, resolution))

    def _inherit(self, member: Member, name: str, owner: Value, cls: ClassInfo) -> None:
        if cls.contents and name in BOX_METHODS:
            self.connect(self.member(cls.contents, name), member)
        if cls.outside_bases:
            self.add(member, self.one(Outside, f"{cls.outside_bases[0]}.{name}", False, owner))
        elif name in ("__init__", "__new__", "__init_subclass__", "__setattr__", "__name__"):
            self.add(member, self.symbols.opaque)

    def _declared(self, member: Member, name: str, owner: Instance | ClassValue) -> bool:
        """Adds what annotations say of the attribute, and tells whether that is all of it."""
        cls = owner.cls
        if name not in self.symbols.declared_names:
            return False
        if name not in cls.attributes and (owner.evidence == "exact" or name in cls.lookup):
            return False
        holders = [c for c in cls.mro if name in c.shape.declared][:1]
        if name not in cls.attributes:
            holders = [c for c in cls.family if name in c.shape.declared]
        promises = [
            self.annotations.promise(c.unit, c.shape.declared[name], substitution(owner))
            for c in holders
        ]
        for promise in promises:
            for value in promise.values:
                self.add(member, value)
        return name in cls.attributes and any(promise.closed for promise in promises)

    def _read_fields(self, member: Member, name: str, owner: Instance | ClassValue) -> None:
        related = owner.cls.ancestors if owner.evidence == "exact" else owner.cls.relatives
        self._readers.setdefault(name, []).append((related, member))
        for cls, cell in self._fields.get(name, {}).items():
            if cls in related:
                self.connect(cell, member)

    def is_read(self, cls: ClassInfo, name: str) -> bool:
        return any(cls in related for related, _ in self._readers.get(name, ()))

    def field(self, cls: ClassInfo, name: str) -> Cell:
        fields = self._fields.setdefault(name, {})
        if cls not in fields:
            fields[cls] = cell = Cell()
            for related, member in self._readers.get(name, ()):
                if cls in related:
                    self.connect(cell, member)
        return fields[cls]

    def store(self, name: str, value: Cell, owner: Value) -> None:
        if type(owner) is Wrapped and type(owner.wrapper) is Instance:
            owner = owner.wrapper
        if type(owner) is Instance or type(owner) is ClassValue:
            if value is not EMPTY:
                self.connect(value, self.field(owner.cls, name))
            member = self.member(owner, name) if name in owner.cls.lookup else None
            if type(member) is Member:
                member.assigned = member.assigned or Cell()
                self.connect(value, member.assigned)
        elif type(owner) in (Routine, Wrapped, ModuleValue):
            self.connect(value, self.member(owner, name))

    def names_on(self, owner: Value, pattern: Name) -> list[str]:
        """The attributes that a name, or a pattern of names, may pick."""
        if pattern.suffix is None:
            return [pattern.text]
        names: list[str] = []
        if type(owner) is ModuleValue and owner.unit:
            names = [*owner.unit.facts.names, *self.symbols.starred(owner.unit)]
        elif type(owner) is Instance or type(owner) is ClassValue:
            classes = owner.cls.ancestors if owner.evidence == "exact" else owner.cls.relatives
            names = [name for cls in classes for name in cls.shape.members]
        return sorted({name for name in names if pattern.matches(name)})


def managed_class(value: Outside) -> ClassValue | None:
    """The model whose rows an outside value such as `Model.objects` stands for."""
    is_manager = value.name.rpartition(".")[2] in MANAGERS
    return value.heir if is_manager and type(value.heir) is ClassValue else None
