"""What counts in the figure: a `raise` that can crash, once, and no refusal."""

import pytest

from archrel.analysis.study import read_program, study_project
from archrel.raises.listing import list_raises
from archrel.settings.schema import Settings

SETTINGS = Settings(cache=False, jobs=1)
HEAD = "import sys\nimport elsewhere\nclass Bad(Exception): pass\n"
START = "\nif __name__ == '__main__':\n    sys.exit(main(sys.argv))\n"
LOW = "def low(x):\n    if x: raise Bad(x)\n"
PARSE = "def low(x): return int(elsewhere.text())\n"


def calling(clause):
    return f"def main(x):\n    try: low(x)\n    except {clause}"


ROWS = [
    (LOW + "def main(x): low(x)", [("low", "raised", "Bad")]),
    ("def main(x): assert x", [("main", "raised", "AssertionError")]),
    ("def main(x): raise SystemExit('no')", []),
    (LOW + calling("Bad: print(x)"), []),
    (LOW + calling("Bad: sys.exit('no')"), []),
    (LOW + calling("Bad: raise KeyError"), [("low", "raised", "Bad")]),
    (
        LOW + calling("Exception as e:\n        print(e)\n        return 1"),
        [("low", "raised", "Bad")],
    ),
    ("low = elsewhere.low\n" + calling("OSError: raise Bad"), [("main", "raised", "Bad")]),
    (PARSE + calling("ValueError: raise Bad"), [("low", "conversion", "ValueError")]),
    (PARSE + calling("ValueError: sys.exit('no')"), []),
    (PARSE + "def die(): sys.exit(2)\n" + calling("ValueError: die()"), []),
]


@pytest.fixture(scope="module")
def program(tmp_path_factory):
    folder = tmp_path_factory.mktemp("rows")
    for number, (source, _) in enumerate(ROWS):
        (folder / f"row{number}.py").write_text(HEAD + source + START)
    return read_program(folder, SETTINGS)


@pytest.mark.parametrize("number", range(len(ROWS)))
def test_risks_of_a_script(program, number):
    risks = [
        (function.facts.qualname, risk.kind, risk.raises.rpartition(".")[2])
        for function in program.functions
        for risk in function.risks
        if function.id.startswith(f"row{number}.py:")
    ]
    assert risks == ROWS[number][1]


def test_a_library_raises_on_purpose_but_does_not_assert_so(write_project):
    code = "def take(x):\n    assert x\n    if x.bad: raise ValueError(x)\n"
    program = read_program(write_project({"lib/__init__.py": code}), SETTINGS)
    assert [r.raises for f in program.functions for r in f.risks] == ["AssertionError"]


def test_a_queued_task_does_not_crash_the_code_that_queues_it(write_project):
    code = """
        import celery, huey
        @celery.shared_task
        def first(): raise KeyError
        @huey.RedisHuey().task()
        def second(): raise IndexError
        def queues(): first.delay(), second()
        def runs(): first()
    """
    program = read_program(write_project({"jobs.py": code}), SETTINGS)
    rows = list_raises(program, SETTINGS, None, every_function=True).functions
    raised = {f.qualname: [each.type for each in f.raises] for f in rows}
    assert (raised["queues"], raised["runs"]) == ([], ["KeyError"])


def test_a_raise_on_the_only_path_fails_with_its_prior(tmp_path):
    (tmp_path / "app.py").write_text(HEAD + "def main(x): raise Bad(x)" + START)
    analysis = study_project(tmp_path, SETTINGS).analysis
    (risk,) = [risk for function in analysis.functions for risk in function.risks]
    assert risk.failure == pytest.approx(SETTINGS.assumptions.priors.raised)
    assert risk.share > 0
