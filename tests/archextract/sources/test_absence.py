import pytest

from archextract.reading.read import read_project
from archextract.sources.resolution.absence import Absence
from archextract.sources.resolution.resolver import Resolver

SHOP = {"a.py": "", "shop/__init__.py": "", "shop/util.py": ""}


def absence_in(write_project, files, **options):
    return Absence(Resolver(read_project(write_project(SHOP | files), **options)))


@pytest.mark.parametrize(
    ("name", "missing"),
    [
        ("shop.gone.deep", "shop.gone"),
        ("shop.util.gone", "shop.util.gone"),
        ("shop.util", None),
        ("shop._version", None),
        ("shop.order_pb2", None),
        ("other.gone", None),
    ],
)
def test_a_missing_module_is_named(write_project, name, missing):
    assert absence_in(write_project, {}).missing_module(0, 0, name) == missing


def test_a_relative_import_and_what_a_deleted_package_leaves(write_project):
    absence = absence_in(write_project, {"shop/gone/__pycache__/a.pyc": ""})
    assert absence.missing_module(2, 1, "gone") == "shop.gone"


@pytest.mark.parametrize(
    "files",
    [
        {"shop/gone.cpython-311-x86_64-linux-gnu.so": ""},
        {"shop/gone.pyi": ""},
        {"shop/gone.py.example": ""},
        {"shop/gone/data.txt": ""},
        {"shop/gone.py": "def broken("},
        {"shop/.gitignore": "gone.py"},
        {"pyproject.toml": "[tool.hatch.build.hooks.vcs]\nversion-file = 'shop/gone.py'"},
        {"meson.build": ""},
        {"shop/__init__.py": "__path__.append(elsewhere)"},
        {"shop/util.py": "import sys\nsys.modules['shop.gone'] = make()"},
        {"shop/util.py": "import sys\nfor n in names: sys.modules['shop.' + n] = make(n)"},
    ],
    ids=lambda files: next(iter(files)),
)
def test_what_could_supply_it_leaves_doubt(write_project, files):
    assert absence_in(write_project, files).missing_module(0, 0, "shop.gone") is None


def test_a_namespace_package_may_go_on_elsewhere(write_project):
    absence = absence_in(write_project, {"corp/one.py": "import corp.one"})
    assert absence.missing_module(0, 0, "corp.gone") is None


@pytest.mark.parametrize(
    ("text", "is_open"),
    [
        ("class K:\n def __getattr__(self, name): ...\napp.exec()", False),
        ("from shop.util import *", False),
        ("from shop.wide import *", True),
        ("from os import *", True),
        ("if lazy:\n def __getattr__(name): ...", True),
        ("globals().update(table)", True),
        ("for n in names: vars()[n] = 1", True),
        ("exec(text)", True),
    ],
)
def test_open_names(write_project, text, is_open):
    absence = absence_in(write_project, {"a.py": text, "shop/wide.py": "from math import *"})
    assert absence.has_open_names(0) == is_open
