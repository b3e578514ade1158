"""Names an input on which a risky line fails, where the function's own text proves it.

A key must not be wrong, so the operand has to come straight from a parameter, a field or outside,
and nothing before the line may have had the chance to change it or to turn that input away.
"""

import ast
import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from archrel.exercise.choosing import Definition
from archrel.exercise.syntax import last_name, lines_of, own_nodes
from reports.exercise.material import Witness

_SENT = ("GET", "POST", "COOKIES", "args", "body", "cookies", "data", "form", "headers", "json")
_OUTSIDE = (
    *("sys.argv", "os.environ", "os.getenv", "input"),
    *(f"{request}.{part}" for request in ("request", "self.request") for part in _SENT),
)
_TEXT_TYPES = {"str", "Any", "AnyStr", "object"}
_TEXT_READERS = {
    **dict.fromkeys(
        ("int", "float", "Fraction", "UUID", "fromisoformat", "strptime"), "ValueError"
    ),
    "Decimal": "decimal.InvalidOperation",
    "json.loads": "json.JSONDecodeError",
}
_PASSING_ON = ("get", "getenv", "strip", "lower", "upper")
_COMPREHENSIONS = ast.ListComp | ast.SetComp | ast.DictComp | ast.GeneratorExp
_LEAVING = ast.Return | ast.Raise | ast.Continue | ast.Break
_NOT_A_VALUE = 'the text `"?"`'


class _Weakness(NamedTuple):
    """With `value` for its operand, an operation fails. `why` ends a sentence on the operation."""

    operand: ast.expr
    value: str
    why: str
    raises: str


def find_witness(function: Definition, line: int, kind: str) -> Witness | None:
    """`kind` is that of a risk on the line."""
    trails = list(own_nodes(function))
    nodes = [trail[-1] for trail in trails]
    for trail in trails:
        node = trail[-1]
        if line != lines_of(node).start or not (weakness := _weakness(node, kind)):
            continue
        route = _route(function, nodes, weakness.operand)
        if not route or not _can_be_given(function, route[-1], weakness.value):
            continue
        if _is_untouched(trails, route, node, survives_truth=weakness.value == _NOT_A_VALUE):
            source = ast.unparse(route[-1])
            return Witness(
                line=line,
                operation=ast.unparse(node),
                operand=ast.unparse(weakness.operand),
                source=source,
                parameter=None if _is_outside(route[-1]) else _root(route[-1]),
                value=weakness.value,
                why=weakness.why,
                raises=weakness.raises,
                conditions=tuple(_conditions(trail)),
            )
    return None


def _weakness(node: ast.AST, kind: str) -> _Weakness | None:
    match kind, node:
        case "division", ast.BinOp(op=ast.Div() | ast.FloorDiv() | ast.Mod(), right=divisor):
            if isinstance(divisor, ast.Call) and last_name(divisor.func) == "len" and divisor.args:
                return _Weakness(divisor.args[0], "empty", "divides by zero", "ZeroDivisionError")
            return _Weakness(divisor, "0", "divides by zero", "ZeroDivisionError")
        case "conversion", ast.Call(func=func, args=[text, *_]):
            if raises := _TEXT_READERS.get(ast.unparse(func)) or _TEXT_READERS.get(last_name(func)):
                return _Weakness(text, _NOT_A_VALUE, "cannot read that text", raises)
        case "key", ast.Subscript(value=table, slice=ast.Constant(str(key)), ctx=ast.Load()):
            return _Weakness(table, f"without the key `{key!r}`", "finds no such key", "KeyError")
        case "key", ast.Subscript(value=ast.Name(name), slice=wanted, ctx=ast.Load()) if (
            name.isupper()
        ):
            return _Weakness(wanted, f"a key that `{name}` lacks", "finds no such key", "KeyError")
        case "index", ast.Subscript(value=items, slice=position, ctx=ast.Load()):
            if (number := ast.unparse(position)).removeprefix("-").isdecimal():
                return _too_short(items, int(number))
        case "unpacking", ast.Assign(targets=[ast.Tuple(elts=[_, _, *_] as names)], value=value):
            starred = any(isinstance(target, ast.Starred) for target in names)
            if not starred and (whole := _split_text(value)):
                return _Weakness(
                    whole, _NOT_A_VALUE, f"has one piece for {len(names)} names", "ValueError"
                )
    return None


def _too_short(items: ast.expr, position: int) -> _Weakness | None:
    most = position if position >= 0 else -position - 1
    if text := _split_text(items):
        return (
            _Weakness(text, _NOT_A_VALUE, "has only one piece to pick from", "IndexError")
            if most
            else None
        )
    value = f"no longer than {most}" if most else "empty"
    is_possible = most > 0 or ast.unparse(items) != "sys.argv"
    return _Weakness(items, value, "finds no item there", "IndexError") if is_possible else None


def _split_text(node: ast.expr) -> ast.expr | None:
    """The text that is split, at a separator that `"?"` does not hold."""
    match node:
        case ast.Call(func=ast.Attribute(value=text, attr="split" | "rsplit"), args=arguments):
            mark = arguments[0] if arguments else ast.Constant(" ")
            if isinstance(mark, ast.Constant) and isinstance(mark.value, str) and mark.value != "?":
                return text
    return None


