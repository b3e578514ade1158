"""Simple statements and definitions, as operations."""

import ast
from collections.abc import Callable
from typing import Any

from msgspec.structs import replace

from archextract.facts import NOWHERE, Outline
from archextract.values import facts as op
from archextract.values.calls import Calls
from archextract.values.expressions import OPERATORS
from archextract.values.facts import NOTHING, Hint
from archextract.values.hints import last_name
from archextract.values.scopes import ClassDraft, Scope

Ended = bool | None
"""True when control does not pass on to the next statement."""


class Statements(Calls):
    def __init__(self, outline: Outline) -> None:
        super().__init__(outline)
        self.aliases: dict[int, ast.expr] = {}
        self.late_hints: list[tuple[int, Scope, ast.expr]] = []
        self.listed: list[str] | None = None
        self.runs = True
        self.statements: dict[type[ast.AST], Callable[[Any], Ended]] = {
            ast.Expr: self._expression,
            ast.Assign: self._assign,
            ast.AnnAssign: self._annotated,
            ast.AugAssign: self._augmented,
            ast.Return: self._return,
            ast.Raise: self._raise,
            ast.Assert: self._assert,
            ast.Delete: self._delete,
            ast.Import: self._import,
            ast.ImportFrom: self._import_from,
            ast.ClassDef: self._class,
            **dict.fromkeys((ast.FunctionDef, ast.AsyncFunctionDef), self._function),
            **dict.fromkeys((ast.Global, ast.Nonlocal), self._outer_names),
        }

    def run(self, statements: list[ast.stmt]) -> bool:
        """Reads the statements, and tells whether control always leaves before their end."""
        ended = False
        for node in statements:
            self.block = self.block_of.get(node, self.block)
            ended = self.statements.get(type(node), self._other)(node) or ended
        return ended

    def _other(self, node: ast.stmt) -> None:
        if type(node).__name__ == "TypeAlias":
            name, value = (getattr(node, part) for part in node._fields[::2])
            self.bind(name.id, self._alias(NOTHING, value))

    def _expression(self, node: ast.Expr) -> None:
        value = node.value
        if type(value) is ast.Constant:
            return
        self._discard(value)
        if self.scope is self.module and type(value) is ast.Call:
            method = value.func
            if type(method) is ast.Attribute and last_name(method.value) == "__all__":
                self._list(value.args if method.attr in ("append", "extend") else [])

    def _discard(self, node: ast.expr) -> int:
        variable = self.value(node)
        operation = self.operations[variable]
        if type(node) is ast.Call and type(operation) is op.Invoke and operation.mode == "written":
            self.operations[variable] = replace(operation, is_used=False)
        return variable

    def _list(self, nodes: list[ast.expr]) -> None:
        parts = (part for node in nodes for part in ast.walk(node))
        texts = [p.value for p in parts if type(p) is ast.Constant and type(p.value) is str]
        names = [name for text in texts for name in text.split() if name.isidentifier()]
        self.listed = [*(self.listed or []), *names]

    def _alias(self, value: int, node: ast.expr) -> int:
        variable = self.emit(op.Merge((value,)))
        self.aliases[variable] = node
        return variable

    def _assign(self, node: ast.Assign) -> None:
        value, first = self.value(node.value), node.targets[0]
        if type(first) is ast.Name:
            value = self._named_value(first.id, node.value, value)
        for target in node.targets:
            self.assign(target, value)

    def _named_value(self, name: str, node: ast.expr, value: int) -> int:
        if self.scope.kind == "function":
            return value
        made = self.operations[value]
        if type(made) is op.Invoke and type(node) is ast.Call and len(node.args) == 1:
            if made.arguments and type(node.args[0]) is ast.Name and node.args[0].id == name:
                place = made.function, made.line, made.block
                rewrap = op.Invoke(*place, made.callee, made.arguments, made.keywords, "rewrap")
                self.operations[value] = rewrap
        elif name == "__all__":
            self._list([node])
        elif self.scope is self.module and (
            type(node) is ast.Subscript or (type(node) is ast.BinOp and type(node.op) is ast.BitOr)
        ):
            return self._alias(value, node)
        return value

    def _annotated(self, node: ast.AnnAssign) -> None:
        value = self.value(node.value) if node.value else NOTHING
        target, scope = node.target, self.scope
        if type(target) is ast.Name and node.value:
            if last_name(node.annotation) == "TypeAlias":
                return self.bind(target.id, self._alias(value, node.value))
            value = self._named_value(target.id, node.value, value)
        if scope.kind == "class" and type(target) is ast.Name:
            self.classes[scope.cls].annotations[self.mangled(target.id)] = node.annotation
        elif type(target) is ast.Attribute and self.value(target.value) == scope.receiver:
            self.classes[scope.cls].annotations[self.mangled(target.attr)] = node.annotation
        else:
            value = self.emit(op.Declared(value, Hint(NOWHERE)))
            self.late_hints.append((value, scope, node.annotation))
        if node.value or scope.kind != "class":
            self.assign(target, value)
        return None

    def _augmented(self, node: ast.AugAssign) -> None:
        if self.scope is self.module and last_name(node.target) == "__all__":
            self._list([node.value])
        old, name = self.value(node.target), "i" + OPERATORS[type(node.op)]
        new = self.operator(name, old, self.value(node.value), node)
        if type(node.target) is ast.Subscript:  # its parts were just read, and run only once
            item = self.operations[old]
            if type(item) is op.Item:
                place = self.function, node.lineno, self.block
                self.emit(op.SetItem(*place, item.source, item.key, NOTHING, new))
        elif type(node.target) is ast.Attribute:
            read = self.operations[old]
            if type(read) is op.Attribute:
                self.set_attribute(read.source, node.target.attr, new, node.lineno)
        else:
            self.assign(node.target, new)

    def _return(self, node: ast.Return) -> Ended:
        if node.value:
            self.scope.returns.append(self.value(node.value))
        return True

    def _raise(self, node: ast.Raise) -> Ended:
        for part in filter(None, (node.exc, node.cause)):
            value = self._discard(part)
            if value and type(part) is not ast.Call:
                self.invoke(value, [], node.lineno, "raise")
        return True

    def _assert(self, node: ast.Assert) -> None:
        self.test(node.test)
        if node.msg:
            self.value(node.msg)
        self.narrow(node.test, True)

    def _delete(self, node: ast.Delete) -> None:
        for target in node.targets:
            if type(target) is ast.Subscript:
                self.touch("delitem", self.value(target.value), target)
                self.value(target.slice)
            elif type(target) is ast.Attribute:
                self.touch(f"del {target.attr}", self.value(target.value), target)

    def _outer_names(self, node: ast.Global | ast.Nonlocal) -> None:
        for name in node.names if self.scope is not self.module else ():
            home = self.module if type(node) is ast.Global else self.home_of(name)
            if home is not None and home is not self.scope:
                self.scope.outer_names[name] = home

    def _imported(self, node: ast.stmt, level: int, module: str, name: str) -> int:
        place = self.function, node.lineno, self.block
        return self.emit(op.Import(*place, level, module, name, self.runs))

    def _import(self, node: ast.Import) -> None:
        for alias in node.names:
            variable = self._imported(node, 0, alias.name, "" if alias.asname else ".")
            self.bind(alias.asname or alias.name.partition(".")[0], variable)

    def _import_from(self, node: ast.ImportFrom) -> None:
        for alias in node.names:
            variable = self._imported(node, node.level, node.module or "", alias.name)
            if alias.name == "*":
                self.star_imports.append(variable)
            else:
                self.bind(alias.asname or alias.name, variable)

    def _function(self, node: ast.FunctionDef | ast.AsyncFunctionDef) -> None:
        decorators = [self.value(decorator) for decorator in node.decorator_list]
        value = self.define(node)
        for written, decorator in zip(node.decorator_list[::-1], decorators[::-1], strict=True):
            value = self.invoke(decorator, [value], written.lineno, "decorator")
        self.bind(node.name, value)

    def _class(self, node: ast.ClassDef) -> None:
        outer, block = self.scope, self.block
        decorators = [self.value(decorator) for decorator in node.decorator_list]
        for part in [*node.bases, *(keyword.value for keyword in node.keywords)]:
            self.value(part)
        scope = Scope("class", outer, f"{outer.prefix}{node.name}.", len(self.classes))
        self.classes.append(ClassDraft.of(node, scope, self.load))
        self.scope = scope
        self.run(node.body)
        self.scope, self.block = outer, block
        value = self.emit(op.ClassRef(self.function, node.lineno, block, scope.cls))
        # Nearly every class decorator gives the class back, so the name keeps it.
        for written, decorator in zip(node.decorator_list, decorators, strict=True):
            self.invoke(decorator, [value], written.lineno, "decorator")
        self.bind(node.name, value)
