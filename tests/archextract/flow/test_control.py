"""Expected chances are worked out by hand from the table in docs/control-flow.md."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from archextract.facts import ENTRY_BLOCK, EXIT_BLOCK, NOWHERE
from archextract.flow.paths import basis_paths
from tests.archextract.flow.snippets import body, chances, function, marked_blocks

CASES = {
    "if a: A()\nelse: B()\nC()": (0.5, 0.5, 1),
    "if a: A()\nelif b: B()\nC()": (1 / 3, 1 / 3, 1),
    "if a: return A()\nB()": (0.25, 0.75),
    "if a: raise A()\nB()": (0.05, 0.95),
    "if a: return A()\nraise B()": (0.95, 0.05),
    "if a: return A()\nreturn B()": (0.5, 0.5),
    "if a: sys.exit(A())\nB()": (0.05, 0.95),
    "assert a, A()\nB()": (0.01, 0.99),
    "return A()\nB()": (1, 0),
    "if TYPE_CHECKING: A()\nelse: B()": (0, 1),
    "if not typing.TYPE_CHECKING: A()\nelse: B()": (1, 0),
    "if False and a: A()\nB()": (0, 1),
    "for x in A(): B()\nC()": (1, 0.9, 1),
    "for x in a:\n if x:\n  A()\n  break\nelse: B()\nC()": (0.225, 0.775, 1),
    "for x in a:\n if x: continue\n A()\nB()": (0.675, 1),
    "for x in a:\n if x: return A()\nB()": (0.225, 0.775),
    "while A(): B()\nelse: C()": (1, 0.9, 1),
    "while True:\n if a: break\n A()\nB()": (1, 1),
    "while True:\n if a: return A()\nB()": (1, 0),
    "try: A()\nexcept E: B()\nelse: C()\nfinally: D()\nE()": (1, 0.1, 0.9, 1, 1),
    "try: A()\nexcept E: B()\nexcept F: raise C()\nD()": (1, 0.05, 0.05, 0.95),
    "try: A()\nexcept* E: B()": (1, 0.1),
    "try: return A()\nexcept E: pass\nB()": (1, 0.1),
    "try:\n if a: return\nfinally: A()\nB()": (1, 0.75),
    "try: return\nfinally: A()\nB()": (1, 0),
    "for x in a:\n try: break\n finally: A()\nelse: B()": (0.9, 0.1),
    "with A(): B()\nC()": (1, 1, 1),
    "with contextlib.suppress(E): return A()\nB()": (1, 0.1),
    "match a:\n case 1: A()\n case _: B()\nC()": (0.5, 0.5, 1),
    "match a:\n case 1 if A(): B()\n case 2: C()\nD()": (3**-0.5, 1 / 3, 1 / 3, 1),
    "if A() and B(): C()": (1, 0.5**0.5, 0.5),
    "x = A() or B()\nC()": (1, 0.5**0.5, 1),
    "x = A() if B() else C()\nD()": (0.5, 1, 0.5, 1),
    "x = [A() for x in B() if C()]\nD()": (0.45, 1, 0.9, 1),
    "x = {A(): B() for x in a for y in C()}": (0.81, 0.81, 0.9),
}


@pytest.mark.parametrize("code", CASES)
def test_chance_of_each_block(code):
    assert chances(code) == pytest.approx(dict(zip("ABCDE", CASES[code], strict=False)))


@pytest.mark.parametrize(
    "guard",
    [
        "if a: return",
        "if a: raise E",
        "if a:\n if b: return",
        "try: g()\nexcept E: return",
        "for x in a:\n if x: return",
        "assert a",
    ],
)
def test_many_guards_leave_the_main_path_alive(guard):
    assert chances(f"{guard}\n" * 300 + "A()")["A"] > 0.35


def test_the_last_of_many_early_returns_still_runs():
    found = chances("if a: return A()\n" + "if a: return\n" * 100 + "if a: return B()\nC()")
    assert found["B"] > found["A"] / 2 > 0


def test_a_long_elif_chain_shares_evenly():
    found = chances("if a: A()\n" + "elif a: g()\n" * 197 + "elif a: B()\nC()")
    assert found == pytest.approx({"A": 1 / 200, "B": 1 / 200, "C": 1})
    assert chances("if a: return\n" + "elif a: return\n" * 200 + "A()")["A"] > 0.35


@pytest.mark.parametrize("test", ["x", "not x", "not not x", "x is not None", "not x < 1"])
def test_the_body_of_an_if_hangs_on_the_edge_labelled_true(test):
    control = function(f"def f(x):\n if {test}:\n  g()\n else:\n  h()").control
    arms = [edge for edge in control.edges if edge.source == ENTRY_BLOCK]
    assert {e.label: control.blocks[e.target].last_line for e in arms} == {"true": 3, "false": 5}


def test_only_the_body_of_a_try_is_protected():
    source = """
    from contextlib import suppress
    try:
        A()
        with B(), suppress(KeyError), C():
            D()
        E()
    except ValueError: F()
    else: G()
    finally: H()
    I()
    """
    found = {name: block.protection for name, block in marked_blocks(source).items()}
    inside = dict.fromkeys("ABE", 0) | dict.fromkeys("CD", 1)
    assert found == inside | dict.fromkeys("FGHI", NOWHERE)
    regions = function(source, "<module>").regions
    assert [(each.kind, each.parent) for each in regions] == [("try", NOWHERE), ("suppress", 0)]


def test_a_main_guard_is_true_and_marked():
    blocks = marked_blocks("A()\nif __name__ == '__main__':\n if a: B()\n sys.exit(C())\nD()")
    assert {name: (b.chance, b.main_only) for name, b in blocks.items()} == {
        "A": (1, False),
        "B": (0.5, True),
        "C": (1, True),
        "D": (1, False),
    }


@pytest.mark.parametrize(
    ("code", "count"),
    [
        ("g()", 1),
        ("if a and b: g()", 3),
        ("for x in xs:\n if x: break\nelse: g()", 3),
        ("try: g()\nexcept E: h()\nexcept F: i()", 3),
        ("return [x for x in xs if x]", 3),
        ("return 1\nif a: g()", 1),
        ("while True:\n if a: return", 3),
    ],
)
def test_there_is_one_basis_path_more_than_there_are_decisions(code, count):
    assert len(basis_paths(body(code).control)) == count


def _compound(inner):
    forms = [
        "if a:\n{0}",
        "if a or b:\n{0}\nelse:\n{1}",
        "for x in xs:\n{0}\nelse:\n{1}",
        "while a:\n{0}",
        "while True:\n{0}",
        "try:\n{0}\nexcept E:\n{1}",
        "try:\n{0}\nfinally:\n{1}",
        "with contextlib.suppress(E):\n{0}",
    ]
    suites = st.lists(inner, min_size=1, max_size=3).map(
        lambda lines: " " + "\n".join(lines).replace("\n", "\n ")
    )
    return st.builds(str.format, st.sampled_from(forms), suites, suites)


SIMPLE = [
    "g()",
    "return",
    "raise E",
    "break",
    "continue",
    "assert a",
    "x = a if b else [y for y in d]",
]


@given(st.recursive(st.sampled_from(SIMPLE), _compound, max_leaves=12))
def test_any_function_has_a_sound_graph_and_independent_paths(code):
    control = body(code).control
    assert all(0 <= block.chance <= 1 for block in control.blocks)
    for block in set(range(len(control.blocks))) - {EXIT_BLOCK}:
        assert sum(e.chance for e in control.edges if e.source == block) == pytest.approx(1)
    paths = basis_paths(control)
    for path in paths:
        assert [edge.source for edge in path] == [ENTRY_BLOCK, *(e.target for e in path[:-1])]
        assert path[-1].target == EXIT_BLOCK
    edges = {id(edge) for path in paths for edge in path}
    blocks = {edge.source for path in paths for edge in path} | {EXIT_BLOCK}
    counts = [[sum(id(edge) == e for edge in path) for e in edges] for path in paths]
    assert np.linalg.matrix_rank(counts) == len(paths) == len(edges) - len(blocks) + 2
