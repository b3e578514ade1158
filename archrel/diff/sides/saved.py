"""A side from the JSON that `archrel analyze` saved."""

from pathlib import Path
from typing import cast

import msgspec
from msgspec.structs import asdict, replace

from archextract.entries.entry import Entry
from archextract.program import Resolution
from archrel.diff.sides.version import Call, Version
from archrel.errors import ArchrelError
from archrel.files import read_text
from reliability.faults import expected_faults
from reliability.prediction.assumptions import Assumptions
from reliability.prediction.system import Link
from reliability.versions import check_format_version
from reports.analysis.result import FORMAT_VERSION, Analysis, Code, FunctionResult, RiskResult


class _Stamp(msgspec.Struct):
    format_version: int


def read_saved(path: Path) -> Analysis:
    text = read_text(path, "saved result")
    try:
        version = msgspec.json.decode(text, type=_Stamp).format_version
        check_format_version(version, FORMAT_VERSION, str(path), ArchrelError)
        analysis = msgspec.json.decode(text, type=Analysis)
    except (msgspec.DecodeError, RecursionError) as error:
        raise ArchrelError(f"{path} is no result of `archrel analyze --json`: {error}.") from error
    if any(entry.kind == "traced" for entry in analysis.entries):
        raise ArchrelError(
            f"{path} holds the calls of a trace, which cannot be compared with those of other "
            "source. Save it without --trace, or compare the revisions themselves."
        )
    return analysis


def version_of(analysis: Analysis, path: Path) -> Version:
    index = {function.id: i for i, function in enumerate(analysis.functions)}
    try:
        homes = {module.path: module.component for module in analysis.modules}
        return Version(
            functions=[_code(function, analysis.assumptions) for function in analysis.functions],
            calls=[
                Call(
                    Link(
                        *(index[c.caller], index[c.callee], c.chance, c.weight, c.sites),
                        passes=c.passes,
                        script_only=c.script_only,
                        becomes=c.becomes,
                    ),
                    c.line,
                    cast(Resolution, c.resolution),
                )
                for c in analysis.calls
            ],
            entries=[
                Entry(index[e.function], e.weight, e.kind, e.reason) for e in analysis.entries
            ],
            entry_passes={index[e.function]: e.passes for e in analysis.entries if e.passes},
            components={f.path: homes[f.path] for f in analysis.functions},
            skipped={file.path: file.reason for file in analysis.skipped},
            comments=None,
            notebooks=analysis.notebooks,
            generation=analysis.generation,
            left_out=[file.path for file in analysis.left_out],
        )
    except KeyError as error:
        raise ArchrelError(f"{path} is damaged: it names {error}, but does not list it.") from None


def _code(function: FunctionResult, assumptions: Assumptions) -> Code:
    """Without past fixes, as the other side is judged, and by today's fault model."""
    risks = tuple([_with_factors(risk, assumptions) for risk in function.risks])
    return replace(function, expected_faults=expected_faults(asdict(function)), risks=risks)


def _with_factors(risk: RiskResult, assumptions: Assumptions) -> RiskResult:
    """The first release saved only their product."""
    if risk.prior:
        return risk
    prior = assumptions.prior(risk.kind, risk.grade, risk.origin)
    passes = risk.failure / (risk.chance * prior) if risk.chance * prior else 1.0
    return replace(risk, prior=prior, passes=passes)
