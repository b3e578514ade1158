"""How the interpreter tells us of calls, and of exceptions."""

import sys
from _thread import get_ident

from .calls import Calls
from .failures import Failures, plain_ending
from .journal import PASSED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from types import CodeType, FrameType
    from typing import Any

_RETURN_VALUE = 83  # in every Python that lacks sys.monitoring
_FREE_TOOL_IDS = (3, 4)


class Hook:
    def __init__(self, calls: Calls) -> None:
        self.calls = calls
        self.failures = Failures(calls.scope, calls.journal)
        self.ending = plain_ending(PASSED)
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
        failures, returning = self.failures, set()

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
                self.ending = failures.of_program(error, error.__traceback__)

        def on_raise(code: "CodeType", offset: int, error: BaseException) -> None:
            if not admitted.get(code.co_filename):
                return
            try:
                is_noted = failures.on_exception(get_frame(1), error, error.__traceback__)
                if is_noted and code.co_exceptiontable and id(code) not in returning:
                    returning.add(id(code))
                    monitoring.set_local_events(tool, code, events.PY_RETURN)
            except RecursionError:  # it must not replace the program's own exception
                pass

        def on_return(code: "CodeType", offset: int, value: object) -> None:
            failures.on_return(get_frame(1), value)

        events = monitoring.events
        callbacks: dict[int, object] = {
            events.PY_START: on_start,
            events.PY_RESUME: on_start,
            events.PY_THROW: on_throw,
            events.PY_UNWIND: on_unwind,
            events.RAISE: on_raise,
        }
        monitoring.use_tool_id(tool, "archrel")
        for event, callback in callbacks.items():
            monitoring.register_callback(tool, event, callback)
        monitoring.register_callback(tool, events.PY_RETURN, on_return)
        monitoring.set_events(tool, sum(callbacks))


class TraceHook(Hook):
    """`sys.settrace` can report calls alone, so it costs half of what `sys.setprofile` does.

    It reports exceptions only in frames that ask for more. Outside tests those are each first call
    in a run, and every call of a function that names `Exception`. When a debugger or coverage.py
    wants the hook, we move to the profile hook, which reports no exceptions.
    """

    def __init__(self, calls: Calls) -> None:
        super().__init__(calls)
        self._on_call = _call_listener(calls, self._watch)
        self._profiling = self._paused = False
        self._last_raised = self.ending
        self._program: int | None = None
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
        frame: FrameType | None = sys._getframe()
        while frame is not None:  # the other tool must find these frames as Python made them
            if frame.f_trace == self._on_frame_event and id(frame) != self._program:
                frame.f_trace = None
            if hasattr(frame, "f_trace_lines"):
                frame.f_trace_lines = True
            frame = frame.f_back
        if sys.getprofile() is None:
            sys.setprofile(self._on_event)
        if "threading" in sys.modules:
            self.cover_threads(sys.modules["threading"])

    def _on_event(self, frame: "FrameType", event: str, argument: object) -> None:
        if event == "call":
            self._on_call(frame, event, argument)

    def _watch_program(self, outermost: "FrameType") -> None:
        """Nothing else shows the status of a `raise SystemExit` from within the process."""
        self._program = id(outermost)
        outermost.f_trace = self._watch(outermost) or outermost.f_trace

    def _watch(self, frame: "FrameType") -> "Any":
        if self._profiling:
            return None
        if hasattr(frame, "f_trace_lines"):
            frame.f_trace_lines = False
        return self._on_frame_event

    def _on_frame_event(self, frame: "FrameType", event: str, argument: "Any") -> None:
        is_program = id(frame) == self._program
        if event == "exception":
            if is_program:
                self._last_raised = self.failures.of_program(*argument[1:])
            if frame.f_code.co_filename in self.calls.scope.files:
                self.failures.on_exception(frame, *argument[1:])
        elif event == "return":
            if is_program and frame.f_code.co_code[frame.f_lasti] != _RETURN_VALUE:
                self.ending = self._last_raised
            self.failures.on_return(frame, argument)


def _call_listener(
    calls: Calls, watch: "Callable[[FrameType], Any]"
) -> "Callable[[FrameType, str, Any], Any]":
    admitted, seen, enter = calls.admitted, calls.journal.seen, calls.enter
    catching: set[int] = set()

    def on_call(frame: "FrameType", event: str, argument: object) -> "Any":
        code = frame.f_code
        try:
            if not admitted[code.co_filename]:
                return None
        except KeyError:
            if not calls.admit(frame):
                return None
        back, callee = frame.f_back, id(code)
        pair = (id(back and back.f_code), callee)
        if pair not in seen:
            run = enter(frame, pair)
            if run is not None and not run.is_test:
                if "Exception" in code.co_names:
                    catching.add(callee)
                return watch(frame)
        return watch(frame) if callee in catching else None

    return on_call
