"""What to do next: one step for each cause, the best founded first, each with its gain."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from enum import IntEnum
from itertools import accumulate

from msgspec import Struct
from msgspec.structs import replace

from archextract.entries.places import is_beside_product
from archextract.risks import Risk
from archrel.analysis.findings import Findings
from archrel.analysis.planning.advice import Adviser
from archrel.analysis.planning.causes import Symptom, by_cause
from archrel.analysis.planning.repairs import Repair, repairs
from archrel.analysis.planning.uncaught import Uncaught
from reliability.prediction.escape import handler_passes
from reports.analysis.result import Action, Place, Plan, Step
from reports.figures import counted

STEPS_SHOWN = 10
_ATTEMPTS = 3


class Standing(IntEnum):
    """The plan's order. Within one standing, the largest mass comes first."""

    HAPPENED = 0
    SHOWN = 1
    """We can name the value that fails, or the user measured the failure."""
    EXPOSED = 2
    """The world or a caller decides, so nothing in the project can rule the failure out."""
    UNPROVEN = 3
    """It is the project's own data, which is mostly right for reasons that we do not see."""
    CONTAINED = 4
    """Every way out has a handler, no run is seen to reach it, or it is beside the product."""


class _Change(Struct, frozen=True, gc=False):
    mass: float
    standing: int
    action: Action
    function: int
    line: int
    advice: str = ""
    """For symptoms it is worded later, and only if the step is shown."""
    failures: int = 0
    symptoms: Sequence[Symptom] = ()


