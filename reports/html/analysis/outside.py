"""The outside services for the page: their data, and their boxes in the diagram."""

from collections.abc import Collection, Iterable, Mapping, Sequence

from msgspec.structs import asdict

from reports.analysis.outside import OutsideCallResult, OutsideResult, SourceLine
from reports.analysis.study import Study
from reports.figures import counted
from reports.html.analysis.links import link
from reports.html.chain_diagram import Outsider
from reports.html.diagram import Box
from reports.text import printable

_ENTRIES_OF_A_CALL = 3
_PLACES_OF_A_CALL = 50


def outsiders(
    services: Sequence[OutsideResult], shown: Collection[str], most: int, lines: int
) -> list[Outsider]:
    """The first services that the `shown` components call, each with its busiest callers."""
    found = [
        Outsider(_box(service), callers[:lines])
        for service in services
        if (callers := [name for name in service.components if name in shown])
    ]
    return found[:most]


def _box(service: OutsideResult) -> Box:
    detail = counted(len(service.calls), "call")
    return Box(service.name, detail, link("service", service.name), "outside")


def outside_data(study: Study, functions: Mapping[str, int]) -> list[object]:
    """For scripts/analysis/services.js."""
    analysis = study.analysis
    modules = {module.path: i for i, module in enumerate(analysis.modules)}
    terms = _terms(study)

    def places(lines: Iterable[SourceLine]) -> list[tuple[int, int]]:
        return [(modules[each.path], each.line) for each in lines][:_PLACES_OF_A_CALL]

    def call_data(call: OutsideCallResult) -> dict[str, object]:
        return asdict(call) | {
            "path": None,
            "function": functions[call.function],
            "callee": printable(call.callee),
            "no_timeout_from": places(call.no_timeout_from),
            "retries": places(call.retries),
            "handlers": places(call.handlers),
            "takes_down": [functions[name] for name in call.takes_down[:_ENTRIES_OF_A_CALL]],
            "down_count": len(call.takes_down),
        }

    return [
        asdict(service)
        | {
            "name": printable(service.name),
            "components": list(map(printable, service.components)),
            "needed_by": [functions[name] for name in service.needed_by],
            "takes_down": [functions[name] for name in service.takes_down],
            "calls": list(map(call_data, service.calls)),
            "terms": terms.get(service.name, []),
        }
        for service in analysis.outside
    ]


def _terms(study: Study) -> dict[str, list[object]]:
    """The classic model weighs code by visit, which the page cannot redo."""
    terms: dict[str, list[object]] = {}
    for term in study.outage_terms() if study.analysis.system.model == "usage" else ():
        terms.setdefault(term.service, []).append(asdict(term) | {"service": None})
    return terms
