import subprocess
import sys

import archrel


def test_a_traced_package_run_starts_once_although_python_imports_the_package_first(write_project):
    project = write_project({"tool/__init__.py": "NAME = 1\n", "tool/__main__.py": "import tool\n"})
    trace = [sys.executable, "-m", "archrel", "trace", "-o", "runs.json", "--"]
    subprocess.run([*trace, sys.executable, "-m", "tool"], cwd=project, check=True)
    entries = archrel.analyze(project, trace=project / "runs.json").entries
    assert [(e.function, e.weight) for e in entries] == [("tool/__main__.py:<module>", 1.0)]
