"""Branches and loops: which bindings reach the statements in and after them."""

import ast
import sys

from archextract.facts import Outline
from archextract.values import facts as op
from archextract.values.facts import NOTHING
from archextract.values.hints import last_name, read_hint
from archextract.values.scopes import Bindings, assigned_names
from archextract.values.statements import Ended, Statements


class Branches(Statements):
    def __init__(self, outline: Outline) -> None:
        super().__init__(outline)
        self._loop_exits: list[list[Bindings]] = []
        self.statements[ast.If] = self._if
        self.statements[ast.Match] = self._match
        self.statements |= dict.fromkeys((ast.For, ast.AsyncFor, ast.While), self._loop)
        self.statements |= dict.fromkeys((ast.Break, ast.Continue), self._leave_loop)
        self.statements |= dict.fromkeys((ast.With, ast.AsyncWith), self._with)
        self.statements |= dict.fromkeys((ast.Try, ast.TryStar), self._try)

    def _settle(self, branches: list[Bindings]) -> Ended:
        if branches:
            self.scope.bindings = self.join(branches)
        return not branches

    def _if(self, node: ast.If) -> Ended:
        scope, branches, runs = self.scope, [], self.runs
        while True:
            self.test(node.test)
            otherwise = scope.bindings.copy()
            self.narrow(node.test, True)
            self.runs = runs and last_name(node.test) != "TYPE_CHECKING"
            if not self.run(node.body):
                branches.append(scope.bindings)
            self.runs, scope.bindings = runs, otherwise
            self.narrow(node.test, False)
            if len(node.orelse) != 1 or type(node.orelse[0]) is not ast.If:
                break
            node = node.orelse[0]
            self.block = self.block_of.get(node, self.block)
        if not self.run(node.orelse):
            branches.append(scope.bindings)
        return self._settle(branches)

    def _loop(self, node: ast.For | ast.AsyncFor | ast.While) -> None:
        scope, element = self.scope, NOTHING
        if not isinstance(node, ast.While):
            source = self.value(node.iter)
            element = self.iterate(source, node.iter, "iter" if type(node) is ast.For else "aiter")
        carried = {
            name: self.open_merge([scope.bindings[name]])
            for name in assigned_names(node.body)
            if name in scope.bindings
        }
        scope.bindings.update(carried)
        exits = [scope.bindings.copy()]
        if isinstance(node, ast.While):
            self.test(node.test)
            self.narrow(node.test, True)
        else:
            self.assign(node.target, element)
        self._loop_exits.append(exits)
        self.run(node.body)
        self._loop_exits.pop()
        exits.append(scope.bindings)
        for name, variable in carried.items():
            self.open_merges[variable] += [bindings.get(name, NOTHING) for bindings in exits]
            for bindings in exits:
                bindings[name] = variable
        scope.bindings = self.join(exits)
        if node.orelse:
            broken = scope.bindings.copy()
            self._settle([broken] if self.run(node.orelse) else [broken, scope.bindings])

    def _leave_loop(self, node: ast.Break | ast.Continue) -> Ended:
        if self._loop_exits:
            self._loop_exits[-1].append(self.scope.bindings.copy())
        return True

    def _with(self, node: ast.With | ast.AsyncWith) -> Ended:
        for item in node.items:
            value = self.value(item.context_expr)
            if value:
                place = self.function, item.context_expr.lineno, self.block
                value = self.emit(op.Enter(*place, value, type(node) is ast.AsyncWith))
            if item.optional_vars:
                self.assign(item.optional_vars, value)
        return self.run(node.body)

    def _try(self, node: ast.Try | ast.TryStar) -> Ended:
        scope = self.scope
        before = scope.bindings.copy()
        ended = self.run(node.body)
        interrupted = self.join([before, scope.bindings])
        branches = [] if self.run(node.orelse) or ended else [scope.bindings]
        for handler in node.handlers:
            scope.bindings = interrupted.copy()
            if handler.type:
                self.value(handler.type)
            if handler.type and handler.name:
                caught = op.Narrow(NOTHING, read_hint(handler.type, self.load))
                self.bind(handler.name, self.emit(caught))
            if not self.run(handler.body) and not (branches and _always_imports(node, handler)):
                branches.append(scope.bindings)
        self._settle(branches or [interrupted])
        return self.run(node.finalbody) or not branches

    def _match(self, node: ast.Match) -> Ended:
        subject, before = self.value(node.subject), self.scope.bindings
        branches = [before]
        for case in node.cases:
            self.scope.bindings = before.copy()
            self._capture(case.pattern, subject)
            if type(case.pattern) is ast.MatchClass:
                self.narrow_to(node.subject, case.pattern.cls)
            if case.guard:
                self.test(case.guard)
            if not self.run(case.body):
                branches.append(self.scope.bindings)
        return self._settle(branches)

    def _capture(self, pattern: ast.AST, value: int) -> int:
        """Binds the names in a pattern, and gives the value as the pattern narrows it."""
        if type(pattern) is ast.MatchClass:
            value = self.emit(op.Narrow(value, read_hint(pattern.cls, self.load)))
            for name, part in zip(pattern.kwd_attrs, pattern.kwd_patterns, strict=True):
                self._capture(part, self.attribute(value, name, pattern.lineno))
            for part in pattern.patterns:
                self._capture(part, NOTHING)
        elif type(pattern) is ast.MatchOr:
            value = self.merge([self._capture(part, value) for part in pattern.patterns])
        elif type(pattern) is ast.MatchAs and pattern.pattern:
            value = self._capture(pattern.pattern, value)
        else:
            for part in getattr(pattern, "patterns", ()):
                self._capture(part, NOTHING)
        if captured := getattr(pattern, "name", None) or getattr(pattern, "rest", None):
            self.bind(captured, value)
        return value


def _always_imports(node: ast.Try | ast.TryStar, handler: ast.ExceptHandler) -> bool:
    """Whether the handler only stands in for an import from the project or the standard library."""
    if not handler.type or last_name(handler.type) not in ("ImportError", "ModuleNotFoundError"):
        return False
    first = node.body[0]
    if type(first) is ast.ImportFrom:
        return first.level > 0 or (first.module or "").partition(".")[0] in sys.stdlib_module_names
    return type(first) is ast.Import and first.names[0].name in sys.stdlib_module_names
