"""Turns each entry into a function into a call from the nearest recorded function below it."""

import gc
from _thread import get_ident

from .journal import NO_CALLER, Journal, Run, current_thread
from .scope import Scope

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from types import FrameType

ORIGIN = "_archrel_origin"
"""An attribute of a thread: the function that started it."""
_WORKER_MODULES = ("multiprocessing.spawn", "multiprocessing.forkserver")


class Calls:
    def __init__(self, scope: Scope, journal: Journal) -> None:
        self.scope = scope
        self.journal = journal
        self.admitted: dict[str, bool] = {}
        self.on_first_call: Callable[[FrameType], None] | None = None
        """Is given the outermost frame."""
        self._main_thread = get_ident()
        self._direct: dict[tuple[int, int], int] = {}
        self._is_first = True
        self._may_be_importing = False
        self._collector: int | None = None
        gc.callbacks.append(self._on_collection)

    def _on_collection(self, phase: str, details: object) -> None:
        """Finalizers that the garbage collector runs are no calls of the code it interrupts."""
        self._collector = get_ident() if phase == "start" else None

    def admit(self, frame: "FrameType") -> bool:
        filename = frame.f_code.co_filename
        module = str(frame.f_globals.get("__name__"))
        self.admitted[filename] = False  # looking at the file may itself run code
        self.admitted[filename] = self.scope.admits(filename, module)
        return self.admitted[filename]

    def nearest(self, frame: "FrameType | None") -> int:
        """The recorded function that is running at or below this frame."""
        admitted = self.admitted
        while frame is not None:
            code = frame.f_code
            if admitted.get(code.co_filename):
                return self.scope.owner(code)
            frame = frame.f_back
        if get_ident() == self._main_thread:
            return NO_CALLER
        return getattr(current_thread(), ORIGIN, NO_CALLER)

    def enter(self, frame: "FrameType", pair: "tuple[int, int]") -> "Run | None":
        """For a pair of code ids, the caller's and the callee's, that `journal.seen` lacks.

        Gives the current run, unless that knows the pair already.
        """
        run = self.journal.current()
        if pair in run.seen or (self._collector and self._collector == get_ident()):
            return None
        known = self._direct.get(pair)
        if known is None or self._may_be_importing:
            if self._is_first:
                self._look_at_process(frame)
                run = self.journal.current()
            self._examine(run, frame, pair)
        else:
            run.seen.add(pair)
            self.journal.add_call(run, known)
        return run

    def _examine(self, run: Run, frame: "FrameType", pair: "tuple[int, int]") -> None:
        code, back, seen = frame.f_code, frame.f_back, run.seen
        callee = self.scope.owner(code)
        if id(code) in self.scope.parts:
            seen.add(pair)
            return
        is_module = code.co_name == "<module>"
        direct = back is not None and self.admitted.get(back.f_code.co_filename, False)
        caller = self.nearest(back)
        if not direct and (caller, callee, True) in seen:
            return
        on_import = (is_module or self._may_be_importing) and self._is_importing(run, frame)
        indirect = not (direct or is_module or caller == NO_CALLER)
        number = self.journal.number((caller, callee, indirect, on_import))
        seen.add(pair if direct else (caller, callee, True))
        if direct and not (on_import or is_module):
            self._direct[pair] = number
        self.journal.add_call(run, number)

    def _is_importing(self, run: Run, frame: "FrameType | None") -> bool:
        while frame is not None:
            code = frame.f_code
            is_module = code.co_name == "<module>" and self.admitted.get(code.co_filename)
            if is_module and frame.f_globals.get("__name__") != "__main__":
                break
            frame = frame.f_back
        importing = frame is not None
        if importing != self._may_be_importing:
            self._may_be_importing = importing
            run.seen.clear()  # the same call may be made on import and afterwards
        return importing

    def _look_at_process(self, frame: "FrameType") -> None:
        self._is_first = False
        journal = self.journal
        while frame.f_back is not None:
            frame = frame.f_back
            is_worker = frame.f_globals.get("__name__") in _WORKER_MODULES
            if is_worker and journal.inherited and journal.run.name.startswith("process:"):
                journal.enter(journal.inherited)
        if self.on_first_call and get_ident() == self._main_thread:
            self.on_first_call(frame)
