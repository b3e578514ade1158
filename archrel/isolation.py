"""Keeps the analysed project's modules from being imported in place of archrel's own.

This runs before `sys.path` is safe, so it imports only what is frozen into the interpreter.
"""

# ruff: noqa: PTH100, PTH109, PTH118, PTH119, PTH120

import os
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from importlib.machinery import ModuleSpec

_PACKAGES = ("archextract", "reliability", "reports")
_SHARED_PACKAGE = "reliability"  # PyPI's toolkit of that name puts its `__init__.py` in our folder
_A_DEPENDENCY = "msgspec"
_HOME = os.path.dirname(os.path.dirname(os.path.abspath(__file__)))


def isolate_command() -> None:
    """For a process that is archrel's own. What it starts still sees the user's PYTHONPATH."""
    added = _added_by_user()
    own = [entry for entry in sys.path if os.path.abspath(entry) not in added]
    from_variable = [entry for entry in sys.path[not sys.flags.safe_path :] if entry not in own]
    sys.path[:] = own
    from importlib.machinery import PathFinder

    if PathFinder.find_spec(_A_DEPENDENCY) is None:
        # Installed through PYTHONPATH, as by Nix or `pip --target`. The current folder goes last.
        sys.path += sorted(from_variable, key=lambda entry: os.path.abspath(entry) == os.getcwd())
    sys.meta_path.insert(0, _OwnPackages)


def _added_by_user() -> set[str]:
    variable = "" if sys.flags.ignore_environment else os.environ.get("PYTHONPATH", "")
    entries = variable.split(os.pathsep) if variable else []
    if not sys.flags.safe_path:
        entries += sys.path[:1]
    library = os.path.dirname(os.__file__)
    # Python lists a folder once, so these would be lost if the user happened to name them too.
    return {
        entry
        for entry in map(os.path.abspath, entries)
        if entry != library and os.path.basename(entry) not in ("site-packages", "lib-dynload")
    }


class _OwnPackages:
    """Finds archrel's packages beside archrel, whatever else has their names."""

    @staticmethod
    def find_spec(name: str, path: object = None, target: object = None) -> "ModuleSpec | None":
        if name not in _PACKAGES:
            return None
        from importlib.machinery import ModuleSpec, PathFinder

        if name != _SHARED_PACKAGE:
            return PathFinder.find_spec(name, [_HOME])
        spec = ModuleSpec(name, None, is_package=True)
        spec.submodule_search_locations = [os.path.join(_HOME, name)]
        return spec


def check_packages() -> None:
    """For a program that imports archrel, whose imports are not ours to change.

    Raises ArchrelError if one of archrel's package names stands for something else there.
    """
    from importlib.util import find_spec

    from archrel.errors import ArchrelError

    for name in _PACKAGES:
        loaded = sys.modules.get(name)
        spec = getattr(loaded, "__spec__", None) if loaded else find_spec(name)
        folders = list(spec.submodule_search_locations or ()) if spec else []
        if os.path.realpath(os.path.join(_HOME, name)) not in map(os.path.realpath, folders):
            other = (spec and spec.origin) or next(iter(folders), "another module")
            raise ArchrelError(
                f"archrel needs its own package {name!r}, but in this program that name stands "
                f"for {other}. Start the program where that is not on sys.path, or use the "
                "`archrel` command, which keeps the two apart."
            )
