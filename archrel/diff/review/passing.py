"""Why a change passes though the failure probability rises by much."""

from archrel.diff.acceptance import WHOLE_CHANGE
from archrel.diff.gate import Judgement
from archrel.diff.model.comparison import Comparison
from archrel.diff.rules import failure_rise
from reports.diff.wording import change_text
from reports.figures import odds_text

_LARGE = 0.15
"""As a share of the base's figure, unless a lower threshold is set."""


def why_it_passes(comparison: Comparison, judgement: Judgement) -> str | None:
    """None unless the rise is large."""
    gate, base = comparison.sides.settings.diff, comparison.base.mass
    severity, threshold = gate.severity(WHOLE_CHANGE), gate.failure_rise.threshold
    threshold = _LARGE if threshold is None else threshold
    if not base or comparison.head.mass <= base * (1 + min(threshold, _LARGE)):
        return None
    if not comparison.has_base:
        return "the base has no code to measure a rise against"
    if severity != "fail":
        return (
            f"the settings turn {WHOLE_CHANGE} {'off' if severity == 'off' else 'into a warning'}"
        )
    if judgement.accepted and any(failure_rise.check(comparison, gate, accepted={})):
        return "comments in the code accept the rise, or the findings that cause it"
    if comparison.head.mass <= base * (1 + threshold):
        return f"the settings allow a rise up to {change_text(1, 1 + threshold)}"
    if comparison.kept.mass <= base * (1 + threshold):
        return "the rise comes with new entry points, and the old ones stay within the limit"
    return (
        "the rise is small in itself: it stays under the floor of "
        f"{odds_text(gate.failure_rise.floor)} among the runs that execute the changed code"
    )
