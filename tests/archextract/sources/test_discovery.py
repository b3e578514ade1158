import os
import random
import shutil
import subprocess

import pytest

from archextract.errors import ExtractionError
from archextract.reading.read import NoSource, read_project
from archextract.sources.discovery.kinds import may_matter

CASE = "def test_it():\n    assert True\n"
needs_git = pytest.mark.skipif(not shutil.which("git"), reason="needs git")


def paths(folder, **options):
    return [module.path for module in read_project(folder, **options).modules]


def reasons(items):
    return {item.path: item.reason for item in items}


def git(folder, *arguments):
    command = ["git", "-c", f"core.excludesFile={os.devnull}", *arguments]
    return subprocess.check_output(command, cwd=folder, text=True, stderr=subprocess.DEVNULL)


@pytest.mark.parametrize(
    ("files", "listed", "reason"),
    [
        ({"tests/helper.py": "", "tests/unit/test_a.py": CASE}, "tests/", "tests"),
        ({"test/check.py": ""}, "test/", "tests"),
        ({"test/__init__.py": "", "test/check.py": CASE}, "test/", "tests"),
        ({"p/test/__init__.py": "", "p/test/test_a.py": CASE}, "p/test/", "tests"),
        ({"smoke_tests/a.py": CASE}, "smoke_tests/", "tests"),
        ({"p/tests_e2e/e2e_test_a.py": CASE}, "p/tests_e2e/", "tests"),
        ({"p/a_test.py": CASE}, "p/a_test.py", "tests"),
        ({"p/testParser.py": CASE}, "p/testParser.py", "tests"),
        ({"p/tests.py": "from django.test import TestCase"}, "p/tests.py", "tests"),
        ({"p/test.py": "class Base(TestCase): ..."}, "p/test.py", "tests"),
        ({"test_m.py": ""}, "test_m.py", "tests"),
        ({"conftest.py": ""}, "conftest.py", "tests"),
        ({"any/pyvenv.cfg": "", "any/a.py": ""}, "any/", "virtual environment"),
        ({"c/conda-meta/history": "", "c/a.py": ""}, "c/", "virtual environment"),
        ({"old/bin/activate_this.py": ""}, "old/", "virtual environment"),
        ({"node_modules/gyp/a.py": ""}, "node_modules/", "installed packages"),
        ({"build/lib/p/__init__.py": ""}, "build/", "build output"),
        ({".tox/a.py": ""}, ".tox/", "hidden folder"),
        ({"._a.py": b"\0\5"}, "._a.py", "hidden file"),
        ({"setup.py": "from setuptools import setup"}, "setup.py", "build script"),
        ({"noxfile.py": ""}, "noxfile.py", "build script"),
        ({"docs/source/conf.py": ""}, "docs/source/conf.py", "documentation settings"),
        ({"fast.pyx": ""}, "fast.pyx", "Cython source"),
        ({".gitignore": "out/", "out/a.py": "", "out/b.py": ""}, "out/", "ignored by git"),
    ],
)
def test_what_is_not_the_system_is_listed_once(write_project, files, listed, reason):
    project = read_project(write_project({"m.py": "", "p/__init__.py": "", **files}))
    assert [module.path for module in project.modules] == ["m.py", "p/__init__.py"]
    assert reasons(project.left_out) == {listed: reason}
    assert project.skipped == ()


@pytest.mark.parametrize(
    "files",
    [
        {"src/build/__init__.py": "", "src/build/env.py": ""},
        {"build/release.py": ""},
        {"unittest/__init__.py": "", "unittest/case.py": CASE},
        {"env/__init__.py": "", "venv/__init__.py": "", "p/dist/normal/pdf.py": ""},
        {"p/test/__init__.py": "", "p/test/testcases.py": "import unittest"},
        {"testing/__init__.py": "", "testing/rig.py": ""},
        {"p/testing.py": "import pytest", "p/test.py": "import unittest"},
        {"p/tests.py": "def test_odd(n):\n    return n % 2"},
        {"p/t_test.py": "", "p/setup.py": "def setup(): ...", "p/conf.py": ""},
        {
            "p/a.py": "from . import test_data",
            "p/test_data.py": "import p.test_b",
            "p/test_b.py": "",
        },
        {"bin/tool": "#!/usr/bin/env python3", "a.pyw": "", "OLD.PY": "", "app.wsgi": ""},
    ],
)
def test_a_name_alone_leaves_nothing_out(write_project, files):
    files = {"p/__init__.py": "", **files}
    assert paths(write_project(files)) == sorted(files)


def test_other_files_and_tools_caches_go_unmentioned(write_project):
    others = {"run": "#!/bin/sh", "a.pyi": "", ".mypy_cache/a.json": "", "__pycache__/m.pyc": ""}
    project = read_project(write_project({"m.py": "", **others}))
    assert (len(project.modules), project.left_out, project.skipped) == (1, (), ())


