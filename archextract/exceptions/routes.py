"""The way that an exception takes from a callee out of its caller."""

from collections.abc import Iterator

from msgspec.structs import replace

from archextract.exceptions.context import context_of
from archextract.exceptions.protections import Protected
from archextract.exceptions.protocols import answered_by_python
from archextract.exceptions.retry_libraries import LibraryRetries
from archextract.facts import NOWHERE
from archextract.inference.infer import Inference
from archextract.inference.kinds import OUTSIDE
from archextract.inference.nodes import File
from archextract.ir import operations as op
from archextract.ir.queries import NOT_CALLED, called, root, root_chain
from archextract.linking.model.definitions import Routine
from archextract.program import Call, Program
from archextract.risks import Protection, Protections

_THREADS = ("threading.Thread", "threading.Timer", "multiprocessing.Process")
_TASK_STARTERS = frozenset(
    {"create_task", "ensure_future", "start_soon", "run_coroutine_threadsafe"}
)
_ENQUEUING = frozenset({"delay", "apply_async", "enqueue", "enqueue_in", "enqueue_at"})
_JOINING = frozenset({"result", "get", "gather", "wait_for", "shield", "run_until_complete"})
_PASSING_ON = (*op.ALIASES, op.Phi, op.Touch, op.Compare, op.Not, op.Collection)


class Routes:
    def __init__(
        self, inference: Inference, program: Program, protected: Protected, retries: LibraryRetries
    ) -> None:
        self._inference = inference
        self._protected = protected
        self._retries = retries
        self._routines = [
            routine for file in inference.nodes.files for routine in file.unit.routines
        ]
        self._thread_bodies = {
            function
            for cls in program.classes
            if any(base in _THREADS for base in cls.outside_bases)
            for name, function in cls.methods
            if name == "run"
        }
        self._queued = {
            handoff.function
            for handoff in program.handoffs
            if handoff.receiver.startswith("huey.") and handoff.receiver.endswith("task")
        }
        """Huey's decorators make a function whose every call goes to the queue."""
        self._own: dict[int, Protections] = {}
        self._wrapped: dict[int, list[Call]] = {}
        for call in program.calls:
            if call.resolution == "wrapped":
                self._wrapped.setdefault(call.callee, []).append(call)
        self._inside: dict[int, dict[int, Protections]] = {}

    def routed(self, call: Call) -> Call:
        protections = self.decorating(call.callee)
        for wrapper in reversed(call.through):
            protections += self._in_wrappers(call.callee).get(wrapper, ())
        around, detached = self._around(call)
        if protections or around or detached:
            return replace(call, protections=protections + around, detached=detached)
        return call

    def wrapping(self, function: int) -> Protections:
        inside = self._in_wrappers(function) if function in self._wrapped else {}
        return sum((inside[wrapper] for wrapper in sorted(inside)), self.decorating(function))

    def _in_wrappers(self, function: int) -> dict[int, Protections]:
        if function not in self._inside:
            inside = self._inside[function] = {}
            for call in self._wrapped.get(function, ()):
                # A wrapper may call twice, as in a last attempt after a retry loop.
                inside[call.caller] = inside.get(call.caller) or self._around(call)[0]
        return self._inside[function]

    def decorating(self, function: int) -> Protections:
        """Libraries' retry decorators, and context managers that are used as decorators."""
        routine = self._routines[function]
        if not routine.signature.decorators:
            return ()
        if function not in self._own:
            self._own[function] = tuple(self._decorating(routine))
        return self._own[function]

    def _decorating(self, routine: Routine) -> Iterator[Protection]:
        file = self._file(routine)
        line = file.functions[routine.index - file.unit.first_function].first_line
        for variable in reversed(routine.signature.decorators):
            if retry := self._retries.made_by(file, variable, routine.index, line):
                yield retry
            context = context_of(self._inference, file, (variable,))
            for manager in context:
                if manager.signature.yields is not None:
                    yield from self._protected.given_by(manager, context)

    def _file(self, routine: Routine) -> File:
        return self._inference.nodes.files[routine.unit.index]

    def _around(self, call: Call) -> tuple[Protections, bool]:
        caller, callee = self._routines[call.caller], self._routines[call.callee]
        file, variable, signature = self._file(caller), call.variable, callee.signature
        function = call.caller - file.unit.first_function
        if call.resolution == "callback" and self._runs_apart(file, call):
            variable = _joiner(file, caller, variable)
            if variable == NOWHERE:
                return (), True
        elif self._is_queued(file, call):
            return (), True
        answered = answered_by_python(file, caller, callee, call)
        is_covered = bool(self._protected.of(file, function))
        is_deferred = signature.is_async or signature.yields is not None
        if (
            is_deferred
            and (is_covered or signature.is_async)
            and type(file.operations[variable]) is op.Invoke
        ):
            variable = _consumer(file, caller, variable)
            if variable != NOWHERE and called(file.code, variable).name in _TASK_STARTERS:
                variable = _joiner(file, caller, variable)
                if variable == NOWHERE:
                    return (), True
        if not is_covered:
            return answered, False
        context = None
        if call.resolution == "wrapped":
            context = context_of(self._inference, self._file(callee), signature.decorators)
        return answered + self._protected.at(file, function, variable, context), False

    def _is_queued(self, file: File, call: Call) -> bool:
        is_task = self._queued and not self._queued.isdisjoint((call.callee, *call.through))
        if is_task and call.resolution != "wrapped":
            return True
        is_handed = call.indirect or call.resolution == "callback"
        return is_handed and called(file.code, call.variable).name in _ENQUEUING

    def _runs_apart(self, file: File, call: Call) -> bool:
        site = file.operations[call.variable]
        if call.callee in self._thread_bodies:
            return True
        if type(site) is not op.Invoke or site.mode != "written":
            return False
        callees = [k for k in self._inference.value(file, site.callee) if k.form is OUTSIDE]
        rows = [row for kind in callees if (row := self._inference.library.behaviour(kind.name))]
        return any(each.runs in ("later", "thread") for row in rows for each in row.calls)


def _consumer(file: File, caller: Routine, made: int) -> int:
    """The operation that runs a generator or a coroutine. NOWHERE if it is stored or returned."""
    signature, holders = caller.signature, {made}
    for each in file.operations[made + 1 : signature.end]:
        if holders.isdisjoint(op.operands(each)):
            continue
        if type(each) in _PASSING_ON:
            holders.add(each.variable)
        else:
            return (
                NOWHERE
                if type(each) in (op.Return, op.SetAttribute, op.SetItem)
                else int(each.variable)
            )
    return made


def _joiner(file: File, caller: Routine, start: int) -> int:
    """Where the caller gets the exception of a task or a future. NOWHERE if it never does."""
    name, receiver, _ = called(file.code, start)
    if name in _TASK_STARTERS and type(root(file.code, receiver)) is op.Enter:  # a task group
        return start
    holders = {start}
    for each in file.operations[start + 1 : caller.signature.end]:
        if holders.isdisjoint(op.operands(each)):
            continue
        use = called(file.code, each.variable) if type(each) is op.Invoke else NOT_CALLED
        if type(each) is op.Await or use.name in _JOINING:
            return (
                NOWHERE if "return_exceptions" in getattr(each, "keywords", ()) else each.variable
            )
        holders.add(each.variable)
        if use.name in ("append", "add"):
            holders |= root_chain(file.code, use.receiver)
    return NOWHERE
