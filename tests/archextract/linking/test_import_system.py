"""Imports that depend on `sys.path`, aliases and links. `app.py` or the like calls `run`."""

import pytest

from archextract.linking.link import link
from archextract.reading.read import read_project
from tests.archextract.linking.graphs import callees, linked

RUN = "def run(): return 1\n"
MAIN = "\ndef main(): run()\n"
P = {"p/__init__.py": ""}
VERSIONS = {"v1/model.py": RUN, "v2/model.py": RUN}
HERE = "import os, sys, site\nfrom pathlib import Path\nHERE = os.path.dirname(__file__)\n"
KIT = {"kit/plot.py": RUN + "def draw(): return 2", "kit/files.py": RUN}
GETATTR = "\ndef __getattr__(name): return load(TABLE[name], name)"
ALIASING = "import sys\nfrom . import a\nT = %s\nfor old, new"
SET = " sys.modules[old] = import_module(new)"
HOOK = "from . import plot, files\ndef __getattr__(n):\n "

CASES = {
    "no sibling in a package": (P | {"p/mq.py": RUN}, "p/a.py", "from mq import run", ""),
    "nor in a script that names its package": (
        P | {"p/mq.py": RUN},
        "p/app.py",
        "import p\nfrom mq import run",
        "",
    ),
    "nor where the sibling wraps it": (
        P | {"p/mq.py": "import mq\n" + RUN},
        "p/app.py",
        "from mq import run",
        "",
    ),
    "nor where it is required": (
        P | {"p/mq.py": RUN, "requirements.txt": "mq>=1"},
        "p/app.py",
        "from mq import run",
        "",
    ),
    "nor where the package is installed": (
        P | {"p/mq.py": RUN, "pyproject.toml": "[project.scripts]\np = 'p.app:main'"},
        "p/app.py",
        "from mq import run",
        "",
    ),
    "not even for a script": ({"tools/mq.py": RUN}, "app.py", "from mq import run", ""),
    "which may have a library": (
        {"lib/mq.py": RUN},
        "app.py",
        "from mq import run",
        "lib/mq.py:run",
    ),
    "lazy_loader's load": (
        P | {"p/a.py": RUN},
        "app.py",
        "import lazy_loader\nrun = lazy_loader.load('p.a').run",
        "p/a.py:run",
    ),
    "no distant script": (P | {"tools/mq.py": RUN}, "p/a.py", "from mq import run", ""),
    "no example package": (
        P | {"examples/mq/__init__.py": RUN},
        "p/a.py",
        "from mq import run",
        "",
    ),
    "no module of another service": (
        {"a/pyproject.toml": "", "b/pyproject.toml": ""}
        | {"b/app/__init__.py": "import os", "b/app/db.py": RUN, "a/app/__init__.py": "import os"},
        "a/main.py",
        "from app.db import run",
        "",
    ),
    "no script without a suffix": (
        {"mq": "#!/bin/python\n" + RUN},
        "a.py",
        "from mq import run",
        "",
    ),
    "no guess between two": (
        {"a/model/__init__.py": RUN, "b/model/__init__.py": RUN},
        "s/app.py",
        "from model import run",
        "",
    ),
    "a package that is run from inside": (
        P | {"p/db.py": RUN, "p/main.py": "import db", "p/web/__init__.py": ""},
        "p/web/a.py",
        "from db import run",
        "p/db.py:run",
    ),
    "and is imported as well": (
        P | {"p/db.py": RUN, "p/main.py": "import db", "other.py": "import p.db"},
        "p/a.py",
        "from db import run",
        "p/db.py:run",
    ),
    "Python 2 that parses as 3": (
        P | {"p/util.py": RUN, "p/old.py": "print 'x'"},
        "p/a.py",
        "from util import run",
        "p/util.py:run",
    ),
    "a folder with a module of its name": (
        {"shop/shop.py": RUN},
        "app.py",
        "from shop.shop import run",
        "shop/shop.py:run",
    ),
    "a script beside that module": (
        {"shop/shop.py": RUN},
        "shop/app.py",
        "from shop import run",
        "shop/shop.py:run",
    ),
    "a standard name": (
        P | {"email/__init__.py": "", "email/sender.py": RUN},
        "p/a.py",
        "from email import sender\nrun = sender.run",
        "email/sender.py:run",
    ),
    "but not one that Python has loaded": (
        P | {"os/__init__.py": RUN},
        "p/a.py",
        "from os import run",
        "",
    ),
    "appended, so after the script's folder": (
        VERSIONS,
        "v1/app.py",
        HERE + "sys.path.append(HERE + '/../v2')\nfrom model import run",
        "v1/model.py:run",
    ),
    "inserted too late": (
        VERSIONS,
        "v1/app.py",
        HERE + "from model import run\nsys.path.insert(0, HERE + '/../v2')",
        "v1/model.py:run",
    ),
    "a helper sets the path": (
        VERSIONS | {"s/paths.py": HERE + "sys.path.append(HERE + '/../v2')"},
        "s/app.py",
        "import paths\nfrom model import run",
        "v2/model.py:run",
    ),
    "the program that imports it sets the path": (
        P
        | VERSIONS
        | {"one.py": "import sys\nsys.path.append('v1')"}
        | {"two.py": "import sys\ndef go():\n sys.path.append('v2')\n import p.a"},
        "p/a.py",
        "from model import run",
        "v2/model.py:run",
    ),
    "Poetry's to": (
        {"pyproject.toml": "[tool.poetry]\npackages = [{include = 'b/**/*.py', to = 'x/y'}]"}
        | {"b/tax.py": RUN},
        "b/a.py",
        "from x.y.b.tax import run",
        "b/tax.py:run",
    ),
    "an Odoo add-on": (
        {"addons/b/__manifest__.py": "{}", "addons/b/__init__.py": RUN},
        "addons/c/a.py",
        "from odoo.addons import b\nrun = b.run",
        "addons/b/__init__.py:run",
    ),
    "which has no bare name": (
        {"b/__manifest__.py": "{}", "b/__init__.py": RUN} | P,
        "p/a.py",
        "from b import run",
        "",
    ),
    "an alias that the package registers": (
        {"p/__init__.py": "import sys\nfrom . import new\nsys.modules[f'{__name__}.old'] = new"}
        | {"p/new/__init__.py": "", "p/new/a.py": RUN},
        "app.py",
        "from p.old.a import run",
        "p/new/a.py:run",
    ),
    "aliases from a table": (
        {"p/__init__.py": ALIASING % "{'p.gone': 'p.b', 'p.old': 'p.a'}" + " in T.items():" + SET}
        | {"p/a.py": RUN, "p/b.py": RUN},
        "app.py",
        "from p.old import run",
        "p/a.py:run",
    ),
    "or from pairs with modules": (
        {"p/__init__.py": ALIASING % "[('p.old', a)]" + " in T: sys.modules[old] = new"}
        | {"p/a.py": RUN},
        "app.py",
        "from p.old import run",
        "p/a.py:run",
    ),
    "no sibling for what a hook imports": (
        {"p/__init__.py": "def __getattr__(n):\n if n == 'run':\n  import mq\n  return mq.run"}
        | {"p/mq.py": RUN},
        "app.py",
        "from p import run",
        "",
    ),
    "a submodule before what a hook passes on": (
        {"p/__init__.py": "import new\ndef __getattr__(n): return getattr(new, n)"}
        | {"p/a.py": RUN, "new/__init__.py": "", "new/a.py": RUN},
        "app.py",
        "import p.a\nrun = p.a.run",
        "p/a.py:run",
    ),
    "a renamed package": (
        {"old/__init__.py": "import sys\nsys.modules[__name__] = import_module('p')"}
        | P
        | {"p/a.py": RUN},
        "app.py",
        "from old.a import run",
        "p/a.py:run",
    ),
    "aliases in a circle": (
        {"a.py": "import sys, b\nsys.modules[__name__] = b"}
        | {"b.py": "import sys, a\nsys.modules[__name__] = a"},
        "app.py",
        "from a.x import run",
        "",
    ),
    "lazy_loader's stub": (
        KIT
        | {"kit/__init__.py": "__getattr__, __dir__, _ = lazy.attach_stub(__name__, __file__)"}
        | {"kit/__init__.pyi": "from .plot import run"},
        "app.py",
        "from kit import run",
        "kit/plot.py:run",
    ),
}