@pytest.mark.parametrize(
    ("exclude", "expected"),
    [
        (["gen/"], ["m.py"]),
        (["./gen"], ["m.py"]),
        (["*_pb2.py"], ["gen/keep.py", "m.py"]),
        (["gen/", "!gen/keep.py"], ["gen/keep.py", "m.py"]),
        (["gen/*", "!keep.py"], ["gen/keep.py", "m.py"]),
        (["gen", "!tests/"], ["m.py", "tests/helper.py", "tests/test_m.py"]),
        (["gen", "!tests/**"], ["m.py", "tests/helper.py", "tests/test_m.py"]),
        (["gen", "!tests/helper.py"], ["m.py", "tests/helper.py"]),
        (["gen", "!out/"], ["m.py", "out/a.py", "out/deep/b.py"]),
        (["gen", "!noxfile.py"], ["m.py", "noxfile.py"]),
    ],
)
def test_exclude(write_project, exclude, expected):
    names = [
        "m",
        "noxfile",
        "gen/a_pb2",
        "gen/keep",
        "tests/helper",
        "tests/test_m",
        "out/a",
        "out/deep/b",
    ]
    folder = write_project({".gitignore": "out"} | {f"{name}.py": "" for name in names})
    assert paths(folder, exclude=exclude) == expected


def test_the_named_path_is_never_left_out(write_project):
    names = ["m.py", "tests/test_m.py", "out/a.py", "made/b.py", ".hidden/c.py"]
    ignores = {".git/HEAD": "", ".gitignore": "out/\na.py", "made/.gitignore": "*"}
    folder = write_project(dict.fromkeys(names, CASE) | ignores)
    for name in names[1:]:
        file = folder / name
        assert paths(file) == paths(file.parent) == [file.name]


def test_a_named_tests_folder_is_read_whole(write_project):
    folder = write_project({"helper.py": "", "test_a.py": CASE}, name="tests")
    assert paths(folder) == ["helper.py", "test_a.py"]


def test_ignore_files_above_count_within_a_repository_only(write_project):
    folder = write_project({".gitignore": "/app/made.py", "app/made.py": "", "app/m.py": ""})
    assert paths(folder / "app") == ["m.py", "made.py"]
    (folder / ".git").mkdir()
    assert paths(folder / "app") == ["m.py"]


@needs_git
def test_what_git_tracks_is_read_although_ignored(write_project):
    folder = write_project({".gitignore": "lib", "m.py": "", "lib/x/a.py": "", "lib/x/b.py": ""})
    assert paths(folder, all_tracked=True) == ["lib/x/a.py", "lib/x/b.py", "m.py"]
    git(folder, "init")
    git(folder, "add", "-f", "lib/x/a.py")
    assert paths(folder) == ["lib/x/a.py", "m.py"]


@needs_git
def test_ignore_rules_agree_with_git(write_project):
    folders = ["", "a/", "b/", "a/a/", "a/b/", "a/b/c d/"]
    folder = write_project({f"{f}{name}.py": "" for f in folders for name in "xy"} | {"z.py": ""})
    git(folder, "init")
    rules = "* */ ** a a/ /a a/* a/** a/**/ **/b a/b b/x.py a/**/y.py *.py x.py /y.py [xz].py ?"
    rules = [*rules.split(), "c d", "x.py  ", "# x.py", "x.py/", "\\", "[", "/", "/*", "*/*/"]
    chance = random.Random(0)
    for _ in range(120):
        for place in folders[:2]:
            lines = [chance.choice(["", "", "!"]) + rule for rule in chance.sample(rules, 3)]
            (folder / place / ".gitignore").write_text("\r\n".join([*lines, "!z.py"]))
        listed = git(folder, "ls-files", "--others", "--exclude-standard", "*.py")
        assert paths(folder) == sorted(listed.splitlines())


def test_links(write_project):
    outside = write_project({"o.py": ""}, name="outside")
    folder = write_project({"real/m.py": ""})
    links = {"alias": "real", "a.py": "real/m.py", "real/up": "..", "top": "..", "out": outside}
    for name, target in (links | {"gone.py": "nowhere", "self.py": "self.py"}).items():
        (folder / name).symlink_to(target)
    (outside / "back").symlink_to(outside)
    project = read_project(folder)
    assert [module.path for module in project.modules] == ["out/o.py", "real/m.py"]
    assert list(reasons(project.skipped)) == ["gone.py", "self.py"]
    assert reasons(project.left_out) == {
        "a.py": "link to real/m.py",
        "alias/": "link to real/",
        "out/back/": "link to out/",
        "real/up/": "link to .",
        "top/": "link to a folder above",
    }


