import subprocess
import sys

import coverage
import pytest

from archrel.errors import ArchrelError
from archrel.evidence.coverage import read_coverage
from tests.archrel.evidence.programs import by_name, program_of

# Each comment gives the paths covered and in all, counted by hand.
SOURCE = '''\
def both_arms(x):  # 2 of 2
    if x:
        return 1
    return 2


def one_arm(x):  # 1 of 2
    if x:
        return 1
    return 2  # missed


def never_skipped(x):  # 1 of 2, though every line ran
    if x and x > 0:  # branch
        x += 1
    return x


def rank(a, b):  # 2 of 3
    if a:
        a = 1  # missed too
    else:
        a = 2
    if b:
        b = 1
    else:
        b = 2
    return a + b


def search(items):  # 2 of 3
    for item in items:
        if item:
            return item
    return None  # no end


def handled(text):  # 1 of 2
    try:
        return int(text)
    except ValueError:  # not caught
        return 0


def within_statements(x):  # 1 of 1: lines cannot show these branches
    """Text."""
    assert x
    y = [n for n in range(3) if n] or None
    return (
        y
        if x
        else 0
    )


def forever(n):  # 2 of 2
    while True:
        n -= 1
        if n < 0:
            break


def outer():  # 1 of 1
    a = 1
    def inner():  # 0 of 1
        return a  # never called
    return inner


def idle():  # 0 of 1
    pass


both_arms(0), both_arms(1), one_arm(1), never_skipped(1), rank(0, 0), rank(0, 1)
search([0, 1]), handled("1"), within_statements(1), forever(2), outer()
'''
EXPECTED = {
    "both_arms": (2, 2, None),
    "one_arm": (1, 2, "# missed"),
    "never_skipped": (1, 2, "# branch"),
    "rank": (2, 3, "# missed too"),
    "search": (2, 3, "# no end"),
    "handled": (1, 2, "# not caught"),
    "within_statements": (1, 1, None),
    "forever": (2, 2, None),
    "outer": (1, 1, None),
    "outer.inner": (0, 1, "# never called"),
    "idle": (0, 1, "pass"),
}
FORMATS = ("json", "xml", "lcov")


@pytest.fixture(scope="module")
def measured(tmp_path_factory):
    folder = tmp_path_factory.mktemp("covered")
    (folder / "shop").mkdir()
    (folder / "shop/__init__.py").write_text("")
    (folder / "shop/logic.py").write_text(SOURCE)
    for name, options in (("branch", ["--branch"]), ("line", [])):
        command = [sys.executable, "-m", "coverage", "run", f"--data-file={name}", *options]
        subprocess.run([*command, "--source=shop", "-m", "shop.logic"], cwd=folder, check=True)
        with pytest.MonkeyPatch.context() as patch:
            patch.chdir(folder)
            data = coverage.Coverage(data_file=name, source=["shop"])
            data.load()
            for kind in FORMATS:
                getattr(data, f"{kind}_report")(outfile=f"{name}.{kind}")
    return folder


def line_of(mark):
    lines = enumerate(SOURCE.splitlines(), 1)
    return next(number for number, text in lines if text.endswith(mark)) if mark else None


def paths_of(report, folder):
    program = program_of(folder)
    result = read_coverage([report], program)
    found = by_name(program, result.functions)
    return {n: (p.covered, p.total, p.first_uncovered_line) for n, p in found.items()}, result


@pytest.mark.parametrize("analysed", ["", "shop"])
@pytest.mark.parametrize("kind", FORMATS)
def test_covered_branches_give_basis_paths(measured, kind, analysed):
    paths, result = paths_of(measured / f"branch.{kind}", measured / analysed)
    expected = {name: (*counts, line_of(mark)) for name, (*counts, mark) in EXPECTED.items()}
    assert {name: paths[name] for name in EXPECTED} == expected
    assert result.warnings == ()


@pytest.mark.parametrize("kind", FORMATS)
def test_lines_alone_cannot_show_a_skipped_branch(measured, kind):
    paths, result = paths_of(measured / f"line.{kind}", measured)
    assert paths["never_skipped"] == (2, 2, None)
    assert paths["one_arm"] == (1, 2, line_of("# missed"))
    assert "no branch data" in result.warnings[0]


@pytest.mark.parametrize("kind", FORMATS)
def test_a_report_of_other_code_is_refused(measured, write_project, kind):
    moved = write_project({"shop/__init__.py": "", "shop/logic.py": "#\n#\n#\n#\n" + SOURCE})
    with pytest.raises(ArchrelError, match=r"stale.*shop/logic\.py"):
        paths_of(measured / f"branch.{kind}", moved)
    with pytest.raises(ArchrelError, match="another project"):
        paths_of(measured / f"branch.{kind}", write_project({"other.py": SOURCE}, "other"))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "is empty"),
        ("hello", "not JSON, XML or LCOV"),
        ('{"files": {"a.py": {', "truncated"),
        ('{"totals": {}}', "`files`"),
        ('{"files": {}}', "lists no file"),
        ("<testsuite/>", "<testsuite>"),
        ("<coverage><class>", "no element found"),
        ('<!DOCTYPE c [<!ENTITY e "x">]><coverage/>', "entities"),
        ("SF:a.py\nDA:one,1\nend_of_record\n", "line 2"),
        ("SF:a.py\nDA:1,1\n", "middle of the record"),
    ],
)
def test_a_broken_report_names_its_fault(measured, tmp_path, text, cause):
    (tmp_path / "report").write_text(text)
    with pytest.raises(ArchrelError, match=cause):
        paths_of(tmp_path / "report", measured)


def test_the_data_file_is_told_from_a_report(measured):
    with pytest.raises(ArchrelError, match="own data file"):
        paths_of(measured / "branch", measured)
