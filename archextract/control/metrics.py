"""Size and complexity of a function's own code."""

import ast
from hashlib import blake2b

from radon.metrics import halstead_visitor_report, mi_compute
from radon.visitors import ComplexityVisitor, HalsteadVisitor

from archextract.control.survey import Survey
from archextract.facts import Metrics

_DECISIONS = frozenset(
    {ast.If, ast.IfExp, ast.BoolOp, ast.Try, ast.Match, ast.comprehension}
    | {ast.For, ast.AsyncFor, ast.While}
)
_OPERATIONS = frozenset({ast.BinOp, ast.UnaryOp, ast.BoolOp, ast.AugAssign, ast.Compare})
_STATEMENTS = frozenset(ast.stmt.__subclasses__())


class _Shallow:
    """Keeps a radon visitor to the node that it is given, for the survey has found them all."""

    def visit(self, node: ast.AST) -> None:
        return


class _Complexity(_Shallow, ComplexityVisitor):  # type: ignore[misc]
    pass


class _Halstead(_Shallow, HalsteadVisitor):  # type: ignore[misc]
    pass


def measure(survey: Survey, lines: int) -> Metrics:
    complexity, volume = _complexity(survey), _halstead_volume(survey)
    statements = sum(len(nodes) for kind, nodes in survey.found.items() if kind in _STATEMENTS)
    return Metrics(
        names=len(survey.names | survey.attributes),
        nodes=survey.nodes,
        complexity=complexity,
        halstead_volume=volume,
        # Statements stand in for lines, and comments earn nothing, so layout cannot move it.
        maintainability=mi_compute(volume, complexity, statements + 1, 0),
        lines=lines,
        attributes=len(survey.attributes),
    )


def digest(survey: Survey) -> str:
    text = "\0".join(survey.tokens).encode(errors="backslashreplace")
    return blake2b(text, digest_size=8).hexdigest()


def _complexity(survey: Survey) -> int:
    found = survey.found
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


def _halstead_volume(survey: Survey) -> float:
    kinds = _OPERATIONS.intersection(survey.found)
    if not kinds:
        return 0.0
    visitor = _Halstead()
    for kind in kinds:
        count = getattr(visitor, "visit_" + kind.__name__)
        for node in survey.found[kind]:
            count(node)
    return float(halstead_visitor_report(visitor).volume)
