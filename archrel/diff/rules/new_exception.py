"""A class of exception newly leaves an entry point, or a refusal has become a crash."""

from collections import defaultdict
from collections.abc import Iterator

from archrel.diff.gate_settings import GateSettings
from archrel.diff.model.comparison import Comparison
from archrel.diff.model.culprits import Culprit
from archrel.diff.model.escapes import NewEscape, short_name
from archrel.diff.rules.observation import Observation
from reports.figures import counted


def check(comparison: Comparison, gate: GateSettings) -> Iterator[Observation]:
    """One finding for each class and each function that lets it out."""
    alignment = comparison.alignment
    groups: dict[tuple[int, str], list[NewEscape]] = defaultdict(list)
    for each in comparison.new_escapes:
        if each.replaces or not _has_lost_handler(comparison, each):
            groups[each.opening.function, short_name(each.exception)].append(each)
    public = {entry.function for entry in alignment.head.entries if entry.kind == "api"}
    for (function, name), escapes in groups.items():
        first = max(escapes, key=lambda each: bool(each.replaces))
        entries = comparison.entry_points.busiest_first({each.entry for each in escapes})
        code, more = alignment.code(first.origin.function), len(entries) - 1
        title, is_public = alignment.code(entries[0]).title, entries[0] in public
        noun = "more public function" if is_public else "more entry point"
        who = "{}" + (f" and {counted(more, noun)}" if more else "")
        names: tuple[str, ...] = name, code.title, title
        what = "{} from {}"
        if entries[0] == first.origin.function:
            what, names = "{}", (name, title)
        wording = f"{what} now crashes {who}. Handle it, or answer with a refusal."
        if first.replaces == name:
            wording = f"{what} now crashes {who}, where it ended in a planned answer."
        elif first.replaces:
            wording = f"{what} now crashes {who}, where {{}} gave a planned answer."
            names += (first.replaces,)
        elif is_public:
            wording = f"{what} now leaves {who}. Tell the callers, or handle it."
        line = comparison.edits.of(function).nearest(first.opening.line)
        yield Observation(
            code.path,
            first.origin.line,
            first.origin.function,
            wording,
            names,
            identity=name,
            culprit=Culprit(function, line) if function in alignment.changed else None,
            entries=entries,
        )


def _has_lost_handler(comparison: Comparison, escape: NewEscape) -> bool:
    """That has a rule of its own, which users may have turned off or accepted."""
    exposed = comparison.exposures(escape.opening.function)
    removed = (c for c in comparison.handlers.removed if c.function == escape.opening.function)
    return any(each.exception == escape.exception for each in exposed) or any(
        catch.takes(escape.exception) for catch in removed
    )
