"""Finds the risky operations of a function while its graph is built, and tracks what is known."""

import ast
from typing import NamedTuple

from msgspec.structs import replace

from archextract.control.flow.graph import Graph
from archextract.control.names import ModuleNames
from archextract.control.risks import lookups, operations
from archextract.control.risks import vocabulary as words
from archextract.control.risks.guards import Lesson
from archextract.control.risks.handled import class_on_leaving
from archextract.control.risks.hazards import NONE_ATTRIBUTE, NONE_OPERAND, Hazard
from archextract.control.risks.held import HeldTests, replayed
from archextract.control.risks.keys import (
    integer,
    key,
    last_name,
    receiver_of,
    variable,
)
from archextract.control.risks.known import FAILING, MAIN, Claim, Known
from archextract.control.risks.mutations import after_removal
from archextract.control.risks.nones import Nones
from archextract.control.risks.results import Results, has_none_arm
from archextract.control.risks.text import shortened
from archextract.control.risks.values import Values
from archextract.control.survey import Definition, Survey, parameters
from archextract.facts import ResultUse, Risk

_DIVISIONS = (ast.Div, ast.FloorDiv, ast.Mod)
_ORDERINGS = (ast.Lt, ast.LtE, ast.Gt, ast.GtE)
# Raising is how these methods answer, and their callers expect it.
_CONTRACTS = {
    **dict.fromkeys(["__getitem__", "__delitem__", "__missing__", "pop"], ("key", "index")),
    "__next__": ("next",),
}


class Closure(NamedTuple):
    """What a nested function takes over from the place of its definition."""

    known: Known
    local: set[str]


