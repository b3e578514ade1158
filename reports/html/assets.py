"""The styles and scripts of reports/templates/, joined so that a page can hold them."""

import posixpath
import re
from collections.abc import Iterable
from pathlib import Path

TEMPLATES = Path(__file__).parent.parent / "templates"

_IMPORT = re.compile(r'^import \{[^}]*\} from "([^"]+)";\n', re.MULTILINE)
_EXPORT = re.compile(r"^export ", re.MULTILINE)


def joined_styles(names: Iterable[str]) -> str:
    return "\n".join(_read(f"styles/{name}") for name in names)


def joined_script(entry: str) -> str:
    """The module after all that it imports, as one: a page of one file cannot import.

    So no two modules of a page may have the same top-level name, and imports cannot be renamed.
    """
    seen: set[str] = set()

    def join(path: str) -> str:
        if path in seen:
            return ""
        seen.add(path)
        code, folder = _read(path), posixpath.dirname(path)
        imported = [join(posixpath.normpath(f"{folder}/{name}")) for name in _IMPORT.findall(code)]
        return "".join(imported) + _EXPORT.sub("", _IMPORT.sub("", code))

    return join(f"scripts/{entry}")


def _read(path: str) -> str:
    return (TEMPLATES / path).read_text(encoding="utf-8")
