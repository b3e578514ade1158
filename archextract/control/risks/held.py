"""Tests whose result is kept in a variable, as in `found = k in d` and later `if found`."""

import ast

from archextract.control.risks import vocabulary as words
from archextract.control.risks.guards import Lesson, outcomes
from archextract.control.risks.keys import key, last_name
from archextract.control.risks.known import Known, in_common
from archextract.control.risks.values import Values

_PREDICATES = words.CONTENT_CHECKS | words.ARGUMENT_CHECKS | {"bool", "isinstance", "startswith"}
_MOST_NESTING = 3


class HeldTests:
    def __init__(self) -> None:
        self._tests: dict[str, ast.expr] = {}

    def note(self, lesson: Lesson, subject: str, value: ast.expr) -> None:
        """The claim spells out the test's parts, so an assignment to any of them ends it."""
        is_test = type(value) in (ast.Compare, ast.BoolOp, ast.UnaryOp) or (
            type(value) is ast.Call and last_name(value.func) in _PREDICATES
        )
        if is_test and subject not in (spelling := _spelling(value, _MOST_NESTING)):
            spelling = f"{value.lineno}:{value.col_offset} {spelling}"
            self._tests[spelling] = value
            lesson.claim("holds", subject, spelling)

    def outcomes(self, test: ast.expr, values: Values) -> tuple[Known, Known]:
        true, false = outcomes(test, values)
        if self._tests and type(test) is ast.Name:
            subject = key(test)
            for relation, about, spelling in values.graph.known.claims:
                if relation == "holds" and about == subject and spelling in self._tests:
                    if_true, if_false = replayed(self._tests[spelling], values)
                    return _both(true, if_true), _both(false, if_false)
        return true, false


def _spelling(test: ast.expr, depth: int) -> str:
    if type(test) is ast.Compare:
        return " ".join(map(key, [test.left, *test.comparators]))
    if not depth or not (operands := _operands(test)):
        return key(test)
    return " ".join(_spelling(operand, depth - 1) for operand in operands)


def _operands(test: ast.expr) -> list[ast.expr]:
    if type(test) is ast.UnaryOp and type(test.op) is ast.Not:
        return [test.operand]
    return test.values if type(test) is ast.BoolOp else []


def replayed(test: ast.expr, values: Values, depth: int = _MOST_NESTING) -> tuple[Known, Known]:
    if not (operands := _operands(test)):
        return outcomes(test, values)
    if not depth:
        return values.graph.known, values.graph.known
    trues, falses = zip(*(replayed(part, values, depth - 1) for part in operands), strict=True)
    if type(test) is not ast.BoolOp:
        return falses[0], trues[0]
    if type(test.op) is ast.And:
        return _both(*trues), in_common(falses)
    return in_common(trues), _both(*falses)


def _both(first: Known, *others: Known) -> Known:
    for other in others:
        first = Known(first.adding(other.claims).claims, first.maybe_none & other.maybe_none)
    return first
