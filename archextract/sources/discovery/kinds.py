"""What kind of file a name stands for."""

import re
from pathlib import Path, PurePosixPath

from archextract.sources.discovery.ignored import IGNORE_FILE
from archextract.sources.discovery.installed import INSTALLER_FILES
from archextract.sources.templates import is_template

SOURCE_SUFFIXES = (".py", ".pyw", ".wsgi", ".tac", ".ipynb")
UNSUPPORTED = {".pyx": "Cython source"}

NATIVE_BUILD_FILES = ("meson.build", "CMakeLists.txt", "Cargo.toml")

_DATA_SUFFIXES = """
    avi bin bmp bz2 cfg ckpt conf css csv dat db doc docx eot feather gif gz h h5 htm html ico ini
    jar java jpeg jpg js json jsonl jsx less lock log map mat md mo mov mp3 mp4 npy npz ogg onnx otf
    parquet pdf pem pickle pkl png po pot pt pth rst safetensors scss sql sqlite sqlite3 svg tar tex
    tgz tif tiff toml ts tsv tsx ttf txt vue wav webp whl woff woff2 xls xlsx xml xz yaml yml zip
"""
_DATA = frozenset(f".{suffix}" for suffix in _DATA_SUFFIXES.split())
"""Files that are not worth opening to look for a `#!` line."""
_NO_SCRIPT = re.compile(
    r"\.py[.~_-]|(\.(py[a-z]|bak|orig|old|rej|swp|in|tmpl|tpl|template|j2|jinja2?|sample|example"
    r"|dist|patch|diff|disabled|c|cpp|so)|~)$"
)
"""Copies and templates of scripts, and the sources of extensions."""
_REQUIREMENTS = re.compile(r"(^|/)requirements([^/]*|/[^/]+)\.txt$")
_PACKAGING_FILES = ("pyproject.toml", "setup.cfg", "setup.py")
_WHEEL_FILES = ("METADATA", "entry_points.txt")
_ENVIRONMENT_MARKS = ("pyvenv.cfg", "conda-meta")


def suffix_of(name: str) -> str:
    dot = name.rfind(".")
    return name[dot:].lower() if dot > 0 else ""


def is_source(folder: Path, path: str) -> bool:
    name = path.rpartition("/")[2]
    if (suffix := suffix_of(name)) in SOURCE_SUFFIXES:
        return True
    return suffix not in _DATA and not _NO_SCRIPT.search(name) and _runs_python(folder / path)


def _runs_python(file: Path) -> bool:
    try:
        if not file.is_file():
            return False
        with file.open("rb") as script:
            first = script.readline(200).removeprefix(b"\xef\xbb\xbf").split(b"\r")[0]
    except OSError:
        return False
    return first.startswith(b"#!") and any(w in first for w in (b"python", b"pypy", b"uv run"))


def is_requirements(path: str) -> bool:
    return bool(_REQUIREMENTS.search(path))


def is_packaging(path: str) -> bool:
    folder, _, name = path.rpartition("/")
    if name.endswith(".txt") and is_requirements(path):
        return True
    return name in (_WHEEL_FILES if folder.endswith(".dist-info") else _PACKAGING_FILES)


def may_matter(path: str) -> bool:
    """Whether a copy of a project needs this file to be read as the project is.

    The path is relative, with `/`. Links to folders matter too, whatever their names.
    """
    file = PurePosixPath(path)
    return (
        suffix_of(file.name) not in _DATA
        or is_template(path)
        or file.name in (IGNORE_FILE, *INSTALLER_FILES, *NATIVE_BUILD_FILES)
        or is_packaging(path)
        or any(part in _ENVIRONMENT_MARKS for part in file.parts)
    )


def marks_environment(names: set[str]) -> bool:
    """Whether a folder with these entries is a Python environment."""
    return not names.isdisjoint(_ENVIRONMENT_MARKS)
