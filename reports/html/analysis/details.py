"""Each module's source, risks and control flow, packed apart so that a view opens only its own."""

import hashlib
from collections.abc import Iterator
from pathlib import Path

from markupsafe import Markup
from msgspec.structs import asdict

from archextract.facts import FunctionFacts
from archextract.history.read import Changes
from archextract.project import Module
from archextract.sources.decoding import decode_source
from reliability.faults import fault_model
from reports.analysis.result import FunctionResult
from reports.analysis.study import Study
from reports.html.analysis.packing import packed
from reports.text import printable

_LEFT_OUT = "The source was left out of this report."


def module_details(study: Study, include_source: bool, room: int) -> dict[int, Markup]:
    """By module, for as many as fit into `room` bytes. The riskiest come first."""
    modules, details = study.analysis.modules, {}
    for index in sorted(range(len(modules)), key=lambda i: -modules[i].failure_share):
        if room <= 0:
            break
        detail = packed(_module(study, index, include_source))
        if len(detail) <= room:
            details[index] = detail
            room -= len(detail)
    return details


def _module(study: Study, index: int, include_source: bool) -> dict[str, object]:
    project, first = study.program.project, study.program.top_level[index]
    module = project.modules[index]
    count = len(module.facts.functions)
    return {
        **(_source(project.folder, module) if include_source else {"missing": _LEFT_OUT}),
        "functions": [_function(study, f, include_source) for f in range(first, first + count)],
    }


def _source(folder: Path, module: Module) -> dict[str, str]:
    try:
        content = (folder / module.path).read_bytes()
    except OSError as error:
        return {"missing": f"The source could not be read again: {error.strerror}."}
    if hashlib.sha256(content).hexdigest() != module.facts.digest:
        return {"missing": "The file changed during the analysis, so its source is not shown."}
    return {"source": decode_source(content).encode(errors="replace").decode()}


def _function(study: Study, index: int, with_text: bool) -> dict[str, object]:
    facts, result = study.program.functions[index].facts, study.analysis.functions[index]
    return {
        "first_line": facts.first_line,
        "parent": facts.parent,
        "fault_model": _fault_model(facts, study.changes.get(index)),
        "blocks": [(b.first_line, b.last_line, b.chance) for b in facts.control.blocks],
        "edges": facts.control.edges,
        "risks": list(_risks(facts, result, with_text)),
        "handlers": result.handlers,
        "escapes": result.escapes,
        "covered_paths": result.covered_paths,
    }


def _fault_model(facts: FunctionFacts, changes: Changes | None) -> dict[str, object]:
    model = fault_model(with_history=changes is not None)
    features = asdict(facts.metrics) | (asdict(changes) if changes else {})
    terms = [(name, features[name], power) for name, power in model.powers.items()]
    return {"intercept": model.intercept, "terms": terms}


def _risks(facts: FunctionFacts, result: FunctionResult, with_text: bool) -> Iterator[object]:
    for place, risk in zip(facts.risks, result.risks, strict=True):
        yield {
            "kind": risk.kind,
            "line": risk.line,
            "column": place.column,
            "end_line": place.end_line,
            "end_column": place.end_column,
            "block": place.block,
            "text": printable(risk.text) if with_text else "",
            "raises": risk.raises,
            "chance": risk.chance,
            "failure": risk.failure,
        }