class RiskFinder:
    def __init__(
        self, survey: Survey, graph: Graph, names: ModuleNames, closures: dict[ast.AST, Closure]
    ) -> None:
        self.graph = graph
        self.found: list[Risk] = []
        self.result_uses: list[ResultUse] = []
        self._closures = closures
        self._is_module = survey.parent is None
        self._expected = _CONTRACTS.get(survey.qualname.rpartition(".")[2], ())
        self._nones = Nones(survey, graph)
        self._updated: ast.expr | None = None
        self._held = HeldTests()
        self.values = Values(graph, names)
        self.results = Results(self.values)
        if not isinstance(survey.node, ast.Module):
            self._enter(survey.node)

    def _enter(self, node: Definition) -> None:
        arguments = node.args
        self.values.given = {parameter.arg for parameter in parameters(arguments)}
        self.values.local.update(self.values.given)
        if closure := self._closures.get(node):
            self.graph.known = closure.known
            self.values.local.update(closure.local)
        positional = reversed(arguments.posonlyargs + arguments.args)
        pairs = [
            *zip(positional, reversed(arguments.defaults), strict=False),
            *zip(arguments.kwonlyargs, arguments.kw_defaults, strict=True),
        ]
        optional = [variable(p.arg) for p, value in pairs if key(value) == "None"]
        self.graph.known = replace(self.graph.known, maybe_none=frozenset(optional))

    def define(self, node: Definition, sorts: ast.expr | None = None) -> None:
        """Notes a nested function. A lambda may be the key by which something is sorted."""
        known = self.graph.known
        known = Known({} if self._is_module else known.claims.copy(), frozenset())
        known.claims.pop(MAIN, None)
        listed = parameters(node.args)
        for parameter in listed:
            known = known.forgetting(variable(parameter.arg))
        if isinstance(node, ast.Lambda) and listed:
            lesson = Lesson(self.values, known)
            lesson.item(ast.Name(listed[0].arg))
            if sorts:
                lesson.iterated(ast.Name(listed[0].arg), sorts)
            known = lesson.result()
        if known.claims or self.values.local:
            self._closures[node] = Closure(known, self.values.local)

    def outcomes(self, test: ast.expr) -> tuple[Known, Known]:
        if self.results.untested:
            self.results.note_test(test)
        return self._nones.note_test(*self._held.outcomes(test, self.values))

    def iterating(self, loop: ast.For | ast.AsyncFor | ast.comprehension) -> Known:
        """What is known as the body starts."""
        before = self.graph.known
        self.assign(loop.target, None)
        lesson = Lesson(self.values, self.graph.known)
        lesson.iterated(loop.target, loop.iter)
        self.graph.known = before
        return lesson.result()

    def on_entering(self, loop: ast.For | ast.AsyncFor | ast.While, known: Known) -> Known:
        """What each round of the loop adds to what is known before it."""
        now, self.graph.known = self.graph.known, known
        entered = (
            replayed(loop.test, self.values)[0]
            if isinstance(loop, ast.While)
            else self.iterating(loop)
        )
        self.graph.known = now
        return entered

    def sizes(self) -> tuple[int, int]:
        return len(self.found), len(self.result_uses)

    def take_back(self, sizes: tuple[int, int]) -> None:
        del self.found[sizes[0] :], self.result_uses[sizes[1] :]

    def matching(self, subject: ast.expr, pattern: ast.pattern) -> Known:
        self.results.note_test(subject)
        lesson = Lesson(self.values, self.graph.known.not_none(key(subject)))
        lesson.matched(subject, pattern)
        return lesson.result()

    def dereference(self, node: ast.expr, value: ast.expr) -> None:
        """The node fails if the value is None."""
        kind = type(value)
        if kind is ast.Name:
            if not self.graph.known.maybe_none and not self.results.untested:
                return
        elif kind is not ast.Call and kind is not ast.Await:
            return
        hazard = NONE_ATTRIBUTE if type(node) is ast.Attribute else NONE_OPERAND
        if not self.values.may_be_none(value):
            if (source := self.results.take(value)) and (risk := self._risk(node, hazard, node)):
                self.result_uses.append(ResultUse(*source, risk))
        elif not self._nones.is_excused(node, key(value)):
            self.results.take(value)
            self._report(node, hazard)
            lesson = Lesson(self.values, self.graph.known)
            lesson.present(value)
            self.graph.known = lesson.result()

    def comparison(self, node: ast.Compare) -> None:
        operator = type(node.ops[0])
        if operator in _ORDERINGS:
            self.dereference(node, node.left)
        if operator in _ORDERINGS or operator is ast.In or operator is ast.NotIn:
            self.dereference(node, node.comparators[0])

    def before_arithmetic(self, node: ast.BinOp) -> None:
        for number in operations.widened(node):
            self._learn_checked(number, "number")

    def arithmetic(self, chain: list[ast.BinOp], place: int) -> None:
        """One link of `a / b / c`, which is listed from the outside in."""
        node = chain[place]
        operator = type(node.op)
        if operator in _DIVISIONS:
            outer = chain[max(0, place - 3) : place]
            if operator is ast.Div and any(self.values.shape(o.right) == "text" for o in outer):
                return
            self._divide(node, node.left, operator, node.right)
        if operator is not ast.Mod and operator is not ast.BitOr:
            self.dereference(node, node.left)
            self.dereference(node, node.right)

    def _divide(self, node: ast.expr | ast.stmt, left: ast.expr, op: type, right: ast.expr) -> None:
        if hazard := operations.division(left, op, right, self.values):
            self._report(node, hazard)
            self._learn_least(right, 1)

    def subscript(self, node: ast.Subscript) -> None:
        self.dereference(node, node.value)
        if type(node.ctx) is ast.Store and node is not self._updated:
            return
        if hazard := lookups.lookup(node.value, node.slice, self.values):
            self._report(node, hazard)
            # Had it failed, nothing after it would run: the same lookup cannot fail again.
            self._learn_item(node.value, node.slice)
            if lookups.is_schema_field(node.value, node.slice):
                self._learn_checked(node.value, "schema")

    def call(self, node: ast.Call) -> None:
        function, name = node.func, last_name(node.func)
        if type(function) is ast.Name:
            self.dereference(node, function)
            if name in words.NONE_INTOLERANT and node.args:
                self.dereference(node, node.args[0])
        if hazard := operations.call(node, self.values):
            self._report(node, hazard)
        if type(function) is ast.Attribute:
            self._mutate(function.value, name, node.args)
        if node.keywords and name in ("sorted", "min", "max", "sort"):
            sorted_items = node.args[0] if node.args else receiver_of(node, "sort")
            for keyword in node.keywords:
                if isinstance(keyword.value, ast.Lambda):
                    self.define(keyword.value, sorted_items)

    def call_statement(self, node: ast.Call) -> None:
        """A helper such as `self.fail(...)` is taken to raise, so the guard around it counts."""
        name = last_name(node.func)
        is_named_so = name.lstrip("_").startswith(words.FAILING_WORDS) and "_for_" not in name
        if is_named_so or name in self.values.names.raisers:
            self.graph.known = self.graph.known.adding({FAILING: 1})

    def _mutate(self, owner: ast.expr, method: str, arguments: list[ast.expr]) -> None:
        if method in ("append", "appendleft", "insert", "add"):
            exact: Claim = ("exactly", key(owner), "")
            if exact in self.graph.known.claims:
                self.graph.known = self.graph.known.without([exact])
            self._learn_least(owner, self.values.least(owner, 1) + 1)
        elif method == "setdefault" and arguments:
            self._learn_item(owner, arguments[0])
        elif method in ("pop", "popleft", "remove", "clear"):
            item = arguments[0] if arguments else None
            self.graph.known = after_removal(self.graph.known, owner, item, method == "clear")

    def delete(self, target: ast.expr) -> None:
        if type(target) is ast.Subscript:
            clears = type(target.slice) is ast.Slice
            self.graph.known = after_removal(self.graph.known, target.value, target.slice, clears)

    def assign(self, target: ast.expr, value: ast.expr | None) -> None:
        if isinstance(target, ast.Tuple | ast.List):
            self._unpack(target, value)
        elif isinstance(target, ast.Starred):
            self.assign(target.value, None)
        elif subject := key(target):
            self._bind(target, subject, value)
        if type(target) is ast.Subscript:
            self._learn_item(target.value, target.slice)

    def _bind(self, target: ast.expr, subject: str, value: ast.expr | None) -> None:
        values = self.values
        lesson = Lesson(values, self.graph.known.forgetting(subject))
        if value is not None:
            lesson.assigned(subject, value)
        if type(target) is ast.Name and value is not None:
            self._held.note(lesson, subject, value)
        known = lesson.result()
        if type(target) is ast.Name:
            is_none = has_none_arm(value)
            if is_none or values.may_be_none(value):
                known = replace(known, maybe_none=known.maybe_none | {subject})
            self._nones.note_assignment(subject, target.lineno, is_none)
            self.results.note_assignment(target.id, value)
            self.values.given.discard(target.id)
            if not self._is_module:
                values.local.add(target.id)
        self.graph.known = known

    def _unpack(self, target: ast.Tuple | ast.List, value: ast.expr | None) -> None:
        parts: list[ast.expr | None] = [None] * len(target.elts)
        if value is not None:
            self.dereference(value, value)
            if hazard := operations.unpacking(target.elts, value, self.values):
                self._report(ast.copy_location(ast.Assign([target], value), target), hazard, value)
            if isinstance(value, ast.Tuple) and len(value.elts) == len(parts):
                parts = list(value.elts)
        for part, part_value in zip(target.elts, parts, strict=True):
            self.assign(part, part_value)
            if value is not None and receiver_of(value, "groups"):
                self._learn_checked(part, "")

    def updating(self, target: ast.expr) -> None:
        """The target is read before it is stored, as in `d[k] += 1`."""
        self._updated = target

    def update(self, node: ast.AugAssign) -> None:
        operator = type(node.op)
        self.dereference(node.target, node.target)
        if operator in _DIVISIONS:
            self._divide(node, node.target, operator, node.value)
        self.assign(node.target, ast.BinOp(node.target, node.op, node.value))

    def _learn_checked(self, node: ast.expr, what: str) -> None:
        if subject := key(node):
            self.graph.known = self.graph.known.adding({("checked", subject, what): 1})

    def _learn_least(self, node: ast.expr, amount: int) -> None:
        lesson = Lesson(self.values, self.graph.known)
        lesson.at_least(node, amount)
        self.graph.known = lesson.result()

    def _learn_item(self, container: ast.expr, item: ast.expr) -> None:
        lesson = Lesson(self.values, self.graph.known)
        lesson.claim("has", key(container), key(item))
        position = integer(item)
        lesson.at_least(container, 1 if position is None else lookups.length_for(position))
        self.graph.known = lesson.result()

    def _report(
        self, node: ast.expr | ast.stmt, hazard: Hazard, last: ast.expr | None = None
    ) -> None:
        if risk := self._risk(node, hazard, last or node):
            self.found.append(risk)

    def _risk(
        self, node: ast.expr | ast.stmt, hazard: Hazard, end: ast.expr | ast.stmt
    ) -> Risk | None:
        graph = self.graph
        if not graph.mass or hazard.kind in self._expected:
            return None
        if not (raises := class_on_leaving(hazard, graph)):
            return None
        span = node.lineno, node.col_offset, end.end_lineno or 0, end.end_col_offset or 0
        return Risk(hazard.kind, *span, graph.block, shortened(node), raises)
