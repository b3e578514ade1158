"""All of a project's packaging files, taken together."""

import posixpath
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from archextract.project import DeclaredEntry, Skipped
from archextract.sources.decoding import decode_source
from archextract.sources.discovery.kinds import is_requirements
from archextract.sources.limits import UnreadableSource, read_limited, with_deep_stack
from archextract.sources.packaging import ini
from archextract.sources.packaging.declarations import Declarations, import_name_of
from archextract.sources.packaging.pyproject import read_pyproject
from archextract.sources.packaging.setup_script import read_setup_script
from archextract.sources.parsing import parse_source

_TEXT_READERS = {
    "pyproject.toml": read_pyproject,
    "setup.cfg": ini.read_setup_cfg,
    "entry_points.txt": ini.read_entry_points,
    "METADATA": ini.read_metadata,
}


@dataclass
class Packaging:
    """Folders are relative to the analysed one, and end with `/` unless they are that one."""

    name: str = ""
    projects: set[str] = field(default_factory=set)
    """The folders that have a packaging file."""
    roots: dict[str, str] = field(default_factory=dict)
    """Each declared folder, and the package that it is; empty for an import root."""
    entries: list[DeclaredEntry] = field(default_factory=list)
    requirements: set[str] = field(default_factory=set)
    distributions: set[str] = field(default_factory=set)
    """The names of the projects, spelled as modules are."""
    broken: list[Skipped] = field(default_factory=list)


def read_packaging(folder: Path, paths: Iterable[str]) -> Packaging:
    packaging = Packaging()
    for path in sorted(paths):
        try:
            _add(packaging, path, _read(folder / path))
        except UnreadableSource as error:
            if not is_requirements(path):  # those are only hints
                packaging.broken.append(Skipped(path, str(error)))
    return packaging


def _read(file: Path) -> Declarations:
    content = read_limited(file)
    if file.name == "setup.py":
        return with_deep_stack(lambda: read_setup_script(parse_source(content).tree))
    return _TEXT_READERS.get(file.name, ini.read_requirements)(decode_source(content))


def _add(packaging: Packaging, path: str, declared: Declarations) -> None:
    packaging.requirements |= declared.requirements
    if is_requirements(path):
        return
    if path.endswith("setup.py") and declared == Declarations():
        return  # perhaps an ordinary module of that name
    home = posixpath.dirname(path)
    if home.endswith(".dist-info"):
        home = posixpath.dirname(home)
    packaging.projects.add(_folder(home, ""))
    packaging.distributions.add(import_name_of(declared.name))
    if not home and not packaging.name:
        packaging.name = declared.name
    for root, package in declared.roots.items():
        packaging.roots[_folder(home, root)] = package
    known = {(entry.group, entry.name, entry.target) for entry in packaging.entries}
    new = [entry for entry in dict.fromkeys(declared.entries) if entry not in known]
    packaging.entries += [DeclaredEntry(*entry, declared_in=path) for entry in new]


def _folder(home: str, relative: str) -> str:
    joined = posixpath.normpath(posixpath.join(home, relative.replace("\\", "/").lstrip("/")))
    return "" if joined == "." else f"{joined}/"
