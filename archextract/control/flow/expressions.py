"""Expressions in the order that they run, with a branch for each part that may not."""

import ast
from collections.abc import Callable
from functools import cache
from typing import Any

from msgspec.structs import replace

from archextract.control.flow.chances import EVEN, LOOP_ENTERED, main_guard, static_truth
from archextract.control.flow.graph import Flow, Graph
from archextract.control.risks.finder import RiskFinder
from archextract.control.risks.known import MAIN
from archextract.control.survey import defaults

Comprehension = ast.ListComp | ast.SetComp | ast.DictComp | ast.GeneratorExp
Outcomes = tuple[list[Flow], list[Flow]]
"""The flows on which a test is true, and those on which it is false."""


class Expressions:
    def __init__(self, graph: Graph, risks: RiskFinder) -> None:
        self.graph = graph
        self.risks = risks

    def run(self, node: Any) -> None:
        kind = type(node)
        if kind is not ast.Name and kind is not ast.Constant:
            _RULES.get(kind, Expressions._parts)(self, node)

    def test(self, node: ast.expr, chance: float) -> Outcomes:
        """Branches on a condition that is true with the given chance."""
        if type(node) is ast.BoolOp:
            return self._short_circuit(node, chance)
        if type(node) is ast.UnaryOp and type(node.op) is ast.Not:
            true, false = self.test(node.operand, 1 - chance)
            return false, true
        self.run(node)
        graph, is_main = self.graph, main_guard(node)
        if is_main is not None:
            return self._main_guard(is_main)
        fixed = static_truth(node)
        chance = chance if fixed is None else float(fixed)
        if_true, if_false = self.risks.outcomes(node)
        return [graph.leave("true", chance, if_true)], [graph.leave("false", 1 - chance, if_false)]

    def _main_guard(self, is_main: bool) -> Outcomes:
        # Each side is certain in its own kind of run: one as a script, the other on import.
        graph = self.graph
        labels = ("true", "false") if is_main else ("false", "true")
        script = graph.leave(labels[0], 1.0, graph.known.adding({MAIN: 1}))
        imported = replace(graph.leave(labels[1], 0.0), mass=graph.mass)
        return ([script], [imported]) if is_main else ([imported], [script])

    def _short_circuit(self, node: ast.BoolOp, chance: float, as_value: bool = False) -> Outcomes:
        is_and = type(node.op) is ast.And
        # Each operand passes control on equally often, and together they give the whole's chance.
        onward = (chance if is_and else 1 - chance) ** (1 / len(node.values))
        decided: list[Flow] = []
        going: list[Flow] = []
        for place, operand in enumerate(node.values):
            if place:
                self.graph.open_at(going, operand)
            if as_value and operand is node.values[-1]:
                self.run(operand)
                going = [self.graph.leave()]
                break
            true, false = self.test(operand, onward if is_and else 1 - onward)
            going = true if is_and else false
            decided += false if is_and else true
        return (going, decided) if is_and else (decided, going)

    def _rejoin(self, flows: list[Flow], node: ast.expr, mass: float) -> None:
        graph = self.graph
        graph.open(flows, node.end_lineno or node.lineno)
        graph.mass = graph.chances[graph.block] = mass

    def _boolean(self, node: ast.BoolOp) -> None:
        mass = self.graph.mass
        true, false = self._short_circuit(node, EVEN, as_value=True)
        self._rejoin(true + false, node, mass)

    def _conditional(self, node: ast.IfExp) -> None:
        graph, mass, ends = self.graph, self.graph.mass, []
        chain = [node]
        while type(chain[-1].orelse) is ast.IfExp:
            chain.append(chain[-1].orelse)
        for place, link in enumerate(chain):
            true, false = self.test(link.test, 1 / (len(chain) + 1 - place))
            graph.open_at(true, link.body)
            self.run(link.body)
            ends.append(graph.leave())
            graph.open_at(false, link.orelse)
        self.run(chain[-1].orelse)
        self._rejoin([*ends, graph.leave()], node, mass)

    def _comprehension(self, node: Comprehension) -> None:
        graph, mass = self.graph, self.graph.mass
        self.run(node.generators[0].iter)
        self.risks.dereference(node.generators[0].iter, node.generators[0].iter)
        known = graph.known
        flows, head, done = [graph.leave()], None, []
        for clause in node.generators:
            if head is None:
                head = graph.open(flows, clause.iter.lineno)
                done = [graph.leave("done", 1 - LOOP_ENTERED)]
            else:
                graph.open_at(flows, clause.iter)
                self.run(clause.iter)
                outer, head = head, graph.open([graph.leave()], clause.iter.lineno)
                graph.connect([graph.leave("done", 1 - LOOP_ENTERED)], outer)
            flows = [graph.leave("next", LOOP_ENTERED, self.risks.iterating(clause))]
            graph.block_of[clause.target] = len(graph.chances)
            for condition in clause.ifs:
                graph.open_at(flows, condition)
                flows, rejected = self.test(condition, EVEN)
                graph.connect(rejected, head)
        results = [node.key, node.value] if isinstance(node, ast.DictComp) else [node.elt]
        graph.open_at(flows, results[0])
        for result in results:
            graph.block_of[result] = graph.block
            self.run(result)
        assert head is not None
        graph.connect([graph.leave("loop")], head)
        self._rejoin(done, node, mass)
        graph.known = known

    def _binary(self, node: ast.BinOp) -> None:
        chain = [node]
        while type(chain[-1].left) is ast.BinOp:
            chain.append(chain[-1].left)
        self.risks.before_arithmetic(chain[-1])
        self.run(chain[-1].left)
        for place in reversed(range(len(chain))):
            self.run(chain[place].right)
            self.risks.arithmetic(chain, place)

    def _attribute(self, node: ast.Attribute) -> None:
        value = node.value
        if type(value) is not ast.Name:
            self.run(value)
        elif value.id == "self":
            return
        self.risks.dereference(node, value)

    def _subscript(self, node: ast.Subscript) -> None:
        self.run(node.value)
        self.run(node.slice)
        self.risks.subscript(node)

    def _call(self, node: ast.Call) -> None:
        self.run(node.func)
        for argument in node.args:
            self.run(argument)
        for keyword in node.keywords:
            self.run(keyword.value)
        self.risks.call(node)

    def _comparison(self, node: ast.Compare) -> None:
        self.run(node.left)
        for operand in node.comparators:
            self.run(operand)
        self.risks.comparison(node)

    def _unary(self, node: ast.UnaryOp) -> None:
        self.run(node.operand)
        if type(node.op) is not ast.Not:
            self.risks.dereference(node, node.operand)

    def _starred(self, node: ast.Starred) -> None:
        self.run(node.value)
        if type(node.ctx) is ast.Load:
            self.risks.dereference(node, node.value)

    def _named(self, node: ast.NamedExpr) -> None:
        self.run(node.value)
        self.risks.assign(node.target, node.value)

    def _lambda(self, node: ast.Lambda) -> None:
        for value in defaults(node.args):
            self.run(value)
        self.risks.define(node)

    def _dict(self, node: ast.Dict) -> None:
        for key, value in zip(node.keys, node.values, strict=True):
            if key:
                self.run(key)
            self.run(value)

    def _parts(self, node: ast.AST) -> None:
        kind: type = type(node)
        for name in _part_fields(kind):
            value = getattr(node, name)
            if type(value) is list:
                for item in value:
                    self.run(item)
            elif isinstance(value, ast.expr):
                self.run(value)


@cache
def _part_fields(kind: Any) -> tuple[str, ...]:
    return tuple(name for name in kind._fields if name not in ("ctx", "op", "ops"))


_RULES: dict[type, Callable[[Expressions, Any], None]] = {
    ast.Attribute: Expressions._attribute,
    ast.Call: Expressions._call,
    ast.Subscript: Expressions._subscript,
    ast.BinOp: Expressions._binary,
    ast.BoolOp: Expressions._boolean,
    ast.Compare: Expressions._comparison,
    ast.UnaryOp: Expressions._unary,
    ast.Starred: Expressions._starred,
    ast.IfExp: Expressions._conditional,
    ast.NamedExpr: Expressions._named,
    ast.Lambda: Expressions._lambda,
    ast.Dict: Expressions._dict,
    ast.ListComp: Expressions._comprehension,
    ast.SetComp: Expressions._comprehension,
    ast.DictComp: Expressions._comprehension,
    ast.GeneratorExp: Expressions._comprehension,
}
