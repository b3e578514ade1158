"""A notebook's JSON to a script, in which a comment line opens each code cell."""

import json
import re
from typing import Any

from archextract.project import NotebookCell
from archextract.sources.limits import UnreadableSource
from archextract.sources.notebooks.magics import as_python

OTHER_LANGUAGE = "notebook in "
"""How the reason starts for which a notebook of another kernel is refused."""

_HEADING = "# ---- notebook cell "
_CELL = re.compile(rf"{_HEADING}(\d{{1,9}}) ----")
_UNWRITABLE = re.compile("[\0\ud800-\udfff]")


def notebook_script(text: str) -> str:
    """Cells are counted from 1, those of text too. Each keeps its own lines."""
    document = _document(text)
    language = _language(document)
    if language and "python" not in language.lower():
        raise UnreadableSource(OTHER_LANGUAGE + _UNWRITABLE.sub("?", language[:40]))
    lines = []
    for number, cell in enumerate(_cells(document), 1):
        if cell.get("cell_type") == "code" and (source := _source(number, cell)).strip():
            lines.append(f"{_HEADING}{number} ----")
            lines += [" " * line.startswith(_HEADING) + line for line in as_python(source)]
    return "".join(f"{line}\n" for line in lines)


def cells_in(script: str) -> tuple[NotebookCell, ...]:
    """None unless `notebook_script` made this text."""
    if not script.startswith(_HEADING):
        return ()
    headings = enumerate(map(_CELL.fullmatch, script.split("\n")), 1)
    return tuple(NotebookCell(int(found[1]), line + 1) for line, found in headings if found)


def _document(text: str) -> dict[str, Any]:
    if not text.strip():
        return {"cells": []}
    if text.startswith("version https://git-lfs"):
        raise UnreadableSource("a Git LFS pointer, not the notebook itself")
    try:
        document = json.loads(text, strict=False)
    except (ValueError, RecursionError) as error:
        if re.search(r"(?m)^<{7} ", text):
            raise UnreadableSource("unresolved merge conflict") from error
        raise UnreadableSource(f"not valid JSON: {error}") from error
    return document if isinstance(document, dict) else {}


def _language(document: dict[str, Any]) -> str:
    metadata = document.get("metadata")
    for part, key in (("kernelspec", "language"), ("language_info", "name")):
        table = metadata.get(part) if isinstance(metadata, dict) else None
        if isinstance(table, dict) and isinstance(table.get(key), str):
            return str(table[key])
    return ""


def _cells(document: dict[str, Any]) -> list[dict[str, Any]]:
    """Before format 4, cells stood in worksheets."""
    sheets = document.get("worksheets") or [document]
    cells = []
    for sheet in sheets if isinstance(sheets, list) else [None]:
        listed = sheet.get("cells") if isinstance(sheet, dict) else None
        if not (isinstance(listed, list) and all(isinstance(cell, dict) for cell in listed)):
            raise UnreadableSource("not a notebook: it has no list of cells")
        cells += listed
    return cells


def _source(number: int, cell: dict[str, Any]) -> str:
    source = cell.get("source", cell.get("input")) or ""
    parts = source if isinstance(source, list) else [source]
    if not all(isinstance(part, str) for part in parts):
        raise UnreadableSource(f"the source of cell {number} is not text")
    return _UNWRITABLE.sub("\ufffd", re.sub(r"\r\n?", "\n", "".join(parts)))
