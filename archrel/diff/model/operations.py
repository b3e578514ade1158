"""Which risky operations are new and which have gone, as against reworded or moved."""

import re
from collections import defaultdict
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from difflib import SequenceMatcher
from typing import NamedTuple

from archrel.diff.model.alignment import Alignment, Side
from archrel.diff.model.culprits import WITNESSED
from reliability.prediction.predict import Prediction
from reliability.prediction.system import ANY_EXCEPTION
from reports.analysis.result import RiskResult

RANK = {"possible": 0, "likely": 1, "certain": 2}

_NAME_OR_TEXT = re.compile(r"""('[^']*'|"[^"]*")|[^\W\d]\w*""")
_HANDLED = 0.25
"""An exception of which callers let less than this share escape counts as handled."""
_SAME_TRAFFIC = 0.25
"""An operation that moves from a path less busy than this share of its new one is new there."""


class Operation(NamedTuple):
    function: int
    risk: RiskResult

    def escapes(self, outcome: Prediction) -> bool:
        return bool(self.risk.failure) and self._escape(outcome) > _HANDLED

    def is_unplanned(self, outcome: Prediction) -> bool:
        """It escapes, or only a catch-all takes it, which nobody wrote with it in mind."""
        return self.escapes(outcome) or (
            bool(self.risk.failure) and is_under_catch_all(outcome, self.function)
        )

    def mass(self, outcome: Prediction) -> float:
        return self.risk.failure * self._escape(outcome) * outcome.exposed_usage(self.function)

    def _escape(self, outcome: Prediction) -> float:
        return 1.0 if self.risk.fatal else outcome.escape(self.function, self.risk.raises)


def is_under_catch_all(outcome: Prediction, function: int) -> bool:
    return outcome.escape(function, ANY_EXCEPTION) <= _HANDLED


@dataclass(frozen=True)
class OperationChanges:
    added: list[Operation]
    removed: list[Operation]


def changed_operations(
    alignment: Alignment, base: Prediction, head: Prediction
) -> OperationChanges:
    changes = OperationChanges([], [])
    for function in sorted(alignment.changed | alignment.affected.keys()):
        _line_up(function, alignment, changes)
    calls = {key[:2] for key in (*alignment.base.calls, *alignment.head.calls)}

    def same(old: int, new: int) -> bool:
        return old == new

    def as_busy(old: int, new: int) -> bool:
        return old == new or base.exposed_usage(old) >= _SAME_TRAFFIC * head.exposed_usage(new)

    def extracted_or_inlined(old: int, new: int) -> bool:
        return not calls.isdisjoint({(old, new), (new, old)}) and as_busy(old, new)

    def with_new_or_gone_helper(old: int, new: int) -> bool:
        both_old = alignment.on_both_sides(old) and alignment.on_both_sides(new)
        return not both_old and extracted_or_inlined(old, new)

    _cancel(changes, _wording, same)
    _cancel(changes, _wording, as_busy)
    _cancel(changes, _shape, same)
    _cancel(changes, _shape, extracted_or_inlined)
    _cancel(changes, family_of, same)
    _cancel(changes, family_of, with_new_or_gone_helper)
    _cancel(changes, _purpose, same)
    _cancel(OperationChanges(changes.added, _no_longer_called(alignment)), family_of, same)
    return changes


def _no_longer_called(alignment: Alignment) -> list[Operation]:
    """The operations of a helper that stays, as those of each caller that may have inlined it."""
    return [
        Operation(caller, risk)
        for caller, callee, _ in sorted(alignment.base.calls.keys() - alignment.head.calls.keys())
        if alignment.on_both_sides(callee)
        for risk in alignment.code(callee).risks
    ]


def _wording(risk: RiskResult) -> Hashable:
    return family_of(risk), risk.text


def _shape(risk: RiskResult) -> Hashable:
    return family_of(risk), _NAME_OR_TEXT.sub(lambda found: found[1] or "_", risk.text)


def family_of(risk: RiskResult) -> Hashable:
    """An index and a key are often told apart by a variable's name alone."""
    return "key" if risk.kind == "index" else risk.kind


def _purpose(risk: RiskResult) -> Hashable:
    """`items[0]`, `next(items)` and `first, _ = items` are three ways to do one thing."""
    return "index" if risk.kind in ("next", "unpacking") else risk.kind


def _line_up(function: int, alignment: Alignment, into: OperationChanges) -> None:
    """By their lines' text and order, which tell the new one of two operations that read alike."""
    old, before = _in_order(function, alignment.base)
    new, after = _in_order(function, alignment.head)
    for action, i, j, k, m in SequenceMatcher(None, before, after, autojunk=False).get_opcodes():
        if action != "equal":
            into.removed.extend(old[i:j])
            into.added.extend(new[k:m])


def _in_order(function: int, side: Side) -> tuple[list[Operation], list[Hashable]]:
    if (code := side.code[function]) is None:
        return [], []
    return (
        [Operation(function, risk) for risk in code.risks],
        [(_wording(r), r.grade, side.version.text_at(code.path, r.line)) for r in code.risks],
    )


def _is_worse(new: RiskResult, old: RiskResult) -> bool:
    """Moving a lookup nearer to its input makes it `likely`, and changes nothing."""
    is_moved = new.grade == "likely" and new.kind not in WITNESSED and _shape(new) == _shape(old)
    return RANK[new.grade] > RANK[old.grade] and not is_moved


def _cancel(
    changes: OperationChanges,
    key: Callable[[RiskResult], Hashable],
    related: Callable[[int, int], bool],
) -> None:
    """Strikes out each added operation together with a removed one that it stands for."""
    waiting = defaultdict(list)
    for operation in changes.removed:
        waiting[key(operation.risk)].append(operation)
    still_new = []
    for new in changes.added:
        candidates = waiting[key(new.risk)]
        fitting = (c for c in candidates if related(c.function, new.function))
        if old := next((c for c in fitting if not _is_worse(new.risk, c.risk)), None):
            candidates.remove(old)
        else:
            still_new.append(new)
    changes.added[:] = still_new
    changes.removed[:] = [operation for left in waiting.values() for operation in left]
