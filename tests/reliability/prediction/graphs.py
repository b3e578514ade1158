"""Small call graphs. Function 0 is the top-level code of the one module."""

from hypothesis import strategies as st

from reliability.prediction.system import Link, System


def system_of(size, calls):
    """`calls` holds (caller, callee, chance), and optionally what passes the handlers."""
    links = [Link(a, b, chance, chance, 1.0, *passes) for a, b, chance, *passes in calls]
    return System([0] * size, links)


@st.composite
def random_calls(draw, size=7):
    functions = st.integers(1, size - 1)
    pairs = draw(st.lists(st.tuples(functions, functions), max_size=16, unique=True))
    return [(a, b, draw(st.sampled_from([0.4, 0.5, 0.9, 1.0]))) for a, b in pairs]