def test_what_cannot_be_read_is_listed_with_its_reason(write_project):
    folder = write_project({"m.py": "", "data.py": b"\x89PNG\0", os.fsdecode(b"caf\xe9.py"): ""})
    for name in ("pipe.py", "pipe", ".gitignore", "setup.cfg"):
        os.mkfifo(folder / name)
    assert reasons(read_project(folder).skipped) == {
        "caf\\xe9.py": "its name is not valid UTF-8",
        "data.py": "binary file",
        "pipe.py": "not a regular file",
        "setup.cfg": "not a regular file",
    }


@pytest.mark.skipif(os.geteuid() == 0, reason="root may read anything")
def test_missing_permissions_are_listed(write_project):
    folder = write_project({"m.py": "", "secret.py": "", "vault/a.py": ""})
    (folder / "secret.py").chmod(0)
    (folder / "vault").chmod(0)
    skipped = reasons(read_project(folder).skipped)
    (folder / "vault").chmod(0o700)
    assert skipped == dict.fromkeys(["secret.py", "vault/"], "cannot be read: Permission denied")


@pytest.mark.parametrize(
    ("files", "error", "message"),
    [
        ({"README": ""}, NoSource, "No Python source in"),
        ({"setup.py": ""}, NoSource, r"setup.py \(build script\)"),
        ({"m.py": "def"}, ExtractionError, r"m.py \(syntax error at line 1"),
    ],
)
def test_nothing_to_read_is_an_error_that_says_why(write_project, files, error, message):
    with pytest.raises(error, match=message):
        read_project(write_project(files))


def test_a_missing_path_is_an_error(tmp_path):
    with pytest.raises(ExtractionError, match="nowhere does not exist"):
        read_project(tmp_path / "nowhere")


def test_a_copy_of_the_files_that_matter_reads_alike_under_any_name(write_project):
    files = {
        "pyproject.toml": "[project.scripts]\np = 'p:main'",
        ".gitignore": "made.py",
        "env/pyvenv.cfg": "",
        "bin/tool": "#!/bin/python",
        **dict.fromkeys(["src/p/__init__.py", "made.py", "env/a.py", "logo.png", "a.md"], ""),
    }
    mattering = {path: text for path, text in files.items() if may_matter(path)}
    assert files.keys() - mattering == {"logo.png", "a.md"}
    whole = read_project(write_project(files))
    for name in ("build", "src", "my copy"):
        copy = read_project(write_project(mattering, name))
        for part in ("name", "modules", "declared_entries", "left_out"):
            assert getattr(copy, part) == getattr(whole, part)


def test_what_the_product_imports_from_a_tests_folder_is_read(write_project):
    names = ["lab/__init__.py", "lab/tests/__init__.py", "lab/tests/blood.py", "lab/tests/skin.py"]
    files = dict.fromkeys(names, "") | {"m.py": "from lab.tests.blood import glucose"}
    assert paths(write_project(files)) == [*names, "m.py"]
    named = write_project(files | {"lab/cli.py": files["m.py"]}, name="named") / "lab"
    assert "tests/blood.py" in paths(named)
    with_tests = write_project(files | {"lab/tests/check.py": CASE})
    assert paths(with_tests) == [*names[:3], "m.py"]


def test_a_script_may_have_dots_in_its_name_but_a_copy_is_none(write_project):
    names = ["backup.daily", "sync-1.2", "m.py.bak", "tool.in", "manage.py-tpl", "notes.txt"]
    assert paths(write_project(dict.fromkeys(names, "#!/usr/bin/python"))) == names[:2]


@pytest.mark.parametrize(
    ("target", "listed"), [("package/", ["package/"]), ("", ["bin/", "dep/", "one.py"])]
)
def test_what_pip_installed_into_a_folder_is_left_out(write_project, target, listed):
    installed = {
        "dep-1.dist-info/METADATA": "Name: dep",
        "dep-1.dist-info/INSTALLER": "pip",
        "dep-1.dist-info/RECORD": "dep/__init__.py,,\none.py,sha256=x,1\n../../bin/dep.py,,",
        **dict.fromkeys(["dep/__init__.py", "bin/dep.py", "one.py"], ""),
    }
    project = read_project(
        write_project({target + p: t for p, t in installed.items()} | {"m.py": ""})
    )
    assert (project.name, [module.path for module in project.modules]) == ("m", ["m.py"])
    assert reasons(project.left_out) == dict.fromkeys(listed, "installed packages")
    assert "dep/__init__.py" in paths(write_project(installed, name="named"))


def test_a_pattern_that_matches_nothing_is_told(write_project):
    folder = write_project({"m.py": "", "tests/data/a.json": "", "gen/a.py": ""})
    patterns = ["gen/", "gen/a.py", "*.json", "tests/data", "migration/", "m.py/", "!gone.py"]
    assert list(read_project(folder, exclude=patterns).idle_patterns) == patterns[4:]
