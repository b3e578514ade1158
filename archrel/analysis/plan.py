"""What to do next: the changes that take most failure mass away, each with its gain."""

from collections.abc import Iterable, Iterator
from itertools import accumulate, count

from msgspec import Struct
from msgspec.structs import asdict

from archextract.facts import NOWHERE, FunctionFacts, Risk
from archrel.analysis.findings import Findings
from reliability.faults import expected_faults
from reliability.prediction.escape import handler_passes
from reports.analysis.result import Action, Plan, Step
from reports.analysis.wording import RISK_ADVICE
from reports.figures import counted

STEPS_SHOWN = 10
_SPLIT_FROM = 15
"""The cyclomatic complexity from which splitting a function is advised."""
_ATTEMPTS = 3
_BLIND_TESTS = 2


class _Change(Struct, frozen=True, gc=False):
    mass: float
    action: Action
    function: int
    line: int
    advice: str


class Planner:
    def __init__(self, found: Findings) -> None:
        self._program, self._assessments = found.program, found.assessments
        self._evidence, self._assumptions = found.evidence, found.settings.assumptions
        self._prediction = prediction = found.prediction
        estimates = prediction.estimates
        operational, logical = estimates.hazards(prediction.scale.value)
        escaping = operational * estimates.operational_escape, logical * estimates.logical_escape
        per_hazard = prediction.masses / (sum(escaping) + 1e-300)
        self._operational_mass = (per_hazard * escaping[0]).tolist()
        self._logical_mass = (per_hazard * escaping[1]).tolist()

    def plan(self, target: float | None, functions: Iterable[int] | None = None) -> Plan:
        """Masses add up, so the largest first are also the fewest that reach a target."""
        chosen = range(len(self._assessments)) if functions is None else functions
        changes = [c for f in chosen for c in self._changes(f) if c.mass > 0]
        changes.sort(key=lambda change: -change.mass)
        after = self._reliabilities(changes)
        best, needed = after[-1], None
        if target is not None:
            needed = next((n for n, reliability in enumerate(after) if reliability >= target), None)
        if not needed and not self._evidence.coverage:
            changes = _with_few_tests(changes)
        shown = changes[: max(STEPS_SHOWN, needed or 0)]
        after = self._reliabilities(shown)
        steps = tuple(self._step(c, after[n], after[n + 1]) for n, c in enumerate(shown))
        return Plan(steps, target, needed, best)

    def _reliabilities(self, changes: Iterable[_Change]) -> list[float]:
        """Before the changes, and after each."""
        whole, reliability = float(self._prediction.masses.sum()), self._prediction.reliability
        removed = accumulate(change.mass for change in changes)
        return [reliability, *(reliability ** max(1 - mass / whole, 0.0) for mass in removed)]

    def _step(self, change: _Change, before: float, after: float) -> Step:
        function = self._program.functions[change.function]
        path = self._program.project.modules[function.module].path
        return Step(
            change.action, function.id, path, change.line, change.advice, after - before, after
        )

    def _changes(self, index: int) -> Iterator[_Change]:
        facts, hazard = self._program.functions[index].facts, self._assessments[index].hazard
        known = self._operational_mass[index] * hazard.operational_known
        known += self._logical_mass[index] * hazard.logical_known
        if known:
            how = "give it" if index in self._evidence.given else "measured"
            advice = f"Repair {facts.qualname}: the reliability that you {how} is below 1"
            yield _Change(known, "fix", index, facts.line, advice)
        if facts.risks and not hazard.operational_known:
            yield from self._guards(index)
        if not hazard.logical_known:
            yield from self._tests_and_splits(index)

    def _guards(self, index: int) -> Iterator[_Change]:
        """One change for each line, named after its riskiest operation."""
        facts = self._program.functions[index].facts
        risks = facts.risks
        escapes = self._prediction.escapes.get(index, {})
        escaping = [
            failure * escapes.get(risk.raises, 1.0)
            for risk, failure in zip(risks, self._assessments[index].risk_failures, strict=True)
        ]
        per_failure = self._operational_mass[index] / (sum(escaping) or 1.0)
        by_line: dict[tuple[int, bool], list[int]] = {}
        for number, risk in enumerate(risks):
            by_line.setdefault((risk.line, risk.kind == "io"), []).append(number)
        for (line, is_io), numbers in by_line.items():
            mass = per_failure * sum([escaping[number] for number in numbers])
            risk = risks[max(numbers, key=escaping.__getitem__)]
            advice = RISK_ADVICE[risk.kind].format(risk.text)
            if _is_swallowed(facts, risk):
                advice += "; its handler only hides the error"
            if is_io:
                mass *= 1 - handler_passes(False, _ATTEMPTS, 0.0, self._assumptions.repeat)
            yield _Change(mass, "retry" if is_io else "guard", index, line, advice)

    def _tests_and_splits(self, index: int) -> Iterator[_Change]:
        facts, mass = self._program.functions[index].facts, self._logical_mass[index]
        effect, covered = self._assumptions.coverage_effect, self._evidence.covered_share(index)
        tested = mass if covered == 1 else mass * (1 - effect) / (1 - effect * covered)
        name = "its top-level code" if facts.kind == "module" else facts.qualname
        line, advice = facts.line, f"Make sure that tests cover every path of {name}"
        if paths := self._evidence.coverage.get(index):
            line = paths.first_uncovered_line or line
            advice = f"Test {counted(paths.total - paths.covered, 'uncovered path')} of {name}"
        if facts.kind != "module" or facts.metrics.complexity > 1 or facts.risks:
            yield _Change(mass - tested, "test", index, line, advice)
        if facts.metrics.complexity >= _SPLIT_FROM and facts.kind == "function":
            whole = asdict(facts.metrics)
            halves = 2 * expected_faults({name: size / 2 for name, size in whole.items()})
            advice = f"Split {facts.qualname} in two: its complexity is {facts.metrics.complexity}"
            yield _Change(
                tested * (1 - halves / expected_faults(whole)), "split", index, facts.line, advice
            )


def _with_few_tests(changes: Iterable[_Change]) -> list[_Change]:
    """Without coverage data those tests may well exist, so they must not crowd out the rest."""
    tests = count()
    return [change for change in changes if change.action != "test" or next(tests) < _BLIND_TESTS]


def _is_swallowed(facts: FunctionFacts, risk: Risk) -> bool:
    around = facts.control.blocks[risk.block].protection
    handlers = facts.protections[around].handlers if around != NOWHERE else ()
    return any(handler.action == "swallows" for handler in handlers)
