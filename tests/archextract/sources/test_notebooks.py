import json

import pytest

from archextract.linking.link import link
from archextract.reading.read import read_project
from archextract.sources.decoding import decode_source
from archextract.sources.notebooks.magics import as_python
from benchmarks.fuzz_sources import notebook
from tests.archextract.linking.graphs import callees


@pytest.mark.parametrize(
    ("cell", "python"),
    [
        ("%matplotlib inline\nx = 1", "pass\nx = 1"),
        ("if a:\n  !echo it's (\\\n  on\nb", "if a:\n  pass\n\nb"),
        ("pip install x\ncd ..\nls -la\nrm = 1\nrun (1)", "pass\npass\npass\nrm = 1\nrun (1)"),
        ("len?\n??len", "pass\npass"),
        ("files = !ls", "files = get_ipython().getoutput('ls')"),
        ("%timeit -n 3 f(1)\ny = %time g(\n2)", "f(1)\ny = g(\n2)"),
        ("%%time\nf()", "\nf()"),
        ("%%bash\nls\necho", "\n\n"),
        ("%run -i lib/prep.py", "from lib.prep import *"),
        ("  a\n  b", "a\nb"),
        ("x = (a\n% b\n!= c)\ny = a \\\n% b", None),
        ("s = '''\n%d (\n!x'''\nok = a != b", None),
    ],
)
def test_magics_become_python_on_the_same_lines(cell, python):
    found = [line.partition("#")[0].rstrip() for line in as_python(cell)]
    assert found == (python or cell).split("\n")


def test_cells_are_numbered_with_those_of_text_and_a_broken_one_costs_only_itself(write_project):
    cells = [None, "# coding: latin-1\né = 1", "", "a = (\nb b", "\ndef f(): pass"]
    project = read_project(write_project({"n.ipynb": notebook(cells)}))
    facts = project.modules[0].facts
    assert [(cell.number, cell.line) for cell in facts.cells] == [(2, 2), (4, 5), (5, 8)]
    assert (facts.functions[1].qualname, facts.functions[1].line) == ("f", 9)
    assert [cell.fault[:22] for cell in facts.cells] == ["", "syntax error at line 1", ""]
    assert decode_source(notebook(cells).encode()).split("\n")[8] == "def f(): pass"


def test_format_3_is_read_and_other_files_are_listed(write_project):
    old = {"worksheets": [{"cells": [{"cell_type": "code", "input": ["print 'x'"]}]}]}
    files = {
        "old.ipynb": json.dumps(old),
        "r.ipynb": json.dumps({"cells": [], "metadata": {"kernelspec": {"language": "R"}}}),
        "merge.ipynb": "{\n<<<<<<< HEAD\n",
        "list.ipynb": "[]",
    }
    project = read_project(write_project(files))
    assert [(m.path, m.facts.python2) for m in project.modules] == [("old.ipynb", True)]
    assert [(s.path, s.reason) for s in (*project.left_out, *project.skipped)] == [
        ("r.ipynb", "notebook in R"),
        ("list.ipynb", "not a notebook: it has no list of cells"),
        ("merge.ipynb", "unresolved merge conflict"),
    ]


def test_a_notebook_imports_from_its_folder_and_is_itself_only_run(write_project):
    files = {
        "p/__init__.py": "",
        "p/prep.py": "def clean(): pass",
        "p/prep.ipynb": notebook(["def clean(): pass\ndef load(): pass"]),
        "p/n.ipynb": notebook(["%run ./prep.ipynb\nimport prep", "def f(): prep.clean(load())"]),
    }
    program = link(read_project(write_project(files))).program
    assert callees(program, "p/n.ipynb:f") == "p/prep.ipynb:load p/prep.py:clean"
