"""What is not part of the system unless the user says so.

A name alone decides little: `django/test`, `jinja2/tests.py` and PyPA's `build` are all products.
"""

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from archextract.sources.decoding import decode_source
from archextract.sources.discovery.installed import installed_names
from archextract.sources.discovery.kinds import marks_environment
from archextract.sources.limits import UnreadableSource, read_limited

TESTS = "tests"
INSTALLED = "installed packages"

INSTALL_FOLDERS = ("site-packages", "dist-packages", "__pypackages__", "node_modules")
_BUILD_FOLDER = re.compile(r"_?build|dist")
_BUILD_PART = re.compile(r"lib|(lib|bdist|temp)\..+|scripts-.+")
_TEST_FOLDER = re.compile(r"(?i)((unit|integration|functional|e2e|regression)[-_]?)?tests")
_MAYBE_TEST_FOLDER = re.compile(
    r"(?i)(unit)?test|testing|test_?suite|tests?[-_].+|.+[-_]tests?|t|specs?"
)
_TEST_FILE = re.compile(
    r"(?i)((e2e[-_])?tests?[-_].*|.*[-_]tests?|tests?|run_?tests?|unittest_.*)\.py"
)
_OLD_TEST_FILE = re.compile(r"(?i)test.+\.py")
_TEST_FUNCTION = re.compile(r"(?m)^[ \t]*(async +)?def +test\w*\(")
_CHECK = re.compile(r"(?m)^[ \t]*assert\b|\.assert[A-Z_]|\.fail(If|Unless)|\bpytest\.")
_TEST_TOOL = re.compile(r"TestCase\b|\b(pytest|unittest|doctest|nose)\b")
_TEST_BASE = re.compile(r"(?m)^class \w+\(.*TestCase\b")
_BUILD_TOOL = re.compile(r"(?m)^[ \t]*(from|import) .*\b(setuptools|distutils|skbuild)\b|^setup\(")
_SPHINX_SETTING = re.compile(r"(?m)^(master_doc|root_doc|html_theme|source_suffix|extensions) *=")
_MOST_FILES_SEARCHED = 2000


@dataclass(frozen=True)
class Omission:
    reason: str
    unless_imported: bool = False


def folder_omission(folder: Path, path: str, names: set[str], in_package: bool) -> str | None:
    """Why to leave out the folder at `path`, which holds `names` and may be inside a package."""
    name, is_package = path.split("/")[-2], "__init__.py" in names
    if marks_environment(names) or _is_old_virtualenv(folder, path, names):
        return "virtual environment"
    if name in INSTALL_FOLDERS or _is_all_installed(folder / path, names):
        return INSTALLED
    if name.startswith(".") or name == "__MACOSX":
        return "hidden folder"
    if name.endswith((".egg-info", ".egg")):
        return "build output"
    if _BUILD_FOLDER.fullmatch(name) and not (is_package or in_package) and _is_output(names):
        return "build output"
    if _TEST_FOLDER.fullmatch(name) or (
        _MAYBE_TEST_FOLDER.fullmatch(name) and _holds_tests(folder / path, is_package, in_package)
    ):
        return TESTS
    return None


def _is_all_installed(folder: Path, names: set[str]) -> bool:
    if not any(name.endswith("-info") for name in names):
        return False
    installed = installed_names(folder, names)
    others = names - installed - {"__pycache__", "__init__.py"}
    return bool(installed) and all(name.startswith(".") for name in others)


def _is_old_virtualenv(folder: Path, path: str, names: set[str]) -> bool:
    return any(
        scripts in names and os.path.lexists(folder / path / scripts / "activate_this.py")
        for scripts in ("bin", "Scripts")
    )


def _is_output(names: set[str]) -> bool:
    return any(map(_BUILD_PART.fullmatch, names)) or not any(n.endswith(".py") for n in names)


def _holds_tests(folder: Path, is_package: bool, in_package: bool) -> bool:
    if folder.name.lower() in ("test", "testing") and not (is_package or in_package):
        return True
    # A `testing` package often ships helpers above a suite, which is then left out by itself.
    files = _python_files(folder, deep=not (in_package and folder.name == "testing"))
    return any(
        _has_test_cases(_text(file))
        for file in islice(files, _MOST_FILES_SEARCHED)
        if not (in_package or folder.name == "unittest") or _TEST_FILE.fullmatch(file.name)
    )


def _python_files(folder: Path, deep: bool) -> Iterator[Path]:
    """Those that are not in a test folder of its own."""
    for parent, folders, files in os.walk(folder):
        folders[:] = sorted(name for name in folders if deep and name not in ("test", "tests"))
        yield from (Path(parent, name) for name in sorted(files) if name.endswith(".py"))


def file_omission(folder: Path, path: str, in_package: bool) -> Omission | None:
    """Why to leave out the source file at `path` under the analysed folder."""
    parent, _, name = path.rpartition("/")
    if name.startswith("."):
        return Omission("hidden file")
    if name == "conftest.py":
        return Omission(TESTS)
    if name in ("noxfile.py", "toxfile.py", "versioneer.py", "ez_setup.py", "distribute_setup.py"):
        return Omission("build script")
    if name == "setup.py" and _BUILD_TOOL.search(_text(folder / path)):
        return Omission("build script", unless_imported=in_package)
    if name == "setup.py" and not (parent or in_package):
        return Omission("build script", unless_imported=True)
    if name == "conf.py" and not in_package and _configures_sphinx(folder, path):
        return Omission("documentation settings")
    if _TEST_FILE.fullmatch(name):
        return _test_omission(name, _text(folder / path), in_package)
    if _OLD_TEST_FILE.fullmatch(name) and not name.startswith("testing"):
        return Omission(TESTS, True) if _has_test_cases(_text(folder / path)) else None
    return None


def omission_among_tests(folder: Path, path: str) -> Omission:
    """For a file in a folder of tests that the system imports from."""
    return Omission(TESTS, unless_imported=not _has_test_cases(_text(folder / path)))


def has_any_test_cases(folder: Path) -> bool:
    files = islice(sorted(folder.rglob("*.py")), _MOST_FILES_SEARCHED)
    return any(_has_test_cases(_text(file)) for file in files)


def _configures_sphinx(folder: Path, path: str) -> bool:
    in_docs = not {"doc", "docs"}.isdisjoint(path.lower().split("/"))
    return in_docs or len(set(_SPHINX_SETTING.findall(_text(folder / path)))) > 1


def _test_omission(name: str, text: str, in_package: bool) -> Omission | None:
    if _has_test_cases(text):
        return Omission(TESTS)
    if (
        name.startswith("test_")
        or not in_package
        or (_TEST_BASE if name == "test.py" else _TEST_TOOL).search(text)
    ):
        return Omission(TESTS, unless_imported=True)
    return None


def _has_test_cases(text: str) -> bool:
    return bool(_TEST_FUNCTION.search(text) and (_CHECK.search(text) or _TEST_TOOL.search(text)))


def _text(file: Path) -> str:
    try:
        return decode_source(read_limited(file))
    except UnreadableSource:
        return ""
