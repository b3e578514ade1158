import pytest

from tests.archextract.linking.graphs import callees, linked

RUN = "def run(): return 1\n"
MAIN = "\ndef main(): run()\n"

CASES = {
    "re-export": (
        {"p/__init__.py": "from ._a import run", "p/_a.py": RUN, "p/_b.py": RUN},
        {"app.py": "from p import run"},
        "p/_a.py:run",
    ),
    "star": (
        {"a.py": RUN, "b.py": RUN, "c.py": "from a import *"},
        {"app.py": "from c import *"},
        "a.py:run",
    ),
    "submodule through its package": (
        {"p/__init__.py": "", "p/a.py": RUN, "p/b.py": RUN},
        {"app.py": "import p.a\nrun = p.a.run"},
        "p/a.py:run",
    ),
    "relative": (
        {"p/__init__.py": "", "p/a.py": RUN, "p/q/__init__.py": "", "p/q/a.py": RUN},
        {"p/q/app.py": "from ..a import run"},
        "p/a.py:run",
    ),
    "own root first": (
        {"one/pyproject.toml": "", "two/pyproject.toml": ""}
        | {f"{root}/lib/__init__.py": RUN for root in ("one", "two")},
        {"two/app.py": "from lib import run"},
        "two/lib/__init__.py:run",
    ),
    "split namespace": (
        {"one/pyproject.toml": "", "two/pyproject.toml": "", "two/src/corp/b/__init__.py": RUN},
        {"one/src/corp/a/__init__.py": "from corp.b import run"},
        "two/src/corp/b/__init__.py:run",
    ),
    "sibling of a script": (
        {"old/helper.py": RUN, "new/helper.py": RUN},
        {"old/01-load.py": "from helper import run"},
        "old/helper.py:run",
    ),
    "Python 2 prefers the sibling": (
        {"p/__init__.py": "", "p/util.py": RUN, "util.py": RUN},
        {"p/app.py": "from util import run\nprint 'x'"},
        "p/util.py:run",
    ),
    "Python 3 prefers the absolute name": (
        {"p/__init__.py": "", "p/util.py": RUN, "util.py": RUN},
        {"p/app.py": "from util import run"},
        "util.py:run",
    ),
    "the standard library is not shadowed in a package": (
        {"p/__init__.py": "", "p/subprocess.py": RUN},
        {"p/app.py": "from subprocess import run"},
        "",
    ),
    "a fallback for the standard library": (
        {},
        {"app.py": "try:\n from subprocess import run\nexcept ImportError:\n def run(): return 1"},
        "",
    ),
    "circle": ({"a.py": "from app import run"}, {"app.py": "from a import run"}, ""),
    "import_module": (
        {"p/__init__.py": "", "p/a.py": RUN, "other.py": RUN},
        {"app.py": "import importlib\nrun = importlib.import_module('p.' + input()).run"},
        "p/a.py:run",
    ),
}


@pytest.mark.parametrize(("files", "importer", "expected"), CASES.values(), ids=CASES)
def test_the_name_is_found(write_project, files, importer, expected):
    ((path, text),) = importer.items()
    program = linked(write_project, files | {path: text + MAIN})
    assert callees(program, f"{path}:main") == expected


def test_an_import_runs_the_module_and_its_packages_unless_it_is_for_types(write_project):
    app = """
        from typing import TYPE_CHECKING
        from p.q import a
        if TYPE_CHECKING:
            from p.b import K
        def main(k: "K"): k.go()
    """
    files = dict.fromkeys(("p/__init__.py", "p/q/__init__.py", "p/q/a.py"), "x = 1")
    program = linked(write_project, files | {"m.py": app, "p/b.py": "class K:\n def go(self): 1"})
    assert callees(program, "<module>") == " ".join(f"{path}:<module>" for path in files)
    assert callees(program, "main") == "p/b.py:K.go"
