"""The real failures, the certain and likely risks and the plan's other risks, as SARIF."""

import hashlib
import posixpath
from collections import Counter
from collections.abc import Iterator

from archextract.risks import Cause, Grade
from reports.analysis import wording
from reports.analysis.result import FunctionResult, RiskResult, Step
from reports.analysis.study import Study
from reports.figures import counted
from reports.places import line_text
from reports.sarif import MOST_RESULTS, Level, Location, Result, as_sarif

_REAL = "real-failure"
_RULES: dict[str, str] = {
    _REAL: "A log or a trace shows that this line has failed.",
    **{kind: f"Unguarded {name}." for kind, name in wording.RISK_NAMES.items()},
}
_HELP = (
    "Change the code as the message says, or accept the risk: "
    "# archrel: accept risky-operation -- REASON"
)
_LEVELS: dict[Grade, Level] = {"certain": "error", "likely": "warning", "possible": "note"}


def analysis_as_sarif(study: Study, prefix: str) -> bytes:
    """`prefix` leads from the top of the repository to the analysed folder."""
    findings = _Findings(study, prefix)
    risks = sorted(findings.risks(), key=lambda each: list(_LEVELS.values()).index(each.level))
    return as_sarif(_RULES, lambda _: _HELP, [*findings.failures(), *risks], list(findings.notes()))


class _Findings:
    def __init__(self, study: Study, prefix: str) -> None:
        self._analysis, self._program, self._prefix = study.analysis, study.program, prefix
        self._steps = {(s.function, s.risk): s for s in study.analysis.plan.steps if s.grade}
        self._planned = {
            (place.path, place.line) for step in self._steps.values() for place in step.also
        }
        self._earlier: Counter[str] = Counter()

    def failures(self) -> Iterator[Result]:
        for failure in self._analysis.failures:
            message = f"{failure.type} really happened here, {counted(failure.count, 'time')}."
            yield Result(
                _REAL,
                "error",
                self._in_cell(failure.path, failure.line) + message,
                self._location(failure.path, failure.line),
                self._fingerprint(_REAL, failure.function, failure.type),
            )

    def risks(self) -> Iterator[Result]:
        for function, linked in zip(self._analysis.functions, self._program.functions, strict=True):
            for number, risk in enumerate(function.risks):
                # Numbered before any is left out, so that accepting one leaves the others' alone.
                fingerprint = self._fingerprint(risk.kind, function.id, risk.raises, risk.text)
                if self._is_listed(function, number):
                    step = self._steps.get((function.id, number))
                    yield Result(
                        risk.kind,
                        _LEVELS[risk.grade],
                        self._in_cell(function.path, risk.line) + _message(risk, step),
                        self._location(function.path, risk.line),
                        fingerprint,
                        self._related(linked.risks[number].cause),
                    )

    def notes(self) -> Iterator[str]:
        analysis, unlisted = self._analysis, 0
        yield from analysis.warnings
        yield from (f"Skipped {file.path}: {file.reason}" for file in analysis.skipped)
        accepted = []
        for function in analysis.functions:
            for number, risk in enumerate(function.risks):
                if risk.accepted:
                    place = self._prefix + analysis.place(function.path, risk.line)
                    accepted.append(f"Accepted {risk.kind} at {place}: {risk.accepted}")
                else:
                    unlisted += not self._is_listed(function, number)
        yield from accepted[:MOST_RESULTS]
        if unlisted:
            possible = counted(unlisted, "possible risk")
            yield f"Left out: {possible} beyond the plan's steps. --json lists every risk."

    def _is_listed(self, function: FunctionResult, number: int) -> bool:
        risk = function.risks[number]
        return not risk.accepted and (
            risk.grade != "possible"
            or (function.id, number) in self._steps
            or (function.path, risk.line) in self._planned
        )

    def _related(self, cause: Cause | None) -> list[Location]:
        if cause is None:
            return []
        path = self._analysis.functions[cause.function].path
        return [self._location(path, cause.line, f"{self._in_cell(path, cause.line)}The cause.")]

    def _location(self, path: str, line: int, remark: str = "") -> Location:
        """A tool that knows no cells shows a notebook as JSON, so there the line is 1."""
        shown = 1 if path in self._analysis.notebooks else line
        return Location(posixpath.normpath(self._prefix + path), shown, remark)

    def _in_cell(self, path: str, line: int) -> str:
        notebooks = self._analysis.notebooks
        return f"In {line_text(notebooks, path, line)}: " if path in notebooks else ""

    def _fingerprint(self, *parts: str) -> str:
        """No line and no figure enters it, so that it survives edits around the finding."""
        identity = "\0".join(parts)
        self._earlier[identity] += 1
        numbered = f"{identity}\0{self._earlier[identity]}".encode(errors="backslashreplace")
        return hashlib.sha256(numbered).hexdigest()[:32]


def _message(risk: RiskResult, step: Step | None) -> str:
    advice = step.advice if step else wording.RISK_ADVICE[risk.kind].format(risk.text)
    return f"{risk.raises.rpartition('.')[2]}. {wording.graded_reason(risk)} {advice}."
