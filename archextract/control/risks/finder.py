"""Finds the risky operations of a function while its graph is built."""

import ast

from archextract.control.flow.graph import Graph
from archextract.control.names import ModuleNames
from archextract.control.risks.known import Known
from archextract.control.survey import Survey
from archextract.facts import Risk


class RiskFinder:
    def __init__(self, survey: Survey, graph: Graph, names: ModuleNames) -> None:
        self.graph = graph
        self.found: list[Risk] = []

    def outcomes(self, test: ast.expr) -> tuple[Known, Known]:
        return self.graph.known, self.graph.known

    def iterating(self, loop: ast.For | ast.AsyncFor | ast.comprehension) -> Known:
        return self.graph.known

    def matching(self, subject: ast.expr, pattern: ast.pattern) -> Known:
        return self.graph.known

    def arithmetic(self, node: ast.BinOp, left: ast.expr, right: ast.expr) -> None:
        if type(node.op) in (ast.Div, ast.FloorDiv) and type(right) is not ast.Constant:
            place = node.lineno, node.col_offset, node.end_lineno or 0, node.end_col_offset or 0
            text = ast.unparse(node)[:60]
            self.found.append(Risk("division", *place, self.graph.block, text, "ZeroDivisionError"))

    def dereference(self, node: ast.expr, value: ast.expr) -> None: ...
    def subscript(self, node: ast.Subscript) -> None: ...
    def call(self, node: ast.Call) -> None: ...
    def assign(self, target: ast.expr, value: ast.expr | None) -> None: ...
    def updating(self, target: ast.expr) -> None: ...
    def update(self, node: ast.AugAssign) -> None: ...
