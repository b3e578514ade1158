"""Feeds damaged source, notebooks, packaging and projects to their readers; prints each fault.

python -m benchmarks.fuzz_sources SEED ROUNDS
"""

import ast
import json
import random
import re
import sys
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

import msgspec

from archextract.linking.link import link
from archextract.reading.read import read_project
from archextract.sources.limits import UnreadableSource
from archextract.sources.notebooks.script import notebook_script
from archextract.sources.packaging import ini
from archextract.sources.packaging.pyproject import read_pyproject
from archextract.sources.packaging.setup_script import read_setup_script
from archextract.sources.parsing import parse_source
from archextract.sources.resolution.loading import loading_facts

PIECES = [*"()[]{}`'\",:;=!\\#*.\n\t\f é", "\\\n", '"""', 'f"', "t'", "<>", ">>", "0L", "\n "]
PIECES += [
    "print",
    "exec",
    "raise",
    "except",
    "lambda",
    "def",
    "class",
    "type",
    "in",
    "for",
    "if",
    "async",
    "True",
]
PACKAGING = [
    (
        read_pyproject,
        '[project]\nname = "p"\nscripts = {a = "p:m"}\nentry-points = {g = {n = "p"}}',
    ),
    (
        read_pyproject,
        '[tool.poetry]\npackages = [{from = "l"}]\nscripts = {a = {callable = "p:m"}}',
    ),
    (read_pyproject, '[tool.hatch.build]\npackages = ["a/b"]\nsources = {a = "b"}'),
    (ini.read_setup_cfg, "[options]\npackage_dir =\n =src\n[options.entry_points]\ng =\n a = p:m"),
    (read_pyproject, '[tool.poetry]\npackages = [{include = "a/*", from = "l", to = "b"}]'),
    (ini.read_requirements, "a[b]>=1 # c\n-r d.txt\ngit+e"),
    (ini.read_entry_points, "[console_scripts]\na = p:m [extra]"),
    (
        lambda text: read_setup_script(parse_source(text.encode()).tree),
        "e = {'g': ['a = ' + 'p:m']}\ne['h'] = e\nsetup(**dict(entry_points=e), name=e)",
    ),
]
CELLS = [
    "%load_ext x\n!echo \\\n  on\nimport a",
    "%%time\nif a:\n    b = !ls\n    %timeit -n 3 c(d)",
    "%%bash\nls (\n",
    "x = (a\n% b)\ns = '''\n!t'''\nc?",
    "%run ./e.py\ndef f():\n    return a",
]
LOADING = [
    "import sys, os\nfor p in ['a', 'b']: sys.path.insert(0, os.path.join(os.getcwd(), p))",
    "import sys\nsys.path[:0] = [str(Path(__file__).parents[1] / 'a'), '%s/b' % __file__]",
    "import sys\nfrom . import a\nsys.modules[f'{__name__}.b'] = sys.modules['{}'.format('c')]",
    "T = {'a': ('.b', 'c'), 'd': 'e:f'}\ndef __getattr__(n):\n if n == 'g': return getattr(a, n)",
    "import sys, b\nT = {'a.x': 'b', 'c': b}\nfor k, v in T.items(): sys.modules[k] = v",
    "import b\ndef __getattr__(n):\n match n:\n  case 'a' | 'c': return b.f\n return getattr(b, n)",
]

PATHS = [
    "a.py",
    "b.py",
    "a/a.py",
    "a/b.py",
    "b/a.py",
    "a/b/a.py",
    "src/a/b.py",
    "b/__manifest__.py",
]
PATHS += [f"{folder}__init__.py" for folder in ("", "a/", "b/", "a/b/", "src/a/")]
IMPORTING = [
    "import @\n@.f()",
    "from @ import f, a\nf()",
    "from .@ import *",
    "from .. import b",
    "def f(): pass",
    "import sys\nsys.path.insert(0, '../@'); sys.path.append('a')",
    "import sys, @ as m\nsys.modules[__name__] = m",
    "import sys\nsys.modules['@'] = import_module('@')",
    "import @ as m\ndef __getattr__(n): return getattr(m, n)",
    "T = {'f': '@', 'a': '.@'}\ndef __getattr__(n): return load(T[n])",
]


def damaged(text: str, chance: random.Random) -> str:
    words = re.findall(r"\w+|.", text, re.DOTALL)
    for _ in range(chance.randrange(4)):
        at = chance.randrange(len(words) + 1)
        new = chance.choice([[], [chance.choice(PIECES)], chance.choices(words or PIECES, k=2)])
        words[at : at + chance.randrange(3)] = new
    return "".join(words)


