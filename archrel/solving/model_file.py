"""Reads a model file, TOML or JSON, into a document."""

import json
from collections import Counter
from pathlib import Path
from typing import Any

import tomli

from archrel.errors import ArchrelError
from archrel.files import read_text

MAX_MEGABYTES = 200


def load_document(path: Path) -> dict[str, Any]:
    """The JSON of `archrel analyze` stands for the chain in it."""
    if path.is_file() and path.stat().st_size > MAX_MEGABYTES * 10**6:
        raise ArchrelError(f"{path}: the model is larger than the limit, {MAX_MEGABYTES} MB.")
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


def _table(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """`json` alone would let a repeated key replace the first without a word."""
    table = dict(pairs)
    if len(table) < len(pairs):
        repeated = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise ValueError(f"the key {json.dumps(repeated)} stands twice in one object")
    return table
