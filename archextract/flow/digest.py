"""A digest of a function's own code, by which an edit is told from a move or a new layout."""

import ast
from functools import cache
from hashlib import blake2b
from typing import Any

from archextract.ir.builder import is_inert
from archextract.ir.definitions import parameters
from archextract.ir.draft import FunctionDraft

_OWN_NAME = "<own name>"
_BLIND_FIELDS = frozenset({"ctx", "kind", "str", "type_comment", "type_params"})
_OPERATORS = frozenset(
    kind for base in (ast.operator, ast.unaryop, ast.boolop) for kind in base.__subclasses__()
)
_DEFINITIONS = (ast.FunctionDef, ast.AsyncFunctionDef, ast.Lambda)


def digest(tokens: list[str]) -> str:
    return blake2b("\0".join(tokens).encode(errors="backslashreplace"), digest_size=8).hexdigest()


def spelling(draft: FunctionDraft, is_method: bool) -> list[str]:
    """Each node is spelt with the number of its parts, so that the list tells the tree."""
    node = draft.node
    tokens = [] if isinstance(node, ast.Module) else _signature(node)
    token, own = tokens.append, getattr(node, "name", None)
    own_name, own_attribute = (None, own) if is_method else (own, None)
    numbers: dict[str, str] = {}
    local = draft.local_names.difference(tokens)
    each: Any
    for each in draft.nodes:
        kind: Any = type(each)
        if kind is ast.Name:
            name = each.id
            if name in local:
                token(numbers.setdefault(name, f"<{len(numbers)}>"))
            else:
                token(_OWN_NAME if name == own_name else name)
        elif kind is ast.Attribute:
            is_own = each.attr == own_attribute and getattr(each.value, "id", "") in tokens[2:3]
            token(_OWN_NAME if is_own else "." + each.attr)
        elif kind is ast.Constant:
            token(_spell(each.value))
        elif kind is ast.Call:
            token(f"({len(each.args)},{len(each.keywords)}")
        elif kind is ast.Expr or (kind is ast.Return and each.value):
            tokens += kind.__name__, ""
        elif kind is ast.keyword:
            tokens += "keyword", str(each.arg), ""
        elif kind is ast.Assign or kind is ast.AnnAssign:
            token("=" * len(getattr(each, "targets", "1")))
        elif kind in _DEFINITIONS:
            token(f"def {getattr(each, 'name', '')} {len(getattr(each, 'decorator_list', ()))}")
        else:
            token(kind.__name__)
            tokens += [_field(getattr(each, name, None)) for name in _fields(kind)]
            if kind is ast.ClassDef and (each.bases or each.decorator_list):
                # In a record or a model, a bare annotation declares a field.
                tokens += [ast.unparse(s.target) for s in each.body if type(s) is ast.AnnAssign]
    return tokens


def _signature(node: ast.FunctionDef | ast.AsyncFunctionDef | ast.Lambda) -> list[str]:
    """The scope around evaluates the defaults, yet a new default changes this function."""
    arguments = node.args
    shape = len(arguments.posonlyargs), len(arguments.args), arguments.vararg is None
    tokens = [type(node).__name__, str(shape), *[each.arg for each in parameters(arguments)]]
    for value in (*arguments.defaults, *arguments.kw_defaults):
        if type(value) is ast.Constant:
            tokens.append("=" + _spell(value.value))
        else:
            tokens.append("=" + ast.unparse(value) if value else "")
    return tokens


@cache
def _fields(kind: Any) -> tuple[str, ...]:
    return tuple(name for name in kind._fields if name not in _BLIND_FIELDS)


def _field(value: Any) -> str:
    if type(value) is not list:
        if not isinstance(value, ast.AST):
            return str(value)
        return type(value).__name__ if type(value) in _OPERATORS else ""
    if value and isinstance(value[0], ast.stmt):
        return str(len(value) - sum(map(is_inert, value)))
    if value and isinstance(value[0], (str, ast.cmpop)):
        return ",".join([each if type(each) is str else type(each).__name__ for each in value])
    return str(len(value))


def _spell(value: object) -> str:
    # repr refuses integers of more than 4,300 digits.
    return hex(value) if type(value) is int else repr(value)
