"""What a value in a class body becomes when it is read: a method, a property or a descriptor."""

from archextract.linking.model.annotations import Annotations
from archextract.linking.model.cells import Cell, Value
from archextract.linking.model.definitions import Instance, Routine
from archextract.linking.model.values import Accessor, Bound, Overrides, Values, Wrapped, core
from archextract.linking.solver.worklist import Worklist
from archextract.program import Resolution


class Descriptors:
    def __init__(self, worklist: Worklist, values: Values, annotations: Annotations) -> None:
        self._worklist = worklist
        self._annotations = annotations
        self._one = values.one
        self.accessor_names: set[str] = set()
        self.accessors: dict[Cell, tuple[Accessor, ...]] = {}
        """For an attribute's cell, the code that reading, setting or deleting it runs."""
        self._assigned: dict[Cell, Cell] = {}

    def assigned(self, member: Cell) -> Cell:
        """What is assigned to an attribute, and so given to its setter."""
        if member not in self._assigned:
            self._assigned[member] = Cell()
        return self._assigned[member]

    def bind_member(
        self, member: Cell, name: str, owner: Value, resolution: Resolution, value: Value
    ) -> None:
        """Adds what the descriptor protocol makes of a value in a class body."""
        on_instance = type(owner) is Instance
        holder = value.wrapper if type(value) is Wrapped else value
        if type(value) is Accessor and value.role in ("static", "class"):
            receiver = self._class_of(owner) if value.role == "class" else None
            self._worklist.add(member, self.bound(value.function, receiver, resolution))
        elif type(value) is Accessor and on_instance:
            method = self.bound(value.function, owner, resolution)
            self._note(member, name, self._one(Accessor, value.role, method, value.indirect))
        elif type(holder) is Instance and "__get__" in holder.cls.lookup:
            self._describe(member, name, owner, resolution, value, holder)
        elif type(holder) is not Instance and type(core(value)) is Routine:
            binds = on_instance and type(value) in (Routine, Wrapped) and name != "__new__"
            takes_class = name in ("__init_subclass__", "__class_getitem__")
            self._worklist.add(
                member, self.bound(value, owner if binds or takes_class else None, resolution)
            )
        else:
            self._worklist.add(member, value)

    def _describe(
        self,
        member: Cell,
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
            for function in holder.own_member(hook).values:
                if type(value) is Wrapped and role == "getter" and not _takes_more(value):
                    function = self._one(Wrapped, function, value.inner)
                elif type(function) is Routine and len(function.parameters) > 1:
                    self._worklist.add(function.parameters[1], owner)
                method = self._one(Bound, function, None, resolution, 2 if role == "setter" else 1)
                self._note(member, name, self._one(Accessor, role, method, False))
        if type(value) is Wrapped and _takes_more(value):
            self._worklist.add(member, self.bound(value.inner, owner, resolution))

    def run_on_read(self, member: Cell, name: str, indirect: bool, function: Value) -> None:
        self._note(member, name, self._one(Accessor, "getter", function, indirect))

    def run_for_effect(self, member: Cell, name: str, indirect: bool, function: Value) -> None:
        """Like `run_on_read`, where the value that is read is known without the function."""
        self._record(member, name, self._one(Accessor, "getter", function, indirect))

    def _record(self, member: Cell, name: str, accessor: Accessor) -> None:
        self.accessors[member] = (*self.accessors.get(member, ()), accessor)
        self.accessor_names.add(name)

    def _note(self, member: Cell, name: str, accessor: Accessor) -> None:
        self._record(member, name, accessor)
        method, function = accessor.function, core(accessor.function)
        if accessor.role == "getter":
            self.add_result(member, method)
        elif accessor.role == "setter" and type(function) is Routine and type(method) is Bound:
            for parameter in function.parameters[method.shift : method.shift + 1]:
                self._worklist.connect(self.assigned(member), parameter)

    def bound(self, target: Value, receiver: Value | None, resolution: Resolution) -> Value:
        if receiver is None:
            return (
                target if resolution == "value" else self._one(Bound, target, None, resolution, 0)
            )
        function, kept = target if type(target) is Routine else core(target), None
        for part in (function, target.wrapper) if type(target) is Wrapped else (function,):
            if type(part) is Routine and part.signature.positional and not part.parameters[0].fixed:
                self._worklist.add(part.parameters[0], receiver)
        if type(function) is Routine and (
            0 in function.passes or (function.is_generic and substitution(receiver))
        ):
            kept = receiver
        return self._one(Bound, target, kept, resolution, 1)

    def found_by_name(self, value: Value) -> Value:
        if type(value) is Overrides:
            return self._one(Overrides, tuple(map(self.found_by_name, value.methods)))
        if type(value) is Bound:
            return self._one(Bound, value.target, value.receiver, "built-name", value.shift)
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
            self._worklist.add(cell, receiver)
        elif receiver and function.signature.result_hint:
            hint, given = function.signature.result_hint, substitution(receiver)
            for value in self._annotations.promise(function.unit, hint, given).values:
                self._worklist.add(cell, value)
            return
        self._worklist.connect(function.returns, cell)


def substitution(owner: Value) -> dict[Value, tuple[Value, ...]] | None:
    if type(owner) is not Instance or not owner.arguments:
        return None
    return dict(zip(owner.cls.type_parameters, owner.arguments, strict=False))


def _takes_more(wrapped: Wrapped) -> bool:
    """Whether a function under a descriptor is a method, and not a property."""
    function, wrapper = core(wrapped), wrapped.wrapper
    is_callable = type(wrapper) is Instance and "__call__" in wrapper.cls.lookup
    return is_callable or (type(function) is Routine and len(function.parameters) > 1)
