"""What the clauses of a region catch and do, now that classes and callees are known."""

from archextract.exceptions.catching import CATCH_ALL
from archextract.exceptions.classes import ExceptionClasses
from archextract.exceptions.context import Context, resolved, whole_number
from archextract.exceptions.retry_libraries import ASSUMED_ATTEMPTS
from archextract.facts import Clause, Outcome, Region, Retry
from archextract.flow.bounds import Bounds
from archextract.inference.infer import Inference
from archextract.inference.kinds import OUTSIDE
from archextract.inference.nodes import File, Place
from archextract.ir import operations as op
from archextract.ir.queries import called, definition, root
from archextract.risks import Handler, HandlerAction, Protection

_EXITS = frozenset({"exit", "quit", "_exit", "SystemExit", "Exit"})
_SERVER_ERROR = 500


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
        own = file.operations[clause.caught : clause.end]
        endings = [e.variable for e in own if type(e) is op.Invoke and self._ends(file, e)]
        raised = {n for each in clause.raises for n in self._raised_at(file, each)}
        if clause.outcome != "fails" and all(self._is_exit(file, each) for each in endings):
            endings = []  # with the status of success
        raised |= {name for each in endings for name in self._raised_by(file, each)}
        only_exits = bool(raised) and all(map(self._classes.ends_program, raised))
        is_fault = clause.status == _SERVER_ERROR
        fails = not clause.rethrows and self._answers_failure(file, function, clause)
        return Handler(
            clause.line,
            catches,
            "reraises" if endings else _action(clause.outcome, takes_all),
            raises="" if clause.rethrows else min(raised, default=""),
            rethrows=clause.rethrows or (bool(endings) and not raised),
            gives_up=takes_all and not clause.rethrows and (only_exits or fails),
            refuses=fails and not (takes_all or is_fault or raised),
            is_fault=is_fault and bool(raised),
            is_star=clause.is_star,
        )

    def _raised_at(self, file: File, variable: int) -> list[str]:
        site = file.operations[variable]
        return [] if site.is_assert else self._classes.raised(file, site.exception) or ["Exception"]

    def _raised_by(self, file: File, call: int, depth: int = 3) -> set[str]:
        """By a call that never returns. Empty where it may raise the caught exception again."""
        inference, site = self._inference, file.operations[call]
        rows = (
            inference.library.behaviour(kind.name)
            for kind in inference.value(file, site.callee)
            if kind.form is OUTSIDE
        )
        outside = {self._classes.outside(r.raises[0].exception) for r in rows if r and r.raises}
        found = outside or self._within(file, site, depth)
        if not found and self._is_exit(file, call):
            return {self._classes.outside("SystemExit")}
        return found

    def _within(self, file: File, site: op.Invoke, depth: int) -> set[str]:
        found: set[str] = set()
        for target in self._inference.callers.targets(file, site) if depth else ():
            home, signature = (
                self._inference.nodes.files[target.routine.unit.index],
                target.routine.signature,
            )
            for each in home.operations[signature.first : signature.end]:
                if type(each) is op.Raise and not each.is_assert:
                    if type(root(home.code, each.exception)) is op.Parameter or not each.exception:
                        return set()
                    found.update(self._classes.raised(home, each.exception))
                elif type(each) is op.Invoke and self._ends(home, each):
                    found |= self._raised_by(home, each.variable, depth - 1)
        return found

    def _ends(self, file: File, call: op.Invoke) -> bool:
        """Whether it is a statement that never returns."""
        return (
            not call.is_used
            and call.mode == "written"
            and (
                self._inference.endings.never_returns(file, call.variable)
                or self._is_exit(file, call.variable)
            )
        )

    def _is_exit(self, file: File, call: int) -> bool:
        is_ours = self._inference.callers.targets(file, file.operations[call])
        return not is_ours and called(file.code, call).name in _EXITS

    def _answers_failure(self, file: File, function: int, clause: Clause) -> bool:
        """With 500, or with a number that becomes the program's exit status."""
        if clause.status == 0 or clause.status == _SERVER_ERROR:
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
