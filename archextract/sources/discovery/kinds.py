"""What kind of file a name stands for."""

from pathlib import Path, PurePosixPath

from archextract.sources.discovery.ignored import IGNORE_FILE

SOURCE_SUFFIXES = (".py", ".pyw", ".wsgi", ".tac")
UNSUPPORTED = {".ipynb": "notebook", ".pyx": "Cython source"}

_SCRIPT_SUFFIXES = ("", ".cgi", ".fcgi")
_PACKAGING_FILES = ("pyproject.toml", "setup.cfg", "setup.py")
_WHEEL_FILES = ("METADATA", "entry_points.txt")
_ENVIRONMENT_MARKS = ("pyvenv.cfg", "conda-meta")


def suffix_of(name: str) -> str:
    dot = name.rfind(".")
    return name[dot:].lower() if dot > 0 else ""


def is_source(folder: Path, path: str) -> bool:
    suffix = suffix_of(path.rpartition("/")[2])
    return suffix in SOURCE_SUFFIXES or (suffix in _SCRIPT_SUFFIXES and _runs_python(folder / path))


def _runs_python(file: Path) -> bool:
    try:
        if not file.is_file():
            return False
        with file.open("rb") as script:
            first = script.readline(200).removeprefix(b"\xef\xbb\xbf").split(b"\r")[0]
    except OSError:
        return False
    return first.startswith(b"#!") and any(w in first for w in (b"python", b"pypy", b"uv run"))


def is_packaging(path: str) -> bool:
    folder, _, name = path.rpartition("/")
    return name in (_WHEEL_FILES if folder.endswith(".dist-info") else _PACKAGING_FILES)


def may_matter(path: str) -> bool:
    """Whether a copy of a project needs this file to be read as the project is.

    The path is relative, with `/`. Links to folders matter too, whatever their names.
    """
    file = PurePosixPath(path)
    return (
        suffix_of(file.name) in (*SOURCE_SUFFIXES, *_SCRIPT_SUFFIXES)
        or file.name == IGNORE_FILE
        or is_packaging(path)
        or any(part in _ENVIRONMENT_MARKS for part in file.parts)
    )


def marks_environment(names: set[str]) -> bool:
    """Whether a folder with these entries is a Python environment."""
    return not names.isdisjoint(_ENVIRONMENT_MARKS)