def _route(function: Definition, nodes: Sequence[ast.AST], operand: ast.expr) -> list[ast.expr]:
    """The operand, the variables that it was copied from, and last the input. Empty if none."""
    parameters = {
        a.arg for a in (*function.args.posonlyargs, *function.args.args, *function.args.kwonlyargs)
    }
    stores = [n for n in nodes if isinstance(n, ast.Name) and not isinstance(n.ctx, ast.Load)]
    route = [operand]
    while len(route) <= len(stores) + 1:
        root = _root(route[-1])
        stored = [name for name in stores if name.id == root]
        if not stored:
            is_input = root in parameters - {"cls"} or _is_outside(route[-1])
            return route if root and is_input else []
        values = [n.value for n in nodes if isinstance(n, ast.Assign) and n.targets == stored]
        if not values or root in parameters or not isinstance(route[-1], ast.Name):
            return []
        route.append(values[0])
    return []


def _root(node: ast.expr) -> str:
    """The name that an expression only looks something up in."""
    match node:
        case ast.Name(name) | ast.Call(func=ast.Name("input" as name)):
            return name
        case ast.Attribute(value=inner) | ast.Subscript(value=inner, slice=ast.Constant()):
            return _root(inner)
        case ast.Call(func=ast.Attribute(value=inner, attr=method)) if method in _PASSING_ON:
            return _root(inner)
    return ""


def _is_outside(node: ast.expr) -> bool:
    text = ast.unparse(node)
    return any(
        text == name or text.startswith((f"{name}.", f"{name}[", f"{name}(")) for name in _OUTSIDE
    )


def _can_be_given(function: Definition, source: ast.expr, value: str) -> bool:
    """Not text to a parameter of another type, nor a container that its own class fills."""
    if _root(source) == "self" and not _is_outside(source):
        return value in (_NOT_A_VALUE, "0") and not isinstance(source, ast.Name)
    for parameter in ast.walk(function.args) if value == _NOT_A_VALUE else ():
        match parameter:
            case ast.arg(name, ast.expr() as annotation) if name == ast.unparse(source):
                return not _TEXT_TYPES.isdisjoint(re.findall(r"\w+", ast.unparse(annotation)))
    return True


def _is_untouched(
    trails: Sequence[list[ast.AST]], route: list[ast.expr], operation: ast.AST, survives_truth: bool
) -> bool:
    """No other use of the value comes first, but for tests that any text passes."""
    spellings = {ast.unparse(part) for part in route}
    copied = {id(node) for part in route for node in ast.walk(part)}
    is_field = _root(route[-1]) == "self" and not _is_outside(route[-1])
    for *_, parent, node in trails:
        if node is operation:
            return True
        if is_field and _may_change_fields(parent, node):
            return False
        is_use = isinstance(node, ast.expr) and ast.unparse(node) in spellings
        if (
            not is_use
            or id(node) in copied
            or (isinstance(parent, ast.Assign) and node in parent.targets)
        ):
            continue
        if not (survives_truth and _only_asks_if_given(parent)):
            return False
    return False


def _may_change_fields(parent: ast.AST, node: ast.AST) -> bool:
    match node:
        case ast.Call(func=ast.Attribute(value=ast.Name("self")) | ast.Name("super")):
            return True
        case ast.Attribute(value=ast.Name("self"), ctx=ast.Store()):
            return True
        case ast.Name("self"):
            return not isinstance(parent, ast.Attribute)
    return False


def _only_asks_if_given(user: ast.AST) -> bool:
    match user:
        case ast.If() | ast.IfExp() | ast.BoolOp() | ast.UnaryOp(op=ast.Not()):
            return True
        case ast.Compare(ops=[ast.Is() | ast.IsNot()], comparators=[ast.Constant(None)]):
            return True
    return False


def _conditions(trail: Sequence[ast.AST]) -> Iterator[str]:
    """What must hold for the function to get to the end of the trail."""
    for parent, child in pairwise(trail):
        if isinstance(parent, ast.If | ast.While | ast.IfExp) and child is not parent.test:
            is_body = (
                child in parent.body if isinstance(parent.body, list) else child is parent.body
            )
            yield _outcome(parent.test, is_body)
        elif isinstance(parent, ast.BoolOp) and isinstance(child, ast.expr):
            earlier = parent.values[: parent.values.index(child)]
            yield from (_outcome(test, isinstance(parent.op, ast.And)) for test in earlier)
        elif isinstance(parent, ast.For | ast.AsyncFor) and child in parent.body:
            yield f"the loop on line {parent.lineno} runs"
        elif isinstance(child, ast.ExceptHandler | ast.match_case):
            yield f"the clause on line {lines_of(getattr(child, 'pattern', child)).start} is taken"
        elif isinstance(parent, _COMPREHENSIONS) and not isinstance(child, ast.comprehension):
            yield f"the comprehension on line {parent.lineno} has an item"
        for statement in _statements_before(parent, child):
            yield from _not_leaving(statement)


def _statements_before(parent: ast.AST, child: ast.AST) -> list[ast.stmt]:
    for field in ("body", "orelse", "finalbody"):
        if isinstance(suite := getattr(parent, field, None), list) and child in suite:
            return suite[: suite.index(child)]
    return []


def _not_leaving(statement: ast.stmt) -> Iterator[str]:
    if isinstance(statement, ast.If) and isinstance(statement.body[-1], _LEAVING):
        yield _outcome(statement.test, False)
        for other in statement.orelse:
            yield from _not_leaving(other)
    elif isinstance(statement, ast.Assert):
        yield _outcome(statement.test, True)
    elif any(isinstance(node, ast.Return | ast.Raise | ast.Assert) for node in ast.walk(statement)):
        yield f"the statement on line {statement.lineno} does not leave the function"


def _outcome(test: ast.expr, holds: bool) -> str:
    return f"`{ast.unparse(test)}` on line {test.lineno} is {'true' if holds else 'false'}"
