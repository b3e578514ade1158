"""The papers' own pipeline, in which the chain decides the figure (Tarinejad et al., 2022).

`p(x, y)` is the plain count of call sites from x to y, over x's fan-out. A component's reliability
per visit is that of one call into it, entered at its interface in proportion to fan-in.
"""

import numpy as np
from scipy.sparse.csgraph import connected_components

from reliability.arrays import Floats
from reliability.prediction.assumptions import Assumptions
from reliability.prediction.chain import Grouping, Traffic, entry_weights
from reliability.prediction.escape import EscapeAnalysis
from reliability.prediction.estimate import Estimates, estimate_functions
from reliability.prediction.hazards import Hazards
from reliability.prediction.system import Escapes, System
from reliability.prediction.usage import Entries, Usage, estimate_usage


def classic_traffic(system: System, grouping: Grouping, entries: Entries, usage: Usage) -> Traffic:
    calls = grouping.crossing(system, _sites(system))
    ends = np.zeros(len(grouping.names))
    ends[grouping.component_of[list(entries)]] = 1.0
    # A group of components that call only one another, or nothing, has no other way to end.
    count, group = connected_components(calls > 0, connection="strong")
    leaves = (calls * (group[:, None] != group[None, :])).sum(axis=1) + ends
    ends[np.bincount(group, leaves, count)[group] == 0] = 1.0
    return Traffic(calls, entry_weights(grouping, entries, usage), ends)


def estimates_per_visit(
    system: System, grouping: Grouping, entries: Entries, own: Hazards, assumptions: Assumptions
) -> Estimates:
    """Each function's estimate in one call into its component."""
    crossing = grouping.component_of[system.callers] != grouping.component_of[system.callees]
    fan_in = np.bincount(system.callees, _sites(system) * crossing, system.size).astype(float)
    imports = fan_in * system.is_top_level
    fan_in -= imports
    # An entry of ordinary weight counts as one call site.
    np.add.at(fan_in, list(entries), np.array(list(entries.values())) * len(entries))

    total, running = np.zeros((2, system.size))
    escapes: dict[int, Escapes] = {}
    for component in range(len(grouping.names)):
        members = np.flatnonzero(grouping.component_of == component)
        whole = (fan_in[members].sum() + imports[members].sum()) or 1.0
        called, imported = _nonzero(fan_in[members] / whole), _nonzero(imports[members] / whole)
        inside = system.part(members.tolist())
        usage = estimate_usage(inside, called, assumptions.faint_usage, imported=imported)
        total[members], running[members] = usage.total, usage.running
        for function, escape in EscapeAnalysis(inside).escapes(usage.of_reached(), called).items():
            escapes[int(members[function])] = escape
    return estimate_functions(own, total, running, escapes, assumptions)


def _sites(system: System) -> Floats:
    return np.array([link.sites for link in system.links], dtype=float)


def _nonzero(weights: Floats) -> dict[int, float]:
    return {int(i): float(weights[i]) for i in np.flatnonzero(weights)}
