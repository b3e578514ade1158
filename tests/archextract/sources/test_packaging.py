import pytest

from archextract.project import DeclaredEntry
from archextract.reading.read import read_project

SCRIPT = ("console_scripts", "go", "p.cli:App.main")
PLUGIN = ("p.plugins", "Extra", "p.extra")
INI = "[console_scripts]\ngo = p.cli:App.main [color]\n\n[p.plugins]\nExtra = p.extra\n"
TOOL_TABLES = "[{}.scripts]\ngo = {}\n[{}.'p.plugins']\nExtra = 'p.extra'"
TARGET = "'p.cli:App.main'"


@pytest.mark.parametrize(
    ("file", "text"),
    [
        ("pyproject.toml", TOOL_TABLES.format("project", TARGET, "project.entry-points")),
        ("pyproject.toml", TOOL_TABLES.format("tool.flit", TARGET, "tool.flit.entrypoints")),
        ("pyproject.toml", TOOL_TABLES.format("tool.poetry", TARGET, "tool.poetry.plugins")),
        (
            "pyproject.toml",
            TOOL_TABLES.format("tool.poetry", f"{{callable = {TARGET}}}", "tool.poetry.plugins"),
        ),
        (
            "setup.cfg",
            "[options.entry_points]\nconsole_scripts =\n  go = p.cli : App.main\n  # no = a:b\n"
            "p.plugins = Extra=p.extra",
        ),
        ("p-1.dist-info/entry_points.txt", INI),
        ("setup.py", f"print 'old'\nsetuptools.setup(name='p', entry_points={INI!r})"),
        (
            "setup.py",
            """
            raise SystemExit("this file must not run")
            scripts = [made_up()]
            scripts.append("go = " + "p.cli:App.main")
            options = dict(entry_points={"console_scripts": scripts, "p.plugins": "Extra=p.extra"})
            setup(version=version(), **options)
            """,
        ),
    ],
)
def test_declared_entries(write_project, file, text):
    project = read_project(write_project({file: text, "p/__init__.py": ""}))
    assert project.declared_entries == (DeclaredEntry(*SCRIPT, file), DeclaredEntry(*PLUGIN, file))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_packaging_file_as_windows_saves_it(write_project, encoding):
    text = "# café\r\n[project.gui-scripts]\r\ngo = 'm:main'\r\n".encode(encoding)
    (entry,) = read_project(write_project({"pyproject.toml": text, "m.py": ""})).declared_entries
    assert (entry.group, entry.target) == ("gui_scripts", "m:main")


@pytest.mark.parametrize(
    ("file", "reason"),
    [("pyproject.toml", "not valid TOML"), ("setup.cfg", "not valid INI"), ("setup.py", "syntax")],
)
def test_a_broken_packaging_file_is_reported_unless_excluded(write_project, file, reason):
    folder = write_project({file: "[oops", "m.py": ""})
    (skipped,) = read_project(folder).skipped
    assert skipped.path == file
    assert reason in skipped.reason
    assert read_project(folder, exclude=[file]).skipped == ()


def test_a_setup_script_whose_values_explode_is_still_read(write_project):
    doubling = "".join(f"a{n + 1} = a{n} + a{n}\n" for n in range(45))
    script = f"a0 = ['x']\n{doubling}setup(name='p', keywords=a45)"
    assert read_project(write_project({"setup.py": script, "m.py": ""})).name == "p"
