"""Whether an index or a key can be missing, given what is known where it stands."""

import ast

from archextract.control.risks import vocabulary as words
from archextract.control.risks.hazards import INDEX, KEY, Hazard
from archextract.control.risks.keys import (
    integer,
    key,
    last_name,
    last_word,
    with_offset,
)
from archextract.control.risks.values import Values

_NOT_LOOKUPS = (ast.Slice, ast.List, ast.Compare, ast.Starred)


def lookup(container: ast.expr, item: ast.expr, values: Values) -> Hazard | None:
    if isinstance(item, _NOT_LOOKUPS) or _is_type(container, item, values):
        return None
    shape = values.shape(container)
    if shape in ("total", "record") or values.has(container, item):
        return None
    if type(item) is ast.Tuple and shape != "mapping":
        return None
    if type(item) is ast.Constant and last_name(container) in words.MATCH_NAMES:
        return None
    if _is_declared_field(container, item, values):
        return None
    if shape == "mapping":
        return KEY
    if _is_mask(item):
        return None
    position = integer(values.names.constant(item) if last_name(item).isupper() else item)
    if position is not None:
        is_field = position >= 0 and not shape and _is_record(container, position, values)
        return None if is_field or values.least(container) >= length_for(position) else INDEX
    if _is_within(container, item, values):
        return None
    return _by_item(item, shape, values)


def is_schema_field(container: ast.expr, item: ast.expr) -> bool:
    return _is_field(item) and last_word(last_name(container)) in words.SCHEMA_WORDS


def _is_declared_field(container: ast.expr, item: ast.expr, values: Values) -> bool:
    """Another field was there, or it is a setting such as `app.config["SECRET_KEY"]`."""
    if not is_schema_field(container, item):
        return False
    is_setting = type(container) is ast.Attribute and key(item).isupper()
    return is_setting or ("checked", key(container), "schema") in values.graph.known.claims


def _is_field(item: ast.expr) -> bool:
    return type(item) is ast.Constant and type(item.value) is str


def _is_mask(item: ast.expr) -> bool:
    """As in `df[df.a.isin(xs)]`, `xs[~seen]` and `xs[(a > 0) & (b > 0)]`."""
    if type(item) is ast.UnaryOp and type(item.op) is ast.Invert:
        return last_word(last_name(item.operand)) not in words.NUMBER_WORDS
    if type(item) is ast.BinOp and type(item.op) in (ast.BitAnd, ast.BitOr):
        sides = item.left, item.right
        return any(type(s) is ast.Compare or (type(s) is ast.Call and _is_mask(s)) for s in sides)
    if type(item) is ast.Call:
        return last_name(item.func) in words.MASK_METHODS
    return last_word(last_name(item)) in words.MASK_WORDS


def length_for(position: int) -> int:
    return position + 1 if position >= 0 else -position


def _by_item(item: ast.expr, container: str, values: Values) -> Hazard | None:
    if last_name(item) in ("__name__", "__module__"):
        return None
    shape = values.shape(item)
    if shape == "text":
        return KEY
    if container in ("sequence", "text"):
        return INDEX
    is_index = shape == "number" or last_word(last_name(item)) in words.NUMBER_WORDS
    return (INDEX if is_index else KEY)._replace(family="LookupError")


def _is_record(node: ast.expr, position: int, values: Values) -> bool:
    """An item of a collection that is read by number is a tuple, as is a result read past 0."""
    if type(node) is ast.Subscript and type(node.slice) is not ast.Slice:
        return values.shape(node.slice) != "text" and last_name(node.value) not in (
            "words",
            "lines",
        )
    if ("checked", key(node), "item") in values.graph.known.claims:
        return True
    name = last_name(node.func if type(node) is ast.Call else node)
    return position > 0 and name not in values.given and not words.varies_in_length(name)


def _is_within(container: ast.expr, item: ast.expr, values: Values) -> bool:
    """For `xs[len(xs) - 1]`, `xs[len(xs) // 2]`, `xs[i % len(xs)]` and `xs[i % 2]`."""
    if type(item) is not ast.BinOp:
        return False
    subject, (base, offset) = key(container), with_offset(item)
    if offset < 0 and subject in values.measured(base):
        return values.least(container) >= 1
    if type(item.op) is ast.FloorDiv and subject in values.measured(item.left):
        return values.least(container) >= 1
    if type(item.op) is ast.Mod:
        fits = 0 < (integer(item.right) or 0) <= values.least(container)
        return fits or subject in values.measured(item.right)
    return False


def _is_type(container: ast.expr, item: ast.expr, values: Values) -> bool:
    name = last_name(container)
    if name in words.GENERIC_BUILTINS:
        return type(container) is ast.Name and name not in values.local
    if _is_class_name(name):
        return values.shape(container) not in ("mapping", "sequence")
    if name and values.names.dotted(container).startswith(("typing.", "collections.")):
        return True
    argument = last_name(item)
    return argument in words.TYPE_BUILTINS - {"type"} and argument not in values.local


def _is_class_name(name: str) -> bool:
    name = name.lstrip("_")
    return name[:1].isupper() and not name.isupper()