@pytest.mark.parametrize(("files", "path", "text", "expected"), CASES.values(), ids=CASES)
def test_the_import_finds_what_python_finds(write_project, files, path, text, expected):
    program = linked(write_project, files | {path: text + MAIN})
    assert callees(program, f"{path}:main") == expected


@pytest.mark.parametrize(
    "change",
    [
        "sys.path.insert(0, os.path.abspath(os.path.join(HERE, os.pardir, 'v2')))",
        "sys.path.insert(0, str(Path(__file__).resolve().parents[1] / 'v2'))",
        "sys.path.insert(0, f'{Path(__file__).parent.parent}/v2')",
        "sys.path.insert(0, '..\\\\v1'); sys.path.insert(0, '../v2')",
        "sys.path.append('v2'); sys.path.append('v1')",
        "sys.path.append('/srv/project/v2')",
        "sys.path[:0] = ['../v2', '../v1']",
        "sys.path = ['../v2'] + sys.path",
        "for v in ('v1', 'v2'): sys.path.insert(0, os.path.join(HERE, '..', v))",
        "from conf import BASE\nif BASE: site.addsitedir(os.path.join(BASE, 'v2'))",
    ],
)
def test_sys_path_chooses(write_project, change):
    text = f"{HERE}{change}\nfrom model import run{MAIN}"
    program = linked(write_project, VERSIONS | {"s/app.py": text})
    assert callees(program, "s/app.py:main") == "v2/model.py:run"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("TABLE = {'run': '.plot'}" + GETATTR, "run"),
        ("TABLE = {'run': 'plot'}" + GETATTR, "run"),
        ("TABLE = {'run': 'kit.plot:draw'}" + GETATTR, "draw"),
        ("TABLE = {'run': 'kit.plot.draw'}" + GETATTR, "draw"),
        ("TABLE = {'run': ('kit.plot', 'draw')}" + GETATTR, "draw"),
        ("TABLE = {'run': (__spec__.parent, '.plot')}" + GETATTR, "run"),
        ("TABLE = {'kit.plot': ['run'], 'kit.files': ['x']}" + GETATTR, "run"),
        ("__getattr__, _, _ = lazy.attach(__name__, submod_attrs={'plot': ['run']})", "run"),
        ("import sys\nT = {'plot': ['run']}\nsys.modules[__name__] = _LazyModule(T)", "run"),
        (
            "def __getattr__(n):\n if n == 'run':\n  from .plot import draw\n  return draw\n"
            " from .files import run\n return run",
            "draw",
        ),
        (HOOK + "warn(n)\n return getattr(plot, n)", "run"),
        (HOOK + "try: x = getattr(import_module('.plot', __name__), n)\n finally: pass", "run"),
        (HOOK + "if hasattr(plot, n): return getattr(plot, n)", "run"),
        (HOOK + "if n.isupper(): return getattr(files, n)\n return getattr(plot, n)", "run"),
        ("T = {'run'}\n" + HOOK + "if n in T: return plot.draw\n return getattr(files, n)", "draw"),
        (
            HOOK + "match n:\n  case 'a' | 'run': return plot.draw\n  case _: return files.run",
            "draw",
        ),
    ],
)
def test_lazy_tables(write_project, text, expected):
    files = KIT | {"kit/__init__.py": text, "m.py": "from kit import run" + MAIN}
    assert callees(linked(write_project, files), "main") == f"kit/plot.py:{expected}"


