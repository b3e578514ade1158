"""The risks that an edit brings to code that it does not touch, or takes from it.

Such code keeps the base's risks, since a new annotation or caller makes the analysis see old code
a little differently. Only a difference that an edit explains is the change's.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from dataclasses import replace as with_fields

from msgspec.structs import replace

from archrel.diff.model.alignment import Alignment
from archrel.diff.model.culprits import WITNESSED, Culprit, Culprits
from archrel.diff.model.lost_targets import LostTarget
from archrel.diff.model.operations import RANK, family_of
from archrel.diff.model.risks import shape_of
from reliability.prediction.assumptions import Assumptions, Grade
from reports.analysis.result import RiskResult


@dataclass(frozen=True)
class RemoteEffects:
    alignment: Alignment
    """With the risks that count, and the functions that are affected."""
    lost: dict[tuple[int, int, str], Culprit]
    """By function, line and text, the operations whose target is lost."""


def remote_effects(
    alignment: Alignment, culprits: Culprits, lost: Sequence[LostTarget], assumptions: Assumptions
) -> RemoteEffects:
    code, affected = list(alignment.head.code), {}
    for function, old in alignment.base.present():
        new = code[function]
        if (
            not new
            or function in alignment.changed
            or function in alignment.held
            or _same(old.risks, new.risks)
        ):
            continue
        counted = list(_counted(function, old.risks, new.risks, culprits))
        if blamed := [culprit.function for _, culprit in counted if culprit]:
            affected[function] = blamed[0]
        code[function] = replace(new, risks=tuple(risk for risk, _ in counted if risk))
    for target in lost:
        new, risk = code[target.function], _risk(target, assumptions)
        assert new
        others = [r for r in new.risks if (r.line, r.kind) != (risk.line, risk.kind)]
        risks = sorted([*others, risk], key=lambda each: each.line)
        code[target.function] = replace(new, risks=tuple(risks))
        if target.function not in alignment.changed:
            affected[target.function] = target.loss.culprit.function
    return RemoteEffects(
        with_fields(alignment, head=with_fields(alignment.head, code=code), affected=affected),
        {(each.function, each.line, each.text): each.loss.culprit for each in lost},
    )


def _same(old: Sequence[RiskResult], new: Sequence[RiskResult]) -> bool:
    return [(r.kind, r.grade, r.failure) for r in old] == [
        (r.kind, r.grade, r.failure) for r in new
    ]


def _counted(
    function: int, old: Sequence[RiskResult], new: Sequence[RiskResult], culprits: Culprits
) -> Iterator[tuple[RiskResult | None, Culprit | None]]:
    """Each risk that counts, with the edit if it is new. None, with the edit, for one that went."""
    waiting = defaultdict(list)
    for risk in old:
        waiting[_likeness(risk)].append(risk)
    for risk in new:
        alike = waiting[_likeness(risk)]
        was = next((each for each in alike if each.text == risk.text), alike[0] if alike else None)
        if was:
            alike.remove(was)
        step = RANK[risk.grade] - (RANK[was.grade] if was else -1)
        culprit = None
        if step > 0:
            culprit = _believed(risk, culprits.of(function, risk))
        elif was and step < 0:
            culprit = _believed(was, culprits.of_fix(function, was))
        if culprit:
            yield risk, culprit
        elif was:
            yield replace(was, line=risk.line, text=risk.text), None
    for was in (each for left in waiting.values() for each in left):
        culprit = _believed(was, culprits.of_fix(function, was))
        yield None if culprit else was, culprit


def _believed(risk: RiskResult, culprit: Culprit | None) -> Culprit | None:
    """A `raise` is a risk or none by what its callers do, which the model counts at their calls."""
    if not culprit or risk.kind == "raised":
        return None
    is_named = risk.kind in WITNESSED or risk.kind == "key" or risk.grade != "possible"
    return culprit if is_named or culprit.is_guard else None


def _likeness(risk: RiskResult) -> Hashable:
    return family_of(risk), shape_of(risk.text)


def _risk(target: LostTarget, assumptions: Assumptions) -> RiskResult:
    loss = target.loss
    grade: Grade = "certain" if loss.is_sure else "likely"
    prior = assumptions.prior(loss.kind, grade, "literal")
    return RiskResult(
        kind=loss.kind,
        line=target.line,
        text=target.text,
        raises=loss.exception,
        chance=target.chance,
        failure=target.chance * prior,
        prior=prior,
        grade=grade,
        origin="literal",
        because=loss.because,
    )
