"""What every view needs, for scripts/analysis/report.js. Things refer to one another by index."""

from collections.abc import Mapping, Sequence

import numpy as np
from msgspec.structs import asdict

from reliability.prediction.paths import NEGLIGIBLE
from reliability.prediction.with_callees import CallReliability
from reports.analysis import wording
from reports.analysis.result import Analysis, PartResult
from reports.analysis.study import Study
from reports.html.analysis.assumptions import assumption_rows
from reports.html.analysis.outside import outside_data
from reports.html.analysis.raises import raises_data
from reports.html.page import HEAT_STEPS
from reports.text import printable

_SOLVED_AGAIN = 200
"""So many of the riskiest functions get the first claim on an exact figure with callees."""

_COPIED = (
    *("qualname", "kind", "line", "end_line", "complexity", "elementary", "source"),
    *("reached", "usage", "escape", "exposure", "expected_faults"),
    *("operational", "logical", "failure_share"),
)
_COPIED_OF_RISKS = ("kind", "line", "raises", "grade", "failure", "observed", "fatal")

Places = Mapping[str, int]


def report_data(study: Study, include_source: bool) -> dict[str, object]:
    analysis = study.analysis
    functions = {function.id: i for i, function in enumerate(analysis.functions)}
    modules = {module.name: i for i, module in enumerate(analysis.modules)}
    components = {component.name: i for i, component in enumerate(analysis.components)}
    return {
        "system": analysis.system,
        "by_model": study.by_model(),
        "methods": analysis.methods,
        "assumptions": analysis.assumptions,
        "assumption_rows": list(assumption_rows(analysis.assumptions)),
        "risk_names": wording.RISK_NAMES,
        "heat_steps": HEAT_STEPS,
        "traced_runs": study.traced_runs,
        "negligible_path": NEGLIGIBLE,
        "chain": _chain(study),
        "components": _components(analysis, modules, functions),
        "modules": [
            asdict(m)
            | {"name": printable(m.name), "path": printable(m.path)}
            | {"component": components[m.component], "cells": analysis.notebooks.get(m.path)}
            for m in analysis.modules
        ],
        "functions": _functions(study, functions),
        "risks": _risks(study),
        "calls": _calls(study, functions),
        "entries": [
            (functions[entry.function], entry.weight, printable(entry.reason))
            for entry in analysis.entries
        ],
        "raises": raises_data(study, functions, include_source),
        "services": outside_data(study, functions),
        "swallowed": [(functions[s.function], s.line) for s in analysis.swallowed],
        "architecture": _architecture(analysis, components, modules, functions),
    }


def _chain(study: Study) -> dict[str, object]:
    """The last column of the counts is END. A row over its sum gives its transitions."""
    traffic = study.prediction.chain_by(study.analysis.system.model).traffic
    return {
        "start": (traffic.starts / traffic.starts.sum()).tolist(),
        "counts": np.column_stack([traffic.moves, traffic.ends]).tolist(),
    }


def _components(analysis: Analysis, modules: Places, functions: Places) -> list[object]:
    return [
        asdict(c)
        | {"name": printable(c.name), "members": (), "parts": _parts(c.parts, modules)}
        | {"interface": [functions[name] for name in c.interface]}
        for c in analysis.components
    ]


def _parts(parts: Sequence[PartResult], modules: Places) -> list[object]:
    """Only the innermost list their members."""
    return [
        {
            "name": printable(part.name),
            "failure_share": part.failure_share,
            "members": [] if part.parts else [modules[name] for name in part.members],
            "parts": _parts(part.parts, modules),
        }
        for part in parts
    ]


def _functions(study: Study, places: Places) -> dict[str, list[object]]:
    """Column by column, which packs best."""
    functions, solved = study.analysis.functions, _with_callees(study, places)
    return {name: [getattr(f, name) for f in functions] for name in _COPIED} | {
        "id": [printable(f.id) for f in functions],
        "module": [f.module for f in study.program.functions],
        "reached_from": [places.get(f.reached_from or "") for f in functions],
        "reason": [wording.reason(f) for f in functions],
        "with_callees": [solved[i].value for i in range(len(functions))],
        "exact": [solved[i].exact for i in range(len(functions))],
    }


def _risks(study: Study) -> dict[str, list[object]]:
    """Their text is with their module's details."""
    functions = study.analysis.functions
    risks = [(i, risk) for i, function in enumerate(functions) for risk in function.risks]
    copied = {name: [getattr(risk, name) for _, risk in risks] for name in _COPIED_OF_RISKS}
    return copied | {"fn": [i for i, _ in risks]}


def _with_callees(study: Study, places: Places) -> dict[int, CallReliability]:
    """The analysis has solved the entry points already."""
    functions = study.analysis.functions
    known = {
        places[entry.function]: CallReliability(entry.reliability, entry.exact)
        for entry in study.analysis.entries
    }
    ranked = sorted(range(len(functions)), key=lambda i: -functions[i].failure_share)
    wanted = [
        function
        for rank, function in enumerate(ranked)
        if function not in known or (rank < _SOLVED_AGAIN and not known[function].exact)
    ]
    return known | dict(zip(wanted, study.prediction.with_callees.solve(wanted), strict=True))


def _calls(study: Study, places: Places) -> dict[str, list[object]]:
    """`sites` is what the model in use counts for a call."""
    calls, is_classic = study.analysis.calls, study.analysis.system.model == "classic"
    return {
        "caller": [places[call.caller] for call in calls],
        "callee": [places[call.callee] for call in calls],
        "line": [call.line for call in calls],
        "chance": [call.chance for call in calls],
        "sites": [call.sites if is_classic else call.weight for call in calls],
        "onward": study.prediction.usage.reach.leads_onward.tolist(),
        "resolution": [call.resolution for call in calls],
        "guarded": [bool(call.passes or call.becomes) for call in calls],
    }


def _architecture(
    analysis: Analysis, components: Places, modules: Places, functions: Places
) -> dict[str, object]:
    architecture = analysis.architecture
    return {
        "method": architecture.method,
        "mq": architecture.mq,
        "dependencies": [
            asdict(d) | {"source": components[d.source], "target": components[d.target]}
            for d in architecture.dependencies
        ],
        "cycles": [
            {
                "components": [components[name] for name in cycle.components],
                "cuts": [(functions[c.caller], functions[c.callee], c.line) for c in cycle.cuts],
                "cuts_text": wording.cuts_text(cycle),
                "proven_fewest": cycle.proven_fewest,
            }
            for cycle in architecture.cycles
        ],
        "misplaced": [
            asdict(m)
            | {"module": modules[m.module], "package": printable(m.package)}
            | {"belongs_with": printable(m.belongs_with)}
            for m in architecture.misplaced
        ],
        "omnipresent": [modules[name] for name in architecture.omnipresent],
    }
