"""Where an exception of a given class gets out of a run, with no handler on the way."""

from collections.abc import Iterable

from archextract.exceptions.catching import catches
from archextract.program import Call, Program
from archextract.risks import Protections, Risk


class Uncaught:
    """Unlike the prediction, this counts a handler that only hides errors: nothing crashes."""

    def __init__(self, program: Program, entries: Iterable[int], reached: Iterable[int]) -> None:
        self._program = program
        self._calls_from: dict[int, list[Call]] = {}
        self._calls_to: dict[int, list[Call]] = {}
        reached = set(reached)
        threads = set()
        for call in program.calls:
            if call.caller not in reached or call.resolution == "wrapped":
                continue
            if call.detached:
                threads.add(call.callee)
            else:
                self._calls_from.setdefault(call.caller, []).append(call)
                self._calls_to.setdefault(call.callee, []).append(call)
        entries = set(entries)
        imported = {program.top_level[program.functions[entry].module] for entry in entries}
        self._starts = entries | imported | threads | reached.difference(self._calls_to)
        self._open: dict[str, set[int]] = {}

    def crashes(self, function: int, risk: Risk) -> bool:
        return not self.is_handled(risk) and function in self._open_to(risk.raises)

    def is_handled(self, risk: Risk) -> bool:
        """In its own function."""
        return self._stops(risk.protections, risk.begins)

    def callers(self, function: int, exception: str) -> tuple[list[Call], list[Call]]:
        """The calls of a function that let the exception out of the run, and those that stop it."""
        calls, is_open = self._calls_to.get(function, []), self._open_to(exception)
        handling = [call for call in calls if self._stops(call.protections, exception)]
        return [c for c in calls if c.caller in is_open and c not in handling], handling

    def _open_to(self, exception: str) -> set[int]:
        if exception not in self._open:
            functions = self._program.functions
            pending = [f for f in self._starts if not self._stops(functions[f].wrapping, exception)]
            found = self._open[exception] = set(pending)
            for function in pending:
                for call in self._calls_from.get(function, ()):
                    if call.callee not in found and not self._stops(call.protections, exception):
                        found.add(call.callee)
                        pending.append(call.callee)
        return self._open[exception]

    def _stops(self, protections: Protections, exception: str) -> bool:
        """To answer it with another class is to have thought of it."""
        for protection in protections:
            for handler in protection.handlers:
                if catches(handler.catches, exception, self._program.lineages):
                    if handler.gives_up:
                        return False
                    if handler.action != "reraises" or not handler.rethrows:
                        return True
                    break
        return False
