"""Whether an attribute that starts as None has been filled in by the time that it is read."""

from archextract.inference.bounds import dominates
from archextract.inference.infer import Inference
from archextract.inference.nodes import File
from archextract.ir import operations as op
from archextract.ir.queries import root
from archextract.linking.model.definitions import Routine

_DEEPEST = 2
_MOST_TARGETS = 4
_CONSTRUCTORS = ("__init__", "__post_init__", "__attrs_post_init__")


class Lifecycle:
    def __init__(self, inference: Inference) -> None:
        self._inference = inference
        self._known: dict[Routine, tuple[set[str], list[Routine]]] = {}

    def outlives_constructor(self, file: File, store: op.SetAttribute) -> bool:
        """False for a None that the constructor replaces, and for one that ends an object's use."""
        routine = file.unit.routines[store.function]
        if not routine.qualname.endswith(_CONSTRUCTORS):
            return False
        blocks = file.functions[store.function].control.blocks
        exits = [file.operations[each].block for each in routine.signature.exits]
        for later in file.operations[store.variable + 1 : routine.signature.end]:
            if type(later) is op.SetAttribute and later.name == store.name:
                if all(dominates(blocks, later.block, block) for block in exits):
                    return False
            elif type(later) is op.Invoke and self._calls_filler(file, later, store.name, _DEEPEST):
                return False
        return True

    def is_prepared(self, file: File, site: op.Site, name: str, depth: int = _DEEPEST) -> bool:
        """Whether the function, or each of its callers, tests the attribute or has it assigned."""
        routine = file.unit.routines[site.function]
        blocks = file.functions[site.function].control.blocks
        for earlier in file.operations[routine.signature.first : site.variable]:
            if type(earlier) is op.Invoke and self._calls_filler(file, earlier, name, _DEEPEST):
                return dominates(blocks, earlier.block, site.block) or depth == _DEEPEST
            if (
                depth < _DEEPEST
                and type(earlier) in (op.SetAttribute, op.Attribute)
                and earlier.name == name
            ):
                return True
        callers = self._inference.callers.of(routine)
        if not (depth and callers):
            return False
        return all(self.is_prepared(each.file, each.call, name, depth - 1) for each in callers[:8])

    def _calls_filler(self, file: File, call: op.Invoke, name: str, depth: int) -> bool:
        return any(self._is_filler(each, name, depth) for each in self._callees(file, call))

    def _is_filler(self, routine: Routine, name: str, depth: int) -> bool:
        filled, callees = self._effects(routine)
        return name in filled or (
            depth > 1 and any(self._is_filler(each, name, depth - 1) for each in callees)
        )

    def _effects(self, routine: Routine) -> tuple[set[str], list[Routine]]:
        """The attributes to which it assigns more than None, and the functions that it calls."""
        if routine not in self._known:
            file, signature = self._inference.nodes.files[routine.unit.index], routine.signature
            own, none = file.operations[signature.first : signature.end], file.operations[op.NONE]
            stores = [each for each in own if type(each) is op.SetAttribute]
            calls = [each for each in own if type(each) is op.Invoke]
            self._known[routine] = (
                {store.name for store in stores if root(file.code, store.value) is not none},
                list(dict.fromkeys(r for call in calls for r in self._callees(file, call))),
            )
        return self._known[routine]

    def _callees(self, file: File, call: op.Invoke) -> list[Routine]:
        targets = self._inference.callers.targets(file, call)[:_MOST_TARGETS]
        return [target.routine for target in targets if not target.constructs]
