"""This Python, and the oldest and newest others that pyenv has."""

import os
import sys
from pathlib import Path

_versions = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"), "versions")
_others = [
    next(iter(sorted(_versions.glob(f"3.{minor}.*/bin/python"))), None) for minor in range(6, 20)
]
_found = [str(python) for python in _others if python]
INTERPRETERS = [
    sys.executable,
    *(_found if os.getenv("ARCHREL_ALL_PYTHONS") else _found[:1] + _found[-1:]),
]
