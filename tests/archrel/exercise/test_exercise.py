"""A generated key against the solver, against hand counts, and against running the code."""

import ast
import html
import re
import textwrap
import tomllib
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from archrel import solve
from archrel.analysis.study import study_project
from archrel.exercise.make import make_exercise, write_exercise
from archrel.exercise.witness import find_witness
from archrel.settings.loading import load_settings
from reliability.worked.substitution import substitute

pytest_plugins = ["tests.browser"]

LIBRARY = Path(__file__).parents[3] / "fixtures/legacy_library"
SHOP = {
    "main.py": """
        import sys
        import orders, stock

        def main():
            try:
                orders.place(sys.stdin.read())
            except KeyError:
                print("<b>no such item</b>")
            except LookupError:
                print("too short")
            except RuntimeError:
                sys.exit("refused")
            stock.total([1], 2)
            stock.total([2], 2)

        if __name__ == "__main__":
            main()
        """,
    "orders.py": """
        import stock

        def place(text):
            try:
                return stock.amount(text)
            except ValueError:
                raise RuntimeError("no amount")
        """,
    "stock.py": """
        def amount(text):
            return int(text)

        def total(counts, most):
            found = 0
            for count in counts:
                if count > most:
                    return most
                found += 1
            while found > 9:
                found -= 1
            return found
        """,
}


def study_of(folder):
    return study_project(folder, load_settings(folder, {"jobs": 1}))


def text_of(page):
    return " ".join(
        html.unescape(re.sub("<[^>]+>", "", page.read_text().split("<main")[1])).split()
    )


@pytest.fixture(scope="module")
def library():
    return study_of(LIBRARY)


def test_a_small_shop_by_hand(write_project, tmp_path):
    exercise = make_exercise(study_of(write_project(SHOP)), 0)
    rows = [(c.names, c.calls, c.ends) for c in exercise.chain.components]
    assert rows == [
        (("main",), (0, 1, 2), 1),
        (("orders",), (0, 0, 1), 1),
        (("stock",), (0, 0, 0), 3),
    ]

    graph = exercise.flow
    assert graph.nodes[:-1] == ((4, 5), *((line, line) for line in range(6, 13)))
    edges = [(0, 1), (1, 2), (1, 5), (2, 3), (2, 4), (3, 8), (4, 1), (5, 6), (5, 7), (6, 5), (7, 8)]
    assert [edge[:2] for edge in graph.edges] == edges
    taken = [[path.count(edge) for edge in graph.edges] for path in graph.paths]
    assert np.linalg.matrix_rank(taken) == len(taken) == 4

    way = [
        (frame.listing.name, frame.arrives_as, [clause.outcome for clause in frame.clauses])
        for frame in exercise.crash.frames
    ]
    assert way == [
        ("amount", "ValueError", []),
        ("place", "ValueError", ["replaces"]),
        ("main", "RuntimeError", ["passes", "passes", "exits"]),
    ]
    write_exercise(exercise, tmp_path / "out")
    assert 'print("<b>no such item</b>")' in text_of(tmp_path / "out/worksheet.html")


@pytest.mark.parametrize("seed", [0, 1])
def test_the_key_agrees_with_solve_and_the_worksheet_keeps_it_secret(library, tmp_path, seed):
    write_exercise(make_exercise(library, seed), tmp_path)
    key, sheet = text_of(tmp_path / "answers.html"), text_of(tmp_path / "worksheet.html")
    model, result = (
        tomllib.loads((tmp_path / "model.toml").read_text()),
        solve(tmp_path / "model.toml"),
    )
    assert 3 <= len(result.components) <= 6
    assert all(type(count) is int for row in model["counts"].values() for count in row.values())
    assert f"reliability is x(A) = {result.reliability:.6g}." in key
    assert f"The bottleneck is {result.bottlenecks[0]} " in key
    for part in result.components:
        assert 0.8 <= part.reliability <= 0.995
        assert f"V({part.name}) = {part.visits:.6g}" in key
        assert f"= {part.sensitivity:.6g}; gain" in key
    assert "are scaled" in sheet
    assert "Task 5" in sheet
    assert f"{result.reliability:.6g}" not in sheet
    assert "Path 1" not in sheet


def test_seeds_differ_and_repeat(library):
    first, again, other = (make_exercise(library, seed) for seed in (1, 1, 2))
    assert first == again
    assert (first.chain != other.chain, first.flow != other.flow, first.crash != other.crash) == (
        True,
    ) * 3


def test_a_crash_with_a_way_to_follow_is_preferred_and_a_cut_handler_keeps_its_end(write_project):
    steps = "".join(f"        print({i})\n" for i in range(12))
    code = "".join(
        f"def alone{i}(a):\n    return int(a)\n"
        f"def _inner{i}(a):\n    return int(a)\n"
        f"def outer{i}(a):\n    try:\n        _inner{i}(a)\n    except ValueError:\n"
        f"{steps}        raise KeyError(a)\n    return 0\n"
        for i in range(3)
    )
    study = study_of(write_project({"a.py": code}))
    crashes = [make_exercise(study, seed).crash for seed in range(3)]
    assert {crash.frames[0].listing.name for crash in crashes} == {"_inner0", "_inner1", "_inner2"}
    caller = crashes[0].frames[1].listing
    assert ([*caller.lines.values()][-1].strip(), caller.goes_on) == ("raise KeyError(a)", True)


