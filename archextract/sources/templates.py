"""The attributes that a project's templates read, as in `{{ order.total }}`."""

import os
import re
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path, PurePosixPath

_FOLDERS = ("templates", "jinja2")
_SUFFIXES = (".html", ".htm", ".txt", ".xml", ".json", ".j2", ".jinja", ".jinja2")
_LARGEST = 1_000_000
_TAG = re.compile(rb"\{[{%]([^{}]*+)\}")
_MEMBER = re.compile(rb"[\w)\]]\.([A-Za-z]\w*)")


def is_template(path: str) -> bool:
    return path.endswith(_SUFFIXES) and any(name in _FOLDERS for name in path.split("/")[:-1])


def template_members(folder: Path, modules: Iterable[str]) -> frozenset[str]:
    """Of the folders of templates that lie beside or above the modules, given by path."""
    homes = {PurePosixPath(home) for home in {path.rpartition("/")[0] for path in modules}}
    parents = homes.union(*(home.parents for home in homes))
    names: set[bytes] = set()
    for top in (folder / parent / name for parent in parents for name in _FOLDERS):
        for inner, _, files in os.walk(top):
            for file in (Path(inner, name) for name in files if name.endswith(_SUFFIXES)):
                with suppress(OSError):  # its members then show as unreached
                    if file.is_file() and file.stat().st_size <= _LARGEST:
                        names.update(_MEMBER.findall(b" ".join(_TAG.findall(file.read_bytes()))))
    return frozenset(name.decode() for name in names)
