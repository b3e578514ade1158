"""Starts recording in this interpreter, and ends it however the process ends."""

# ruff: noqa: PTH118, PTH123

import atexit
import os
import sys

from .calls import Calls
from .hooks import Hook, install, outcome_of
from .journal import FAILED, PASSED, Journal
from .patches import Patches, wrap
from .scope import Scope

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
    Patches(hook, folder).install()

    def at_exit() -> None:
        hook.repair()
        uncaught = outcome_of(getattr(sys, "last_value", None))
        journal.end_process(FAILED if FAILED in (uncaught, hook.outcome) else PASSED)

    def exit_at_once(original: "Any", status: int) -> None:
        journal.end_process(FAILED if status else PASSED)
        original(status)

    atexit.register(at_exit)
    wrap(os, "_exit", exit_at_once)
