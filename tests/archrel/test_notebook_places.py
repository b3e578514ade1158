"""Every output names a place in a notebook by its cell and line."""

import json

import pytest

from benchmarks.fuzz_sources import notebook

BEFORE = [None, "%pip install x\nimport sys", None, "def total(text):\n    return text"]
CALL = "print(total(sys.argv))"
RISKY = "def total(words):\n    print(words)\n    return 1 / int(words[1])"
PLACE = "n.ipynb, cell 4, line 3"


@pytest.fixture
def head(write_project):
    return write_project({"n.ipynb": notebook([*BEFORE[:3], RISKY, CALL, "def ("])})


def test_analyze_and_explain(head, run, tmp_path):
    shown = run("analyze", head, "--markdown", "r.md", "--json", "r.json", "--html", "r.html")
    assert PLACE in " ".join(shown.stdout.split())
    assert PLACE in (tmp_path / "r.md").read_text()
    assert PLACE in (tmp_path / "r.html").read_text()
    cells = json.loads((tmp_path / "r.json").read_text())["notebooks"]["n.ipynb"]
    assert [(cell["number"], cell["line"]) for cell in cells] == [(2, 2), (4, 5), (5, 9), (6, 11)]
    assert "n.ipynb, cell 4, line 1" in run("explain", "total", "--project", head).stdout


def test_diff(head, write_project, run, tmp_path):
    base = write_project({"n.ipynb": notebook([*BEFORE, CALL])}, name="base")
    outputs = ("--markdown", "r.md", "--html", "r.html", "--sarif", "r.sarif")
    shown = run("diff", base, head, *outputs, "--exclude", "gone/").stdout
    assert PLACE in shown
    assert "Cell 6 of n.ipynb is not read: syntax error at line 1" in shown
    assert "'gone/' matches nothing on either side" in shown
    assert PLACE in (tmp_path / "r.md").read_text()
    assert PLACE in (tmp_path / "r.html").read_text()
    assert "In cell 4, line 3: " in (tmp_path / "r.sarif").read_text()


def test_an_unresolved_import_is_counted_and_placed(write_project, run):
    folder = write_project(
        {"p/__init__.py": "", "n.ipynb": notebook([None, "x = 1\nimport p.gone"])}
    )
    warning = run("analyze", folder, "--json", "-", "--exclude", "gone/").stderr
    assert "The exclude pattern 'gone/' matches nothing" in warning
    assert "1 unresolved import" in warning
    assert "p.gone at n.ipynb, cell 2, line 2 (not in the project)" in warning
