"""An entry point, and the reasons that a function can be one."""

from typing import Literal

from msgspec import Struct

EntryKind = Literal["script", "plugin", "main", "handler", "hook", "api", "named", "traced"]
TakenFor = Literal["program", "service", "library"]
"""A program's runs are processes, a service's requests and tasks, and a library's uses."""


class Entry(Struct, frozen=True):
    function: int
    weight: float
    kind: EntryKind
    reason: str
