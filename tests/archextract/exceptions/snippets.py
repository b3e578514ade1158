"""Takes snippets through reading, linking and assessing, a whole table in one project."""

import textwrap
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

from archextract.exceptions.assess import assess
from archextract.library.outside import Library
from archextract.linking.link import link
from archextract.reading.read import read_project

UNKNOWN = "from elsewhere import A, B, E, F, Other, fallback, g, h, log\n"
"""Names of which nothing is known. Left undefined, each would be a risk of its own."""

_library = cache(Library)


def assessed(files):
    """Every function named `f` is an entry point, so that its parameters are open."""
    with TemporaryDirectory() as folder:
        for path, source in files.items():
            Path(folder, path).parent.mkdir(exist_ok=True)
            Path(folder, path).write_text(textwrap.dedent(source))
        project = read_project(Path(folder), jobs=1)
        assert not project.skipped
        linked = link(project)
        names = [function.facts.qualname for function in linked.program.functions]
        entries = {i for i, name in enumerate(names) if name.rpartition(".")[2] == "f"}
        return assess(linked, _library(), entries)


def functions_of(program, path):
    """By qualified name."""
    return {f.facts.qualname: f for f in program.functions if f.id.startswith(f"{path}:")}


def function(source, name="f"):
    return functions_of(assessed({"m.py": source}), "m.py")[name]


def in_function(code, parameters="a, b, d, k, n, s, x, xs", before=""):
    return f"{UNKNOWN}{before}\ndef f({parameters}):\n{textwrap.indent(code, '    ')}"


class Table:
    """Each row is a module of one project, which is assessed when a test first asks for a row."""

    def __init__(self, rows, source_of=in_function, beside=None):
        self._paths = {row: f"row{number}.py" for number, row in enumerate(rows)}
        self._files = {path: source_of(row) for row, path in self._paths.items()} | (beside or {})
        self._program = None

    @property
    def program(self):
        self._program = self._program or assessed(self._files)
        return self._program

    def functions(self, row):
        return functions_of(self.program, self._paths[row])

    def __getitem__(self, row):
        return self.functions(row)["f"]


def operations(function):
    """Its risks, without the `raise` and `assert` statements that serve the rows as guards."""
    return [risk for risk in function.risks if risk.kind != "raised"]
