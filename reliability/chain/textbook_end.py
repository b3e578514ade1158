"""Notices a last state that loops to itself, which is how textbooks write the end of a run."""

from dataclasses import replace

import numpy as np

from reliability.chain.composite import solve_composite
from reliability.chain.flow import find_reach
from reliability.chain.model import END, Chain
from reliability.chain.states import by_reliability
from reliability.figures import format_reliability
from reliability.reading.places import format_place, quoted


@np.errstate(all="ignore")
def textbook_end_warning(chain: Chain) -> str | None:
    """None unless a run can arrive at such a state from another."""
    edges, reach = chain.transitions, find_reach(chain)
    loops = (edges.source == edges.target) & (edges.p == 1) & reach.reached[edges.source]
    if not loops.any() or reach.reached.sum() == loops.sum():
        return None
    name = chain.names[int(edges.source[loops][0])]
    others = f", like {loops.sum() - 1:,} more," if loops.sum() > 1 else ""
    effect = (
        "a run that gets there never ends, and counts as a failure"
        if reach.terminating
        else "the system runs for ever, and the figures below are not the reliability of a run"
    )
    ended = replace(
        chain, transitions=replace(edges, target=np.where(loops, chain.size, edges.target))
    )
    states, outcome = by_reliability(ended), ""
    if not np.isnan(states.works).any():
        reliability = solve_composite(ended, find_reach(ended), states).reliability
        outcome = f" The reliability is then {format_reliability(reliability)}."
    return (
        f"{quoted(name)}{others} loops to itself with probability 1, so {effect}. If a run ends "
        f"there, write its row as {format_place((name,))} = {{ {END} = 1 }}.{outcome}"
    )
