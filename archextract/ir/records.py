"""The fields of a class whose `__init__` a library writes, as far as its own body shows them."""

import ast
import re
from collections.abc import Callable, Iterator

from archextract.ir.code import Record, RecordField
from archextract.ir.hints import last_name, read_hint

_DECORATORS = ("dataclass", "define", "frozen", "mutable")
_SPECIFIERS = ("field", "Field", "ib")
_UNDERSTOOD = frozenset(
    {
        *("default", "default_factory", "factory", "init", "kw_only", "repr", "compare", "hash"),
        *("eq", "order", "metadata", "validator", "converter", "frozen", "slots", "unsafe_hash"),
        *("description", "title", "examples", "example", "gt", "ge", "lt", "le", "pattern"),
        *("min_length", "max_length", "exclude", "strict", "match_args", "weakref_slot"),
    }
)
"""Any other keyword, such as `alias`, may change what the constructor takes."""
_MAY_BE_NONE = frozenset({"None", "Optional", "Any", "Annotated"})


def record_of(node: ast.ClassDef, load: Callable[[str], int]) -> Record | None:
    """None where the body holds what we cannot read. Whether it is a record is decided later."""
    makers = [each for each in node.decorator_list if last_name(each) in _DECORATORS]
    options = _options(makers[0]) if makers else {}
    if options is None or _flag(options, "init") is False or len(makers) > 1:
        return None
    if not (makers or node.bases) or node.keywords or any(map(_hides_fields, node.body)):
        return None
    fields = tuple(_fields(node, bool(_flag(options, "kw_only"))))
    maker = read_hint(getattr(makers[0], "func", makers[0]), load) if makers else None
    return Record(maker, fields)


def _fields(node: ast.ClassDef, by_keyword: bool) -> Iterator[RecordField]:
    given_apart = {name for statement in node.body for name in _defaults_in(statement)}
    for statement in node.body:
        if type(statement) is not ast.AnnAssign or type(statement.target) is not ast.Name:
            continue
        name, value, words = statement.target.id, statement.value, _words(statement.annotation)
        if "KW_ONLY" in words:
            by_keyword = True
            continue
        options = (_options(value) if value and _is_specifier(value) else None) or {}
        has_default = name in given_apart or (value is not None and _gives_default(value, options))
        own_choice = _flag(options, "kw_only")
        yield RecordField(
            name,
            statement.lineno,
            is_taken="ClassVar" not in words and _flag(options, "init") is not False,
            has_default=has_default,
            by_keyword=by_keyword if own_choice is None else own_choice,
            may_be_none=not _MAY_BE_NONE.isdisjoint(words),
            is_opaque=type(value) is ast.Call and not _is_specifier(value),
        )


def _defaults_in(statement: ast.stmt) -> Iterator[str]:
    """An assignment, a property of the field's name, or attrs' `@name.default`."""
    yield from map(last_name, getattr(statement, "targets", ()))
    yield getattr(statement, "name", "")
    for decorator in getattr(statement, "decorator_list", ()):
        if type(decorator) is ast.Attribute and decorator.attr == "default":
            yield last_name(decorator.value)


def _gives_default(value: ast.expr, options: dict[str, ast.expr]) -> bool:
    if type(value) is ast.Call and _is_specifier(value):
        names = ("default", "default_factory", "factory")
        given = [*value.args, *(options[name] for name in names if name in options)]
        if last_name(value) == "Field":  # pydantic writes `...` for none
            given = [each for each in given if getattr(each, "value", None) is not ...]
        return bool(given)
    return True


def _hides_fields(statement: ast.stmt) -> bool:
    if type(statement) is ast.AnnAssign:
        value = statement.value
        return bool(value and _is_specifier(value) and _options(value) is None)
    if type(statement) is ast.Assign:
        is_plain = all(type(target) is ast.Name for target in statement.targets)
        return not is_plain or _is_specifier(statement.value)
    if isinstance(statement, ast.FunctionDef | ast.AsyncFunctionDef):
        return any(
            last_name(each) in ("model_validator", "root_validator")
            for each in statement.decorator_list
        )
    return not isinstance(statement, ast.Expr | ast.Pass | ast.ClassDef)


def _is_specifier(value: ast.expr) -> bool:
    return type(value) is ast.Call and last_name(value) in _SPECIFIERS


def _options(made: ast.expr) -> dict[str, ast.expr] | None:
    options = {each.arg or "**": each.value for each in getattr(made, "keywords", ())}
    flags = (options[name] for name in ("init", "kw_only") if name in options)
    is_plain = all(type(flag) is ast.Constant for flag in flags)
    return options if is_plain and options.keys() <= _UNDERSTOOD else None


def _flag(options: dict[str, ast.expr], name: str) -> bool | None:
    return bool(getattr(options[name], "value", None)) if name in options else None


def _words(annotation: ast.expr) -> set[str]:
    """The names in it, also where it is quoted."""
    found = set()
    for part in ast.walk(annotation):
        if type(part) is ast.Constant:
            found.update(re.findall(r"\w+", str(part.value)))
        elif isinstance(part, ast.Name | ast.Attribute):
            found.add(last_name(part))
    return found
