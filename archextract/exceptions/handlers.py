"""What the clauses of a region catch and do, now that classes and callees are known."""

from archextract.exceptions.catching import CATCH_ALL
from archextract.exceptions.classes import ExceptionClasses
from archextract.exceptions.context import Context, resolved, whole_number
from archextract.exceptions.retry_libraries import ASSUMED_ATTEMPTS
from archextract.facts import Clause, Outcome, Region, Retry
from archextract.flow.bounds import Bounds
from archextract.inference.infer import Inference
from archextract.inference.nodes import File, Place
from archextract.ir import operations as op
from archextract.ir.queries import called, definition
from archextract.risks import Handler, HandlerAction, Protection

_EXITS = frozenset({"exit", "quit", "_exit", "SystemExit", "Exit"})


class Handlers:
    def __init__(self, inference: Inference, classes: ExceptionClasses) -> None:
        self._inference = inference
        self._classes = classes

    def protection(self, file: File, function: int, region: Region, context: Context) -> Protection:
        handlers = tuple(self._handler(file, function, each, context) for each in region.clauses)
        index, retry = file.unit.first_function + function, region.retry
        if retry is None:
            return Protection(index, region.line, region.kind, handlers)
        first = next(
            h for h, clause in zip(handlers, region.clauses, strict=True) if clause.retries
        )
        attempts = self._attempts(file, retry, context)
        exhausted = _action(retry.exhausted, not CATCH_ALL.isdisjoint(first.catches))
        return Protection(index, retry.line, "retry", handlers, attempts, exhausted)

    def catches(self, file: File, variables: tuple[int, ...], context: Context) -> tuple[str, ...]:
        places = [
            p for each in variables for p in resolved(self._inference, Place(file, each), context)
        ]
        return tuple(
            dict.fromkeys(name for place in places for name in self._classes.caught(place))
        )

    def _handler(self, file: File, function: int, clause: Clause, context: Context) -> Handler:
        catches = (
            self.catches(file, clause.classes, context) if clause.classes else ("BaseException",)
        )
        takes_all = not CATCH_ALL.isdisjoint(catches)
        if clause.retries:
            return Handler(clause.line, catches, "recovers", rethrows=clause.rethrows)
        ending = self._last_words(file, function, clause)
        raised = {
            n
            for each in clause.raises
            for n in self._classes.raised(file, file.operations[each].exception)
        }
        only_exits = raised <= {"SystemExit"} and (
            bool(raised) or self._exits(file, clause, ending)
        )
        action = "reraises" if ending else _action(clause.outcome, takes_all)
        gives_up = (
            takes_all
            and not clause.rethrows
            and (only_exits or self._answers_failure(file, function, clause))
        )
        instead = "" if clause.rethrows else min(raised) if raised else "SystemExit" * only_exits
        return Handler(clause.line, catches, action, instead, clause.rethrows, gives_up)

    def _last_words(self, file: File, function: int, clause: Clause) -> int:
        """A call in the clause that never returns."""
        calls = (block.last_call for block in file.functions[function].control.blocks)
        inside = [each for each in calls if clause.caught < each < clause.end]
        return next(
            (each for each in inside if self._inference.endings.never_returns(file, each)), 0
        )

    def _exits(self, file: File, clause: Clause, ending: int) -> bool:
        calls = [
            each for each in file.operations[clause.caught : clause.end] if type(each) is op.Invoke
        ]
        is_written = clause.outcome == "fails" and any(
            called(file.code, c.variable).name in _EXITS for c in calls
        )
        if is_written or not ending:
            return is_written
        targets = self._inference.callers.targets(file, file.operations[ending])
        for routine in (target.routine for target in targets):
            code, signature = routine.unit.facts, routine.signature
            own = [
                e for e in code.operations[signature.first : signature.end] if type(e) is op.Invoke
            ]
            if any(called(code, each.variable).name in _EXITS for each in own):
                return True
        return False

    def _answers_failure(self, file: File, function: int, clause: Clause) -> bool:
        """With 500, or with a number that becomes the program's exit status."""
        if clause.status == 0 or clause.status == 500:
            return bool(clause.status)
        routine = file.unit.routines[function]
        callers = self._inference.callers.of(routine)
        for caller in callers:
            following = caller.file.operations[caller.call.variable + 1 : caller.call.variable + 8]
            calls = [
                called(caller.file.code, e.variable) for e in following if type(e) is op.Invoke
            ]
            if any(each.name in _EXITS for each in calls):
                return True
        return not callers and routine.index in self._inference.entries

    def _attempts(self, file: File, retry: Retry, context: Context) -> int:
        rounds = None
        if retry.items:
            made = definition(file.code, retry.items)
            rounds = (
                Bounds(file.code, (), {}).length(getattr(made, "variable", retry.items)) or None
            )
        elif retry.stop:
            start, stop = (
                whole_number(self._inference, Place(file, each), context) if each else 0
                for each in (retry.start, retry.stop)
            )
            rounds = None if start is None or stop is None else abs(stop - start)
        return max(1, (ASSUMED_ATTEMPTS if rounds is None else rounds + retry.extra))


def _action(outcome: Outcome, takes_all: bool) -> HandlerAction:
    if outcome == "fails":
        return "reraises"
    return "swallows" if outcome == "idles" and takes_all else "recovers"
