"""The state of one file's lowering, which the rules for each kind of node are handed."""

import ast
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from msgspec import Struct

from archextract.facts import ENTRY_BLOCK, EXIT_BLOCK, NOWHERE
from archextract.ir import operations as op
from archextract.ir.draft import BlockDraft, Choice, EdgeDraft, Ending, FunctionDraft, Suite
from archextract.ir.emitter import Emitter
from archextract.ir.names import Names
from archextract.ir.operations import NOTHING
from archextract.ir.scopes import Bindings, Body, ClassDraft, Scope


class Exit(Struct, frozen=True, gc=False):
    """An edge that has left its block and has no target yet."""

    edge: int
    bindings: Bindings
    is_live: bool


Onward = list[Exit] | None
"""The exits that go on to the next statement; None when it runs in the current block."""
ExpressionRule = Callable[["Builder", Any], int]
StatementRule = Callable[["Builder", Any], Onward]


@dataclass
class Findings:
    """What the lowering notes about the file, beside its operations."""

    bodies: list[Body] = field(default_factory=list)
    """A heap, in source order."""
    classes: list[ClassDraft] = field(default_factory=list)
    star_imports: list[int] = field(default_factory=list)
    listed: list[str] | None = None
    aliases: dict[int, ast.expr] = field(default_factory=dict)
    late_hints: list[tuple[int, Scope, ast.expr]] = field(default_factory=list)
    name_uses: list[int] = field(default_factory=list)
    """The values that are used as the name of an attribute or a module."""
    method_lambdas: set[ast.expr] = field(default_factory=set)