class Planner:
    def __init__(self, found: Findings) -> None:
        self._code, self._evidence = found.code, found.evidence
        self._prediction, self._assumptions = found.prediction, found.settings.assumptions
        self._own, self._program = found.prediction.estimates.own, found.program
        self._unreached = found.prediction.usage.unreached.tolist()
        reached = (f for f, is_unreached in enumerate(self._unreached) if not is_unreached)
        self._uncaught = Uncaught(found.program, found.prediction.profile.entries, reached)
        beside = list(map(is_beside_product, found.program.project.modules))
        self._is_beside = [False] * len(beside) if all(beside) else beside
        self._adviser = Adviser(found, self._uncaught)
        self._repairs = repairs(found)
        self._settled = {(r.function, row) for r in self._repairs for row in r.rows}
        self._settled |= found.accepted.reasons.keys()

    def plan(self, target: float | None, functions: Iterable[int] | None = None) -> Plan:
        chosen = range(len(self._code)) if functions is None else dict.fromkeys(functions)
        real = [self._repair(repair) for repair in self._repairs if repair.function in chosen]
        largest = sorted((c for c in self._changes(chosen) if c.mass > 0), key=lambda c: -c.mass)
        after = self._reliabilities([*real, *largest])
        best, needed = after[-1], None
        if target is not None:
            needed = next((n for n, reliability in enumerate(after) if reliability >= target), None)
        # Masses add up, so the largest changes are the fewest that reach a target.
        cut = max(0, (needed or 0) - len(real))
        changes = [*real, *_by_standing(largest[:cut]), *_by_standing(largest[cut:])]
        shown = changes[: max(STEPS_SHOWN, needed or 0)]
        after = self._reliabilities(shown)
        steps = tuple(self._step(c, after[n], after[n + 1]) for n, c in enumerate(shown))
        return Plan(steps, target, needed, best)

    def _reliabilities(self, changes: Iterable[_Change]) -> list[float]:
        """Before the changes, and after each."""
        figure, removed = self._prediction.figure, accumulate(change.mass for change in changes)
        after = (1 - figure.failure_at(figure.mass - mass) for mass in removed)
        return [self._prediction.reliability, *after]

    def _step(self, change: _Change, before: float, after: float) -> Step:
        code = self._code[change.function]
        step = Step(
            change.action,
            code.id,
            code.path,
            change.line,
            change.advice,
            after - before,
            after,
            change.failures,
        )
        if not change.symptoms:
            return step
        first = change.symptoms[0]
        risk = first.risk
        lines = {(self._code[each.function].path, each.risk.line) for each in change.symptoms}
        return replace(
            step,
            advice=self._adviser.advice(change.symptoms),
            risk=first.number,
            grade=risk.grade,
            because=risk.because,
            cause=risk.cause and Place(self._code[risk.cause.function].path, risk.cause.line),
            also=tuple(Place(*line) for line in sorted(lines - {(code.path, risk.line)})),
        )

    def _repair(self, repair: Repair) -> _Change:
        masses = self._prediction.masses_within(repair.function)
        mass = sum(masses[row] for row in repair.rows)
        where = repair.function, repair.line
        return _Change(mass, Standing.HAPPENED, "fix", *where, repair.advice, repair.failures)

    def _changes(self, functions: Collection[int]) -> Iterator[_Change]:
        symptoms: list[Symptom] = []
        for index in functions:
            code, function = self._code[index], self._prediction.model.functions[index]
            masses, rows = self._prediction.masses_within(index), self._own.rows(index)
            if self._settled:
                masses = [m * ((index, n) not in self._settled) for n, m in enumerate(masses)]
            if function.given is not None or function.measured:
                known = sum(m for m, row in zip(masses, rows, strict=True) if self._own.known[row])
                how = "measured" if function.given is None else "give it"
                advice = f"Repair {code.qualname}: the reliability that you {how} is below 1"
                yield _Change(known, Standing.SHOWN, "fix", index, code.line, advice)
            else:
                symptoms += (
                    Symptom(index, number, risk, masses[number], self._standing(index, risk))
                    for number, risk in enumerate(self._program.functions[index].risks)
                    if masses[number] > 0
                )
            if not self._own.known[rows[-1]]:
                yield from self._tests(index, masses[-1])
        yield from map(self._against, by_cause(self._program, symptoms))

    def _standing(self, function: int, risk: Risk) -> Standing:
        if risk.grade == "certain" and self._unreached[function]:
            is_open = not self._uncaught.is_handled(risk)  # a call that we miss would crash
        else:
            is_open = self._uncaught.crashes(function, risk)
        if not is_open or self._is_beside[self._program.functions[function].module]:
            return Standing.CONTAINED
        if risk.grade != "possible":
            return Standing.SHOWN
        is_exposed = risk.kind == "io" or risk.origin in ("outside", "argument")
        return Standing.EXPOSED if is_exposed else Standing.UNPROVEN

    def _against(self, symptoms: Sequence[Symptom]) -> _Change:
        first, mass = symptoms[0], sum(symptom.mass for symptom in symptoms)
        action = self._adviser.action(first)
        if action == "retry":
            mass *= 1 - handler_passes(False, _ATTEMPTS, 0.0, self._assumptions.repeat)
        where = first.function, first.risk.line
        return _Change(mass, first.standing, action, *where, symptoms=symptoms)

    def _tests(self, index: int, mass: float) -> Iterator[_Change]:
        """Without coverage data the tests may well exist, so none is asked for."""
        code, paths = self._code[index], self._evidence.coverage.get(index)
        if paths and paths.covered < paths.total:
            effect, covered = self._assumptions.coverage_effect, paths.covered / paths.total
            saved = mass * effect * (1 - covered) / (1 - effect * covered)
            name = "its top-level code" if code.kind == "module" else code.qualname
            advice = f"Test {counted(paths.total - paths.covered, 'uncovered path')} of {name}"
            line = paths.first_uncovered_line or code.line
            standing = Standing.CONTAINED if self._unreached[index] else Standing.UNPROVEN
            yield _Change(saved, standing, "test", index, line, advice)


def _by_standing(changes: Iterable[_Change]) -> list[_Change]:
    return sorted(changes, key=lambda change: change.standing)
