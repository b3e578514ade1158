"""Names, and the variables that they stand for at each point of a walk."""

import ast
from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Literal

from archextract.facts import ENTRY_BLOCK, NOWHERE, Outline
from archextract.values.facts import NOTHING, Free, Hint, Key, Merge, Narrow, Operation, Text
from archextract.values.hints import last_name, read_hint

Bindings = dict[str, int]
"""By name. A key such as `7.left` holds what `isinstance` said of an attribute of variable 7."""
Definition = ast.FunctionDef | ast.AsyncFunctionDef | ast.Lambda


@dataclass(slots=True, eq=False)
class Scope:
    kind: Literal["module", "class", "function"]
    parent: "Scope | None"
    prefix: str = ""
    cls: int = NOWHERE
    """The class whose body this is, or lies in."""
    bindings: Bindings = field(default_factory=dict)
    history: dict[str, list[int]] = field(default_factory=dict)
    """Everything that each name was ever bound to."""
    shared: dict[str, int] = field(default_factory=dict)
    """The variables through which other scopes see its names."""
    outer_names: dict[str, "Scope"] = field(default_factory=dict)
    """Those declared `global` or `nonlocal`."""
    receiver: int = NOWHERE
    returns: list[int] = field(default_factory=list)
    yields: list[int] | None = None


@dataclass(slots=True)
class Body:
    """A function whose body is still to be read."""

    node: Definition
    scope: Scope
    defaults: tuple[tuple[int, int], ...]


@dataclass(slots=True)
class ClassDraft:
    scope: Scope
    node: ast.ClassDef
    bases: list[Hint] = field(default_factory=list)
    metaclass: Hint | None = None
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


class Emitter:
    """The operations so far, and the place that the walk has reached."""

    def __init__(self, outline: Outline) -> None:
        self.function_of = outline.function_of
        self.block_of = outline.block_of
        self.operations: list[Operation] = [Merge(())]
        self.module = self.scope = Scope("module", None)
        self.function = 0
        self.block = ENTRY_BLOCK
        self.bodies: deque[Body] = deque()
        self.classes: list[ClassDraft] = []
        self.star_imports: list[int] = []
        self.plain_calls = 0
        self.open_merges: dict[int, list[int]] = {}
        self.name_uses: list[int] = []
        self.narrowed_attributes: set[str] = set()
        self.loads: dict[tuple[int, Key | None, int], int] = {}
        self.stored_items: dict[tuple[int, Key, int], int] = {}
        """What was just stored under a constant key in a block. Any call forgets it."""
        self._free: dict[str, int] = {}
        self._texts: dict[str, int] = {}

    def emit(self, operation: Operation) -> int:
        self.operations.append(operation)
        return len(self.operations) - 1

    def text(self, text: str) -> int:
        variable = self._texts.get(text)
        if variable is None:
            is_name = len(text) < 80 and text.replace(".", "_").isidentifier()
            variable = self._texts[text] = self.emit(Text(text)) if is_name else NOTHING
        return variable

    def merge(self, variables: Iterable[int]) -> int:
        sources = dict.fromkeys(variables)
        sources.pop(NOTHING, None)
        if len(sources) > 1:
            for variable in list(sources):
                operation = self.operations[variable]
                if type(operation) is Narrow and operation.source in sources:
                    del sources[variable]
        if len(sources) > 1:
            return self.emit(Merge(tuple(sources)))
        return next(iter(sources), NOTHING)

    def open_merge(self, sources: list[int]) -> int:
        """A merge whose list of sources may grow until the file is read."""
        variable = self.emit(Merge(()))
        self.open_merges[variable] = sources
        return variable

    def bind(self, name: str, variable: int) -> None:
        scope = self.scope
        scope.bindings[name] = variable
        if name in scope.outer_names:
            self.open_merges[self.shared(scope.outer_names[name], name)].append(variable)
        else:
            scope.history.setdefault(name, []).append(variable)

    def load(self, name: str) -> int:
        scope = self.scope
        variable = scope.bindings.get(name)
        if variable is not None and name not in scope.outer_names:
            return variable
        if scope.kind == "class":
            outer = scope.parent
            while outer is not None and outer.kind == "class":
                outer = outer.parent
            if outer is not None and name in outer.bindings:
                return outer.bindings[name]
        return self.load_late(name)

    def load_late(self, name: str) -> int:
        """A name as code sees it that runs after the scopes around it."""
        home = self.home_of(name)
        return self.shared(home, name) if home else self.free(name)

    def home_of(self, name: str) -> Scope | None:
        scope: Scope | None = self.scope
        while scope is not None:
            if name in scope.outer_names:
                return scope.outer_names[name]
            if name in scope.history and (scope.kind != "class" or scope is self.scope):
                return scope
            scope = scope.parent
        return None

    def shared(self, scope: Scope, name: str) -> int:
        variable = scope.shared.get(name)
        if variable is None:
            history = scope.history.setdefault(name, [])
            # Functions see a global as the module left it, which is added when the file is read.
            variable = scope.shared[name] = self.open_merge(history if scope.parent else [])
        return variable

    def free(self, name: str) -> int:
        variable = self._free.get(name)
        if variable is None:
            variable = self._free[name] = self.emit(Free(name))
        return variable

    def join(self, branches: list[Bindings]) -> Bindings:
        """The bindings after control came through any of the branches."""
        joined = branches[0]
        changed = {
            name
            for other in branches[1:]
            if other != joined
            for name, _ in joined.items() ^ other.items()
        }
        for name in sorted(changed):
            if "." in name and not all(name in branch for branch in branches):
                joined.pop(name, None)
            else:
                joined[name] = self.merge([branch.get(name, NOTHING) for branch in branches])
        return joined


def assigned_names(statements: list[ast.stmt]) -> list[str]:
    """The names that plain assignments and loops among the statements bind."""
    names: dict[str, None] = {}
    pending: list[ast.AST] = list(statements)
    while pending:
        node = pending.pop()
        if isinstance(node, ast.Name):
            names[node.id] = None
        elif isinstance(node, ast.Assign):
            pending += node.targets
        elif isinstance(node, ast.Tuple | ast.List):
            pending += node.elts
        elif isinstance(node, ast.AugAssign | ast.AnnAssign):
            pending.append(node.target)
        elif isinstance(node, _NESTING):
            for part in ("body", "orelse", "handlers", "finalbody", "cases"):
                pending += getattr(node, part, ())
    return list(names)


_NESTING = (
    *(ast.If, ast.For, ast.AsyncFor, ast.While, ast.With, ast.AsyncWith),
    *(ast.Try, ast.TryStar, ast.ExceptHandler, ast.Match, ast.match_case),
)
