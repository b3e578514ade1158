"""A chain's composite model in the language of the PRISM and Storm model checkers."""

import json

import numpy as np

from reliability.chain.data import gather
from reliability.chain.flow import find_reach
from reliability.chain.model import Chain
from reliability.chain.states import step_outcomes
from reliability.errors import ModelError


@np.errstate(all="ignore")
def to_prism(chain: Chain) -> str:
    """`P=? [F "success"]` is the reliability, and `R=? [F "failure"]` the visits to failure."""
    reach = find_reach(chain)
    states = gather(chain, reach).states
    if states is None:
        raise ModelError('The PRISM export needs a "reliability" for every component.')
    success, failure, start = chain.size, chain.size + 1, chain.size + 2
    safe, risk = step_outcomes(chain, states)
    rows = [[(p, failure)] for p in risk.tolist()]
    edges = chain.transitions
    for source, target, p in zip(edges.source.tolist(), edges.target.tolist(), safe, strict=True):
        rows[source].append((float(p), target))
    query = 'P=? [F "success"]' if reach.terminating else 'R=? [F "failure"]'
    lines = [
        f"// Check with: {query}",
        "dtmc",
        "",
        "module chain",
        f"  s : [0..{start}] init {start};",
        _command(start, [(p, state) for state, p in enumerate(chain.start.tolist())], "start"),
        *(
            _command(state, row, json.dumps(chain.names[state]))
            for state, row in enumerate(rows)
            if reach.reached[state]
        ),
        _command(success, [(1.0, success)], "success"),
        _command(failure, [(1.0, failure)], "failure"),
        "endmodule",
        "",
        f'label "success" = s={success};',
        f'label "failure" = s={failure};',
        "",
        'rewards "visits"',
        f"  s<{success} : 1;",
        "endrewards",
    ]
    return "\n".join(lines) + "\n"


def _command(state: int, row: list[tuple[float, int]], comment: str) -> str:
    updates = " + ".join(f"{p!r}:(s'={target})" for p, target in row if p > 0)
    return f"  [] s={state} -> {updates}; // {comment}"
