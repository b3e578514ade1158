"""Changes to other modules, made as they are imported, that carry a run across their borders."""

# ruff: noqa: PTH110, PTH119

import os
import sys
from importlib.machinery import PathFinder, SourceFileLoader

from .calls import ORIGIN
from .hooks import Hook
from .journal import FAILED, PASSED, RUN_VARIABLE, SKIPPED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

_RUN = "_archrel_run"
_ENVIRONMENT_ARGUMENT = 6  # of Popen._execute_child, after `self`


def wrap(owner: "Any", name: str, around: "Callable[..., Any]") -> None:
    """Make `owner.name(...)` call `around(original, ...)`."""
    original = getattr(owner, name)

    def wrapper(*arguments: "Any", **keywords: "Any") -> "Any":
        return around(original, *arguments, **keywords)

    wrapper.__name__, wrapper.__doc__ = name, original.__doc__
    wrapper.__dict__["__wrapped__"] = original
    setattr(owner, name, wrapper)


class Patches:
    """An import finder, which finds nothing that Python would not."""

    def __init__(self, hook: Hook, folder: str) -> None:
        self.hook = hook
        self.journal = hook.calls.journal
        self.folder = folder
        self.patches: dict[str, Callable[[Any], None]] = {
            "threading": self._patch_threading,
            "subprocess": lambda module: wrap(module.Popen, "_execute_child", self._start_program),
            "multiprocessing.process": self._patch_multiprocessing,
            "unittest.case": lambda module: wrap(module.TestCase, "run", self._run_test),
            "_pytest.config": self._patch_pytest,
        }

    def install(self) -> None:
        for name, patch in self.patches.items():
            if name in sys.modules:
                patch(sys.modules[name])
        sys.meta_path.insert(0, self)

    def find_spec(self, name: str, path: "Any" = None, target: "Any" = None) -> "Any":
        if name not in self.patches:
            return None
        spec = PathFinder.find_spec(name, path)
        if spec is None or not isinstance(spec.loader, SourceFileLoader):
            return None

        def load(original: "Any", module: "Any") -> None:
            del spec.loader.__dict__["exec_module"]
            original(module)
            # A project's own module may bear the name.
            if not self.hook.calls.admitted.get(module.__file__) or name == "_pytest.config":
                self.patches[name](module)

        wrap(spec.loader, "exec_module", load)
        return spec

    def _patch_pytest(self, config: "Any") -> None:
        config.default_plugins += (f"{__name__.rpartition('.')[0]}.pytest_plugin",)

    def _patch_threading(self, threading: "Any") -> None:
        def start(original: "Any", thread: "Any") -> "Any":
            setattr(thread, ORIGIN, self.hook.calls.nearest(sys._getframe()))
            return original(thread)

        self.hook.cover_threads(threading)
        wrap(threading.Thread, "start", start)

    def _patch_multiprocessing(self, module: "Any") -> None:
        """A fork server's children inherit nothing from the run that asks for them."""

        def start(original: "Any", process: "Any") -> "Any":
            setattr(process, _RUN, self.journal.run)
            return original(process)

        def bootstrap(original: "Any", process: "Any", *arguments: "Any", **named: "Any") -> "Any":
            self.journal.enter(getattr(process, _RUN, self.journal.run))
            return original(process, *arguments, **named)

        wrap(module.BaseProcess, "start", start)
        wrap(module.BaseProcess, "_bootstrap", bootstrap)

    def _start_program(self, original: "Any", popen: "Any", *given: "Any", **named: "Any") -> "Any":
        """Keep a Python child recorded even if it is given an environment of its own."""
        arguments = list(given)
        if len(arguments) > _ENVIRONMENT_ARGUMENT and _is_python(arguments[1] or arguments[0]):
            chosen = arguments[_ENVIRONMENT_ARGUMENT]
            environment = os.environ if chosen is None else chosen
            environment = {os.fsdecode(k): os.fsdecode(v) for k, v in environment.items()}
            path = [entry for entry in [environment.get("PYTHONPATH")] if entry]
            if not (path and os.path.exists(path[0].split(os.pathsep)[0] + "/_archrel_recorder")):
                environment["PYTHONPATH"] = os.pathsep.join([self.folder, *path])
            if environment["PYTHONPATH"].startswith(self.folder):
                environment[RUN_VARIABLE] = self.journal.run
                arguments[_ENVIRONMENT_ARGUMENT] = environment
        return original(popen, *arguments, **named)

    def _run_test(self, original: "Any", test: "Any", *arguments: "Any", **named: "Any") -> "Any":
        self.hook.repair()
        if not self.journal.begin_test():
            return original(test, *arguments, **named)
        result = arguments[0] if arguments else named.get("result")
        failures, skips = _count_failures(result), len(getattr(result, "skipped", ()))
        outcome = SKIPPED  # stands if Ctrl-C ends the test
        try:
            returned = original(test, *arguments, **named)
            result = returned if result is None else result
            if _count_failures(result) > failures:
                outcome = FAILED
            elif all(case is not test for case, _ in getattr(result, "skipped", [])[skips:]):
                outcome = PASSED
            return returned
        finally:
            self.hook.repair()
            self.journal.end_test(outcome)


def _count_failures(result: object) -> int:
    kinds = ("failures", "errors", "unexpectedSuccesses")
    return sum(len(getattr(result, kind, ())) for kind in kinds)


def _is_python(command: "Any") -> bool:
    program = command[0] if isinstance(command, (list, tuple)) and command else command
    try:
        return os.path.basename(os.fsdecode(program)).lower().startswith(("python", "pypy"))
    except TypeError:
        return False
