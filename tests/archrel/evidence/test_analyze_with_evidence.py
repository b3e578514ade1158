"""Each kind of evidence, from the command that makes it to the figures of `archrel analyze`."""

import json
import sys

import pytest

LIBRARY = """
    def ratio(a, b):
        return a / b

    def mean(total, count):
        return ratio(total, count)

    def sign(n):
        if n < 0:
            return -1
        return 1
"""


@pytest.fixture
def analyze(run):
    def result(*arguments):
        done = run("analyze", *arguments, "--json", "-")
        assert done.exit_code == 0, done.stderr
        analysis = json.loads(done.stdout)
        return analysis, {function["qualname"]: function for function in analysis["functions"]}

    return result


def test_traced_usage_is_the_share_of_runs(write_project, run, analyze, monkeypatch):
    tests = """
        import unittest, calc
        class Case(unittest.TestCase):
            def test_a(self): calc.mean(1, 1)
            def test_b(self): calc.ratio(1, 1)
            def test_c(self): calc.ratio(2, 1)
            def test_d(self): pass
    """
    settings = """
        [reliability]
        "calc.py:ratio" = 0.99
        [assumptions]
        exposure = 0
    """
    files = {"calc.py": LIBRARY, "test_calc.py": tests, "archrel.toml": settings}
    monkeypatch.chdir(write_project(files))
    assert run("trace", "-o", "t.trace", "--", sys.executable, "-m", "unittest").exit_code == 0
    analysis, functions = analyze(".", "--trace", "t.trace", "--no-calibrate")
    assert (functions["ratio"]["usage"], functions["mean"]["usage"]) == (3 / 4, 1 / 4)
    assert 0 < functions["sign"]["usage"] < 0.01
    assert analysis["system"]["basis"] == "traced"
    assert 1 - analysis["system"]["reliability"] == pytest.approx(3 / 4 * 0.01, rel=0.01)


def test_covered_paths_raise_logical_reliability(write_project, analyze):
    folder = write_project({"calc.py": LIBRARY})

    def logical(*hits):
        lines = zip((1, 2, 4, 5, 7, 8, 9, 10), (1, 0, 1, 0, 1, *hits), strict=True)
        records = "".join(f"DA:{line},{count}\n" for line, count in lines)
        (folder / "lcov").write_text(f"SF:calc.py\n{records}end_of_record\n")
        return analyze(folder, "--coverage", folder / "lcov")[1]["sign"]["logical"]

    untested = analyze(folder)[1]["sign"]["logical"]
    assert untested == logical(0, 0, 0) < logical(1, 0, 1) < logical(1, 1, 1) < 1


@pytest.mark.parametrize("targets", [("mean",), ("mean", "ratio")])
def test_a_measured_callees_failure_is_charged_once(write_project, run, analyze, targets):
    parameters = {"mean": ("total", "count"), "ratio": ("a", "b")}
    spec = "".join(
        '[[function]]\ntarget = "calc.py:{}"\ndomain.{} = 1\n'
        "domain.{} = {{ from = -3, to = 4 }}\n".format(name, *parameters[name])
        for name in targets
    )
    folder = write_project({"calc.py": LIBRARY, "spec.toml": spec})
    assert run("measure", folder / "spec.toml", "--json", "m.json").exit_code == 0
    analysis, functions = analyze(folder, "--measured", "m.json", "--entry", "mean")
    assert functions["ratio"]["operational"] == pytest.approx(7 / 8)
    assert functions["mean"]["operational"] == 1
    assert analysis["system"]["reliability"] == pytest.approx(7 / 8, rel=0.01)
