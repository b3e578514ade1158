"""Solves a model, and answers the questions that come with it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from msgspec.structs import asdict, replace

from reliability.chain.model import Chain
from reliability.chain.paths import with_path_methods
from reliability.chain.textbook_end import textbook_end_warning
from reliability.errors import ModelError
from reliability.grammar.model import Grammar
from reliability.growth.curves import cumulative_failures, reliability_ahead
from reliability.growth.model import Growth
from reliability.models import Document, Model, read_model, solve_model
from reliability.questions.ranking import bottlenecks, improvement_order
from reliability.questions.uncertainty import find_interval
from reliability.questions.what_if import Numbers, Span, sweep
from reliability.reading.places import quoted
from reliability.reading.reader import Reader
from reliability.result import FORMAT_VERSION, Curves, Result, Simulation, WorkedStep
from reliability.simulation.simulate import SIMULATED_METHODS, simulate
from reliability.solution import Solution
from reliability.worked.chain import work_chain
from reliability.worked.grammar import work_grammar
from reliability.worked.growth import work_growth
from reliability.worked.services import work_services

_TIME_STEPS = 10


@dataclass(frozen=True)
class Questions:
    settings: Mapping[str, float] = field(default_factory=dict)
    sweep: tuple[str, Sequence[float] | Span] | None = None
    times: Sequence[float] = ()
    runs: int | None = None
    seed: int = 0
    worked: bool = False


def answer(document: Document, questions: Questions) -> tuple[Model, Result]:
    """The model with its settings applied, and the result."""
    numbers = Numbers(document) if questions.settings or questions.sweep else None
    reader = Reader(numbers.overrides(questions.settings) if numbers else None)
    model = read_model(document, reader)
    solution = solve_model(model)
    warning = None
    if isinstance(model, Chain):
        solution, warning = with_path_methods(model, solution), textbook_end_warning(model)
    solution = replace(solution, notes=(*filter(None, [warning]), *solution.notes, *reader.notes))

    curves = uncertainty = cumulative = None
    interval = solution.growth.interval if solution.growth else None
    if isinstance(model, Growth) and model.history:
        cumulative = cumulative_failures(model.history, solution.fits, model.unit)
    if numbers and questions.sweep:
        name, values = questions.sweep
        values = values.values(numbers.is_whole(name)) if isinstance(values, Span) else values
        curves = sweep(document, reader.overrides, name, numbers.find(name), values)
    if reader.doubts:
        interval, uncertainty = find_interval(document, reader, solution.headline)
    return model, Result(
        **asdict(solution),
        format_version=FORMAT_VERSION,
        name=document.get("name"),
        description=document.get("description"),
        settings={name: float(value) for name, value in questions.settings.items()} or None,
        warning=warning,
        improvement_order=improvement_order(solution.components),
        bottlenecks=bottlenecks(solution.components),
        interval=interval,
        uncertainty=uncertainty,
        simulation=_simulation(model, solution, questions),
        sweep=curves,
        over_time=_over_time(model, solution, questions.times),
        cumulative=cumulative,
        worked=_worked(model, solution) if questions.worked else (),
    )


def _simulation(model: Model, solution: Solution, questions: Questions) -> Simulation | None:
    if questions.runs is None:
        return None
    if isinstance(model, Growth):
        raise ModelError('A model of kind "growth" has no runs to simulate.')
    for method in solution.methods:
        if method.id in SIMULATED_METHODS:
            return simulate(model, method.id, questions.runs, questions.seed)
    raise ModelError(
        'A simulation needs runs that end or fail, and a "reliability", or a "failure_rate" and a '
        '"time", for every component.'
    )


def _over_time(model: Model, solution: Solution, times: Sequence[float]) -> Curves | None:
    if not times:
        return None
    for time in times:
        if not isinstance(time, int | float) or not 0 <= time < math.inf:
            raise ModelError(f"A time is a finite number from 0, not {quoted(time)}.")
    steps = {float(f"{max(times) * step / _TIME_STEPS:.12g}") for step in range(_TIME_STEPS)}
    grid = sorted(steps | set(map(float, times)))
    if solution.growth:
        return reliability_ahead(solution.growth, grid)
    if not isinstance(model, Chain):
        raise ModelError(
            'Reliability over time needs a model of kind "chain", or a history of failures, '
            f'not this one of kind "{solution.kind}".'
        )
    from reliability.chain.over_time import reliability_over_time  # scipy is slow to import

    return reliability_over_time(model, solution, grid)


def _worked(model: Model, solution: Solution) -> tuple[WorkedStep, ...]:
    if isinstance(model, Chain):
        return work_chain(model)
    if isinstance(model, Growth):
        return work_growth(model, solution)
    return work_grammar(model, solution) if isinstance(model, Grammar) else work_services(model)
