"""A result as JSON."""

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
    lines = [
        b' "%s": %s' % (name.encode(), _table(tables[name]) if name in tables else _nested(value))
        for name, value in fields.items()
    ]
    return b"{\n%s\n}\n" % b",\n".join(lines)


def _indented(value: object) -> bytes:
    return msgspec.json.format(msgspec.json.encode(value), indent=1)


def _nested(value: object) -> bytes:
    return _indented(value).replace(b"\n", b"\n ")


def _table(rows: tuple[object, ...]) -> bytes:
    return b"[\n  %s\n ]" % b",\n  ".join(map(msgspec.json.Encoder().encode, rows))
