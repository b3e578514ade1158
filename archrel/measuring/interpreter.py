"""Which Python is the project's own."""

import os
import shutil
import sys
from pathlib import Path

from archrel.errors import ArchrelError
from archrel.measuring.spec import Spec

_ENVIRONMENT_FOLDERS = (".venv", "venv", "env")
_PROJECT_MARKS = ("pyproject.toml", "setup.py", ".git")


def find_interpreter(spec: Spec, chosen: str | None) -> str:
    """Links are not followed: an environment's `python` is one, to another environment's."""
    if chosen or spec.python:
        name, base = (chosen, Path.cwd()) if chosen else (spec.python or "", spec.folder)
        is_path = "/" in name or os.sep in name
        found = shutil.which(base / Path(name).expanduser() if is_path else name)
        if found is None:
            raise ArchrelError(f"The interpreter {name} does not exist, or cannot be run.")
        return str(found)
    environments = [
        folder / name for folder in _up_to_project(spec) for name in _ENVIRONMENT_FOLDERS
    ]
    environments += [Path(os.environ[v]) for v in ("VIRTUAL_ENV", "CONDA_PREFIX") if os.getenv(v)]
    for environment in environments:
        for python in (environment / "bin/python", environment / "Scripts/python.exe"):
            if python.is_file():
                return str(python.absolute())
    return shutil.which("python3") or shutil.which("python") or sys.executable


def _up_to_project(spec: Spec) -> list[Path]:
    folders = [spec.folder, *spec.folder.parents]
    for place, folder in enumerate(folders):
        if any((folder / mark).exists() for mark in _PROJECT_MARKS):
            return folders[: place + 1]
    return folders[:1]
