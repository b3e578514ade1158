"""The result's functions, calls and entry points."""

from collections.abc import Iterator
from typing import Literal

import numpy as np
from msgspec.structs import asdict, replace

from archrel.analysis.findings import Findings
from reliability.prediction.system import outage_class
from reports.analysis.result import (
    CallResult,
    EntryResult,
    FunctionResult,
    Reached,
    RiskResult,
)


def function_rows(found: Findings) -> Iterator[FunctionResult]:
    program, evidence, prediction = found.program, found.evidence, found.prediction
    estimates, scale = prediction.estimates, prediction.scale.value
    operational, logical = (np.exp(-hazard).tolist() for hazard in estimates.hazards(scale))
    usage, escape = estimates.usage.tolist(), estimates.escape(scale).tolist()
    exposure, reached = estimates.exposure.tolist(), _how_reached(found)
    reached_from = found.prediction.usage.reached_from.tolist()
    observed = estimates.own.totals(estimates.own.hazard * estimates.own.observed).tolist()
    composite = {call.caller for call in program.calls if call.callee != call.caller}
    for i, code in enumerate(found.code):
        changes, paths = evidence.changes.get(i), evidence.coverage.get(i)
        yield FunctionResult(
            **asdict(replace(code, risks=_with_shares(found, i))),
            elementary=i not in composite,
            reached=reached[i],
            usage=usage[i],
            escape=escape[i],
            exposure=exposure[i],
            operational=operational[i],
            logical=logical[i],
            reliability=operational[i] * logical[i],
            failure_share=found.failure_shares[i],
            reached_from=found.ids[reached_from[i]] if reached_from[i] >= 0 else None,
            escapes=_escapes(found, i),
            source=_source(found, i),
            covered_paths=None if paths is None else (paths.covered, paths.total),
            history=None if changes is None else (changes.commits, changes.fixes),
            observed=observed[i],
        )


def _escapes(found: Findings, function: int) -> dict[str, float]:
    """Of built-in classes and of its own risks: a project can have hundreds of others."""
    if not (escapes := found.prediction.escapes.get(function)):
        return {}
    own = (outage_class(risk.raises, risk.service) for risk in found.code[function].risks)
    names = found.built_in_exceptions.union(own)
    return {name: chance for name in sorted(names) if (chance := escapes.get(name, 1.0)) < 1}


def _how_reached(found: Findings) -> list[Reached]:
    usage = found.prediction.usage
    missed: Reached = "untested" if found.evidence.traced else "unreached"
    return [
        missed if unreached else "run" if running else "import"
        for unreached, running in zip(usage.unreached.tolist(), usage.running.tolist(), strict=True)
    ]


def _source(found: Findings, function: int) -> Literal["estimated", "measured", "given"]:
    if function in found.evidence.given:
        return "given"
    return "measured" if function in found.evidence.measured else "estimated"


def _with_shares(found: Findings, function: int) -> tuple[RiskResult, ...]:
    risks, whole = found.code[function].risks, found.prediction.mass or 1.0
    masses = found.prediction.masses_within(function) if risks else ()
    reasons = found.accepted.reasons
    return tuple(
        replace(risk, share=masses[number] / whole, accepted=reasons.get((function, number)))
        for number, risk in enumerate(risks)
    )


def call_rows(found: Findings) -> Iterator[CallResult]:
    ids, graph = found.ids, found.runs.graph
    for link, origin in zip(graph.system.links, graph.origins, strict=True):
        yield CallResult(
            ids[link.caller],
            ids[link.callee],
            origin.indirect,
            origin.line,
            origin.resolution,
            link.chance,
            link.weight,
            link.sites,
            dict(link.passes) if link.passes else None,
            link.script_only,
            dict(link.becomes) if link.becomes else None,
        )


def entry_rows(found: Findings) -> Iterator[EntryResult]:
    entries = sorted(found.runs.entries, key=lambda entry: -entry.weight)
    solved = found.prediction.with_callees.solve([entry.function for entry in entries])
    for entry, call in zip(entries, solved, strict=True):
        yield EntryResult(
            found.ids[entry.function],
            entry.kind,
            entry.reason,
            entry.weight,
            call.value,
            call.exact,
            dict(found.runs.graph.system.entry_passes.get(entry.function, {})),
        )
