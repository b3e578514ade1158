"""Starts recording in this interpreter, and ends it however the process ends."""

# ruff: noqa: PTH118, PTH123

import atexit
import os
import sys

from .calls import Calls
from .failures import running_stack
from .hooks import Hook, install
from .journal import FAILED, REFUSED, Journal
from .patches import Patches
from .scope import Scope
from .servers import Servers
from .unit_tests import UnitTests
from .wrapping import wrap

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

PACKAGES_FILE = "packages"
"""In the session's folder: the installed packages to record, one a line, or none for all."""

running: "list[Hook]" = []


def start(folder: str) -> None:
    if running:  # one trace within another: the inner one records
        return
    with open(os.path.join(folder, PACKAGES_FILE), "rb") as file:
        scope = Scope(folder, os.fsdecode(file.read()).splitlines())
    journal = Journal(folder, scope.functions)
    hook = install(Calls(scope, journal))
    running.append(hook)
    Patches(hook, folder, {**UnitTests(hook).patches(), **Servers(hook).patches()}).install()

    def at_exit() -> None:
        hook.repair()
        # Test runners and debuggers set `last_value` too, so an exit that we saw counts first.
        uncaught = hook.failures.of_program(getattr(sys, "last_value", None))
        is_crash = uncaught[0] == FAILED and hook.ending[0] != REFUSED and not journal.run.is_test
        journal.end_process(uncaught if is_crash else hook.ending)

    def exit_at_once(original: "Any", status: int) -> None:
        journal.end_process(hook.failures.of_exit(status, sys.exc_info()[1], running_stack()))
        original(status)

    atexit.register(at_exit)
    wrap(os, "_exit", exit_at_once)
