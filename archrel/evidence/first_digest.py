"""The digest that the first release gave a function, by which what it saved knows code again.

This is a stored format. It must keep giving the same digests, whatever the analysis does today.
"""

import ast
from collections.abc import Iterator
from hashlib import blake2b
from pathlib import Path
from typing import Any

from archextract.reading.stubs import drop_overload_stubs
from archextract.sources.limits import UnreadableSource, read_limited, with_deep_stack
from archextract.sources.parsing import parse_source

_Definition = ast.FunctionDef | ast.AsyncFunctionDef | ast.Lambda
_OWN_NAME = "<own name>"
_BLIND_FIELDS = frozenset({"ctx", "kind", "str", "type_comment", "type_params"})


def first_digests(file: Path) -> dict[tuple[str, int], list[str]]:
    """By qualified name and line, from left to right. Empty for a file that cannot be read."""
    try:
        return with_deep_stack(lambda: _digests(parse_source(read_limited(file)).tree))
    except (UnreadableSource, RecursionError):
        return {}


def _digests(tree: ast.Module) -> dict[tuple[str, int], list[str]]:
    drop_overload_stubs(tree)
    scopes = [_Spelling(tree, "<module>", is_method=False)]
    for scope in scopes:
        scopes += scope.nested
    found: dict[tuple[str, int], list[str]] = {}
    for scope in sorted(scopes, key=lambda scope: scope.column):
        text = "\0".join(scope.tokens).encode(errors="backslashreplace")
        digest = blake2b(text, digest_size=8).hexdigest()
        found.setdefault((scope.qualname, scope.line), []).append(digest)
    return found


class _Spelling:
    """A function's own code as tokens, without its name, docstring and annotations."""

    def __init__(self, node: ast.Module | _Definition, qualname: str, is_method: bool) -> None:
        self.qualname = qualname
        self.line: int = getattr(node, "lineno", 1)
        self.column: int = getattr(node, "col_offset", 0)
        self.tokens = [] if isinstance(node, ast.Module) else _signature(node)
        self.nested: list[_Spelling] = []
        name: str | None = getattr(node, "name", None)
        self._own_name = None if is_method else name
        self._own_attribute = name if is_method else None
        self._stack: list[Any] = []
        own_body = node.body if isinstance(node.body, list) else [node.body]
        self._bodies = [("" if isinstance(node, ast.Module) else f"{qualname}.", own_body)]
        # The bodies of its classes are added on the way.
        for place, (prefix, body) in enumerate(self._bodies):
            self._prefix, self._in_class = prefix, place > 0
            self._push(body)
            while self._stack:
                self._spell(self._stack.pop())

    def _push(self, statements: list[Any]) -> None:
        kept = [statement for statement in statements if not _is_inert(statement)]
        self._stack += kept
        self.tokens.append(str(len(kept)))

    def _add(self, tokens: list[str], *parts: Any) -> None:
        self.tokens += tokens
        self._stack += parts

    def _spell(self, node: Any) -> None:
        match node:
            case ast.Name(id=name):
                self._add([_OWN_NAME if name == self._own_name else name])
            case ast.Attribute(ast.Name("self" | "cls"), name) if name == self._own_attribute:
                self._add([_OWN_NAME], node.value)
            case ast.Attribute(value, name):
                self._add([f".{name}"], value)
            case ast.Constant(value):
                self._add([_constant(value)])
            case ast.Call(callee, args, keywords):
                self._add(["Call", str(len(args)), str(len(keywords))], callee, *args, *keywords)
            case ast.AnnAssign():
                self._add(["Assign", "1"], node.target, node.value)
            case ast.ClassDef():
                heads = [*node.decorator_list, *node.bases, *node.keywords]
                self._add(["ClassDef", node.name, str(len(heads))], *heads)
                self._bodies.append((f"{self._prefix}{node.name}.", node.body))
            case ast.FunctionDef() | ast.AsyncFunctionDef() | ast.Lambda():
                name, defaults = getattr(node, "name", "<lambda>"), _defaults(node)
                self.nested.append(_Spelling(node, self._prefix + name, self._in_class))
                parts = [d for d in defaults if d and not isinstance(d, ast.Constant)]
                parts += getattr(node, "decorator_list", ())
                self._add([f"def {name}", str(len(parts))], *parts)
            case _:
                self._add([type(node).__name__])
                for name in getattr(node, "_fields", ()):
                    if name not in _BLIND_FIELDS:
                        self._spell_field(name, getattr(node, name, None))

    def _spell_field(self, name: str, value: Any) -> None:
        if name in ("op", "ops"):
            self._add([type(op).__name__ for op in (value if name == "ops" else [value])])
        elif isinstance(value, ast.AST):
            self._add([], value)
        elif not isinstance(value, list):
            self._add([str(value)])
        elif value and isinstance(value[0], ast.stmt):
            self._push(value)
        elif value and isinstance(value[0], str):
            self._add([",".join(value)])
        else:
            self._add([str(len(value))], *filter(None, value))


def _signature(node: _Definition) -> list[str]:
    args = node.args
    names = [*args.posonlyargs, *args.args, *args.kwonlyargs, args.vararg, args.kwarg]
    shape = len(args.posonlyargs), len(args.args), args.vararg is None
    return [type(node).__name__, str(shape), *(n.arg for n in names if n), *_spelt_defaults(node)]


def _defaults(node: _Definition) -> list[ast.expr | None]:
    return [*node.args.defaults, *node.args.kw_defaults]


def _spelt_defaults(node: _Definition) -> Iterator[str]:
    for value in _defaults(node):
        if isinstance(value, ast.Constant):
            yield _constant(value.value)
        else:
            yield ast.unparse(value) if value else ""


def _constant(value: object) -> str:
    return hex(value) if type(value) is int else repr(value)


def _is_inert(statement: ast.AST) -> bool:
    if isinstance(statement, ast.Expr):
        return isinstance(statement.value, ast.Constant)
    if isinstance(statement, ast.AnnAssign):
        return statement.value is None
    return isinstance(statement, ast.Pass)
