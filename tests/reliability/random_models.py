"""Hypothesis strategies for valid model documents of each kind."""

from hypothesis import strategies as st

reliabilities = st.integers(70, 99).map(lambda percent: percent / 100)
links = st.sampled_from([1.0, 1.0, 0.95])
STOPPING, ERRORS = ["S", "T"], ["P", "Q", "P+Q"]


@st.composite
def shares(draw, count):
    weights = draw(st.lists(st.integers(1, 9), min_size=count, max_size=count))
    return [weight / sum(weights) for weight in weights]


@st.composite
def chains(draw):
    """With groups, calls, links, several starts and ends, and sometimes a loop with no end."""
    components = {f"c{i}": draw(reliabilities) for i in range(draw(st.integers(2, 6)))}
    groups = {}
    for name in ("g", "h")[: draw(st.integers(0, 2))]:
        members = st.lists(st.sampled_from([*components, *groups]), min_size=1, max_size=3)
        groups[name] = {draw(st.sampled_from(["parallel", "backup"])): draw(members)}
    states, transitions = [*components, *groups], {}
    for state in states:
        targets = draw(st.lists(st.sampled_from(states), max_size=3, unique=True))
        targets += ["END"] * (state == "c0" or draw(st.booleans()))
        transitions[state] = {
            to: {"p": p, "link": draw(links), "call": to != "END" and draw(st.booleans())}
            for to, p in zip(targets, draw(shares(len(targets))), strict=True)
        }
    return {
        "kind": "chain",
        "start": dict(zip(["c0", "c1"], draw(shares(2)), strict=True)),
        "components": components,
        "groups": groups,
        "transitions": transitions,
    }


@st.composite
def grammars(draw):
    components = {f"c{i}": draw(reliabilities) for i in range(draw(st.integers(1, 5)))}
    name = st.sampled_from(list(components))
    call = st.one_of(
        name,
        st.fixed_dictionaries({"call": name, "times": st.integers(0, 3)}),
        st.fixed_dictionaries({"call": name, "repeat": st.just(0.4)}),
    )
    rules = {
        component: [
            {"p": p, "link": draw(links), "calls": draw(st.lists(call, max_size=2))}
            for p in draw(shares(draw(st.integers(1, 3))))
        ]
        for component in components
    }
    return {"kind": "grammar", "start": "c0", "components": components, "rules": rules}


def _structures(part):
    on, parts = st.lists(st.sampled_from(STOPPING)), st.lists(part, min_size=1, max_size=3)
    table = st.fixed_dictionaries
    return st.one_of(
        parts,
        table({"parallel": parts}),
        table({"branch": st.lists(table({"do": part}), min_size=1, max_size=3)}),
        table({"loop": st.integers(0, 5), "do": part}),
        table({"retry": st.integers(0, 3), "on": on, "do": part}),
        table(
            {"try": part, "catch": st.lists(table({"on": on, "do": part}), min_size=1, max_size=2)}
        ),
    )


_chance = st.integers(1, 15).map(lambda percent: percent / 100)
_row = st.dictionaries(st.sampled_from(STOPPING + ERRORS), _chance, min_size=1)
_activity = st.fixed_dictionaries({"correct": _row}, optional=dict.fromkeys(ERRORS, _row))
_structure = _structures(st.recursive(st.sampled_from("abc"), _structures, max_leaves=4))

services = st.fixed_dictionaries(
    {
        "kind": st.just("services"),
        "stopping": st.just(STOPPING),
        "propagating": st.just(["P", "Q"]),
        "usage": st.just([{"p": 0.6, "do": ["a", "main"]}, {"p": 0.4, "do": "main"}]),
        "services": st.fixed_dictionaries({"main": _structure}),
        "activities": st.fixed_dictionaries(dict.fromkeys("abc", _activity)),
    }
)
