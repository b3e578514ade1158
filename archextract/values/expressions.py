"""Expressions, as operations."""

import ast
from collections.abc import Callable
from typing import Any, Literal

from archextract.facts import NOWHERE, Outline
from archextract.values import facts as op
from archextract.values.facts import NOTHING, Key
from archextract.values.hints import last_name, read_hint
from archextract.values.patterns import built_name
from archextract.values.scopes import Body, Definition, Emitter

OPERATORS: dict[type[ast.AST], str] = {
    ast.Add: "add",
    ast.Sub: "sub",
    ast.Mult: "mul",
    ast.Div: "truediv",
    ast.Mod: "mod",
    ast.FloorDiv: "floordiv",
    ast.Pow: "pow",
    ast.MatMult: "matmul",
    ast.BitOr: "or",
    ast.BitAnd: "and",
    ast.BitXor: "xor",
    ast.LShift: "lshift",
    ast.RShift: "rshift",
    ast.USub: "neg",
    ast.UAdd: "pos",
    ast.Invert: "invert",
    ast.Eq: "eq",
    ast.NotEq: "ne",
    ast.Lt: "lt",
    ast.LtE: "le",
    ast.Gt: "gt",
    ast.GtE: "ge",
}
_MOST_OPERATORS = 3
"""In one block, further uses of an operator share one operation."""


def constant_key(node: ast.expr | None) -> Key | None:
    if type(node) is not ast.Constant:
        return None
    value = node.value
    if type(value) is str and value.isascii():
        return value
    return value if type(value) is int and value < 2**31 else None


