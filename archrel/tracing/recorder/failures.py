"""Exceptions as classes and places. No message or value is read, and no frame is kept alive."""

import sys

from .journal import FAILED, PASSED, REFUSED, Journal, Run
from .scope import Scope

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator, Sequence
    from types import CodeType, FrameType, TracebackType
    from typing import Any

    Places = Sequence[tuple[CodeType, int]]
    Failure = tuple[str, bool, list[tuple[object, int]]]
    """The class's name, whether it is an assertion's, and the recorded functions with lines."""
    Suspect = tuple[Failure, str, int, list[str], str]
    """Also the file and line that it last reached, the names that catch it, and its link."""
    Ending = tuple[str, int, list[Failure], list[Suspect]]
    """The outcome, the status, what surely ended the run, and what may have, likeliest first."""

# How a caught exception is linked to the end of its run.
WHILE_HANDLING, AFTER_HANDLING, AT_BORDER = "while", "after", "border"

_MOST_FRAMES = 50
_MOST_LINKED = 100  # of one exception's causes or members, which may form a cycle


def plain_ending(outcome: str, status: int = 0) -> "Ending":
    return (outcome, status, [], [])


class Sighting:
    """An exception, at the outermost frame that it was seen to reach."""

    def __init__(self, kind: type, traceback: "TracebackType") -> None:
        self.kind = kind
        self.places = _places(traceback)
        self.globals = traceback.tb_frame.f_globals
        self.at_border = False
        self.returned: int | None = None
        """The status that the function then returned, if it looks like one."""


