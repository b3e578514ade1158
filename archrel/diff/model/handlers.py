"""Which handlers have gone and which are new, as against moved."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from archextract.exceptions.catching import catches
from archrel.diff.model.alignment import Alignment, Side
from reports.analysis.result import Code, HandlerResult


class Catch(NamedTuple):
    """One class that a handler takes for a function."""

    function: int
    exception: str
    handler: HandlerResult
    wrapper: int | None
    """The decorator's wrapper, if the handler stands there."""
    only_hides: bool
    """It takes everything and just passes, without so much as a fallback value."""

    @property
    def name(self) -> str:
        return self.exception.rpartition(".")[2]

    def takes(self, exception: str) -> bool:
        """A class keeps its last name when it moves to another module."""
        return (
            catches((self.exception,), exception, {}) or self.name == exception.rpartition(".")[2]
        )


@dataclass(frozen=True)
class HandlerChanges:
    added: list[Catch]
    removed: list[Catch]


def changed_handlers(alignment: Alignment) -> HandlerChanges:
    base, head = alignment.base, alignment.head
    removed = [c for f in sorted(alignment.changed) for c in _catches(f, base, head)]
    added = [c for f in sorted(alignment.changed) for c in _catches(f, head, base)]
    calls = {key[:2] for key in (*base.calls, *head.calls)}
    for nearby in (False, True):
        for old in list(removed):
            for new in added:
                pair = old.function, new.function
                related = pair[0] == pair[1] or (nearby and (pair in calls or pair[::-1] in calls))
                alike = new.takes(old.exception) if nearby else new.name == old.name
                if related and alike and new.handler.attempts >= old.handler.attempts:
                    removed.remove(old)
                    if new.name == old.name:  # a wider one can stand for several
                        added.remove(new)
                    break
    return HandlerChanges(added, removed)


def _catches(function: int, side: Side, other: Side) -> Iterator[Catch]:
    """The function's own, and those of the decorators that it has only on this side."""
    wrappers = side.wrappers.get(function, set()) - other.wrappers.get(function, set())
    for wrapper in (None, *sorted(wrappers)):
        if (code := side.code[function if wrapper is None else wrapper]) is None:
            continue
        for handler in code.handlers:
            if handler.action != "reraises":
                hides = handler.action == "swallows" and _passes(
                    side, code, min(handler.line, code.end_line)
                )
                yield from (Catch(function, n, handler, wrapper, hides) for n in handler.catches)


def _passes(side: Side, code: Code, line: int) -> bool:
    clause, *below = (side.version.text_at(code.path, n) for n in range(line, code.end_line + 1))
    body = next(filter(None, [clause.partition(":")[2], *below]), "")
    return body in ("pass", "continue", "...")
