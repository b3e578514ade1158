import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import archrel

HOME = Path(archrel.__file__).parents[1]
TRAP = "open(__file__ + '.ran', 'w').close()\n"
CLASHING = (
    "archextract/__init__ reliability/__init__ reports/__init__ numpy/__init__ click json ast"
)
CONSOLE_SCRIPT = "import sys\nfrom archrel.__main__ import main\nsys.exit(main())"
ANALYZE = ["analyze", ".", "--json", "-"]


def start(*arguments, cwd, **variables):
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "1"} | variables
    command = [sys.executable, *arguments]
    return subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True)


def analysed_paths(done):
    assert done.returncode == 0, done.stderr
    return {function["path"] for function in json.loads(done.stdout)["functions"]}


@pytest.mark.parametrize(
    ("launcher", "pythonpath", "more"),
    [
        (["../archrel-script"], ".", "typing contextlib types"),
        (["-m", "archrel"], "", "typing"),
        (["-m", "archrel"], os.pathsep + "../project", "msgspec"),
    ],
)
def test_the_command_never_imports_the_project(write_project, launcher, pythonpath, more):
    files = {f"{name}.py": TRAP for name in f"{CLASHING} {more}".split()}
    folder = write_project(files)
    (folder.parent / "archrel-script").write_text(CONSOLE_SCRIPT)
    done = start(*launcher, *ANALYZE, cwd=folder, PYTHONPATH=pythonpath)
    assert list(folder.rglob("*.ran")) == []
    assert analysed_paths(done) == files.keys()


def test_beside_the_toolkit_that_is_also_called_reliability(write_project, tmp_path):
    installed = tmp_path / "site-packages"
    for package in ("archrel", "archextract", "reliability", "reports"):
        shutil.copytree(HOME / package, installed / package)
    (installed / "reliability/__init__.py").write_text(TRAP)
    folder, mark = write_project({"m.py": "x = 1"}), installed / "reliability/__init__.py.ran"
    done = start("-m", "archrel", *ANALYZE, cwd=folder, PYTHONPATH=str(installed))
    assert analysed_paths(done) == {"m.py"}
    assert not mark.exists()

    program = "import archrel; archrel.analyze('.')"
    assert start("-c", program, cwd=folder, PYTHONPATH=str(installed)).stderr == ""
    assert mark.exists()  # a program keeps the toolkit


@pytest.mark.parametrize(
    "own", ["reports/__init__.py", "reliability.py", "archextract/__init__.py"]
)
def test_a_program_is_told_of_a_clash(write_project, own):
    folder = write_project({own: TRAP})
    error = start("-c", "import archrel; archrel.analyze('.')", cwd=folder).stderr.splitlines()[-1]
    assert "ArchrelError: archrel needs its own package" in error
    assert str(folder / own) in error
    assert list(folder.rglob("*.ran")) == []
