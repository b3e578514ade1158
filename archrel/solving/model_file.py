"""Reads a model file, TOML or JSON, or a table of failures, into a document."""

import json
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import tomli

from archrel.errors import ArchrelError
from archrel.files import read_text
from archrel.solving.failure_table import read_failure_table
from reliability.errors import ModelError
from reliability.growth.read import FORMS
from reliability.reading.places import is_text, quoted

MAX_MEGABYTES = 200

_TABLES = (".csv", ".tsv")
_WORKBOOKS = (".xlsx", ".xls", ".ods", ".numbers")


def load_document(path: Path) -> dict[str, Any]:
    """The JSON of `archrel analyze` stands for the chain in it."""
    _check_file(path)
    if path.suffix.lower() in _TABLES:
        return {"kind": "growth", **read_failure_table(path)}
    text = read_text(path, "model")
    if not text.strip():
        raise ArchrelError(f"{path}: the model is empty.")
    is_json = path.suffix.lower() == ".json" or text.lstrip().startswith("{")
    try:
        document = json.loads(text, object_pairs_hook=_table) if is_json else tomli.loads(text)
    except ValueError as error:
        raise ArchrelError(
            f"{path}: not valid {'JSON' if is_json else 'TOML'}: {error}."
        ) from error
    except RecursionError as error:
        raise ArchrelError(f"{path}: lists and tables nest deeper than the limit.") from error
    if not isinstance(document, dict):
        raise ArchrelError(f'{path}: a model is a JSON object, with a key "kind".')
    if "kind" not in document and isinstance(chain := document.get("chain"), dict):
        return chain
    return document


def data_file(document: Mapping[str, Any], folder: Path) -> Path | None:
    """The table that a growth model names as its `data`."""
    if document.get("kind") != "growth" or "data" not in document:
        return None
    if not is_text(name := document["data"]) or "\0" in name:
        raise ModelError(f"data: expected the path of a CSV file, not {quoted(name)}.")
    return folder / name


def with_data(document: Mapping[str, Any], table: Path) -> dict[str, Any]:
    """The model with the table's keys in place of `data`. The model's own keys win."""
    if twice := [key for key in (*FORMS, "components") if key in document]:
        raise ModelError(f'Give "data" or {quoted(twice[0])}, not both.')
    _check_file(table)
    return read_failure_table(table) | {k: v for k, v in document.items() if k != "data"}


def _check_file(path: Path) -> None:
    if path.suffix.lower() in _WORKBOOKS:
        raise ArchrelError(f"{path}: a workbook cannot be read. Save the sheet as CSV.")
    if path.is_file() and path.stat().st_size > MAX_MEGABYTES * 10**6:
        raise ArchrelError(f"{path}: the model is larger than the limit, {MAX_MEGABYTES} MB.")


def _table(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """`json` alone would let a repeated key replace the first without a word."""
    table = dict(pairs)
    if len(table) < len(pairs):
        repeated = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise ValueError(f"the key {json.dumps(repeated)} stands twice in one object")
    return table
