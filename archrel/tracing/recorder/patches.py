"""Changes to other modules, made as they are imported, that carry a run across their borders."""

# ruff: noqa: PTH110, PTH119

import os
import sys
from importlib.machinery import PathFinder, SourceFileLoader

from .calls import ORIGIN
from .hooks import Hook
from .journal import RUN_ATTRIBUTE, RUN_VARIABLE
from .wrapping import wrap

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .wrapping import Patch

_ENVIRONMENT_ARGUMENT = 6  # of Popen._execute_child, after `self`


class Patches:
    """An import finder, which finds nothing that Python would not."""

    def __init__(self, hook: Hook, folder: str, runners: "dict[str, Patch]") -> None:
        """`runners` has the patches of test runners and servers, by module."""
        self.hook = hook
        self.journal = hook.calls.journal
        self.folder = folder
        self.patches: dict[str, Patch] = {
            "threading": self._patch_threading,
            "subprocess": lambda module: wrap(module.Popen, "_execute_child", self._start_program),
            "multiprocessing.process": self._patch_multiprocessing,
            "_pytest.config": self._patch_pytest,
            **runners,
        }

    def install(self) -> None:
        for name in self.patches:
            if name in sys.modules:
                self._apply(name, sys.modules[name])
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
            # A project's own module may bear the name of one in the standard library.
            if "." in name or not self.hook.calls.admitted.get(module.__file__):
                self._apply(name, module)

        wrap(spec.loader, "exec_module", load)
        return spec

    def _apply(self, name: str, module: "Any") -> None:
        try:
            self.patches[name](module)
        except AttributeError:  # a version that we do not know must still run
            self.journal.write(("unpatched", name))

    def _patch_pytest(self, config: "Any") -> None:
        config.default_plugins += (f"{__name__.rpartition('.')[0]}.pytest_plugin",)

    def _patch_threading(self, threading: "Any") -> None:
        def start(original: "Any", thread: "Any") -> "Any":
            setattr(thread, ORIGIN, self.hook.calls.nearest(sys._getframe()))
            if self.journal.served is not None:
                setattr(thread, RUN_ATTRIBUTE, self.journal.current())
            return original(thread)

        self.hook.cover_threads(threading)
        wrap(threading.Thread, "start", start)

    def _patch_multiprocessing(self, module: "Any") -> None:
        """A fork server's children inherit nothing from the run that asks for them."""

        def start(original: "Any", process: "Any") -> "Any":
            setattr(process, RUN_ATTRIBUTE, self.journal.current().name)
            return original(process)

        def bootstrap(original: "Any", process: "Any", *arguments: "Any", **named: "Any") -> "Any":
            self.journal.enter(getattr(process, RUN_ATTRIBUTE, self.journal.run.name))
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
                environment[RUN_VARIABLE] = self.journal.current().name
                arguments[_ENVIRONMENT_ARGUMENT] = environment
        return original(popen, *arguments, **named)


def _is_python(command: "Any") -> bool:
    program = command[0] if isinstance(command, (list, tuple)) and command else command
    try:
        return os.path.basename(os.fsdecode(program)).lower().startswith(("python", "pypy"))
    except TypeError:
        return False
