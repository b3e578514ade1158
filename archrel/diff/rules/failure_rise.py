"""The failure probability rose markedly.

Two limits must be passed. `threshold` is relative to the base. `floor` is the rise among the runs
that execute the changed code: in a tiny project one more division is a large relative rise. It
counts each risk at its kind's plain prior, so that one `likely` line cannot pass it either.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace

from msgspec.structs import replace as with_fields

from archrel.diff.gate_settings import FailureRise, GateSettings
from archrel.diff.model.blame import split_change
from archrel.diff.model.comparison import Comparison
from archrel.diff.rules.observation import Observation
from archrel.diff.rules.risky_operation import busy_operations
from reliability.prediction.assumptions import Grades, Origins
from reliability.prediction.predict import Prediction
from reports.diff.wording import change_text
from reports.figures import percent_text

_THRESHOLD = 0.15
_MANY_OPERATIONS = 50
_THRESHOLD_FOR_MANY = 0.03
"""A wide library spreads its runs so thinly that even a main path has few of them."""


def check(
    comparison: Comparison, gate: GateSettings, accepted: Mapping[int, float]
) -> Iterator[Observation]:
    """`accepted` is the mass of the findings that comments accept, by function."""
    if not comparison.has_base or not comparison.base.mass:
        return
    limits = gate.failure_rise
    parts = _judged_parts(comparison, limits, accepted)
    rise = math.fsum(parts.values())
    head = comparison.alignment.head.code
    causes = {f: mass for f, mass in sorted(parts.items()) if mass > 0 and head[f]}
    threshold, because = _threshold(comparison, gate)
    if not causes or rise <= threshold * comparison.base.mass:
        return
    plain = _judged_parts(_at_plain_priors(comparison), limits, accepted)
    if limits.floor and min(rise, sum(plain.values())) < limits.floor * _reach(comparison, causes):
        return
    worst = max(causes, key=causes.__getitem__)
    code, failure = comparison.alignment.code(worst), comparison.figure.failure_at
    judged = change_text(failure(comparison.base.mass), failure(comparison.base.mass + rise))
    if judged != change_text(failure(comparison.base.mass), failure(comparison.head.mass)):
        judged += " apart from what is accepted or comes with new entry points"
    yield Observation(
        code.path,
        _line_in(comparison, worst),
        worst,
        f"The failure probability rises markedly: {judged}, "
        f"where the limit is {change_text(1, 1 + threshold)}{because}. "
        f"{{}} causes {percent_text(causes[worst] / sum(causes.values()))} of that: start there.",
        (code.title,),
        mass=rise,
    )


def _threshold(comparison: Comparison, gate: GateSettings) -> tuple[float, str]:
    """With its reason, where it is not the usual one."""
    if gate.failure_rise.threshold is not None:
        return gate.failure_rise.threshold, ""
    count = len(busy_operations(comparison, comparison.kept, gate))
    if count - len(comparison.operations.removed) >= _MANY_OPERATIONS:
        return _THRESHOLD_FOR_MANY, f" for {count:,} new unguarded operations"
    return _THRESHOLD, ""


def _judged_parts(
    comparison: Comparison, limits: FailureRise, accepted: Mapping[int, float]
) -> dict[int, float]:
    """A new command or route is a new feature. It counts if its new code passes the floor."""
    parts: dict[int, float] = defaultdict(float)
    for effect in comparison.kept_effects:
        parts[effect.origin.function] += effect.mass
    kept, registered = comparison.kept, comparison.registered
    new_code = (f for f, old in enumerate(comparison.alignment.base.code) if old is None)
    fresh = {f: float(registered.masses[f] - kept.masses[f]) for f in new_code}
    new_runs = sum(registered.profile.entries.values()) - sum(kept.profile.entries.values())
    usual, extra = comparison.base.mass * new_runs, sum(fresh.values())
    if extra - usual > limits.floor * new_runs:
        for function, mass in fresh.items():
            parts[function] += mass * (1 - usual / extra)
    for function in accepted.keys() & parts.keys():
        parts[function] -= min(accepted[function], max(parts[function], 0.0))
    return parts


def _at_plain_priors(comparison: Comparison) -> Comparison:
    """As if every risk were only `possible`. Other rules judge higher grades, and remote risks."""

    def plain(outcome: Prediction) -> Prediction:
        model = outcome.model
        flat = with_fields(model.assumptions, grades=Grades(1, 1), origins=Origins(1, 1, 1, 1))
        return replace(outcome, model=with_fields(model, assumptions=flat))

    base, kept, registered = map(plain, (comparison.base, comparison.kept, comparison.registered))
    effects = split_change(base, kept, comparison.causes, comparison.alignment)
    near = [each for each in effects if each.on == each.origin.function or not each.own]
    return replace(comparison, base=base, kept=kept, registered=registered, kept_effects=near)


def _reach(comparison: Comparison, causes: Mapping[int, float]) -> float:
    """The share of runs that execute the changed code, averaged by its part in the rise."""
    chances = defaultdict(list)
    for function, risk in comparison.operations.added:
        chances[function].append(risk.chance)
    usage = comparison.registered.usage.total
    weighted = (
        mass * usage[f] * (sum(chances[f]) / len(chances[f]) if chances[f] else 1.0)
        for f, mass in causes.items()
    )
    return float(sum(weighted)) / sum(causes.values())


def _line_in(comparison: Comparison, function: int) -> int:
    """The call or the new operation that does most, so that the finding is on a changed line."""
    by_line: dict[int, float] = defaultdict(float)
    risks = [risk for where, risk in comparison.operations.added if where == function]
    first = max(risks, key=lambda risk: risk.failure).line if risks else None
    for effect in comparison.effects:
        if effect.origin.function == function:
            by_line[(effect.own and first) or comparison.line_of(effect.origin)] += effect.mass
    return max(by_line, key=by_line.__getitem__, default=comparison.alignment.code(function).line)
