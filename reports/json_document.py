"""A result as JSON."""

from collections.abc import Iterator
from io import BytesIO

import msgspec

_LONG_TABLE = 20


def as_json(result: object) -> bytes:
    """Indented, but with one row to a line in a long table, which is smaller and can be grepped."""
    if not isinstance(result, msgspec.Struct):
        return _indented(result) + b"\n"
    tables = {
        name: rows
        for name, rows in msgspec.structs.asdict(result).items()
        if isinstance(rows, tuple) and len(rows) > _LONG_TABLE
    }
    fields = msgspec.to_builtins(msgspec.structs.replace(result, **dict.fromkeys(tables, (0,))))
    document = BytesIO()  # written piece by piece, since a large result leaves no room for copies
    for position, (name, value) in enumerate(fields.items()):
        document.write(b'%s\n "%s": ' % (b"," if position else b"{", name.encode()))
        document.writelines(_table(tables[name]) if name in tables else [_nested(value)])
    document.write(b"\n}\n")
    return document.getvalue()


def _indented(value: object) -> bytes:
    return msgspec.json.format(msgspec.json.encode(value), indent=1)


def _nested(value: object) -> bytes:
    return _indented(value).replace(b"\n", b"\n ")


def _table(rows: tuple[object, ...]) -> Iterator[bytes]:
    encode = msgspec.json.Encoder().encode
    for position, row in enumerate(rows):
        yield b",\n  " if position else b"[\n  "
        yield encode(row)
    yield b"\n ]"
