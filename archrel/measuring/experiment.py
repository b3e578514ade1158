"""Measures each function of a spec."""

import random
from collections.abc import Iterator, Sequence
from pathlib import Path

from archextract.progress import Progress, silent
from archrel.errors import ArchrelError
from archrel.measuring import estimates
from archrel.measuring.child import Findings, Input, Outcome, Runner
from archrel.measuring.domains import choose_inputs, size_of
from archrel.measuring.failures import group_failures, trace_origins
from archrel.measuring.interpreter import find_interpreter
from archrel.measuring.source import Sources
from archrel.measuring.spec import FunctionSpec, read_spec
from reports.measurement.result import FORMAT_VERSION, MeasuredFunction, Measurement

_LOST_INPUTS_WATCHED = 3
"""Of those that hang or crash: each costs the time limit, or a new process."""
_LARGEST_SIZE = 2**53


def measure(path: Path, python: str | None = None, progress: Progress = silent) -> Measurement:
    spec = read_spec(path)
    interpreter = find_interpreter(spec, python)
    sources = Sources(spec.folder)
    results = [
        _measure(Runner(interpreter, spec, function, progress), sources)
        for function in spec.functions
    ]
    return Measurement(FORMAT_VERSION, "measurement", results[0][0], tuple(r for _, r in results))


def _measure(runner: Runner, sources: Sources) -> tuple[str, MeasuredFunction]:
    function = runner.function
    domains = [*function.arguments.values(), *function.replaced.values()]
    inputs = choose_inputs(domains, function.limits.samples, function.limits.seed)
    # Shuffled, so that what has run is a fair sample if hangs end the experiment early.
    order = random.Random(function.limits.seed).sample(list(enumerate(inputs)), len(inputs))
    judged = runner.run(order, watch=False)
    place = sources.place(judged.target)
    if place is None:
        raise ArchrelError(f"{function.place}: cannot find its source in {judged.target[0]}.")
    watched = runner.run(list(_worth_watching(order, judged)), watch=True)

    outcomes, size = list(judged.outcomes.values()), size_of(domains)
    exact = len(outcomes) == size
    failures = sum(1 for outcome in outcomes if outcome.failure)
    operational = estimates.estimate(len(outcomes) - failures, len(outcomes), exact)
    logical = estimates.logical(outcomes, exact)
    reliability = operational.value * (logical.value if logical else 1)
    deadline = None
    if function.deadline:
        timeout = function.limits.timeout
        deadline = estimates.against_deadline(outcomes, function.deadline, timeout, reliability)
        reliability = deadline.reliability
    callees, origins = trace_origins(outcomes, watched.outcomes.values(), sources)
    return judged.python, MeasuredFunction(
        target=function.target,
        function=place,
        operational=operational.value,
        logical=logical.value if logical else None,
        reliability=reliability,
        operational_interval=operational.interval,
        logical_interval=logical.interval if logical else None,
        interval=estimates.interval_around(reliability, len(outcomes), exact),
        exact=exact,
        domain_size=int(size) if size <= _LARGEST_SIZE else None,
        inputs=len(outcomes),
        failures=failures,
        replaced=tuple(function.replaced),
        failing=group_failures(function, inputs, judged.outcomes, sources),
        callees=callees,
        origins=origins,
        paths=sources.paths(watched),
        deadline=deadline,
        notes=tuple(map(sources.portable, _notes(function, outcomes, len(inputs)))),
    )


def _worth_watching(order: Sequence[Input], judged: Findings) -> Iterator[Input]:
    lost = 0
    for number, values in order[: len(judged.outcomes)]:
        is_lost = judged.outcomes[number].failure in ("hang", "crash")
        lost += is_lost
        if not is_lost or lost <= _LOST_INPUTS_WATCHED:
            yield number, values


def _notes(function: FunctionSpec, outcomes: Sequence[Outcome], planned: int) -> Iterator[str]:
    if len(outcomes) < planned:
        yield (
            f"Stopped after {function.limits.max_hangs} hangs, so {len(outcomes):,} of "
            f"{planned:,} inputs stand as a sample. `max_hangs` raises the limit."
        )
    results = [outcome for outcome in outcomes if not outcome.failure]
    unanswered = [outcome for outcome in results if outcome.error is None]
    if function.oracle and unanswered:
        problem = f"oracle gave no answer for {len(unanswered):,} of {len(results):,} results"
        if len(unanswered) == len(results):
            raise ArchrelError(f"{function.place}: the {problem} ({unanswered[0].detail}).")
        yield f"The {problem} ({unanswered[0].detail}). Logical reliability leaves them out."
