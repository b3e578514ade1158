"""Opening the JSON documents that archrel's own commands store."""

from pathlib import Path
from typing import TypeVar

import msgspec

from archrel.errors import ArchrelError
from archrel.files import read_text
from reliability.versions import check_format_version

Document = TypeVar("Document")


class _Header(msgspec.Struct):
    format_version: int | None = None
    kind: object = None


def open_document(
    path: Path, shape: type[Document], kind: str, version: int, made_by: str
) -> Document:
    text = read_text(path, kind)
    advice = f"Make one with `{made_by}`."
    if not text.strip():
        raise ArchrelError(f"The {kind} {path} is empty. {advice}")
    try:
        header = msgspec.json.decode(text, type=_Header)
    except msgspec.ValidationError:
        header = _Header()
    except (msgspec.DecodeError, RecursionError) as error:
        raise ArchrelError(f"The {kind} {path} is broken: {error}. {advice}") from error
    if header.kind != kind or header.format_version is None:
        raise ArchrelError(f"{path} is JSON, but not a {kind}. {advice}")
    check_format_version(header.format_version, version, f"The {kind} {path}", ArchrelError)
    try:
        return msgspec.json.decode(text, type=shape)
    except msgspec.DecodeError as error:
        raise ArchrelError(f"The {kind} {path} is broken: {error}. {advice}") from error
