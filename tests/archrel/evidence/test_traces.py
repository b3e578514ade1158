import json
from pathlib import Path

import pytest

from archrel.errors import ArchrelError
from archrel.evidence.traces import read_traces
from tests.archrel.evidence.programs import by_name, name_of, program_of

# Of `python app.py 1` twice and `python app.py 0`, which fails, on APP.
SAMPLE = Path(__file__).parents[2] / "samples" / "trace-1.json"
APP = """\
import sys


def invert(n):
    return 1 / n


def show(value):
    print(value)


show(invert(int(sys.argv[1])))
"""


def test_a_saved_trace_opens_whole(write_project):
    program = program_of(write_project({"app.py": APP}))
    usage = read_traces([SAMPLE], program)
    assert (usage.runs, usage.failures, usage.warnings) == (3, 1, ())
    assert (usage.crashes, usage.refusals, usage.unplaced) == ({}, 0, 1)
    assert by_name(program, usage.reached) == {"app.py:<module>": 3, "invert": 3, "show": 2}


@pytest.mark.parametrize("added", [0, 3])
def test_a_saved_failure_keeps_its_line_when_the_function_moves(write_project, added):
    """Of one run that passes, two of `python app.py 0`, and one that exits with status 3."""
    program = program_of(write_project({"app.py": "import os\n" * added + APP}))
    usage = read_traces([SAMPLE.with_name("trace-2.json")], program)
    assert (usage.runs, usage.failures, usage.refusals, usage.unplaced) == (4, 2, 1, 0)
    ((site, count),) = usage.crashes.items()
    assert (name_of(program, site.function), site.line) == ("invert", 5 + added)
    assert (site.type, count) == ("ZeroDivisionError", 2)


def test_traces_add_up_but_one_file_counts_once(write_project, tmp_path):
    program = program_of(write_project({"app.py": APP}))
    (tmp_path / "copy").write_bytes(SAMPLE.read_bytes())
    usage = read_traces([SAMPLE, tmp_path / "copy", SAMPLE], program)
    assert (usage.runs, usage.failures) == (6, 2)
    assert sorted(count for _, count in usage.distinct_runs) == [2, 4]
    assert "given twice" in usage.warnings[0]


def test_a_stale_trace_is_named_and_matched_by_name(write_project):
    program = program_of(write_project({"app.py": "\n\n\ndef new():\n    pass\n" + APP}))
    usage = read_traces([SAMPLE], program)
    assert by_name(program, usage.reached) == {"app.py:<module>": 3, "invert": 3, "show": 2}
    assert "stale: app.py" in usage.warnings[0]


@pytest.mark.parametrize("name", ["other.py", "app.py"])
def test_a_trace_of_another_project_is_refused(write_project, name):
    program = program_of(write_project({name: "def unrelated():\n    pass\n"}))
    with pytest.raises(ArchrelError, match=r"another project.*app\.py"):
        read_traces([SAMPLE], program)


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda trace: "", "is empty"),
        (lambda trace: json.dumps(trace)[:-20], "broken"),
        (lambda trace: "[1]", "not a trace"),
        (lambda trace: json.dumps(trace | {"kind": "chain"}), "not a trace"),
        (lambda trace: json.dumps(trace | {"format_version": 3}), "Upgrade"),
        (lambda trace: json.dumps(trace | {"runs": 3}), r"broken.*runs"),
        (lambda trace: json.dumps(trace | {"runs": []}), "holds no run"),
        (lambda trace: json.dumps(trace | {"calls": []}), "names a call"),
        (lambda trace: json.dumps(trace | {"functions": []}), "names a function"),
        (
            lambda trace: json.dumps(trace).replace("true", 'true, "failures": [0]'),
            "names a failure",
        ),
        (lambda trace: json.dumps(trace | {"files": []}), "names a file"),
    ],
)
def test_a_broken_trace_names_its_fault(write_project, tmp_path, damage, cause):
    (tmp_path / "t").write_text(damage(json.loads(SAMPLE.read_text())))
    with pytest.raises(ArchrelError, match=cause):
        read_traces([tmp_path / "t"], program_of(write_project({"app.py": APP})))
