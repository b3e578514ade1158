"""Puts the rates of real failures into a prediction, in place of what was assumed for them."""

import builtins
import dataclasses
import math
from collections import defaultdict
from collections.abc import Mapping

from msgspec.structs import replace

from archextract.program import Program
from archrel.analysis.evidence import Evidence
from archrel.evidence.sites import Site
from reliability.prediction.hazards import hazard_of
from reliability.prediction.model import Function, Model, Source
from reliability.prediction.predict import Prediction

WRONG_RESULT = "a wrong result"
_USAGE_PER_CRASH = 2
"""Where usage is only estimated, a function is used in at least so many runs for each crash."""
_Counts = dict[int, dict[Site | None, float]]
"""By function and site. None stands for wrong results."""
_FITTING_STEPS = 8
_MOST_FITTED = 4
_MOST_OF_ITS_RUNS = 0.9999
_ALIKE = ({"KeyError", "IndexError"}, {"AttributeError", "TypeError"})
"""Which of these a faulty lookup or value raises depends on types that are seldom known."""


def listed_risk(program: Program, site: Site) -> int | None:
    """The place, among its function's risks, of the one that foretold this failure."""
    risks = program.functions[site.function].risks
    fitting = [
        (risk.line != site.line, risk.raises != site.type, number)
        for number, risk in enumerate(risks)
        if risk.line <= site.line <= risk.end_line
        and _is_foretold(site.type, risk.raises, risk.kind)
    ]
    return min(fitting)[2] if fitting else None


def _is_foretold(seen: str, listed: str, kind: str) -> bool:
    if seen.rpartition(".")[2] == listed.rpartition(".")[2] or {seen, listed} in _ALIKE:
        return True
    seen_class, listed_class = (getattr(builtins, name, None) for name in (seen, listed))
    if isinstance(seen_class, type) and isinstance(listed_class, type):
        return issubclass(seen_class, listed_class)
    # A log does not give a class's bases, and libraries derive their own for these operations.
    return seen_class is None and (listed_class is None or kind in ("io", "conversion"))


def suspects_of(reached: frozenset[int], evidence: Evidence, model: Model) -> dict[int, float]:
    """How a test's wrong result is shared among the functions that it reached.

    By their expected faults, divided by the runs that reached them: each one that passed speaks for
    the function.
    """
    if evidence.traced is None:
        return {}
    ran = sorted(reached - evidence.traced.only_on_import) or sorted(reached)
    weights = [
        (model.functions[f].expected_faults or 1e-9) / evidence.traced.reached[f] for f in ran
    ]
    whole = sum(weights)
    return {function: weight / whole for function, weight in zip(ran, weights, strict=True)}


def with_observed(prediction: Prediction, program: Program, evidence: Evidence) -> Prediction:
    """A function's sources become its risks, its unlisted crashes, and its wrong results."""
    counts = _counts(prediction.model, evidence)
    if not counts:
        return prediction
    placed = math.fsum(n for ways in counts.values() for n in ways.values())
    wanted = hazard_of(min(placed / evidence.runs, 1 - 0.5 / evidence.runs))
    if not evidence.seen.is_traced:
        rates = {function: sum(ways.values()) / evidence.runs for function, ways in counts.items()}
        prediction = _with_usage_for(rates, prediction)
    profile = replace(prediction.profile, placed=min(placed, evidence.failures))
    prediction = dataclasses.replace(prediction, profile=profile)
    # The chain fails a little less often than its masses say, so they are fitted to the count.
    mass, before = wanted, _known_hazard(prediction)
    for _ in range(_FITTING_STEPS):
        fitted = _with_mass(prediction, counts, mass / placed, program)
        reached = _known_hazard(fitted) - before
        if reached <= 0 or math.isclose(reached, wanted, rel_tol=0.002):
            break
        mass = min(mass * wanted / reached, _MOST_FITTED * wanted)
    return fitted


def _known_hazard(prediction: Prediction) -> float:
    """Of a run, without anything that is assumed."""
    return hazard_of(prediction.chain_by("usage").failure(0.0))


def _with_mass(
    prediction: Prediction, counts: _Counts, per_failure: float, program: Program
) -> Prediction:
    functions = list(prediction.model.functions)
    for index, ways in counts.items():
        total = sum(ways.values())
        failing = -math.expm1(-per_failure * total) / prediction.usage.total[index]
        hazard = hazard_of(min(failing, _MOST_OF_ITS_RUNS))
        chances = {way: -math.expm1(-hazard * count / total) for way, count in ways.items()}
        functions[index] = _with_chances(functions[index], chances, program)
    return prediction.with_functions(functions)


def _counts(model: Model, evidence: Evidence) -> _Counts:
    """What the user measured or gave for a function wins."""
    counts: _Counts = defaultdict(lambda: defaultdict(float))
    for site, count in evidence.seen.rated.items():
        counts[site.function][site] = count
    for reached, tests in evidence.seen.rated_wrong.items():
        for function, share in suspects_of(reached, evidence, model).items():
            counts[function][None] += tests * share
    return {
        function: ways
        for function, ways in counts.items()
        if function not in evidence.given and function not in evidence.measured
    }


def _with_usage_for(rates: Mapping[int, float], prediction: Prediction) -> Prediction:
    """A function may have crashed more often than we took it to run. Those runs start there."""
    usage, entries = prediction.usage, dict(prediction.profile.entries)
    total, running = usage.total.copy(), usage.running.copy()
    for function, rate in rates.items():
        least = min(1.0, _USAGE_PER_CRASH * rate)
        if total[function] < least:
            if not usage.unreached[function]:  # the chain enters those by itself
                entries[function] = entries.get(function, 0.0) + float(least - total[function])
            total[function] = running[function] = least
    return dataclasses.replace(
        prediction,
        usage=dataclasses.replace(usage, total=total, running=running),
        profile=replace(prediction.profile, entries=entries),
    )


def _with_chances(
    function: Function, chances: Mapping[Site | None, float], program: Program
) -> Function:
    sources = list(function.sources)
    for site, chance in chances.items():
        number = listed_risk(program, site) if site else None
        if number is None:
            raises = site.type if site else WRONG_RESULT
            sources.append(Source("", raises, 1.0, observed=chance))
        else:
            either = 1 - (1 - chance) * (1 - (sources[number].observed or 0.0))
            sources[number] = replace(sources[number], observed=either)
    return replace(function, sources=tuple(sources))
