"""How the interpreter tells us of calls, and of the exception that ends the program."""

import sys
from _thread import get_ident

from .calls import Calls
from .journal import FAILED, PASSED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from types import CodeType, FrameType
    from typing import Any

_RETURN_VALUE = 83  # in every Python that lacks sys.monitoring
_FREE_TOOL_IDS = (3, 4)


def outcome_of(error: "BaseException | None") -> str:
    """Ctrl-C is how a server is meant to end, so it is no failure."""
    if isinstance(error, SystemExit):
        return FAILED if error.code not in (None, 0) else PASSED
    return PASSED if error is None or isinstance(error, KeyboardInterrupt) else FAILED


class Hook:
    def __init__(self, calls: Calls) -> None:
        self.calls = calls
        self.outcome = PASSED
        """Of the process, were it to end now."""

    def repair(self) -> None:
        """Go on recording if something has switched the hook off."""

    def pause(self) -> None:
        """No code of the project will run in this thread until the next `repair`."""

    def cover_threads(self, threading: "Any") -> None:
        """Record in the threads that this module starts."""


def install(calls: Calls) -> Hook:
    monitoring = getattr(sys, "monitoring", None)
    for tool in _FREE_TOOL_IDS:
        if monitoring and monitoring.get_tool(tool) is None:
            return MonitoringHook(calls, monitoring, tool)
    return TraceHook(calls)


class MonitoringHook(Hook):
    """From Python 3.12, where code that is not recorded runs at full speed."""

    def __init__(self, calls: Calls, monitoring: "Any", tool: int) -> None:
        super().__init__(calls)
        admitted, seen, enter = calls.admitted, calls.journal.seen, calls.enter
        get_frame, disable, main_thread = sys._getframe, monitoring.DISABLE, get_ident()

        def on_start(code: "CodeType", offset: int) -> object:
            try:  # asking for the caller alone spares making an object of the callee's frame
                pair = (id(get_frame(2).f_code), id(code))
            except ValueError:
                pair = (id(None), id(code))
            if pair in seen:
                return None
            frame = get_frame(1)
            wanted = admitted.get(code.co_filename)
            if not (calls.admit(frame) if wanted is None else wanted):
                return disable
            enter(frame, pair)
            return None

        def on_throw(code: "CodeType", offset: int, error: BaseException) -> None:
            if admitted.get(code.co_filename) and not isinstance(error, GeneratorExit):
                frame = get_frame(1)
                enter(frame, (id(frame.f_back and frame.f_back.f_code), id(code)))

        def on_unwind(code: "CodeType", offset: int, error: BaseException) -> None:
            is_program = code.co_name in ("<module>", "_run_module_as_main")
            if is_program and get_frame(1).f_back is None and get_ident() == main_thread:
                self.outcome = outcome_of(error)

        events = monitoring.events
        callbacks: dict[int, object] = {
            events.PY_START: on_start,
            events.PY_RESUME: on_start,
            events.PY_THROW: on_throw,
            events.PY_UNWIND: on_unwind,
        }
        monitoring.use_tool_id(tool, "archrel")
        for event, callback in callbacks.items():
            monitoring.register_callback(tool, event, callback)
        monitoring.set_events(tool, sum(callbacks))


class TraceHook(Hook):
    """`sys.settrace` can report calls alone, so it costs half of what `sys.setprofile` does.

    When a debugger or coverage.py wants it, we move to the profile hook.
    """

    def __init__(self, calls: Calls) -> None:
        super().__init__(calls)
        self._on_call = _call_listener(calls)
        self._profiling = self._paused = False
        self._last_raised = PASSED
        self._settrace = sys.settrace
        calls.on_first_call = self._watch_program
        sys.settrace = self._yielding(sys.settrace)
        self._settrace(self._on_call)

    def pause(self) -> None:
        self.repair()
        if not self._profiling:
            self._paused = True
            self._settrace(None)

    def repair(self) -> None:
        was_paused, self._paused = self._paused, False
        if self._profiling or sys.gettrace() is self._on_call:
            return
        if sys.gettrace() is None:
            if not was_paused:  # a RecursionError within the hook removes it
                self.calls.journal.write(("interrupted",))
            self._settrace(self._on_call)
        else:
            self._move_to_profile()

    def cover_threads(self, threading: "Any") -> None:
        if self._profiling:
            threading.setprofile(self._on_event)
        else:
            threading.settrace(self._on_call)
            threading.settrace = self._yielding(threading.settrace)

    def _yielding(self, settrace: "Callable[[Any], None]") -> "Callable[[Any], None]":
        def set_other(function: "Any") -> None:
            if function is not self._on_call:
                self._move_to_profile()
            settrace(function)

        return set_other

    def _move_to_profile(self) -> None:
        self._profiling = True
        if sys.getprofile() is None:
            sys.setprofile(self._on_event)
        if "threading" in sys.modules:
            self.cover_threads(sys.modules["threading"])

    def _on_event(self, frame: "FrameType", event: str, argument: object) -> None:
        if event == "call":
            self._on_call(frame, event, argument)

    def _watch_program(self, outermost: "FrameType") -> None:
        """Nothing else shows the status of a `raise SystemExit` from within the process."""
        if not self._profiling:
            outermost.f_trace = self._on_program_event
            if hasattr(outermost, "f_trace_lines"):
                outermost.f_trace_lines = False

    def _on_program_event(self, frame: "FrameType", event: str, argument: "Any") -> "Any":
        if event == "exception":
            self._last_raised = outcome_of(argument[1])
        elif event == "return" and frame.f_code.co_code[frame.f_lasti] != _RETURN_VALUE:
            self.outcome = self._last_raised
        return self._on_program_event


def _call_listener(calls: Calls) -> "Callable[[FrameType, str, Any], None]":
    admitted, seen, enter = calls.admitted, calls.journal.seen, calls.enter

    def on_call(frame: "FrameType", event: str, argument: object) -> None:
        try:
            if not admitted[frame.f_code.co_filename]:
                return
        except KeyError:
            if not calls.admit(frame):
                return
        back = frame.f_back
        pair = (id(back and back.f_code), id(frame.f_code))
        if pair not in seen:
            enter(frame, pair)

    return on_call
