"""Solves a chain by every state-based method that its data allows."""

import math

import numpy as np
from msgspec.structs import replace

from reliability.arrays import Floats, totals
from reliability.chain.composite import solve_composite
from reliability.chain.continuous import continuous_methods, long_run
from reliability.chain.data import Data, gather
from reliability.chain.flow import Reach, Visits, count_visits, find_reach
from reliability.chain.hierarchical import hierarchical_methods
from reliability.chain.model import Chain
from reliability.chain.states import by_reliability, component_derivatives, component_totals
from reliability.chain.timed import composite_by_rate, hierarchical_by_time
from reliability.errors import ModelError
from reliability.solution import ComponentResult, Method, Solution


@np.errstate(all="ignore")
def solve_chain(chain: Chain) -> Solution:
    """The first method is the composite one if the system terminates, with components in order."""
    reach = find_reach(chain)
    data = gather(chain, reach)
    solution = (_terminating if reach.terminating else _continuous)(chain, reach, data)
    notes = [f"Some methods are left out: {gap}." for gap in data.gaps]
    if data.states and np.isnan(chain.reliability[: len(chain.component_names)]).any():
        notes.append('A component without a "reliability" has 1 / (1 + failure_rate x time).')
    if not solution.methods:
        raise ModelError(f"No method applies. {' '.join(solution.notes)}")
    return replace(solution, notes=(*solution.notes, *notes))


def _terminating(chain: Chain, reach: Reach, data: Data) -> Solution:
    visits, trapped = count_visits(chain, reach), bool(reach.doomed.any())
    composite = solve_composite(chain, reach, data.states) if data.states else None
    methods, notes = [], []
    if data.states and composite:
        methods.append(Method("dtmc_1", "Composite (Cheung)", composite.reliability, "reliability"))
    if data.states and not trapped:
        methods += (hierarchical := hierarchical_methods(chain, data.states, visits))
        if len(hierarchical) < 3 and visits.returns is not None:
            notes.append("A Taylor correction is left out: its series does not give a probability.")
        if data.time is not None:
            methods += [
                Method("ctmc_3", "Hierarchical (CTMC)", first.value, "reliability")
                for first in hierarchical[:1]
            ]
    if data.time is not None and data.rate is not None:
        methods.append(composite_by_rate(chain, reach))
    if trapped:
        example = chain.names[int(np.argmax(np.isinf(visits.mean)))]
        notes.append(
            f"A run can fall into a loop with no end, as at {example}. That counts as failure, "
            "and the methods that need finite visits are left out."
        )
    else:
        methods += hierarchical_by_time(chain, data, visits)
    if visits.returns is None:
        notes.append(
            "Visit variances and Taylor corrections are left out: a strongly connected part is "
            "too large to invert."
        )
    spent = None if data.time is None or trapped else visits.mean * data.time
    return Solution(
        kind="chain",
        reliability=composite.reliability if composite else None,
        failure_probability=composite.failure if composite else None,
        never_ends=visits.never_ends,
        mean_time=None if spent is None else float(spent.sum()),
        methods=tuple(methods),
        components=_components(
            chain,
            visits,
            composite.sensitivity if composite else None,
            None if spent is None else spent / spent.sum(),
        ),
        notes=tuple(notes),
    )


def _continuous(chain: Chain, reach: Reach, data: Data) -> Solution:
    run, edges = long_run(chain, reach), chain.transitions
    methods = continuous_methods(chain, reach, data, run)
    notes = [
        "No run of this system ends, so it has rates and times to failure instead of a run's "
        "reliability. Sensitivities are those of the steady state per visit."
    ]
    if endless := [method.id for method in methods if math.isinf(method.value)]:
        notes.append(f"Some runs never fail, so {' and '.join(endless)} would be infinite.")
    sensitivity = None
    if data.states:
        charged = totals(edges.source, edges.p * edges.link * ~edges.call, chain.size)
        sensitivity = component_derivatives(chain, data.states, run.shares() * charged)
    time_share = None if data.time is None else run.shares(data.time)
    return Solution(
        kind="chain",
        methods=tuple(method for method in methods if math.isfinite(method.value)),
        components=_components(chain, None, sensitivity, time_share),
        notes=tuple(notes),
    )


def _components(
    chain: Chain, visits: Visits | None, sensitivity: Floats | None, time_share: Floats | None
) -> tuple[ComponentResult, ...]:
    count, states = len(chain.component_names), by_reliability(chain)
    columns = (
        states.works[:count],
        component_totals(chain, visits.mean) if visits else None,
        _variances(chain, visits) if visits else None,
        sensitivity,
        None if sensitivity is None else sensitivity * states.fails[:count],
        None if time_share is None else component_totals(chain, time_share),
    )
    known = [
        [None] * count
        if column is None
        else np.where(np.isfinite(column), column.astype(object), np.array(None)).tolist()
        for column in columns
    ]
    return tuple(ComponentResult(*row) for row in zip(chain.component_names, *known, strict=True))


def _variances(chain: Chain, visits: Visits) -> Floats:
    """Unknown for a component that serves in several states, whose visits are correlated."""
    roles = component_totals(chain, (visits.mean > 0).astype(float))
    return np.where(roles <= 1, component_totals(chain, visits.variance), np.nan)