class Builder:
    def __init__(
        self,
        expressions: Mapping[type, ExpressionRule],
        statements: Mapping[type, StatementRule],
        walrus_lines: Sequence[int],
        python2: bool,
    ) -> None:
        self.code = Emitter()
        self.names = Names(self.code)
        self.found = Findings()
        self.walrus_lines = walrus_lines
        self.python2 = python2
        self._expressions = expressions
        self._statements = statements

    def begin(self, draft: FunctionDraft, line: int, end_line: int) -> None:
        first = len(self.code.terms)
        draft.blocks += [BlockDraft(first, line, line), BlockDraft(first, end_line, end_line)]
        self.draft = draft
        self.note = draft.nodes.append
        self.code.block = ENTRY_BLOCK
        self.is_live = True
        self.runs = True
        """False under `TYPE_CHECKING`."""
        self.suite = draft.body
        self.ending: Ending = "continues"
        self.region = NOWHERE
        self.jumps: dict[str, list[Exit]] = {"exit": [], "break": [], "continue": []}
        """The exits that are on their way out of the function or of the innermost loop's body."""
        self.interrupted: list[Bindings] | None = None
        """Within a `try`, the bindings at each statement that may raise."""
        self.caught = NOTHING
        self.loads: dict[tuple[int, str], int] = {}
        """The attributes that the current block has read."""

    def finish(self, ends: list[Exit]) -> None:
        self.connect(ends + [each for jump in self.jumps.values() for each in jump], EXIT_BLOCK)
        self.draft.end = len(self.code.terms)

    def value(self, node: Any) -> int:
        self.note(node)
        kind = type(node)
        if kind is ast.Name:
            return self.names.load(node)
        if kind is ast.Constant:
            return self.code.constant(node.value)
        return self._expressions[kind](self, node)

    def run(self, body: list[ast.stmt], exits: Onward) -> Onward:
        suite, rules = self.suite, self._statements
        waiting: Choice | None = None
        for statement in body:
            if is_inert(statement):
                if type(statement) is ast.AnnAssign:
                    rules[ast.AnnAssign](self, statement)
                continue
            if exits is not None:
                self.open(exits, statement)
            if self.interrupted is not None and not _cannot_raise(statement):
                self.interrupt()
            self.note(statement)
            kind, choices = type(statement), len(suite.choices)
            self.draft.blocks[self.code.block].last_call = NOTHING
            self.ending = "continues"
            exits = rules[kind](self, statement)
            suite.ending = self.ending if kind in _ENDING else "continues"
            if waiting:
                waiting.following = "continues" if kind in _WITH else suite.ending
            waiting = suite.choices[choices] if kind is ast.If or kind is ast.Match else None
        return exits

    def arm(self, body: list[ast.stmt], exits: Onward, suite: Suite) -> list[Exit]:
        """Lowers one arm of a choice, and gives the exits at its end."""
        outer, self.suite = self.suite, suite
        if exits and body and all(map(is_inert, body)):  # coverage reports the line of a `pass`
            self.open(exits, body[0])
            exits = None
        exits = self.run(body, exits)
        self.suite = outer
        return [self.leave()] if exits is None else exits

    def interrupt(self) -> None:
        seen = self.interrupted
        if seen is not None and self.is_live and (not seen or seen[-1] != self.names.bindings):
            seen.append(self.names.bindings.copy())

    def leave(self, label: str = "", test: int = NOTHING, holds: bool = True) -> Exit:
        edges = self.draft.edges
        edges.append(EdgeDraft(self.code.block, label, test, holds))
        return Exit(len(edges) - 1, self.names.bindings.copy(), self.is_live)

    def connect(self, exits: list[Exit], target: int) -> None:
        for each in exits:
            self.draft.edges[each.edge].target = target
            self.draft.blocks[target].arriving.append(each.edge)

    def open(self, exits: list[Exit], node: Any, line: int = 0) -> int:
        """Moves on to a new block, where the exits meet."""
        code, blocks = self.code, self.draft.blocks
        line = line or node.lineno
        code.block = len(blocks)
        blocks.append(BlockDraft(len(code.terms), line, line, self.region))
        self.connect(exits, code.block)
        self.loads = {}
        live = [each for each in exits if each.is_live]
        self.is_live = bool(live)
        if len(live) > 1:
            self.names.bindings = self.join(live, node)
        elif exits:
            self.names.bindings = (live or exits)[0].bindings
        return code.block

    def join(self, exits: list[Exit], node: ast.AST) -> Bindings:
        blocks, edges = self.draft.blocks, self.draft.edges
        doubtful = [bool(blocks[edges[each.edge].source].last_call) for each in exits]
        branches = [each.bindings for each in exits]
        return self.names.join(branches, [each.edge for each in exits], doubtful, node)

    def open_at(self, exits: list[Exit], node: ast.expr | ast.pattern) -> None:
        """Opens a block for an expression that does not always run when its parent does."""
        self.open(exits, node)
        self.cover(node)

    def cover(self, node: ast.stmt | ast.expr | ast.pattern) -> None:
        """Stretches the current block's lines over the node."""
        block, line = self.draft.blocks[self.code.block], node.end_lineno or node.lineno
        if line > block.last_line:
            block.last_line = line

    def choose(self, choice: Choice) -> Choice:
        self.suite.choices.append(choice)
        return choice

    def touch(self, protocol: str, source: int, node: ast.AST) -> None:
        if source and type(self.code.operations[source]) not in _PLAIN_DATA:
            self.code.emit(op.Touch, node, protocol, source)

    def iterate(self, source: int, node: ast.AST, protocol: str = "iter", at: int = NOWHERE) -> int:
        """An implied element."""
        return self.code.emit(op.Iterate, node, source, protocol, at, True) if source else NOTHING

    def mangled(self, name: str) -> str:
        cls = self.names.scope.cls
        if name[:2] != "__" or name[-2:] == "__" or cls == NOWHERE:
            return name
        return f"_{self.found.classes[cls].node.name.lstrip('_')}{name}"

    def imported_name(self, variable: int) -> str:
        """The dotted name of something that is built in, or that this file imports."""
        operations, suffix = self.code.operations, ""
        for _ in range(8):
            made = operations[variable]
            if type(made) is op.Attribute:
                variable, suffix = made.source, f".{made.name}{suffix}"
            elif type(made) is op.Merge:
                home = self.names.home_of(self.code.labels.get(variable, ""))
                history = home.history.get(self.code.labels[variable]) if home else None
                variable = history[0] if history else NOTHING
            elif type(made) in op.ALIASES:
                variable = made.source
            elif type(made) is op.Import and not made.level:
                if made.name == ".":
                    return str(made.module.partition(".")[0] + suffix)
                return f"{made.module}.{made.name}".rstrip(".") + suffix
            else:
                return str(made.name + suffix) if type(made) is op.Free else ""
        return ""


_PLAIN_DATA = frozenset({op.Constant, op.Collection, op.Format, op.Pattern, op.Compare, op.Not})
_WITH = (ast.With, ast.AsyncWith)
_ENDING = frozenset({ast.Return, ast.Raise, ast.Break, ast.Continue, ast.Expr, *_WITH})


def is_inert(statement: ast.AST) -> bool:
    """Whether it does nothing: `pass`, `...`, a docstring or a bare annotation."""
    if type(statement) is ast.Expr:
        return type(statement.value) is ast.Constant
    if type(statement) is ast.AnnAssign:
        return statement.value is None
    return type(statement) is ast.Pass


def _cannot_raise(statement: ast.stmt) -> bool:
    if isinstance(statement, ast.Assign | ast.AnnAssign | ast.Return):
        value = statement.value
        is_empty = getattr(value, "elts", None) == [] or getattr(value, "keys", None) == []
        return is_empty or isinstance(value, ast.Constant | ast.Name | None)
    return isinstance(statement, ast.Break | ast.Continue | ast.Global | ast.Try)
