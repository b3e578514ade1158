"""Which exceptions end in a planned answer when they leave an entry point."""

from archextract.entries.entry import Entry
from archextract.entries.frameworks import role_of
from archextract.exceptions.flow.bits import Bits
from archextract.program import Program

_ANSWERED_IN = {
    ("SystemExit", "KeyboardInterrupt", "click.", "typer.", "django.core.management."): "command",
    ("werkzeug.", "starlette.", "fastapi.", "aiohttp.", "django.", "rest_framework."): "request",
    ("celery.",): "task",
}
"""`Http404` is an answer in a view, but a crash in a command. The first match counts."""
_ROLES = {"command": "command", "upkeep": "command", "request": "request", "task": "task"}


class Refusals:
    def __init__(self, program: Program, bits: Bits) -> None:
        self._program = program
        self._bits = bits
        self._by_role: dict[str, int] = {}
        # A framework takes the handler of the nearest base, so those of subclasses come last.
        self._handlers = sorted(
            ((handler, name) for handler in program.error_handlers for name in handler.catches),
            key=lambda pair: len(program.lineages.get(pair[1], ())),
        )

    def at(self, entry: Entry) -> int:
        is_program = entry.kind in ("script", "main")
        role = "command" if is_program else _ROLES.get(role_of(entry), "")
        # Outside code that calls a hook expects its exceptions, as a form does of `clean`.
        return self._refused(role, entry.function, entry.kind in ("api", "hook", "plugin"))

    def anywhere(self, in_library: bool) -> int:
        """For code of which we do not know who runs it."""
        return self._refused("", None, in_library)

    def _refused(self, role: str, function: int | None, in_library: bool) -> int:
        bits = self._bits
        if role not in self._by_role:
            names = (n for n in self._program.refusals if not role or _role(n) in ("", role))
            self._by_role[role] = bits.caught_by(names)
        refused = (self._by_role[role] | (bits.deliberate if in_library else 0)) & ~bits.faults
        for handler, name in self._handlers:
            if role in ("", handler.role) and (
                handler.only_for is None or function in handler.only_for
            ):
                answered = bits.caught_by((name,))
                refused = (
                    refused & ~answered
                    if handler.gives_up
                    else refused | answered & ~(bits.faults & self._by_role[role])
                )
        return refused


def _role(name: str) -> str:
    return next((role for starts, role in _ANSWERED_IN.items() if name.startswith(starts)), "")