def faults_in_parsing(samples: Sequence[str], seed: int, rounds: int) -> Iterator[str]:
    """Each line's number is put on it as a name, which must then be found on that line."""
    chance = random.Random(seed)
    for _ in range(rounds):
        source = damaged("\n".join(chance.choices(samples, k=chance.randint(1, 2))), chance)
        lines = enumerate(f"{source}\na".split("\n"), 1)
        source = "\n".join(re.sub(r"\b[a-d]\b(?!['\"])", f"line{n}", line) for n, line in lines)
        try:
            tree = parse_source(source.encode()).tree
        except UnreadableSource:
            continue
        except Exception as error:
            yield f"{error!r} on {source!r}"
            continue
        for node in ast.walk(tree):
            if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Load):
                marked = re.fullmatch(r"line(\d)", node.id)
                if marked and int(marked[1]) != node.lineno:
                    yield f"{node.id} on line {node.lineno} of {source!r}"


def notebook(cells: Sequence[str | None]) -> str:
    """None stands for a cell of text."""
    listed = [
        {"cell_type": "markdown", "source": "# Title"}
        if cell is None
        else {"cell_type": "code", "source": cell.splitlines(keepends=True), "outputs": []}
        for cell in cells
    ]
    metadata = {"kernelspec": {"language": "python"}}
    return json.dumps({"cells": listed, "metadata": metadata, "nbformat": 4}, indent=1)


def faults_in_notebooks(seed: int, rounds: int) -> Iterator[str]:
    """Whatever stands in the cells before it, the last must be read, and on its own lines."""
    chance = random.Random(seed)
    for _ in range(rounds):
        cells = [damaged(cell, chance) for cell in chance.choices(CELLS, k=2)]
        text = notebook([None, *cells, "\nlast"])
        try:
            parsed = parse_source(text.encode())
            last = parsed.cells[-1]
            if (last.number, last.line + 1) != (4, parsed.tree.body[-1].lineno):
                yield f"the last cell is misplaced in {cells!r}"
        except Exception as error:
            yield f"{error!r} on {cells!r}"
        try:
            parse_source(notebook_script(text := damaged(text, chance)).encode())
        except UnreadableSource:
            continue
        except Exception as error:
            yield f"{error!r} on {text!r}"


def faults_in_loading(seed: int, rounds: int) -> Iterator[str]:
    chance = random.Random(seed)
    for _ in range(rounds):
        source = damaged(chance.choice(LOADING), chance)
        try:
            msgspec.msgpack.encode(loading_facts(parse_source(source.encode()).tree, source))
        except UnreadableSource:
            continue
        except Exception as error:
            yield f"{error!r} on {source!r}"


def faults_in_packaging(seed: int, rounds: int) -> Iterator[str]:
    chance = random.Random(seed)
    for _ in range(rounds):
        read, sample = chance.choice(PACKAGING)
        text = damaged(sample, chance)
        try:
            read(text)
        except UnreadableSource:
            continue
        except Exception as error:
            yield f"{error!r} on {text!r}"


def faults_in_projects(seed: int, rounds: int) -> Iterator[str]:
    """Files that import, alias and link one another at random must be linked all the same."""
    chance = random.Random(seed)
    for _ in range(rounds):
        files = {
            path: "\n".join(_with_names(line, chance) for line in chance.choices(IMPORTING, k=3))
            for path in chance.sample(PATHS, k=6)
        }
        link_at, target = (
            chance.choice(["a/c", "b/c", "c"]),
            chance.choice(["..", ".", "a", "../b"]),
        )
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name, "outer", "project")
            for path in [*files, link_at]:
                (folder / path).parent.mkdir(parents=True, exist_ok=True)
            for path, text in files.items():
                (folder / path).write_text(text, encoding="utf-8")
            (folder / link_at).symlink_to(target)
            try:
                link(read_project(folder))
            except Exception as error:
                yield f"{error!r} on {files!r}, with {link_at} -> {target}"


def _with_names(line: str, chance: random.Random) -> str:
    return re.sub("@", lambda _: chance.choice(["a", "b", "c", "a.a", "a.b", "b.a", "a.c.b"]), line)


if __name__ == "__main__":
    from tests.archextract.sources.samples import NEWER, PYTHON_2, PYTHON_36, SHARED_F_STRINGS

    seed, rounds = map(int, sys.argv[1:])
    samples = [*(pair[0] for pair in [*PYTHON_2, *PYTHON_36, *NEWER]), *SHARED_F_STRINGS]
    faults = [*faults_in_parsing(samples, seed, rounds), *faults_in_packaging(seed, rounds // 4)]
    faults += [*faults_in_notebooks(seed, rounds // 4), *faults_in_loading(seed, rounds)]
    faults += faults_in_projects(seed, rounds // 20)
    print(*faults, f"{len(faults)} faults", sep="\n")
    sys.exit(bool(faults))
