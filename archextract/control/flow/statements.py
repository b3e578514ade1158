"""Statements that branch, loop or jump.

Mass, the chance that a call gets this far, flows forwards through the function once. What reaches
the end of a loop's body goes on to the loop's exit, so a block's mass is its chance of running at
least once, not a count of its runs.
"""

import ast
from collections.abc import Callable
from typing import Any

from msgspec.structs import replace

from archextract.control.flow import chances
from archextract.control.flow.endings import ending
from archextract.control.flow.expressions import Expressions
from archextract.control.flow.graph import Flow, total
from archextract.control.flow.simple import SIMPLE, assign
from archextract.control.protections.attempts import Loop
from archextract.control.protections.handlers import Try, suppression, try_protection
from archextract.control.protections.retries import retry_loops
from archextract.control.protections.surroundings import Surroundings
from archextract.control.risks.known import Known, in_common
from archextract.control.survey import is_inert
from archextract.facts import Protection

Onward = list[Flow] | None
"""The flows that go on to the next statement; None when it runs in the current block."""


class Statements:
    def __init__(self, expressions: Expressions, scope: Surroundings) -> None:
        self.expressions = expressions
        self.graph = expressions.graph
        self.scope = scope
        self.odds = chances.Odds(scope.names)
        self.damping = 1.0
        self.jumps: dict[str, list[Flow]] = {"exit": [], "break": [], "continue": []}
        """The flows that are on their way out of the function or of the innermost loop's body."""
        self.retries: dict[ast.stmt, Protection] = {}
        self.siblings: list[ast.stmt] = []
        self.repeated: set[Loop] = set()
        """No loop is read a second time more than once, which keeps deep nests cheap."""

    def function(self, body: list[ast.stmt]) -> list[Flow]:
        """Returns the flows that reach the exit."""
        ends = self.suite(body, None)
        self.expressions.risks.results.falling_off(ends)
        return ends + [flow for flows in self.jumps.values() for flow in flows]

    def suite(self, body: list[ast.stmt], flows: Onward) -> list[Flow]:
        flows = self._run(body, flows)
        return [self.graph.leave()] if flows is None else flows

    def _run(self, body: list[ast.stmt], flows: Onward) -> Onward:
        graph, outer = self.graph, self.damping
        damping = outer * self.odds.damping(body)
        at_most = graph.mass if flows is None else min(1.0, total(flows))
        for statement in body:
            if flows == [] and is_inert(statement):
                graph.block_of[statement] = graph.block
                continue
            if flows is not None:
                graph.open(flows, statement.lineno, at_most)
                flows = None
            graph.block_of[statement] = graph.block
            kind = type(statement)
            if kind in _RULES:
                self.damping, self.siblings = damping, body
                flows = _RULES[kind](self, statement)
                continue
            if kind is not ast.FunctionDef and kind is not ast.AsyncFunctionDef:
                graph.cover(statement)
            if kind in SIMPLE:
                SIMPLE[kind](self.expressions, statement)
        self.damping = outer
        return flows

    def _evaluate(self, *nodes: ast.expr | None) -> None:
        for node in nodes:
            if node:
                self.graph.cover(node)
                self.expressions.run(node)

    def _jump(self, to: str, label: str) -> Onward:
        self.jumps[to].append(self.graph.leave(label))
        return []

    def _expression(self, node: ast.Expr) -> Onward:
        if is_inert(node):
            return None
        self._evaluate(node.value)
        if type(node.value) is ast.Call:
            self.expressions.risks.call_statement(node.value)
        return None if ending(node, self.scope.names) == "continues" else self._jump("exit", "exit")

    def _return(self, node: ast.Return) -> Onward:
        self.graph.cover(node)
        self._evaluate(node.value)
        self.expressions.risks.results.returning(node.value)
        return self._jump("exit", "return")

    def _raise(self, node: ast.Raise) -> Onward:
        self.graph.cover(node)
        self._evaluate(node.exc, node.cause)
        return self._jump("exit", "raise")

    def _break(self, node: ast.Break | ast.Continue) -> Onward:
        self.graph.cover(node)
        word = "break" if type(node) is ast.Break else "continue"
        return self._jump(word, word)

    def _assert(self, node: ast.Assert) -> Onward:
        self.graph.cover(node.test)
        holds, fails = self.expressions.test(node.test, 1 - chances.ASSERTION_FAILS * self.damping)
        self.graph.open(fails, node.lineno)
        if node.msg:
            self.graph.block_of[node.msg] = self.graph.block
            self._evaluate(node.msg)
        self._jump("exit", "raise")
        return holds

    def _class(self, node: ast.ClassDef) -> Onward:
        self._evaluate(*node.decorator_list, *node.bases, *(k.value for k in node.keywords))
        return self._run(node.body, None)

    def _if(self, node: ast.If) -> Onward:
        graph, ends = self.graph, []
        rest: list[Flow] = []
        chain, odds = chances.if_chain(node), self.odds.test_chances(node, self.damping)
        for place, link in enumerate(chain):
            if place:
                graph.open(rest, link.lineno)
                graph.block_of.update(dict.fromkeys(chain[place - 1].orelse, graph.block))
            graph.cover(link.test)
            taken, rest = self.expressions.test(link.test, odds[place])
            ends += self.suite(link.body, taken)
        return ends + self.suite(chain[-1].orelse, rest)

    def _match(self, node: ast.Match) -> Onward:
        graph, ends = self.graph, []
        self._evaluate(node.subject)
        rest = [graph.leave()]
        for case, chance in zip(
            node.cases, self.odds.test_chances(node, self.damping), strict=False
        ):
            graph.open_at(rest, case.pattern)
            graph.block_of[case] = graph.block
            known = self.expressions.risks.matching(node.subject, case.pattern)
            fits = chance**0.5 if case.guard else chance
            if chances.is_irrefutable(case.pattern):
                fits, taken, rest = 1.0, [graph.leave("", 1.0, known)], []
            else:
                taken, rest = [graph.leave("true", fits, known)], [graph.leave("false", 1 - fits)]
            if case.guard:
                graph.open_at(taken, case.guard)
                taken, rejected = self.expressions.test(case.guard, chance / fits)
                rest += rejected
            ends += self.suite(case.body, taken)
        return ends + rest

    def _for(self, node: ast.For | ast.AsyncFor) -> Onward:
        graph, risks = self.graph, self.expressions.risks
        self._evaluate(node.iter)
        risks.dereference(node.iter, node.iter)
        head = graph.open([graph.leave()], node.lineno)
        self.expressions.run(node.target)
        entered = graph.leave("next", chances.LOOP_ENTERED, risks.iterating(node))
        return self._loop(
            node, head, graph.known, [entered], [graph.leave("done", 1 - chances.LOOP_ENTERED)]
        )

    def _while(self, node: ast.While) -> Onward:
        self.graph.open_at([self.graph.leave()], node.test)
        head, before = self.graph.block, self.graph.known
        return self._loop(
            node, head, before, *self.expressions.test(node.test, chances.LOOP_ENTERED)
        )

    def _loop(
        self, node: Loop, head: int, before: Known, entered: list[Flow], done: list[Flow]
    ) -> Onward:
        graph, jumps = self.graph, self.jumps
        self.retries.update(retry_loops(node, self.siblings, self.scope))
        outer = jumps["break"], jumps["continue"]
        jumps["break"], jumps["continue"], exits = [], [], len(jumps["exit"])
        again = self._rounds(node, before, entered)
        breaks = jumps["break"]
        jumps["break"], jumps["continue"] = outer
        graph.connect([replace(flow, label=flow.label or "loop") for flow in again], head)
        skipped, repeating, reached = total(done), total(again), graph.chances[head]
        if skipped:
            growth = 1 + repeating / skipped
            maybe_none = in_common(flow.known for flow in again or done).maybe_none
            done = [
                replace(
                    flow,
                    mass=flow.mass * growth,
                    known=replace(flow.known, maybe_none=flow.known.maybe_none & maybe_none),
                )
                for flow in done
            ]
        elif leaving := total(breaks) + total(jumps["exit"][exits:]):
            # `while True` repeats until it leaves, which makes all of its body likelier.
            passes = reached / leaving
            graph.chances[head:] = [min(reached, c * passes) for c in graph.chances[head:]]
            breaks = _scaled(breaks, passes)
            jumps["exit"][exits:] = _scaled(jumps["exit"][exits:], passes)
        return breaks + self.suite(node.orelse, done)

    def _rounds(self, node: Loop, before: Known, entered: list[Flow]) -> list[Flow]:
        """The flows that go round again. A guard before the loop must last to every round."""
        graph, jumps, risks = self.graph, self.jumps, self.expressions.risks
        sizes, found, exits = graph.sizes(), risks.sizes(), len(jumps["exit"])
        again = self.suite(node.body, entered) + jumps["continue"]
        if not before.claims or not again or node in self.repeated:
            return again
        if not (lost := before.lost_in(in_common(flow.known for flow in again))):
            return again
        renewed = risks.on_entering(node, before.without(lost)).claims
        if not (lost := [claim for claim in lost if claim not in renewed]):
            return again
        self.repeated.add(node)
        graph.take_back(sizes)
        risks.take_back(found)
        del jumps["exit"][exits:], jumps["break"][:], jumps["continue"][:]
        entered = [replace(flow, known=flow.known.without(lost)) for flow in entered]
        return self.suite(node.body, entered) + jumps["continue"]

    def _with(self, node: ast.With | ast.AsyncWith) -> Onward:
        graph, outer = self.graph, self.graph.protection
        known, mass, swallowed = graph.known, graph.mass, []
        retry = self.retries.get(node)
        if retry and not suppression(node.items[0].context_expr, self.scope):
            self._enter(retry, node.lineno)
            retry = None
        for item in node.items:
            graph.block_of[item.context_expr] = graph.block
            self._evaluate(item.context_expr)
            self.expressions.risks.dereference(item.context_expr, item.context_expr)
            if item.optional_vars:
                assign(self.expressions, item.optional_vars, None)
            if protection := suppression(item.context_expr, self.scope):
                self._enter(retry or protection, node.lineno)
                retry = None
                swallowed.append(graph.leave("suppressed", chances.HANDLER, known))
                graph.open([graph.leave("", 1 - chances.HANDLER)], node.body[0].lineno)
                graph.mass = graph.chances[graph.block] = mass
        if graph.protection == outer:
            return self._run(node.body, None)
        ends = self.suite(node.body, None)
        graph.protection = outer
        return _scaled(ends, (1 - chances.HANDLER) ** len(swallowed)) + swallowed

    def _enter(self, protection: Protection, line: int) -> None:
        self.graph.protect(protection)
        self.graph.open([self.graph.leave()], line)

    def _try(self, node: Try) -> Onward:
        if not node.finalbody:
            return self._handled(node)
        graph, outer, mass = self.graph, self.jumps, self.graph.mass
        held: dict[str, list[Flow]] = {to: [] for to in outer}
        self.jumps = held
        ends = self._handled(node)
        self.jumps = outer
        arriving = ends + [flow for flows in held.values() for flow in flows]
        graph.open(arriving, node.finalbody[0].lineno)
        graph.mass = graph.chances[graph.block] = mass
        if ends:
            graph.known = in_common(flow.known for flow in ends)
        finished, whole = self.suite(node.finalbody, None), total(arriving)
        if not finished:
            return []
        graph.open(finished, node.end_lineno or node.lineno)
        for to, flows in held.items():
            if flows:
                outer[to].append(graph.leave(to, total(flows) / whole if whole else 0.0))
        return [graph.leave("", total(ends) / whole if whole else 1.0)] if ends else []

    def _handled(self, node: Try) -> list[Flow]:
        if not node.handlers:
            return self.suite(node.body, None)
        graph, outer, mass = self.graph, self.graph.protection, self.graph.mass
        raising = chances.HANDLER * self.damping
        caught = graph.leave("except", raising / len(node.handlers))
        entering = replace(graph.leave("try", 1 - raising), mass=mass)
        graph.protect(self.retries.get(node) or try_protection(node, self.scope))
        marks = {to: len(flows) for to, flows in self.jumps.items()}
        ends = _scaled(self.suite(node.body, [entering]), 1 - raising)
        graph.protection = outer
        if graph.mass:  # the exception may come after the body has outdated a guard
            caught = replace(caught, known=caught.known.still_in(graph.known))
        for to, mark in marks.items():
            self.jumps[to][mark:] = _scaled(self.jumps[to][mark:], 1 - raising)
        ends = self.suite(node.orelse, ends)
        for handler in node.handlers:
            graph.block_of[handler] = graph.open([caught], handler.lineno)
            if handler.type:
                graph.block_of[handler.type] = graph.block
                self._evaluate(handler.type)
            ends = ends + self.suite(handler.body, None)
        return ends


def _scaled(flows: list[Flow], factor: float) -> list[Flow]:
    return [replace(flow, mass=flow.mass * factor) for flow in flows]


_RULES: dict[type, Callable[[Statements, Any], Onward]] = {
    ast.Expr: Statements._expression,
    ast.Return: Statements._return,
    ast.Raise: Statements._raise,
    ast.Break: Statements._break,
    ast.Continue: Statements._break,
    ast.Assert: Statements._assert,
    ast.ClassDef: Statements._class,
    ast.If: Statements._if,
    ast.Match: Statements._match,
    ast.For: Statements._for,
    ast.AsyncFor: Statements._for,
    ast.While: Statements._while,
    ast.With: Statements._with,
    ast.AsyncWith: Statements._with,
    ast.Try: Statements._try,
    ast.TryStar: Statements._try,
}
