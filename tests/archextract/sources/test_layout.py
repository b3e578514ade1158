import pytest

from archextract.reading.read import read_project

NAMED = "[project]\nname = 'x'"

# Each file has its text, and the root and import name that Python would need.
LAYOUTS = {
    "flat": {"p/__init__.py": ("", "", "p"), "p/a.py": ("", "", "p.a"), "m.py": ("", "", "m")},
    "src": {"src/p/__init__.py": ("", "src", "p"), "src/m.py": ("", "src", "m")},
    "src as a package": {"src/a.py": ("", "", "src.a"), "m.py": ("import src.a", "", "m")},
    "src with a stray __init__": {
        "src/__init__.py": ("", "src", "__init__"),
        "src/p/__init__.py": ("import p.a", "src", "p"),
    },
    "a project with a stray __init__": {
        "__init__.py": ("", "", "__init__"),
        "m.py": ("import util", "", "m"),
        "util.py": ("", "", "util"),
    },
    "a folder without __init__ in a package": {
        "p/__init__.py": ("", "", "p"),
        "p/extra/0001_a.py": ("", "", "p.extra.0001_a"),
    },
    "a package in a plain folder": {"backend/app/__init__.py": ("import app.x", "backend", "app")},
    "a namespace that imports name": {
        "corp/cloud/one/__init__.py": ("from corp.cloud import two", "", "corp.cloud.one"),
        "corp/cloud/two.py": ("", "", "corp.cloud.two"),
    },
    "a namespace with relative imports": {
        "app/a/x.py": ("from ..b import y", "", "app.a.x"),
        "app/b/y.py": ("", "", "app.b.y"),
    },
    "a split namespace": {
        "one/src/corp/one/__init__.py": ("", "one/src", "corp.one"),
        "two/src/corp/two/__init__.py": ("", "two/src", "corp.two"),
    },
    "services under src": {"src/api/app/__init__.py": ("import app.x", "src/api", "app")},
    "a checkout named like its package": {
        "shop/shop/__init__.py": ("import shop.shop", "shop", "shop"),
        "shop/manage.py": ("", "shop", "manage"),
    },
    "a stray __init__ above a package that names itself": {
        "backend/__init__.py": ("", "backend", "__init__"),
        "backend/app/__init__.py": ("from app.db import query", "backend", "app"),
        "backend/app/db.py": ("", "backend", "app.db"),
    },
    "scripts": {
        "old scripts/01-load.py": ("", "old scripts", "01-load"),
        "tools/v1.2.py": ("", "tools", "v1_2"),
        "bin/tool": ("#!/bin/python", "bin", "tool"),
    },
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_import_names(write_project, layout):
    files = LAYOUTS[layout]
    project = read_project(write_project({path: text for path, (text, *_) in files.items()}))
    found = {module.path: (module.root, module.import_name) for module in project.modules}
    assert found == {path: (root, name) for path, (_, root, name) in files.items()}


@pytest.mark.parametrize(
    ("file", "text", "name"),
    [
        ("pyproject.toml", "[tool.setuptools]\npackage-dir = {'' = 'lib'}", "ns.a"),
        ("pyproject.toml", "[tool.setuptools.packages.find]\nwhere = ['lib']", "ns.a"),
        ("pyproject.toml", "[tool.poetry]\npackages = [{include = 'ns', from = 'lib'}]", "ns.a"),
        ("pyproject.toml", "[tool.hatch.build.targets.wheel]\npackages = ['lib/ns']", "ns.a"),
        ("pyproject.toml", "[tool.pdm.build]\npackage-dir = 'lib'", "ns.a"),
        ("pyproject.toml", "[tool.maturin]\npython-source = './lib/'", "ns.a"),
        ("setup.cfg", "[options]\npackage_dir =\n    =lib", "ns.a"),
        ("setup.py", "setup(packages=find_namespace_packages('lib'))", "ns.a"),
        ("setup.py", "setup(package_dir={'corp.tool': 'lib'})", "corp.tool.ns.a"),
        ("x-1.dist-info/METADATA", "Name: x", "lib.ns.a"),
        ("pyproject.toml", NAMED, "a"),
    ],
)
def test_declared_roots(write_project, file, text, name):
    (module,) = read_project(write_project({file: text, "lib/ns/a.py": ""})).modules
    assert module.import_name == name


def test_modules_that_share_an_import_name_get_names_of_their_own(write_project):
    names = ["api/app/__init__.py", "api/main.py", "jobs/app/__init__.py", "jobs/main.py", "one.py"]
    files = dict.fromkeys([*names, "tool", "tool.py"], "#!/bin/python")
    modules = read_project(write_project(files)).modules
    assert [(m.name, m.import_name, m.is_package, m.is_loose) for m in modules] == [
        ("api.app", "app", True, False),
        ("api.main", "main", False, True),
        ("jobs.app", "app", True, False),
        ("jobs.main", "main", False, True),
        ("one", "one", False, True),
        ("tool", "tool", False, True),
        ("tool.py", "tool", False, True),
    ]


@pytest.mark.parametrize(
    ("named", "path"), [("corp/p", "sub/a.py"), ("corp/p/sub", "a.py"), ("corp/p/sub/a.py", "a.py")]
)
def test_a_part_of_a_package_keeps_its_whole_name(write_project, named, path):
    files = {
        "corp/p/__init__.py": "",
        "corp/p/sub/__init__.py": "",
        "corp/p/sub/a.py": "import corp.p",
    }
    module = read_project(write_project(files) / named).modules[-1]
    assert (module.path, module.root, module.import_name) == (path, "", "corp.p.sub.a")


def test_a_project_is_named_by_its_packaging_or_else_its_main_packages(write_project):
    files = dict.fromkeys(["a/__init__.py", "b/__init__.py", "b/c.py"], "")
    assert read_project(write_project(files)).name == "a + b"
    files |= {f"b/m{number}.py": "" for number in range(8)}
    assert read_project(write_project(files)).name == "b"
    assert read_project(write_project({"pyproject.toml": NAMED})).name == "x"
