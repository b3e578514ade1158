"""The scopes of a file, and the names that each binds."""

import ast
from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from typing import Any, Literal

from msgspec import Struct, field

from archextract.facts import NOWHERE
from archextract.ir.hints import last_name, read_hint
from archextract.ir.operations import Hint

Bindings = dict[str | int, int]
"""The variable of each name. A term as key holds what is known of an attribute, item or global."""
Definition = ast.FunctionDef | ast.AsyncFunctionDef | ast.Lambda

LAST_CALL = -1
"""The key under which bindings hold the latest call on the way here."""


class Scope(Struct, eq=False):
    kind: Literal["module", "class", "function"]
    parent: "Scope | None"
    prefix: str = ""
    cls: int = NOWHERE
    """The class whose body this is, or lies in."""
    around: Bindings = field(default_factory=dict)
    """Those of the function or module around it, where it is defined."""
    defined_at: int = NOWHERE
    local_names: set[str] = field(default_factory=set)
    history: dict[str, list[int]] = field(default_factory=dict)
    """Everything that it binds each name to."""
    assigned_within: dict[str, list[int]] = field(default_factory=dict)
    """What its nested functions assign through `global` or `nonlocal`."""
    views: dict[str, int] = field(default_factory=dict)
    """The `Merge` by which all functions see a global, or a function a name around it."""
    outer_names: dict[str, "Scope"] = field(default_factory=dict)
    """Those declared `global` or `nonlocal`."""
    receiver: int = NOWHERE
    exits: list[int] = field(default_factory=list)
    yields: list[int] | None = None


class Body(Struct):
    """A function whose body is still to be lowered."""

    node: Definition
    scope: Scope
    parent: int
    reference: int
    defaults: tuple[tuple[int, int], ...]
    decorators: tuple[int, ...]

    def __lt__(self, other: "Body") -> bool:
        mine, theirs = self.node, other.node
        return (mine.lineno, mine.col_offset) < (theirs.lineno, theirs.col_offset)


class ClassDraft(Struct):
    scope: Scope
    node: ast.ClassDef
    bases: list[Hint] = field(default_factory=list)
    metaclass: Hint | None = None
    members: Bindings = field(default_factory=dict)
    annotations: dict[str, ast.expr] = field(default_factory=dict)
    fields: dict[str, None] = field(default_factory=dict)

    @classmethod
    def of(cls, node: ast.ClassDef, scope: Scope, load: Callable[[str], int]) -> "ClassDraft":
        draft = cls(scope, node)
        metaclasses = [keyword.value for keyword in node.keywords if keyword.arg == "metaclass"]
        for call in node.decorator_list:
            if type(call) is ast.Call and last_name(call) == "add_metaclass":
                metaclasses += call.args
        for base in node.bases:
            # A base that a call builds is taken to derive from the classes in that call.
            parts = base.args if type(base) is ast.Call else [base]
            if last_name(base) == "with_metaclass":
                metaclasses, parts = parts[:1], parts[1:]
            elif type(base) is ast.Call:
                maker = base.func.value if type(base.func) is ast.Attribute else base.func
                parts = [maker, *(part for part in parts if last_name(part))]
                parts = [base.func] if last_name(base).lower() == "namedtuple" else parts
            draft.bases += [read_hint(part, load) for part in parts]
        draft.metaclass = read_hint(metaclasses[0], load) if metaclasses else None
        return draft


def assigned_names(nodes: list[Any], walrus_lines: Sequence[int]) -> list[str]:
    """The names that statements and targets bind, in an order that ignores their spelling."""
    names: dict[str, None] = {}
    pending = list(nodes)
    while pending:
        node = pending.pop()
        kind = type(node)
        if kind is ast.Name:
            names[node.id] = None
        elif kind in _BINDING_PARTS:
            for part in _BINDING_PARTS[kind]:
                inner = getattr(node, part)
                if type(inner) is list:
                    pending += inner
                elif type(inner) is str:
                    names[inner.partition(".")[0]] = None
                else:
                    pending.append(inner)
        elif kind is ast.alias:
            names[node.asname or node.name.partition(".")[0]] = None
    if walrus_lines:
        names.update(dict.fromkeys(_walrus_targets(nodes, walrus_lines)))
    return list(names)


def _walrus_targets(nodes: list[ast.AST], lines: Sequence[int]) -> Iterator[str]:
    pending = list(nodes)
    while pending:
        node = pending.pop()
        if isinstance(node, ast.stmt):
            place = bisect_left(lines, node.lineno)
            if place == len(lines) or lines[place] > (node.end_lineno or node.lineno):
                continue
        elif type(node) is ast.NamedExpr:
            yield node.target.id
        if not isinstance(node, _WITHOUT_WALRUS):
            pending += ast.iter_child_nodes(node)


_WITHOUT_WALRUS = Definition | ast.ClassDef | ast.Name | ast.Constant
_BINDING_PARTS: dict[type, tuple[str, ...]] = {
    **dict.fromkeys((ast.Assign, ast.Delete), ("targets",)),
    **dict.fromkeys((ast.AugAssign, ast.AnnAssign), ("target",)),
    **dict.fromkeys((ast.Tuple, ast.List), ("elts",)),
    **dict.fromkeys((ast.If, ast.While), ("body", "orelse")),
    **dict.fromkeys((ast.For, ast.AsyncFor), ("target", "body", "orelse")),
    **dict.fromkeys((ast.With, ast.AsyncWith), ("items", "body")),
    **dict.fromkeys((ast.Try, ast.TryStar), ("body", "handlers", "orelse", "finalbody")),
    **dict.fromkeys((ast.Import, ast.ImportFrom), ("names",)),
    **dict.fromkeys((ast.FunctionDef, ast.AsyncFunctionDef, ast.ClassDef), ("name",)),
    **dict.fromkeys((ast.MatchSequence, ast.MatchOr), ("patterns",)),
    ast.Starred: ("value",),
    ast.withitem: ("optional_vars",),
    ast.ExceptHandler: ("name", "body"),
    ast.Match: ("cases",),
    ast.match_case: ("pattern", "body"),
    ast.MatchAs: ("pattern", "name"),
    ast.MatchStar: ("name",),
    ast.MatchMapping: ("patterns", "rest"),
    ast.MatchClass: ("patterns", "kwd_patterns"),
}
