"""Each module's source, risks and control flow, packed apart so that a view opens only its own."""

from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

from markupsafe import Markup
from msgspec.structs import asdict

from archextract.facts import FunctionFacts
from archextract.history.read import Changes
from archextract.program import Function
from reliability.faults import fault_model
from reliability.prediction.system import outage_class
from reports.analysis.result import FailureResult, FunctionResult
from reports.analysis.source import SourceUnavailableError, source_of
from reports.analysis.study import Study
from reports.html.analysis.packing import packed
from reports.text import printable

_LEFT_OUT = "The source was left out of this report."


class Details(NamedTuple):
    packed: dict[int, Markup]
    """By module."""
    whole: int
    """The number of modules that are kept whole."""


def module_details(study: Study, include_source: bool, room: int, named: Iterable[str]) -> Details:
    """The `named` functions always, and whole modules, the riskiest first, within `room` bytes."""
    modules, whole = study.analysis.modules, {}
    for index in sorted(range(len(modules)), key=lambda i: -modules[i].failure_share):
        detail = packed(_module(study, index, include_source))
        if len(detail) > room:
            break
        whole[index] = detail
        room -= len(detail)
    wanted = set(named)
    by_module: dict[int, list[FunctionFacts]] = {}
    for function in study.program.functions:
        if function.id in wanted and function.module not in whole:
            by_module.setdefault(function.module, []).append(function.facts)
    excerpts = {i: packed(_module(study, i, include_source, only)) for i, only in by_module.items()}
    tops = sum(any(facts.kind == "module" for facts in only) for only in by_module.values())
    return Details(whole | excerpts, len(whole) + tops)


def _module(
    study: Study, index: int, include_source: bool, only: Collection[FunctionFacts] = ()
) -> dict[str, object]:
    """An excerpt has `only` these functions and those within them. Other lines are left empty."""
    project, first = study.program.project, study.program.top_level[index]
    module = project.modules[index]
    is_excerpt = bool(only) and all(facts.kind != "module" for facts in only)
    kept = {line for facts in only for line in range(facts.first_line, facts.end_line + 1)}
    failed = [failure for failure in study.analysis.failures if failure.path == module.path]

    def is_kept(facts: FunctionFacts) -> bool:
        return not is_excerpt or (
            facts.kind != "module"
            and any(f.first_line <= facts.first_line <= facts.end_line <= f.end_line for f in only)
        )

    detail: dict[str, object] = {
        "is_excerpt": is_excerpt,
        "functions": [
            _function(study, first + i, include_source, failed) if is_kept(facts) else None
            for i, facts in enumerate(module.facts.functions)
        ],
    }
    if not include_source:
        return detail | {"missing": _LEFT_OUT}
    try:
        source = source_of(project, module)
    except SourceUnavailableError as error:
        return detail | {"missing": str(error)}
    if is_excerpt:
        source = "\n".join(t if n in kept else "" for n, t in enumerate(source.split("\n"), 1))
    return detail | {"source": source}


def _function(
    study: Study, index: int, with_text: bool, failed: Iterable[FailureResult]
) -> dict[str, object]:
    facts, result = study.program.functions[index].facts, study.analysis.functions[index]
    return {
        "first_line": facts.first_line,
        "parent": facts.parent,
        "fault_model": _fault_model(facts, study.changes.get(index)),
        "blocks": [(b.first_line, b.last_line, b.chance) for b in facts.control.blocks],
        "edges": [(e.source, e.target, e.chance, e.label) for e in facts.control.edges],
        "risks": list(_risks(study.program.functions[index], result, with_text)),
        "handlers": result.handlers,
        "observed": result.observed,
        "failures": [
            (f.line, printable(f.type), f.count) for f in failed if f.function == result.id
        ],
        "escapes": result.escapes,
        "covered_paths": result.covered_paths,
    }


def _fault_model(facts: FunctionFacts, changes: Changes | None) -> dict[str, object]:
    model = fault_model(with_history=changes is not None)
    features = asdict(facts.metrics) | (asdict(changes) if changes else {})
    terms = [(name, features[name], power) for name, power in model.powers.items()]
    return {"intercept": model.intercept, "terms": terms}


def _risks(function: Function, result: FunctionResult, with_text: bool) -> Iterator[object]:
    for place, risk in zip(function.risks, result.risks, strict=True):
        yield {
            "kind": risk.kind,
            "line": risk.line,
            "column": place.column,
            "end_line": place.end_line,
            "end_column": place.end_column,
            "block": place.block,
            "text": printable(risk.text) if with_text else "",
            "raises": risk.raises,
            "followed_as": outage_class(risk.raises, risk.service),
            "service": risk.service,
            "fatal": risk.fatal,
            "grade": risk.grade,
            "because": printable(risk.because) if with_text else "",
            "accepted": risk.accepted and (printable(risk.accepted) if with_text else "a comment"),
            "chance": risk.chance,
            "prior": risk.prior,
            "failure": risk.failure,
            "observed": risk.observed,
        }
