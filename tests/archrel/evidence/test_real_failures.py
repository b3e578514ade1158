"""What `analyze` makes of failures that have really happened."""

import json
import re
import sys

import pytest

from reports.html.analysis.links import link

pytest_plugins = ["tests.browser"]

APP = """
    import sys

    def ratio(a, b):
        return a / b

    def greet(name):
        print(name)

    def main():
        greet(ratio(len(sys.argv), len(sys.argv) - 1))

    if __name__ == "__main__":
        main()
"""


def logged(function, line, source, kind, minute=None):
    stamp = "" if minute is None else f"2024-03-18 {minute // 60:02}:{minute % 60:02}:00 ERROR\n"
    frame = f'  File "/srv/app.py", line {line}, in {function}\n    {source}\n'
    return f"{stamp}Traceback (most recent call last):\n{frame}{kind}: alice@example.org\n"


LISTED = ("ratio", 4, "return a / b", "ZeroDivisionError")
UNLISTED = ("greet", 7, "print(name)", "RecursionError")


@pytest.fixture
def analyze(write_project, run, tmp_path):
    def result(log, *options, source=APP):
        (tmp_path / "app.log").write_text(log)
        folder = write_project({"app.py": source})
        done = run("analyze", folder, "--failures", "app.log", *options, "--json", "-")
        assert done.exit_code == 0, done.stderr
        return json.loads(done.stdout)

    return result


def test_a_line_that_failed_leads_the_plan_listed_or_not(analyze):
    result = analyze(logged(*LISTED) + 3 * logged(*UNLISTED))
    fields = ("type", "path", "line", "count", "predicted", "rate")
    assert [tuple(failure[name] for name in fields) for failure in result["failures"]] == [
        ("RecursionError", "app.py", 7, 3, False, None),
        ("ZeroDivisionError", "app.py", 4, 1, True, None),
    ]
    steps = [(step["line"], step["count"]) for step in result["plan"]["steps"]]
    assert steps[:2] == [(7, 3), (4, 1)] and (4, 0) not in steps
    assert result["system"]["reliability"] == analyze("")["system"]["reliability"]


def test_with_a_count_of_runs_the_rate_is_measured_and_the_rest_calibrated(analyze):
    log = 100 * logged(*LISTED) + 300 * logged(*UNLISTED)
    result = analyze(log, "--observed", "500/10000")
    system, steps = result["system"], result["plan"]["steps"]
    assert [failure["rate"] for failure in result["failures"]] == [0.03, 0.01]
    assert (system["basis"], system["failure"]) == ("calibrated", pytest.approx(0.05, rel=0.02))
    assert system["placed_failures"] == 400
    assert [step["gain"] for step in steps[:2]] == pytest.approx([0.03, 0.01], rel=0.06)
    # Two standard errors of 500 in 10,000 are 0.0044.
    low, high = system["interval"]
    assert 0.943 < low < 0.947 and 0.953 < high < 0.957


def test_a_crash_counts_in_code_that_we_took_to_be_unused(analyze):
    source = APP.replace("greet(ratio", "(ratio")
    result = analyze(100 * logged(*UNLISTED), "--observed", "100/1000", source=source)
    assert result["system"]["failure"] == pytest.approx(0.1, rel=0.02)


def test_a_crash_leads_the_summary_though_no_entry_point_is_seen_to_reach_it(
    write_project, run, tmp_path
):
    (tmp_path / "app.log").write_text(logged(*UNLISTED))
    folder = write_project({"app.py": APP.replace("greet(ratio", "(ratio")})
    assert "1. app.py:7" in run("analyze", folder, "--failures", "app.log").stdout


def test_more_tracebacks_than_counted_failures_are_scaled_down(analyze):
    result = analyze(4 * logged(*LISTED), "--observed", "2/100")
    assert (result["failures"][0]["count"], result["failures"][0]["rate"]) == (4, 0.02)
    assert "--observed counts 2" in result["warnings"][0]


def test_every_output_tells_the_counts_and_the_trend_but_no_message(write_project, run, tmp_path):
    minutes = [n * n * n // 7 for n in range(2, 22)]  # ever further apart
    log = "".join(logged(*LISTED, minute) for minute in minutes)
    (tmp_path / "app.log").write_text(log + logged(*UNLISTED).replace("app.py", "other.py"))
    outputs = ("--json", "r.json", "--markdown", "r.md", "--html", "r.html")
    done = run("analyze", write_project({"app.py": APP}), "--failures", "app.log", *outputs)
    result = (tmp_path / "r.json").read_text()
    assert (
        json.loads(result)["observations"]["logs"]["trend"]["growth"]["trend"]["verdict"]
        == "growth"
    )
    assert "alice" not in result
    for text in (done.stdout, (tmp_path / "r.md").read_text(), (tmp_path / "r.html").read_text()):
        words = " ".join(text.split())
        assert "20 real failures at 1 line, with 20 of 20 predicted" in words
        assert "20 of 21 logged tracebacks matched the project; 1 has no frame" in words
        assert "per hour" in words and "alice" not in words


def test_the_page_marks_the_lines_and_leaves_a_counted_rate_unscaled(analyze, open_page, tmp_path):
    log = 10 * logged(*LISTED) + 3 * logged(*UNLISTED)
    analyze(log, "--observed", "20/1000", "--html", "r.html")
    page = open_page(tmp_path / "r.html", link("function", "app.py:ratio"))
    page.get_by_text("ZeroDivisionError really happened here: 10 times").wait_for()
    assert re.search(r"expected in (about )?1 in (9\d|100) calls", page.inner_text("main"))
    page = open_page(tmp_path / "r.html", link("function", "app.py:greet"))
    page.get_by_text("RecursionError really happened here: 3 times").wait_for()


def test_a_wrong_result_is_charged_to_what_only_the_failing_test_reached(
    write_project, run, monkeypatch
):
    tests = """
        import unittest, calc
        class Case(unittest.TestCase):
            def test_a(self): calc.add(1, 1)
            def test_b(self): calc.add(2, 1)
            def test_c(self): calc.sub(calc.add(2, 1), 1); self.fail()
            def test_d(self): calc.neg(1)
    """
    library = "def add(a, b): return a + b\ndef sub(a, b): return a + b\ndef neg(a): return -a\n"
    monkeypatch.chdir(write_project({"calc.py": library, "test_calc.py": tests}))
    run("trace", "-o", "t.trace", "--", sys.executable, "-m", "unittest")
    result = json.loads(run("analyze", "--trace", "t.trace", "--json", "-").stdout)
    shares = {function["qualname"]: function["failure_share"] for function in result["functions"]}
    # Equal in size, but `add` was in three runs and `sub` in one.
    assert [shares[name] for name in ("sub", "add", "neg")] == pytest.approx(
        [0.75, 0.25, 0], abs=0.01
    )
    assert (result["failures"], result["observations"]["wrong_results"]) == ([], 1)
    assert result["plan"]["steps"][0]["function"] == "calc.py:sub"
