"""Attributes: what reading one gives, what it runs, and where a store goes."""

from functools import partial

from archextract.linking.model.annotations import Annotations
from archextract.linking.model.hierarchy import ClassInfo
from archextract.linking.model.symbols import Origin, Symbols
from archextract.linking.model.values import (
    EMPTY,
    UNSET,
    Accessor,
    Bound,
    Box,
    BoxMethod,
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
    core,
)
from archextract.linking.solver.flow import Flow
from archextract.linking.standard.library import BOX_METHODS, DISPATCHERS
from archextract.program import Resolution
from archextract.values import facts as op

_MOST_OVERRIDES = 100
_FEW_OVERRIDES = 4
_RESOLUTIONS: dict[str, Resolution] = {"annotation": "annotation", "guess": "guess"}


class Member(Cell):
    """An attribute of a class or an instance."""

    __slots__ = ("accessors", "assigned")

    def __init__(self) -> None:
        super().__init__()
        self.accessors: list[Accessor] = []
        """The code that reading, setting or deleting it runs."""
        self.assigned: Cell | None = None


class Members(Flow):
    def __init__(self, symbols: Symbols) -> None:
        super().__init__()
        self.symbols = symbols
        self.one = symbols.values.one
        self.annotations = Annotations(symbols)
        self.local_only.add(symbols.opaque)
        self.accessor_names: set[str] = set()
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
        if type(owner) is Outside:
            return self.symbols.outside_attribute(owner, name).cell
        if type(owner) is ModuleValue:
            return self._module_member(owner, name)
        if type(owner) is Box:
            return BoxMethod(owner, name).cell if name in BOX_METHODS else EMPTY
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
        self.watch(hook, partial(self._run_on_read, member, name, False))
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
            self.watch(hook, partial(self._run_on_read, member, name, False))
        else:
            self._inherit(member, name, owner, cls)

    def _take(
        self, member: Member, name: str, owner: Value, resolution: Resolution, definer: ClassInfo
    ) -> None:
        cell = definer.unit.cells[definer.shape.members[name]]
        self.watch(cell, partial(self._bind, member, name, owner, resolution))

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
        if name not in cls.attributes and (owner.evidence == "exact" or name in cls.lookup):
            return False
        holders = [c for c in cls.mro if name in c.shape.declared][:1]
        if name not in cls.attributes:
            holders = [c for c in cls.family if name in c.shape.declared]
        promises = [
            self.annotations.promise(c.unit, c.shape.declared[name], _substitution(owner))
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

    def field(self, cls: ClassInfo, name: str) -> Cell:
        fields = self._fields.setdefault(name, {})
        if cls not in fields:
            fields[cls] = cell = Cell()
            for related, member in self._readers.get(name, ()):
                if cls in related:
                    self.connect(cell, member)
        return fields[cls]

    def _bind(
        self, member: Member, name: str, owner: Value, resolution: Resolution, value: Value
    ) -> None:
        """Adds what the descriptor protocol makes of a value in a class body."""
        on_instance = type(owner) is Instance
        holder = value.wrapper if type(value) is Wrapped else value
        if type(value) is Accessor and value.role in ("static", "class"):
            receiver = self._class_of(owner) if value.role == "class" else None
            self.add(member, self.bound(value.function, receiver, resolution))
        elif type(value) is Accessor and on_instance:
            method = self.bound(value.function, owner, resolution)
            self._note(member, name, self.one(Accessor, value.role, method, value.indirect))
        elif type(holder) is Instance and "__get__" in holder.cls.lookup:
            self._describe(member, name, owner, resolution, value, holder)
        elif type(holder) is not Instance and type(core(value)) is Routine:
            binds = on_instance and type(value) in (Routine, Wrapped) and name != "__new__"
            takes_class = name in ("__init_subclass__", "__class_getitem__")
            self.add(member, self.bound(value, owner if binds or takes_class else None, resolution))
        else:
            self.add(member, value)

    def _describe(
        self,
        member: Member,
        name: str,
        owner: Value,
        resolution: Resolution,
        value: Value,
        descriptor: Instance,
    ) -> None:
        """A descriptor of the project's. Around a function, it is a property or a method."""
        lookup = descriptor.cls.lookup
        for hook, role in (("__get__", "getter"), ("__set__", "setter"), ("__delete__", "deleter")):
            if hook not in lookup or (role != "getter" and type(owner) is not Instance):
                continue
            holder = lookup[hook]
            for function in holder.unit.cells[holder.shape.members[hook]].values:
                if type(value) is Wrapped and role == "getter" and not _takes_more(value):
                    function = self.one(Wrapped, function, value.inner)
                elif type(function) is Routine and len(function.parameters) > 1:
                    self.add(function.parameters[1], owner)
                method = self.one(Bound, function, None, resolution, 2 if role == "setter" else 1)
                self._note(member, name, self.one(Accessor, role, method, False))
        if type(value) is Wrapped and _takes_more(value):
            self.add(member, self.bound(value.inner, owner, resolution))

    def _run_on_read(self, member: Member, name: str, indirect: bool, function: Value) -> None:
        self._note(member, name, self.one(Accessor, "getter", function, indirect))

    def _note(self, member: Member, name: str, accessor: Accessor) -> None:
        member.accessors.append(accessor)
        self.accessor_names.add(name)
        method, function = accessor.function, core(accessor.function)
        if accessor.role == "getter":
            self.add_result(member, method)
        elif accessor.role == "setter" and type(function) is Routine and type(method) is Bound:
            member.assigned = member.assigned or Cell()
            for parameter in function.parameters[method.shift : method.shift + 1]:
                self.connect(member.assigned, parameter)

    def bound(self, target: Value, receiver: Value | None, resolution: Resolution) -> Value:
        if receiver is None:
            return target if resolution == "value" else self.one(Bound, target, None, resolution, 0)
        function, kept = core(target), None
        for part in (function, target.wrapper if type(target) is Wrapped else None):
            if type(part) is Routine and part.signature.positional:
                self.add(part.parameters[0], receiver)
        if type(function) is Routine and (
            0 in function.passes or (function.is_generic and _substitution(receiver))
        ):
            kept = receiver
        return self.one(Bound, target, kept, resolution, 1)

    def found_by_name(self, value: Value) -> Value:
        if type(value) is Overrides:
            return self.one(Overrides, tuple(map(self.found_by_name, value.methods)))
        if type(value) is Bound:
            return self.one(Bound, value.target, value.receiver, "built-name", value.shift)
        is_function = type(value) is Routine or type(value) is Wrapped
        return self.bound(value, None, "built-name") if is_function else value

    def _class_of(self, owner: Value) -> Value:
        return owner.cls.value(owner.evidence) if type(owner) is Instance else owner

    def add_result(self, cell: Cell, method: Value) -> None:
        """Sends to the cell what a function gives, whatever its arguments."""
        for each in method.methods if type(method) is Overrides else ():
            self.add_result(cell, each)
        function = core(method)
        if type(function) is not Routine:
            return
        receiver = method.receiver if type(method) is Bound else None
        if receiver and 0 in function.passes:
            self.add(cell, receiver)
        elif receiver and function.signature.result_hint:
            hint, given = function.signature.result_hint, _substitution(receiver)
            for value in self.annotations.promise(function.unit, hint, given).values:
                self.add(cell, value)
            return
        self.connect(function.returns, cell)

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


def _substitution(owner: Value) -> dict[Value, tuple[Value, ...]] | None:
    if type(owner) is not Instance or not owner.arguments:
        return None
    return dict(zip(owner.cls.type_parameters, owner.arguments, strict=False))


def _takes_more(wrapped: Wrapped) -> bool:
    """Whether a function under a descriptor is a method, and not a property."""
    function, wrapper = core(wrapped), wrapped.wrapper
    is_callable = type(wrapper) is Instance and "__call__" in wrapper.cls.lookup
    return is_callable or (type(function) is Routine and len(function.parameters) > 1)
