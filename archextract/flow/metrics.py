"""Size and complexity of a function's own code."""

import ast
from collections import defaultdict
from typing import Any

from radon.metrics import halstead_visitor_report, mi_compute
from radon.visitors import ComplexityVisitor, HalsteadVisitor

from archextract.facts import Metrics
from archextract.ir.definitions import parameters
from archextract.ir.draft import FunctionDraft

_DECISIONS = frozenset(
    {ast.If, ast.IfExp, ast.BoolOp, ast.Try, ast.Match, ast.comprehension}
    | {ast.For, ast.AsyncFor, ast.While}
)
_OPERATIONS = (ast.BinOp, ast.UnaryOp, ast.BoolOp, ast.AugAssign, ast.Compare)
_DEFINITIONS = (ast.FunctionDef, ast.AsyncFunctionDef)
_STATEMENTS = frozenset(ast.stmt.__subclasses__()).difference(_DEFINITIONS)

NodesByType = dict[type, list[Any]]


class _Shallow:
    """Keeps a radon visitor to the node that it is given, for the lowering has found them all."""

    def visit(self, node: ast.AST) -> None:
        return


class _Complexity(_Shallow, ComplexityVisitor):  # type: ignore[misc]
    pass


class _Halstead(_Shallow, HalsteadVisitor):  # type: ignore[misc]
    pass


def measure(draft: FunctionDraft, lines: int) -> Metrics:
    found: NodesByType = defaultdict(list)
    for node in draft.nodes:
        found[type(node)].append(node)
    names = {node.id for node in found[ast.Name]}
    attributes = {node.attr for node in found[ast.Attribute]}
    nodes = len(draft.nodes) - sum(len(found[kind]) for kind in _DEFINITIONS)
    if not isinstance(draft.node, ast.Module):
        given = parameters(draft.node.args)
        names.update(each.arg for each in given)
        nodes += 1 + len(given)
    complexity, volume = _complexity(found), _halstead_volume(found)
    statements = sum(len(each) for kind, each in found.items() if kind in _STATEMENTS)
    return Metrics(
        names=len(names) + len(attributes),
        nodes=nodes,
        complexity=complexity,
        halstead_volume=volume,
        # Statements stand in for lines, and comments earn nothing, so layout cannot move it.
        maintainability=mi_compute(volume, complexity, statements + 1, 0),
        lines=lines,
        attributes=len(attributes),
    )


def _complexity(found: NodesByType) -> int:
    if _DECISIONS.isdisjoint(found) and ast.Assert not in found and ast.TryStar not in found:
        return 1
    visitor = _Complexity()
    for kind in _DECISIONS.intersection(found):
        for node in found[kind]:
            visitor.generic_visit(node)
    for node in found.get(ast.Assert, ()):
        visitor.visit_Assert(node)
    unknown_to_radon = sum(len(t.handlers) + bool(t.orelse) for t in found.get(ast.TryStar, ()))
    return int(visitor.complexity + unknown_to_radon)


def _halstead_volume(found: NodesByType) -> float:
    kinds = [kind for kind in _OPERATIONS if kind in found]
    if not kinds:
        return 0.0
    visitor = _Halstead()
    # radon takes a variable, an attribute and a string of one spelling for one operand.
    for node in found[ast.Name]:
        node.id += "\0"
    for kind in kinds:
        count = getattr(visitor, "visit_" + kind.__name__)
        for node in found[kind]:
            count(node)
    for node in found[ast.Name]:
        node.id = node.id[:-1]
    return float(halstead_visitor_report(visitor).volume)
