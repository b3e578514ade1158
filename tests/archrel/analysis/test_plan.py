"""The plan's causes, order and advice, accept comments, and SARIF."""

import json
import re
import subprocess

import pytest

import archrel

PEOPLE = {
    "people.py": """
        def find(people, name):
            for person in people:
                if person.name == name:
                    return person
            return None
    """,
    "app.py": """
        from people import find

        def greet(people, name):
            return find(people, name).title

        def bill(people, name):
            return find(people, name).account

        def first(rows):
            return rows[0]
    """,
}
ENTRIES = {"app.py:greet": 2, "app.py:bill": 1, "app.py:first": 1000}
ACCEPT = "  # archrel: accept risky-operation -- never empty"


@pytest.fixture
def steps_of(write_project):
    def steps(code, **settings):
        project = write_project({"app.py": code})
        return archrel.analyze(project, entry=["app.py:main"], **settings).plan.steps

    return steps


def test_one_step_for_a_cause_and_a_likely_one_before_a_larger_possible_one(write_project):
    likely, possible = archrel.analyze(write_project(PEOPLE), entry=ENTRIES).plan.steps
    assert (likely.line, likely.grade, possible.line, possible.grade) == (
        4,
        "likely",
        10,
        "possible",
    )
    assert likely.gain < possible.gain
    assert (likely.cause.path, likely.cause.line) == ("people.py", 5)
    assert [(place.path, place.line) for place in likely.also] == [("app.py", 7)]
    assert likely.advice.startswith("Rule out None once, at people.py:5")


def test_a_target_still_takes_the_fewest_steps(write_project):
    project = write_project(PEOPLE)
    analysis = archrel.analyze(project, entry=ENTRIES)
    target = analysis.system.reliability + analysis.plan.steps[1].gain * 0.9
    plan = archrel.analyze(project, entry=ENTRIES, target=target).plan
    assert (plan.steps_to_target, [step.line for step in plan.steps]) == (1, [10, 4])


def test_lookups_in_one_container_are_one_step(steps_of):
    steps = steps_of("def main(a, b):\n    a['x']['y']\n    b['x']\n    a['z']\n")
    lines = [sorted(place.line for place in (step, *step.also)) for step in steps]
    assert lines == [[2, 4], [3]]


def test_what_every_caller_catches_comes_last(steps_of):
    code = """
        import sys
        def port():
            return int(sys.argv[1:2][0] if sys.argv[1:] else input())
        def main(rows):
            try:
                port()
            except Exception:
                pass
            return rows[0]
    """
    assert [(s.line, s.grade) for s in steps_of(code)] == [(9, "possible"), (3, "likely")]


def test_what_the_world_decides_comes_before_the_projects_own_data(steps_of):
    code = "import table\ndef main(a):\n    table.rows[0]\n    if a:\n        open(a)\n"
    first, second = steps_of(code, assumptions={"priors": {"index": 0.01, "key": 0.01}})
    assert (first.line, second.line) == (5, 3)
    assert first.gain < second.gain


def test_a_maintainers_script_comes_after_the_product(write_project):
    files = {"app.py": "def main(rows): rows[0]\n", "docs/make.py": "def main(): int(input())\n"}
    entries = [f"{path}:main" for path in files]
    steps = archrel.analyze(write_project(files), entry=entries).plan.steps
    assert [step.path for step in steps] == ["app.py", "docs/make.py"]


@pytest.mark.parametrize(
    ("body", "action", "words"),
    [
        ("open(x)", "guard", "FileNotFoundError of open(x), and tell the user which path"),
        ("requests.get(x)", "retry", "Give requests.get(x) a timeout"),
        ("requests.get(x, timeout=3)", "retry", "with a retry if it is safe to repeat"),
        ("helper(1, 2)", "fix", "or change the signature at app.py:2"),
        ("'a' + 1 + x", "fix", "fails whenever it runs"),
        ("try: int(input())\n    except KeyError: x()", "guard", "the handler at line 6 misses it"),
        (
            "try: helper(x)\n    except ValueError: x()\n    helper(x)",
            "guard",
            "of float(text) in main at app.py:7, as main at app.py:5 does",
        ),
    ],
)
def test_the_advice_fits_the_case(steps_of, body, action, words):
    helper = "def helper(text):\n    return float(text)\n"
    step = steps_of(f"import requests\n{helper}def main(x):\n    {body}\n")[0]
    assert step.action == action
    assert words in step.advice
    assert ("retry" in step.advice) == (action == "retry")