def test_a_hook_is_not_asked_for_a_name_that_its_module_binds(write_project):
    hook = "def __getattr__(n):\n from . import plot\n return getattr(plot, n)\n"
    files = KIT | {"kit/__init__.py": hook + RUN, "m.py": "def load():\n from kit import run"}
    assert "kit/plot.py" not in callees(linked(write_project, files), "load")


def test_a_lazy_name_still_runs_the_hook_and_loads_its_module(write_project):
    text = "import kit\ndef main(): kit.run()\ndef load():\n from kit import run"
    files = KIT | {"kit/__init__.py": "TABLE = {'run': '.plot'}" + GETATTR, "m.py": text}
    program = linked(write_project, files)
    assert callees(program, "main") == "kit/__init__.py:__getattr__ kit/plot.py:run"
    assert "kit/plot.py:<module>" in callees(program, "load")


@pytest.mark.parametrize(
    ("name", "target", "module"),
    [
        ("car/drive", "../drive", "car.drive.wheel"),
        ("car/tyre.py", "../drive/wheel.py", "car.tyre"),
        ("motor", "drive", "motor.wheel"),
    ],
)
def test_a_link_is_another_name(write_project, name, target, module):
    files = {"car/__init__.py": "", "drive/__init__.py": "", "drive/wheel.py": RUN}
    folder = write_project(files | {"car/a.py": f"from {module} import run{MAIN}"})
    (folder / name).symlink_to(target)
    assert callees(link(read_project(folder)).program, "car/a.py:main") == "drive/wheel.py:run"


def test_a_sibling_is_not_found_when_the_package_itself_is_named(write_project):
    files = P | {"p/redis.py": RUN, "p/a.py": "from redis import run\nfrom . import redis" + MAIN}
    program = link(read_project(write_project(files) / "p")).program
    assert callees(program, "a.py:main") == ""


@pytest.mark.parametrize("folder", ["google/cloud/mine", "odoo_addon"])
def test_a_shared_namespace_leaves_other_peoples_names_outside(write_project, folder):
    text = "from google.cloud import storage\nfrom odoo import models\nimport google.cloud.mine\n"
    text += "class K(storage.Client, models.Model): ..."
    files = {f"{folder}/__init__.py": text, f"{folder}/__manifest__.py": "{}"}
    (cls,) = linked(write_project, files).classes
    assert {"google.cloud.storage.Client", "odoo.models.Model"} <= set(cls.outside_bases)


def test_what_every_package_has_is_no_missing_module(write_project):
    files = P | {"p/a.py": "from p import __file__, __name__, __path__"}
    assert link(read_project(write_project(files))).program.unresolved_imports == ()


def test_own_imports_that_find_nothing_are_told(write_project):
    text = "import numpy\nimport p.gone\nfrom . import (\n fast)\nimport mq\nimport p._version"
    files = P | {"p/a.py": text + "\nfast.go()", "p/fast.pyx": "", "p/mq.py": ""}
    found = link(read_project(write_project(files))).program.unresolved_imports
    assert [(each.line, each.name, each.reason.split(",")[0]) for each in found] == [
        (2, "p.gone", "not in the project"),
        (3, ".fast", "its file is not read"),
        (5, "mq", "the project has a module of this name"),
        (6, "p._version", "not found"),
    ]