class Failures:
    def __init__(self, scope: Scope, journal: Journal) -> None:
        self._scope = scope
        self._journal = journal

    def on_exception(self, frame: "FrameType", error: object, traceback: "Any") -> bool:
        """An exception has reached a recorded frame. True if its return is now of interest."""
        run = self._journal.current()
        # The end of an iteration is announced too, without a traceback.
        is_raised = traceback is not None and traceback.tb_frame is frame
        if run.is_test or not (is_raised and isinstance(error, Exception)):
            return False
        sighting = Sighting(type(error), traceback)
        back = frame.f_back
        sighting.at_border = back is None or back.f_code.co_filename not in self._scope.files
        code, line = sighting.places[-1]
        origin = (id(code), line, id(sighting.kind))
        run.sightings.pop(origin, None)
        run.sightings[origin] = run.handling[id(frame.f_code)] = sighting
        return True

    def on_return(self, frame: "FrameType", value: object) -> None:
        sighting = self._journal.current().handling.pop(id(frame.f_code), None)
        if sighting is None:
            return
        if value is False and frame.f_back and frame.f_back.f_code.co_name == "<module>":
            sighting.returned = 1  # as in `sys.exit(0 if main() else 1)`
        elif type(value) is not bool and issubclass(type(value), int):
            sighting.returned = int.__int__(value)  # type: ignore[arg-type]

    def of_program(self, error: "BaseException | None", traceback: "Any" = None) -> "Ending":
        """Ctrl-C is how a server is meant to end, so it is no failure."""
        if isinstance(error, SystemExit):
            status = error.code if isinstance(error.code, int) else int(error.code is not None)
            return self.of_exit(int(status), error.__context__, _places(traceback))
        if error is None or isinstance(error, KeyboardInterrupt):
            return plain_ending(PASSED)
        return (FAILED, 1, self.describe(error, traceback), [])

    def of_exit(self, status: int, handled: "BaseException | None", stack: "Places") -> "Ending":
        """An exit on purpose, unless the source shows that a catch-all took one of the suspects."""
        if not status:
            return plain_ending(PASSED)
        suspects = [
            self._suspect(Sighting(type(error), error.__traceback__), WHILE_HANDLING)
            for error in _contexts(handled)
            if isinstance(error, Exception) and error.__traceback__
        ]
        run, exiting = self._journal.run, {id(code) for code, _ in stack}
        for sighting in _latest_first(run):
            code = id(sighting.places[0][0])
            is_running = code in exiting and run.handling.get(code) is sighting
            if is_running or sighting.returned == status:
                suspects.append(self._suspect(sighting, AFTER_HANDLING))
        return (REFUSED, status, [], suspects)

    def of_response(self, run: Run, status: int) -> "Ending":
        if status != 500:
            return plain_ending(REFUSED, status) if status >= 400 else plain_ending(PASSED)
        suspects = [
            self._suspect(sighting, AT_BORDER if sighting.at_border else AFTER_HANDLING)
            for sighting in _latest_first(run)
        ]
        return (FAILED, status, run.ending[2] if run.ending else [], suspects)

    def describe(self, error: BaseException, traceback: "Any" = None) -> "list[Failure]":
        """One failure, or one for each member of a group."""
        found: list[Failure] = []
        waiting: list[tuple[BaseException, Places]] = [
            (error, _places(traceback or error.__traceback__))
        ]
        for _ in range(_MOST_LINKED):
            if not waiting:
                break
            error, places = waiting.pop()
            cause = error.__cause__
            if any(base.__name__ == "BaseExceptionGroup" for base in type(error).__mro__):
                members = getattr(error, "exceptions", ())
                waiting += [(m, [*places, *_places(m.__traceback__)]) for m in members]
            elif cause and self._is_wrapped_by_library(cause, places):
                waiting.append((cause, _places(cause.__traceback__)))
            else:
                found.append(self.failure(type(error), places))
        return found

    def failure(self, kind: type, places: "Places") -> "Failure":
        name = kind.__qualname__
        if kind.__module__ not in ("builtins", "__main__"):
            name = f"{kind.__module__}.{name}"
        # pytest's `fail` and `raises` have a class of their own.
        is_assertion = issubclass(kind, AssertionError) or kind.__name__ == "Failed"
        return (name, is_assertion, self._frames(places))

    def _is_wrapped_by_library(self, cause: BaseException, wrapper: "Places") -> bool:
        places = _places(cause.__traceback__)
        return bool(self._frames(places)) and not self._frames([*places[:1], *wrapper[-1:]])

    def _frames(self, places: "Places") -> "list[tuple[object, int]]":
        scope = self._scope
        recorded = [(code, line) for code, line in places if code.co_filename in scope.files]
        return [
            (scope.functions[scope.owner(code)], line or code.co_firstlineno)
            for code, line in recorded[-_MOST_FRAMES:]
        ]

    def _suspect(self, sighting: Sighting, link: str) -> "Suspect":
        code, line = sighting.places[0]
        bases = sighting.kind.__mro__
        names = [base.__name__ for base in bases]
        for name in code.co_names:  # an alias, or a tuple of classes
            value = sighting.globals.get(name)
            members = value if type(value) is tuple else (value,)
            if any(member is base for member in members for base in bases):
                names.append(name)
        path = self._scope.files.get(code.co_filename, (code.co_filename,))[0]
        return (self.failure(sighting.kind, sighting.places), path, line or 0, names, link)


def running_stack() -> "Places":
    frame: FrameType | None = sys._getframe()
    places = []
    while frame is not None:
        places.append((frame.f_code, frame.f_lineno))
        frame = frame.f_back
    return places


def _places(traceback: "TracebackType | None") -> "Places":
    places = []
    while traceback is not None:
        places.append((traceback.tb_frame.f_code, traceback.tb_lineno))
        traceback = traceback.tb_next
    return places


def _contexts(error: "BaseException | None") -> "Iterator[BaseException]":
    for _ in range(_MOST_LINKED):
        if error is None:
            return
        yield error
        error = error.__context__


def _latest_first(run: Run) -> "Iterable[Sighting]":
    return list(run.sightings.values())[: -_MOST_LINKED - 1 : -1]
