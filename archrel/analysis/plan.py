"""What to do next: the changes that take most failure mass away, each with its gain."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, count

from msgspec import Struct
from msgspec.structs import asdict

from archrel.analysis.findings import Findings
from archrel.analysis.repairs import Repair, repairs
from reliability.faults import expected_faults
from reliability.prediction.escape import handler_passes
from reports.analysis.catching import hides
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
    failures: int = 0


class Planner:
    def __init__(self, found: Findings) -> None:
        self._code, self._evidence = found.code, found.evidence
        self._prediction, self._assumptions = found.prediction, found.settings.assumptions
        self._own, self._program = found.prediction.estimates.own, found.program
        self._repairs = repairs(found)
        self._repaired = {(r.function, row) for r in self._repairs for row in r.rows}

    def plan(self, target: float | None, functions: Iterable[int] | None = None) -> Plan:
        """What really failed leads. Masses add up, so the largest of the rest come next."""
        chosen = range(len(self._code)) if functions is None else list(functions)
        changes = [c for f in chosen for c in self._changes(f) if c.mass > 0]
        changes.sort(key=lambda change: -change.mass)
        changes[:0] = [self._repair(r) for r in self._repairs if r.function in chosen]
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
        figure, removed = self._prediction.figure, accumulate(change.mass for change in changes)
        after = (1 - figure.failure_at(figure.mass - mass) for mass in removed)
        return [self._prediction.reliability, *after]

    def _step(self, change: _Change, before: float, after: float) -> Step:
        code = self._code[change.function]
        return Step(
            change.action,
            code.id,
            code.path,
            change.line,
            change.advice,
            after - before,
            after,
            change.failures,
        )

    def _repair(self, repair: Repair) -> _Change:
        masses = self._prediction.masses_within(repair.function)
        mass = sum(masses[row] for row in repair.rows)
        return _Change(mass, "fix", repair.function, repair.line, repair.advice, repair.failures)

    def _changes(self, index: int) -> Iterator[_Change]:
        code, function = self._code[index], self._prediction.model.functions[index]
        masses, rows = self._prediction.masses_within(index), self._own.rows(index)
        if self._repaired:
            masses = [m * ((index, n) not in self._repaired) for n, m in enumerate(masses)]
        if function.given is not None or function.measured:
            known = sum(m for m, row in zip(masses, rows, strict=True) if self._own.known[row])
            how = "measured" if function.given is None else "give it"
            advice = f"Repair {code.qualname}: the reliability that you {how} is below 1"
            yield _Change(known, "fix", index, code.line, advice)
        else:
            yield from self._guards(index, masses)
        if not self._own.known[rows[-1]]:
            yield from self._tests_and_splits(index, masses[-1])

    def _guards(self, index: int, masses: Sequence[float]) -> Iterator[_Change]:
        """One change for each line, named after its riskiest operation."""
        risks = self._code[index].risks
        by_line: dict[tuple[int, bool], list[int]] = {}
        for number, risk in enumerate(risks):
            by_line.setdefault((risk.line, risk.kind == "io"), []).append(number)
        for (line, is_io), numbers in by_line.items():
            mass = sum([masses[number] for number in numbers])
            worst = max(numbers, key=masses.__getitem__)
            advice = RISK_ADVICE[risks[worst].kind].format(risks[worst].text)
            if hides(self._program.functions[index].risks[worst].protections):
                advice += "; its handler only hides the error"
            if is_io:
                mass *= 1 - handler_passes(False, _ATTEMPTS, 0.0, self._assumptions.repeat)
            yield _Change(mass, "retry" if is_io else "guard", index, line, advice)

    def _tests_and_splits(self, index: int, mass: float) -> Iterator[_Change]:
        code = self._code[index]
        effect, covered = self._assumptions.coverage_effect, self._evidence.covered_share(index)
        tested = mass if covered == 1 else mass * (1 - effect) / (1 - effect * covered)
        name = "its top-level code" if code.kind == "module" else code.qualname
        line, advice = code.line, f"Make sure that tests cover every path of {name}"
        if paths := self._evidence.coverage.get(index):
            line = paths.first_uncovered_line or line
            advice = f"Test {counted(paths.total - paths.covered, 'uncovered path')} of {name}"
        if code.kind != "module" or code.complexity > 1 or code.risks:
            yield _Change(mass - tested, "test", index, line, advice)
        if code.complexity >= _SPLIT_FROM and code.kind == "function":
            whole = asdict(self._program.functions[index].facts.metrics)
            halves = 2 * expected_faults({name: size / 2 for name, size in whole.items()})
            advice = f"Split {code.qualname} in two: its complexity is {code.complexity}"
            yield _Change(
                tested * (1 - halves / expected_faults(whole)), "split", index, code.line, advice
            )


def _with_few_tests(changes: Iterable[_Change]) -> list[_Change]:
    """Without coverage data those tests may well exist, so they must not crowd out the rest."""
    tests = count()
    return [change for change in changes if change.action != "test" or next(tests) < _BLIND_TESTS]
