"""Whether one operation can fail, given what is known where it stands."""

import ast

from archextract.control.risks import vocabulary as words
from archextract.control.risks.hazards import DIVISION, INDEX, NEXT, UNPACKING, Hazard
from archextract.control.risks.keys import (
    argument_of,
    key,
    last_name,
    last_word,
    receiver_of,
)
from archextract.control.risks.lookups import lookup
from archextract.control.risks.values import Values


def division(left: ast.expr, operator: type, right: ast.expr, values: Values) -> Hazard | None:
    if operator is ast.Mod and not _is_remainder(left, right, values):
        return None
    if operator is ast.Div and (_is_path(left, values) or _is_path(right, values)):
        return None
    return None if values.is_nonzero(right) else DIVISION


def widened(node: ast.BinOp) -> list[ast.expr]:
    """The `a` and `b` of `float(a) / float(b)`: numbers, which Python 2 would divide as whole."""
    sides = node.left, node.right
    if type(node.op) is not ast.Div or any(type(side) is ast.Constant for side in sides):
        return []
    return [inner for side in sides if type(inner := argument_of(side, "float")) is ast.Name]


def _is_path(node: ast.expr, values: Values) -> bool:
    if shape := values.shape(node):
        return shape in ("path", "text")
    name = last_name(node.func if isinstance(node, ast.Call) else node)
    return last_word(name) in words.PATH_WORDS or name.endswith(("dir", "path"))


def _is_remainder(left: ast.expr, right: ast.expr, values: Values) -> bool:
    """As against formatting, which is what most `%` in real code is."""
    shapes = values.shape(left), values.shape(right)
    if shapes[0] or shapes[1] not in ("", "number"):
        return shapes[0] == "number"
    named = last_word(last_name(left)), last_word(last_name(right))
    if not words.FORMAT_WORDS.isdisjoint(named):
        return False
    are_given = values.given.issuperset(getattr(side, "id", "") for side in (left, right))
    are_letters = all(len(word) == 1 for word in named)
    return (
        are_given
        or are_letters
        or shapes[1] == "number"
        or not words.NUMBER_WORDS.isdisjoint(named)
    )


def unpacking(targets: list[ast.expr], value: ast.expr, values: Values) -> Hazard | None:
    """Only where data decides the length: a function's tuple always has as many parts."""
    needed = sum(type(target) is not ast.Starred for target in targets)
    if isinstance(value, ast.Tuple | ast.List | ast.IfExp) or not needed:
        return None
    length = values.graph.known.claims.get(("exactly", key(value), ""), needed)
    if needed == len(targets) != length:
        return UNPACKING
    is_given = type(value) is ast.Name and value.id in values.given and value.id != "self"
    if not is_given and values.shape(value) != "sequence":
        return None
    if text := receiver_of(value, "split", "rsplit"):
        if ("checked", key(text), "count") in values.graph.known.claims:
            return None
        limit = value.args[1:] + [k.value for k in value.keywords]  # type: ignore[attr-defined]
        if needed == len(targets) and not limit:
            return UNPACKING
    if argument_of(value, "map") and (source := value.args[-1]):  # type: ignore[attr-defined]
        return unpacking(targets, source, values)
    if isinstance(value, ast.ListComp) and values.shape(value.generators[0].iter) == "record":
        return None
    return None if values.least(value) >= needed else UNPACKING


def call(node: ast.Call, values: Values) -> Hazard | None:
    name, arguments = values.callee(node), node.args
    if name in ("divmod", "fractions.Fraction") and len(arguments) == 2:
        return division(arguments[0], ast.FloorDiv, arguments[1], values)
    if name in words.NUMBER_CONVERSIONS:
        can_fail = bool(arguments) and _may_be_any_text(arguments[0], values)
        return Hazard("conversion", words.NUMBER_CONVERSIONS[name]) if can_fail else None
    if name in words.PARSERS:
        can_fail = (
            bool(arguments) and type(arguments[-(name == "struct.unpack")]) is not ast.Constant
        )
        return Hazard("conversion", words.PARSERS[name]) if can_fail else None
    if name == "next":
        return NEXT if len(arguments) == 1 and _may_run_out(arguments[0], values) else None
    if name in words.OPENERS and arguments:
        return _input_output(node, arguments[0], _open_error(node, arguments[1:]), values)
    if name in words.INPUT_OUTPUT:
        return _input_output(node, next(iter(arguments), None), words.INPUT_OUTPUT[name], values)
    if type(node.func) is ast.Attribute:
        return _method(node, node.func.value, node.func.attr, values)
    return None


def _method(node: ast.Call, owner: ast.expr, name: str, values: Values) -> Hazard | None:
    if name in words.IO_METHODS and last_name(owner) != "self":
        return _input_output(node, owner, words.IO_METHODS[name], values)
    if name in words.PATH_METHODS and last_name(owner) != "os" and _is_path(owner, values):
        raises = _open_error(node, node.args) if name == "open" else "OSError"
        return _input_output(node, owner, raises, values)
    if name in ("pop", "popleft") and len(node.args) < 2 and not node.keywords:
        if last_name(owner) in ("self", "ctx", "context"):
            return None
        if node.args:
            return lookup(owner, node.args[0], values)
        # On an attribute, a pop mostly answers a push in another method.
        is_stack = type(owner) is ast.Name and values.shape(owner) in ("", "sequence")
        return (
            INDEX._replace(family="LookupError") if is_stack and not values.least(owner) else None
        )
    return None


def _may_run_out(source: ast.expr, values: Values) -> bool:
    if values.shape(source) == "total" or values.least(source):
        return False
    if type(source) is not ast.Attribute:
        return last_name(source) != "self"
    # An object that is kept in an attribute and stepped by hand often has an end marker instead.
    is_plain = any(argument_of(value, "iter") for value in values.assigned(source))
    return is_plain or last_word(source.attr) in words.ITERATOR_WORDS


def _may_be_any_text(node: ast.expr, values: Values) -> bool:
    """As against a number that is being rounded, or text that a check or a pattern has passed."""
    node = receiver_of(node, "strip") or node
    if ("checked", key(node), "") in values.graph.known.claims or receiver_of(node, "group"):
        return False
    if type(values.names.constant(node)) is ast.Constant and last_name(node) not in values.local:
        return False
    if shape := values.shape(node):
        return shape == "text"
    if isinstance(node, ast.Subscript):
        is_match = last_name(node.value) in words.MATCH_NAMES
        return not is_match and values.shape(node.value) != "record"
    if isinstance(node, ast.BoolOp):
        return _may_be_any_text(node.values[0], values)
    if type(node) is ast.Name and ("checked", key(node), "number") in values.graph.known.claims:
        return False
    return type(node) is ast.Name or receiver_of(node, "get", "pop", "read") is not None


def _open_error(node: ast.Call, rest: list[ast.expr]) -> str:
    modes = rest[:1] + [keyword.value for keyword in node.keywords if keyword.arg == "mode"]
    reads = not modes or str(getattr(modes[0], "value", "")).startswith("r")
    return "FileNotFoundError" if reads else "OSError"


def _input_output(
    node: ast.Call, path: ast.expr | None, raises: str, values: Values
) -> Hazard | None:
    if any(keyword.arg in words.TOLERANT_KEYWORDS for keyword in node.keywords):
        return None
    is_checked = ("checked", key(path), "") in values.graph.known.claims
    if is_checked and raises == "FileNotFoundError":
        return None
    return Hazard("io", raises, "OSError" if raises in ("OSError", "ConnectionError") else "")