class Expressions(Emitter):
    def __init__(self, outline: Outline) -> None:
        super().__init__(outline)
        self._operators: dict[tuple[int, int, str], list[int]] = {}
        self.readers: dict[type[ast.AST], Callable[[Any], int]] = {
            ast.Attribute: self._attribute,
            ast.Subscript: self._subscript,
            ast.BinOp: self._binary,
            ast.UnaryOp: self._unary,
            ast.BoolOp: self._boolean,
            ast.Compare: self._compare,
            ast.IfExp: self._conditional,
            ast.JoinedStr: self._formatted,
            ast.Lambda: self.define,
            ast.NamedExpr: self._named,
            ast.Await: lambda node: self.value(node.value),
            ast.Starred: lambda node: self.iterate(self.value(node.value), node),
            **dict.fromkeys((ast.Yield, ast.YieldFrom), self._yield),
        }

    def value(self, node: ast.expr) -> int:
        if type(node) is ast.Name:
            return self.load(node.id)
        if type(node) is ast.Constant:
            return self.text(node.value) if type(node.value) is str else NOTHING
        outer = self.block
        self.block = self.block_of.get(node, outer)
        variable = self.readers.get(type(node), self._parts)(node)
        self.block = outer
        return variable

    def touch(self, protocol: str, source: int, node: ast.expr | ast.stmt) -> None:
        if source and type(self.operations[source]) not in (op.Text, op.Collection, op.Pattern):
            block = self.block_of.get(node, self.block)
            self.emit(op.Touch(self.function, node.lineno, block, protocol, source))

    def test(self, node: ast.expr) -> None:
        if type(node) is ast.BoolOp:
            self._boolean(node, tested=True)
        else:
            self.touch("bool", self.value(node), node)

    def iterate(
        self,
        source: int,
        node: ast.expr,
        protocol: Literal["iter", "aiter", "next"] = "iter",
        position: int = NOWHERE,
    ) -> int:
        if not source:
            return NOTHING
        return self.emit(
            op.Iterate(self.function, node.lineno, self.block, source, protocol, position)
        )

    def attribute(self, source: int, name: str, line: int) -> int:
        if not source:
            return NOTHING
        if name == "__class__":
            return self.emit(op.TypeOf(source))
        key = (source, name, self.block)
        variable = self.loads.get(key)
        if variable is None:
            operation = op.Attribute(self.function, line, self.block, source, self.mangled(name))
            variable = self.loads[key] = self.emit(operation)
        if name in self.narrowed_attributes:
            return self.scope.bindings.get(f"{source}.{name}", variable)
        return variable

    def mangled(self, name: str) -> str:
        if name[:2] != "__" or name[-2:] == "__" or self.scope.cls == NOWHERE:
            return name
        return f"_{self.classes[self.scope.cls].node.name.lstrip('_')}{name}"

    def collection(self, *items: int) -> int:
        return self.emit(op.Collection((), tuple(item for item in items if item)))

    def holding(self, element: int) -> int:
        """A collection that is made whole, so that it matters only if its elements do."""
        return self.collection(element) if element else NOTHING

    def define(self, node: Definition) -> int:
        """The function itself. Its body is read later, when the names around it are known."""
        arguments = node.args
        count = len(arguments.posonlyargs) + len(arguments.args)
        written = [*arguments.defaults, *arguments.kw_defaults]
        first = count - len(arguments.defaults)
        defaults = [(i, self.value(d)) for i, d in enumerate(written, first) if d is not None]
        if node not in self.function_of:
            return NOTHING
        self.bodies.append(Body(node, self.scope, tuple(d for d in defaults if d[1])))
        return self.emit(op.FunctionRef(self.function_of[node]))

    def narrow(self, test: ast.expr, holds: bool) -> None:
        """Rebinds what `isinstance` is known to have accepted once the test gave `holds`."""
        if type(test) is ast.UnaryOp and type(test.op) is ast.Not:
            self.narrow(test.operand, not holds)
        elif type(test) is ast.BoolOp and holds == (type(test.op) is ast.And):
            for part in test.values:
                self.narrow(part, holds)
        elif holds and type(test) is ast.Call and last_name(test) == "isinstance" and test.args:
            self.narrow_to(test.args[0], test.args[-1])

    def narrow_to(self, subject: ast.expr, classes: ast.expr) -> None:
        if type(subject) is ast.NamedExpr:
            subject = subject.target
        if type(subject) is ast.Name and subject.id in self.scope.bindings:
            key = subject.id
        elif type(subject) is ast.Attribute and type(subject.value) is ast.Name:
            key = f"{self.load(subject.value.id)}.{subject.attr}"
            self.narrowed_attributes.add(subject.attr)
        else:
            return
        narrowed = op.Narrow(self.value(subject), read_hint(classes, self.load))
        self.scope.bindings[key] = self.emit(narrowed)

    def _parts(self, node: ast.expr) -> int:
        for child in ast.iter_child_nodes(node):
            if isinstance(child, ast.expr):
                self.value(child)
        return NOTHING

    def _attribute(self, node: ast.Attribute) -> int:
        return self.attribute(self.value(node.value), node.attr, node.end_lineno or node.lineno)

    def _subscript(self, node: ast.Subscript) -> int:
        source, key = self.value(node.value), constant_key(node.slice)
        computed = self.value(node.slice) if key is None else NOTHING
        if not source:
            return NOTHING
        if type(node.slice) is ast.Slice:
            start = constant_key(node.slice.lower) if node.slice.lower else 0
            self.touch("getitem", source, node)
            return self.emit(op.Slice(source, start if type(start) is int else NOWHERE))
        item = op.Item(self.function, node.lineno, self.block, source, key, computed)
        if key is None:
            return self.emit(item)
        # Positions and keys share `loads` with attributes, which are named without a bracket.
        load = (source, f"[{key!r}", self.block)
        if load not in self.loads:
            self.loads[load] = self.emit(item)
        return self.stored_items.get((source, key, self.block), self.loads[load])

    def _binary(self, node: ast.BinOp) -> int:
        chain = [node]
        while type(chain[-1].left) is ast.BinOp:
            chain.append(chain[-1].left)
        first = chain[-1].left
        is_text = type(first) is ast.JoinedStr or type(getattr(first, "value", None)) is str
        left = self.value(first)
        for link in reversed(chain):
            if is_text and type(link.op) is ast.Mod:
                self._percent(link)
            elif is_text:
                self.value(link.right)
            else:
                left = self.operator(OPERATORS[type(link.op)], left, self.value(link.right), link)
        pattern = built_name(node)
        return self.emit(pattern) if pattern else NOTHING if is_text else left

    def operator(self, name: str, left: int, right: int, node: ast.expr | ast.stmt) -> int:
        if not left and not right:
            return NOTHING
        place = self.function, node.lineno, self.block
        uses = self._operators.setdefault((self.function, self.block, name), [])
        if len(uses) < _MOST_OPERATORS:
            uses.append(self.emit(op.Operator(*place, name, left, right)))
            return uses[-1]
        if len(uses) == _MOST_OPERATORS:
            operands = self.open_merge([]), self.open_merge([])
            uses += (*operands, self.emit(op.Operator(*place, name, *operands)))
        self.open_merges[uses[-3]].append(left)
        self.open_merges[uses[-2]].append(right)
        return uses[-1]

    def _percent(self, node: ast.BinOp) -> None:
        template = getattr(node.left, "value", "")
        fields = template.replace("%%", "").split("%")[1:] if type(template) is str else []
        values = node.right.elts if type(node.right) is ast.Tuple else [node.right]
        for index, value in enumerate(values):
            field = fields[index][:1] if index < len(fields) else ""
            variable = self.value(value)
            if field in ("s", "r"):
                self.touch("str" if field == "s" else "repr", variable, value)

    def _unary(self, node: ast.UnaryOp) -> int:
        if type(node.op) is ast.Not:
            self.test(node.operand)
            return NOTHING
        return self.operator(OPERATORS[type(node.op)], self.value(node.operand), NOTHING, node)

    def _boolean(self, node: ast.BoolOp, tested: bool = False) -> int:
        outer, before = self.block, self.scope.bindings.copy()
        self.block = self.block_of.get(node, outer)
        values = []
        for part in node.values:
            if tested:
                self.test(part)
            else:
                values.append(self.value(part))
            if part is not node.values[-1]:
                self.touch("bool", values[-1] if values else NOTHING, part)
                self.narrow(part, type(node.op) is ast.And)
        self.scope.bindings = self.join([before, self.scope.bindings])
        self.block = outer
        return self.merge(values if type(node.op) is ast.Or else values[-1:])

    def _compare(self, node: ast.Compare) -> int:
        left = self.value(node.left)
        for comparison, operand in zip(node.ops, node.comparators, strict=True):
            right = self.value(operand)
            if isinstance(comparison, ast.In | ast.NotIn):
                self.touch("contains", right, node)
            elif type(comparison) in OPERATORS:
                self.touch(OPERATORS[type(comparison)], left, node)
            left = right
        return NOTHING

    def _conditional(self, node: ast.IfExp) -> int:
        self.test(node.test)
        branches, values = [], []
        before = self.scope.bindings
        for part, holds in ((node.body, True), (node.orelse, False)):
            self.scope.bindings = before.copy()
            self.narrow(node.test, holds)
            values.append(self.value(part))
            branches.append(self.scope.bindings)
        self.scope.bindings = self.join(branches)
        return self.merge(values)

    def _formatted(self, node: ast.JoinedStr) -> int:
        for part in node.values:
            if type(part) is ast.FormattedValue:
                protocol = {-1: "format", ord("s"): "str"}.get(part.conversion, "repr")
                self.touch(protocol, self.value(part.value), node)
                if part.format_spec:
                    self.value(part.format_spec)
        pattern = built_name(node)
        return self.emit(pattern) if pattern else NOTHING

    def _named(self, node: ast.NamedExpr) -> int:
        value = self.value(node.value)
        self.bind(node.target.id, value)
        return value

    def _yield(self, node: ast.Yield | ast.YieldFrom) -> int:
        value = self.value(node.value) if node.value else NOTHING
        if self.scope.yields is None:
            self.scope.yields = []
        self.scope.yields.append(value if type(node) is ast.Yield else self.iterate(value, node))
        return NOTHING
