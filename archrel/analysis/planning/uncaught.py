"""Where an exception of a given class gets out of a run, with no handler on the way."""

from collections.abc import Iterable

from archextract.exceptions.catching import catches
from archextract.program import Call, Program
from archextract.risks import Protections, Risk


class Uncaught:
    """Unlike the prediction, this counts a handler that only hides errors: nothing crashes."""

    def __init__(self, program: Program, entries: Iterable[int], reached: Iterable[int]) -> None:
        self._program = program
        self._unprotected: dict[int, set[int]] = {}
        self._protected: dict[int, list[Call]] = {}
        self._calls_to: dict[int, list[Call]] = {}
        reached = set(reached)
        threads = set()
        for call in program.calls:
            if call.caller not in reached or call.resolution == "wrapped":
                continue
            if call.detached:
                threads.add(call.callee)
                continue
            self._calls_to.setdefault(call.callee, []).append(call)
            if call.protections:
                self._protected.setdefault(call.caller, []).append(call)
            else:
                self._unprotected.setdefault(call.caller, set()).add(call.callee)
        entries = set(entries)
        imported = {program.top_level[program.functions[entry].module] for entry in entries}
        starts = entries | imported | threads | reached.difference(self._calls_to)
        wrapped = {start for start in starts if program.functions[start].wrapping}
        self._open_to_all = self._beyond(set(), starts - wrapped, None)
        self._borders = [(start, program.functions[start].wrapping) for start in wrapped]
        """The ways on from the functions that are open to all, with the handlers on them."""
        self._borders += (
            (call.callee, call.protections)
            for function in self._open_to_all
            for call in self._protected.get(function, ())
            if call.callee not in self._open_to_all
        )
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
            past = {to for to, around in self._borders if not self._stops(around, exception)}
            self._open[exception] = self._beyond(self._open_to_all, past, exception)
        return self._open[exception]

    def _beyond(self, known: set[int], starts: set[int], exception: str | None) -> set[int]:
        """Adds what the starts call with no stop for the exception; for None, with no handler."""
        found, pending = known | starts, list(starts - known)
        for function in pending:
            callees = self._unprotected.get(function, set()) - found
            for call in self._protected.get(function, ()) if exception is not None else ():
                if call.callee not in found and not self._stops(call.protections, exception or ""):
                    callees.add(call.callee)
            found |= callees
            pending += callees
        return found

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
