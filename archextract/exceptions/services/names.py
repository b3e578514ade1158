"""A service's name: the table's, or the host or program that the call spells out."""

import re

from archextract.inference.infer import Inference
from archextract.inference.kinds import literals
from archextract.inference.nodes import File
from archextract.ir import operations as op
from archextract.ir.operations import split_arguments
from archextract.ir.queries import definition
from archextract.library.rows import Service

_HOST = re.compile(r"https?://(?:[^/@]*@)?([a-z0-9][a-z0-9.-]*)(?:[:/?#]|\Z)", re.IGNORECASE)
_PROGRAM = re.compile(r"(?:[\w./-]*/)?(\w[\w.+-]*)(?: |\Z)")
_UNKNOWN_REST = "\0"
_DEEPEST = 6


def service_name(inference: Inference, file: File, call: op.Invoke, service: Service) -> str:
    """Empty where only its kind is known."""
    if service.name or service.kind not in ("http", "process"):
        return service.name
    positional, named = split_arguments(call)
    if service.kind == "http":  # `request` takes the method first
        pattern, variables = _HOST, [*positional[:2], named.get("url")]
    else:
        pattern, variables = _PROGRAM, [*positional[:1], named.get("args")]
    texts = (_text(inference, file, variable, _DEEPEST) for variable in variables if variable)
    found = next(filter(None, map(pattern.match, texts)), None)
    return "" if found is None else found[1].lower() if pattern is _HOST else found[1]


def _text(inference: Inference, file: File, variable: int, depth: int) -> str:
    """As far as it is known. A list of arguments stands for its first."""
    made = definition(file.code, variable)
    known = literals(inference.value(file, variable))
    parts: tuple[int, ...] = ()
    if len(known) == 1 and isinstance(known[0], str):
        return re.sub(r"[%{].*", _UNKNOWN_REST, known[0])
    if type(made) is op.Constant and isinstance(made.value, str):
        return re.sub(r"[%{].*", _UNKNOWN_REST, made.value)
    if type(made) is op.Format:
        parts = made.parts
    elif type(made) is op.Operator and made.name == "add":
        parts = made.left, made.right
    elif type(made) is op.Collection and made.form in ("list", "tuple") and made.items and depth:
        is_plain = made.size > 0 or (bool(made.spreads) and made.items[0] < min(made.spreads))
        return f"{_text(inference, file, made.items[0], depth - 1)} " if is_plain else _UNKNOWN_REST
    if not (parts and depth):
        return _UNKNOWN_REST
    return "".join(_text(inference, file, part, depth - 1) for part in parts[:3]) + (
        _UNKNOWN_REST if parts[3:] else ""
    )