def test_a_tiny_project_leaves_tasks_out_and_no_file_is_lost(run, write_project):
    project = write_project({"a.py": "print(1)\n"})
    for _ in range(2):
        done = run("exercise", project, "-o", "new/out")
        assert (done.exit_code, done.stdout.count(" left out: ")) == (0, 3)
    assert "gives only 1" in text_of(Path("new/out/worksheet.html"))
    assert len(solve("new/out/model.toml").components) == 1
    Path("new/out/model.toml").write_text("mine")
    assert "not from an earlier exercise" in run("exercise", project, "-o", "new/out").stderr
    assert Path("new/out/model.toml").read_text() == "mine"


def witness_in(body, kind, parameters="a, b=1"):
    source = f"def f({parameters}):\n" + textwrap.indent(body, "    ")
    return source, find_witness(ast.parse(source).body[0], source.count("\n") + 1, kind)


@pytest.mark.parametrize(
    ("body", "kind", "said", "value"),
    [
        ("return b / len(a)", "division", "empty", []),
        ("if b > 1: return\nc = a\nreturn b % c", "division", "0", 0),
        ("if not a: return\nreturn float(a.strip())", "conversion", 'the text `"?"`', "?"),
        ("return a['k']", "key", "without the key `'k'`", {}),
        ("return a[-2]", "index", "no longer than 1", [1]),
        ("return a.split(':')[1]", "index", 'the text `"?"`', "?"),
        ("x, y = a.split()", "unpacking", 'the text `"?"`', "?"),
    ],
)
def test_the_named_input_does_crash(body, kind, said, value):
    source, witness = witness_in(body, kind)
    assert (witness.parameter, witness.value) == ("a", said)
    exec(source, scope := {})
    with pytest.raises(eval(witness.raises)):
        scope["f"](value)


@pytest.mark.parametrize(
    ("body", "kind"),
    [
        ("check(a)\nreturn int(a)", "conversion"),
        ("a = a or '1'\nreturn int(a)", "conversion"),
        ("if not a: return\nreturn a[0]", "index"),
        ("a.append(1)\nreturn a[0]", "index"),
        ("return a.split(':')[0]", "index"),
        ("a['k'] = 1\nreturn a['k']", "key"),
        ("c = load()\nreturn b / c", "division"),
    ],
)
def test_no_input_is_named_where_the_text_does_not_prove_it(body, kind):
    assert witness_in(body, kind)[1] is None


@pytest.mark.parametrize(
    ("parameters", "body", "parameter"),
    [
        ("a: 'str | None'", "return int(a)", "a"),
        ("a: Code", "return int(a)", "none"),
        ("request", "return int(request.GET['n'])", None),
        ("request", "return int(request.version)", "request"),
        ("self", "print(self.name)\nreturn int(self.text)", "self"),
        ("self", "self.load()\nreturn int(self.text)", "none"),
        ("self", "load(self)\nreturn int(self.text)", "none"),
        ("self", "self.text = '1'\nreturn int(self.text)", "none"),
    ],
)
def test_where_the_input_may_come_from(parameters, body, parameter):
    witness = witness_in(body, "conversion", parameters)[1]
    assert (witness.parameter if witness else "none") == parameter


def test_the_conditions_on_the_way_are_listed():
    body = "if b > 9: return\nassert b < 5\nfor _ in range(b):\n    b and int(a)"
    assert witness_in(body, "conversion")[1].conditions == (
        "`b > 9` on line 2 is false",
        "`b < 5` on line 3 is true",
        "the loop on line 4 runs",
        "`b` on line 5 is true",
    )


@given(
    st.lists(st.sampled_from([0, 0, 0.1, 0.2]), min_size=20, max_size=20), st.permutations(range(4))
)
def test_every_line_of_a_substitution_is_true(entries, order):
    rows = np.reshape(entries, (4, 5))
    solved = substitute("x", "0123", rows[:, :4], rows[:, 4], order)
    exact = np.linalg.solve(np.eye(4) - rows[:, :4], rows[:, 4])
    assert solved.values == approx(exact)
    for line in re.sub(r"\n +=", " =", "\n".join(solved.steps)).splitlines():
        left, *sides = (eval(side, {"x": exact.item}) for side in line.split(" = "))
        assert sides == approx([left] * len(sides), abs=1e-4)


def test_both_pages_fit_on_paper(library, tmp_path, open_page):
    write_exercise(make_exercise(library, 0), tmp_path)
    for name, drawings in (("worksheet", 0), ("answers", 2)):
        page = open_page(tmp_path / f"{name}.html", viewport={"width": 703, "height": 1000})
        page.emulate_media(media="print")
        assert page.locator(".diagram").count() == drawings
        assert page.evaluate("document.documentElement.scrollWidth") <= 703
