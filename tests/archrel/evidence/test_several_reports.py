"""Reports with several source folders, and several reports."""

import json
import random
from contextlib import suppress

import pytest

from archrel.errors import ArchrelError
from archrel.evidence.coverage import read_coverage
from benchmarks.fuzz_sources import damaged
from tests.archrel.evidence.programs import program_of

SHORT = "def f(x):\n    return x\n"
LONG = "def f(x):\n    x += 1\n    return x\n"
BRANCH = "def f(x):\n    if x:\n        x += 1\n    return x\n"


def xml(sources, name, lines):
    folders = "".join(f"<source>{source}</source>" for source in sources)
    listed = "".join(f'<line number="{line}" hits="1" {more}/>' for line, more in lines.items())
    file = f'<class filename="{name}"><lines>{listed}</lines></class>'
    return f"<coverage><sources>{folders}</sources>{file}</coverage>"


def read(folder, *names):
    program = program_of(folder)
    result = read_coverage([folder / name for name in names], program)
    found = {program.functions[i].id: (p.covered, p.total) for i, p in result.functions.items()}
    return {name: paths for name, paths in found.items() if name.endswith(":f")}, result.warnings


@pytest.mark.parametrize("packages", [{}, {"api/__init__.py": "", "jobs/__init__.py": ""}])
@pytest.mark.parametrize(("lines", "meant"), [((1, 2), "api"), ((1, 2, 3), "jobs")])
def test_the_lines_decide_between_source_folders(write_project, packages, lines, meant):
    report = xml(["/ci/api", "/ci/jobs"], "utils.py", dict.fromkeys(lines, ""))
    files = {"api/utils.py": SHORT, "jobs/utils.py": LONG, "c.xml": report}
    assert read(write_project(files | packages), "c.xml")[0] == {f"{meant}/utils.py:f": (1, 1)}


def test_where_they_do_not_neither_gets_credit(write_project):
    report = xml(["/ci/api", "/ci/jobs"], "utils.py", {1: "", 2: ""})
    folder = write_project({"api/utils.py": SHORT, "jobs/utils.py": SHORT, "c.xml": report})
    found, warnings = read(folder, "c.xml")
    assert found == {}
    assert "whether utils.py is api/utils.py or jobs/utils.py" in warnings[0]


def test_reports_that_each_take_one_branch_cover_both(write_project):
    skips = {"executed_lines": [1, 2, 4], "missing_lines": [3], "missing_branches": [[2, 3]]}
    enters = {1: "", 2: 'condition-coverage="50% (1/2)" missing-branches="4"', 3: "", 4: ""}
    files = {
        "m.py": BRANCH,
        "skips.json": json.dumps({"files": {"m.py": skips}}),
        "enters.xml": xml([], "m.py", enters),
        "lines.xml": xml([], "m.py", dict.fromkeys(enters, "")),
    }
    folder = write_project(files)
    assert read(folder, "skips.json", "enters.xml") == ({"m.py:f": (2, 2)}, ())
    assert read(folder, "enters.xml", "lines.xml")[0] == {"m.py:f": (1, 2)}


def test_the_flag_may_be_repeated(write_project, run):
    reports = {f"{name}.xml": xml([], f"{name}.py", {1: "", 2: ""}) for name in "ab"}
    folder = write_project({"a.py": SHORT, "b.py": SHORT} | reports)
    flags = [part for name in reports for part in ("--coverage", folder / name)]
    result = run("analyze", folder, "--json", "-", *flags)
    assert (result.exit_code, "nothing of" in result.stderr) == (0, False)


def test_a_damaged_report_is_merged_or_refused(write_project):
    branch = 'condition-coverage="50% (1/2)" missing-branches="4"'
    file = {"executed_lines": [1, 2, 4], "missing_lines": [3], "missing_branches": [[2, 3]]}
    reports = [
        xml(["/r/api", "/r/jobs"], "utils.py", {1: "", 2: branch, 3: "", 4: ""}),
        json.dumps({"files": {"api/utils.py": file}}),
        "SF:api/utils.py\nDA:1,1\nDA:2,1\nDA:3,0\nDA:4,1\nBRDA:2,0,jump to line 3,0\nend_of_record",
    ]
    folder = write_project({"api/utils.py": BRANCH, "jobs/utils.py": SHORT})
    program, chance, read_count = program_of(folder), random.Random(0), 0
    for _ in range(400):
        paths = [folder / "a", folder / "b"]
        for path in paths:
            path.write_text(damaged(chance.choice(reports), chance), encoding="utf-8")
        with suppress(ArchrelError):
            found = read_coverage(paths, program).functions.values()
            assert all(0 <= each.covered <= each.total <= 2 for each in found)
            read_count += 1
    assert read_count > 20
