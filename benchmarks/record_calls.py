"""Records the calls that a release makes while its own tests run.

    python -m benchmarks.record_calls [RELEASE...]

This installs and runs other people's code, in a virtual environment of its own.
"""

import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
import venv
from pathlib import Path
from typing import NamedTuple

from benchmarks.harness import release

TRACES = Path(__file__).parent / "data" / "traces"


class Suite(NamedTuple):
    tests: str = "tests"
    requires: str = ""
    ignored: str = ""
    """Tests that start servers, or that measure time."""
    also_copy: str = ""
    folder: Path = TRACES


SUITES = {
    "sqlparse-0.6.1": Suite(ignored="tests/test_dos_prevention.py"),
    "mako-1.4.3": Suite("test", "markupsafe pygments babel", also_copy="setup.cfg pyproject.toml"),
    "bleach-6.4.0": Suite(requires="webencodings tinycss2"),
    "werkzeug-3.1.9": Suite(
        requires="markupsafe pytest-timeout ephemeral-port-reserve",
        ignored="tests/test_serving.py tests/test_debug.py tests/middleware/test_http_proxy.py",
    ),
    "boltons-26.2.0": Suite(ignored="tests/test_socketutils.py"),
    "oauthlib-3.3.1": Suite(requires="cryptography pyjwt blinker"),
    "marshmallow-3.26.1": Suite(requires="packaging simplejson tzdata"),
    "tomlkit-0.13.3": Suite(requires="pyyaml"),
    "mistune-3.1.3": Suite(folder=TRACES / "held-out"),
    "pyasn1-0.6.1": Suite(folder=TRACES / "held-out"),
    "tinydb-4.8.2": Suite(requires="pyyaml", folder=TRACES / "held-out"),
    "wtforms-3.2.1": Suite(requires="markupsafe babel", folder=TRACES / "held-out"),
}


def record(name: str, suite: Suite, scratch: Path) -> None:
    venv.create(scratch / "env", with_pip=True)
    python = str(scratch / "env" / "bin" / "python")
    pip = [python, "-m", "pip", "--disable-pip-version-check", "-q"]
    subprocess.run([*pip, "install", "pytest", *suite.requires.split()], check=True)
    project, version = name.rsplit("-", 1)
    download = ["download", "--no-deps", "--no-binary", project, "-d", str(scratch)]
    subprocess.run([*pip, *download, f"{project}=={version}"], check=True)
    with tarfile.open(next(scratch.glob("*.tar.gz"))) as archive:
        archive.extractall(scratch / "source", filter="data")
    source, work = next((scratch / "source").iterdir()), scratch / "work"
    work.mkdir()
    for part in [suite.tests, *suite.also_copy.split()]:
        shutil.move(source / part, work / part)  # without the sources, so that the wheel's are run
    root = release(name)
    environment = os.environ | {
        "PYTHONPATH": os.pathsep.join([str(root), str(Path(__file__).parents[1])]),
        "PYTHONDONTWRITEBYTECODE": "1",
        "RECORD_ROOT": str(root),
        "RECORD_OUTPUT": str(suite.folder / f"{name}.json"),
    }
    options = ["-q", "--tb=no", "--continue-on-collection-errors", "-p", "benchmarks.call_recorder"]
    ignored = [f"--ignore={path}" for path in suite.ignored.split()]
    command = [python, "-m", "pytest", *options, *ignored, suite.tests]
    done = subprocess.run(command, cwd=work, env=environment, capture_output=True, text=True)
    print(name, (done.stdout.strip() or done.stderr.strip()).splitlines()[-1], flush=True)


if __name__ == "__main__":
    for chosen in sys.argv[1:] or SUITES:
        with tempfile.TemporaryDirectory() as folder:
            record(chosen, SUITES[chosen], Path(folder))