def test_a_raise_is_to_be_handled_in_the_caller(write_project):
    code = """
        def check(a):
            if a:
                raise ValueError(a)
        def main():
            check(input())
        if __name__ == "__main__":
            main()
    """
    (step,) = archrel.analyze(write_project({"app.py": code})).plan.steps
    assert (step.line, step.action) == (3, "guard")
    assert re.fullmatch("Handle the ValueError of .* in main at app.py:5", step.advice)


def test_tests_are_asked_for_only_where_coverage_shows_untested_paths(steps_of, tmp_path):
    code = "def main(a):\n    if a.b:\n        return a.c\n    return a.d\n"
    assert steps_of(code) == steps_of(code, target=1) == ()
    for hits, expected in ((0, [("test", 3)]), (1, [])):
        report = tmp_path / "coverage.lcov"
        report.write_text(f"SF:app.py\nDA:1,1\nDA:2,1\nDA:3,{hits}\nDA:4,1\nend_of_record\n")
        assert [(s.action, s.line) for s in steps_of(code, coverage=str(report))] == expected


@pytest.mark.parametrize(
    ("on_def", "on_line", "left", "warning"),
    [
        ("", ACCEPT, [3], None),
        (ACCEPT, "", [], None),
        ("", "  # archrel: accept risky-operation", [2, 3], "app.py:2 needs a reason"),
        ("", "  # archrel: accept risky-operatoin -- x", [2, 3], "app.py:2 names no rule"),
        ("", "  # archrel: accept new-cycle -- another rule", [2, 3], None),
    ],
)
def test_a_comment_takes_risks_out_of_the_plan(write_project, on_def, on_line, left, warning):
    code = "def main(a, b):{}\n    a[0]{}\n    b[0]\n"
    plain = archrel.analyze(write_project({"app.py": code.format("", "")}))
    project = write_project({"app.py": code.format(on_def, on_line)})
    analysis = archrel.analyze(project)
    assert [step.line for step in analysis.plan.steps] == left
    risks = [risk for function in analysis.functions for risk in function.risks]
    assert [r.accepted for r in risks] == [None if n in left else "never empty" for n in (2, 3)]
    assert analysis.system.reliability == plain.system.reliability
    assert [warning in each for each in analysis.warnings] == [True] * bool(warning)
    assert len(archrel.analyze(project, diff={"accept_comments": False}).plan.steps) == 2


def test_grade_and_reason_show_in_every_report(write_project, run):
    project = write_project(PEOPLE)
    outputs = [
        run("analyze", project, "--markdown", "-").stdout,
        run("analyze", project, "--html", "-").stdout,
        run("analyze", project, "--json", "a.json").stdout,
        run("explain", "greet", "--project", project).stdout,
    ]
    for output in outputs:
        words = " ".join(re.sub("`|</?code>", "", output).split())
        assert "Likely: find(people, name) can be None: find returns it at people.py:5" in words


def test_sarif(write_project, run, tmp_path):
    def results(app):
        project = write_project(PEOPLE | {"app.py": app})
        (only,) = json.loads(run("analyze", project, "--sarif", "-").stdout)["runs"]
        return only["results"], only["invocations"][0]["toolExecutionNotifications"]

    def place(location):
        physical = location["physicalLocation"]
        return physical["artifactLocation"]["uri"], physical["region"]["startLine"]

    subprocess.run(["git", "init", "-q", tmp_path], check=True)
    before, _ = results(PEOPLE["app.py"])
    assert [(r["ruleId"], r["level"], place(r["locations"][0])) for r in before] == [
        ("none", "warning", ("project/app.py", 4)),
        ("none", "warning", ("project/app.py", 7)),
        ("index", "note", ("project/app.py", 10)),
    ]
    assert place(before[0]["relatedLocations"][0]) == ("project/people.py", 5)

    edited = PEOPLE["app.py"].replace("import find", "import find\n").replace("[0]", f"[0]{ACCEPT}")
    after, notes = results(edited)
    assert [r["partialFingerprints"] for r in after] == [
        r["partialFingerprints"] for r in before[:2]
    ]
    assert notes[0]["message"]["text"] == "Accepted index at project/app.py:11: never empty"
    assert not (tmp_path / "archrel-report.html").exists()
