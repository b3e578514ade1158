"""Failing inputs, grouped by how they failed and by the callee that they failed in."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import cast

from archrel.measuring.child import CodePlace, Outcome
from archrel.measuring.source import Sources
from archrel.measuring.spec import FunctionSpec
from reports.measurement.result import Callee, FailingInput, Failure, FailureKind, Origin, Place

_EXAMPLES = 20

_Way = tuple[FailureKind, str, str | None]


def group_failures(
    function: FunctionSpec,
    inputs: Sequence[tuple[str, ...]],
    outcomes: Mapping[int, Outcome],
    sources: Sources,
) -> tuple[Failure, ...]:
    names = [*function.arguments, *(f"{name}()" for name in function.replaced)]
    groups: defaultdict[_Way, list[tuple[int, str]]] = defaultdict(list)
    for number, outcome in sorted(outcomes.items()):
        for way, detail in _ways(outcome, function, sources):
            groups[way].append((number, detail))
    failures = []
    for way, members in groups.items():
        distinct = list({inputs[number]: detail for number, detail in members}.items())
        examples = [
            FailingInput(dict(zip(names, values, strict=True)), sources.portable(detail))
            for values, detail in distinct[:_EXAMPLES]
        ]
        failures.append(Failure(*way, len(members), tuple(examples)))
    return tuple(sorted(failures, key=lambda failure: -failure.count))


def _ways(outcome: Outcome, function: FunctionSpec, sources: Sources) -> Iterator[tuple[_Way, str]]:
    if outcome.failure:
        cause = {
            "hang": f"no result within {function.limits.timeout:g} s",
            "range": "outside the output range",
        }.get(outcome.failure, outcome.cause)
        where = (
            outcome.location and f"{sources.relative(outcome.location[0])}:{outcome.location[1]}"
        )
        yield (cast(FailureKind, outcome.failure), cause, where), outcome.detail
        return
    if outcome.error:
        beyond = "differs from the oracle"
        yield (
            ("wrong", beyond if outcome.error == 1 else f"{beyond} within the tolerance", None),
            outcome.detail,
        )
    if function.deadline and outcome.seconds > function.deadline:
        yield ("late", f"slower than {function.deadline:g} s", None), ""


def trace_origins(
    judged: Iterable[Outcome], watched: Iterable[Outcome], sources: Sources
) -> tuple[tuple[Callee, ...], tuple[Origin, ...]]:
    def places(codes: Iterable[CodePlace]) -> tuple[Place, ...]:
        return tuple(filter(None, map(sources.place, codes)))

    reached = Counter(place for outcome in watched for place in set(places(outcome.reached)))
    chains = Counter(chain for outcome in judged if (chain := places(outcome.through)))
    known = {*reached, *(place for chain in chains for place in chain)}
    ordered = sorted(known, key=lambda place: (place.path, place.line, place.qualname))
    origins = sorted((tuple(map(ordered.index, chain)), count) for chain, count in chains.items())
    return (
        tuple(Callee(place, reached[place]) for place in ordered),
        tuple(Origin(*origin) for origin in origins),
    )
