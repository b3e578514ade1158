"""What a test, a loop, a pattern or an assignment makes known to the code after it."""

import ast
from typing import Any

from archextract.control.risks import vocabulary as words
from archextract.control.risks.keys import (
    argument_of,
    difference,
    integer,
    key,
    last_name,
    receiver_of,
    variable,
    with_offset,
)
from archextract.control.risks.known import Claim, Known, Relation
from archextract.control.risks.values import Values

_NEGATED: dict[type, type] = {ast.Eq: ast.NotEq, ast.Lt: ast.GtE, ast.Gt: ast.LtE}
_NEGATED |= {ast.Is: ast.IsNot, ast.In: ast.NotIn}
_NEGATED |= {b: a for a, b in _NEGATED.items()}
_MIRRORED: dict[type, type] = {ast.Lt: ast.Gt, ast.Gt: ast.Lt, ast.LtE: ast.GtE, ast.GtE: ast.LtE}
_MOST_NESTING = 4
_MOST_LITERAL_KEYS = 40


class Lesson:
    """Gathers what is learnt on one branch."""

    __slots__ = ("claims", "known", "values")

    def __init__(self, values: Values, known: Known) -> None:
        self.values = values
        self.known = known
        self.claims: dict[Claim, int] = {}

    def result(self) -> Known:
        return self.known.adding(self.claims)

    def claim(self, relation: Relation, subject: str, other: str = "", amount: int = 1) -> None:
        if subject and amount > 0 and (other or relation not in ("has", "size")):
            claim = (relation, subject, other)
            self.claims[claim] = max(amount, self.claims.get(claim, 0))

    def present(self, node: ast.expr) -> None:
        """It is not None, and nor is what it was looked up in."""
        if self.known.maybe_none:
            self.known = self.known.not_none(key(node))
        if isinstance(node, ast.NamedExpr):
            self.present(node.value)
        elif isinstance(node, ast.Call):
            self.claim("checked", key(node), "none")
            if node.args and (table := receiver_of(node, "get")):
                self.claim("has", key(table), key(node.args[0]))
            elif last_name(node.func) in words.ARGUMENT_CHECKS:
                for argument in node.args:
                    self.claim("checked", key(argument))

    def at_least(self, node: ast.expr, amount: int) -> None:
        if amount > 0:
            self.claim("least", key(node), "", amount)
            for container in self.values.measured(node):
                self.claim("least", container, "", amount)

    def truthy(self, node: ast.expr) -> None:
        self.present(node)
        if isinstance(node, ast.Call):
            self._true_call(node)
        elif isinstance(node, ast.Subscript) and isinstance(node.slice, ast.Slice):
            self.at_least(node.value, max(integer(node.slice.lower) or 0, 0) + 1)
        else:
            self.at_least(node, 1)

    def _true_call(self, call: ast.Call) -> None:
        name, first = last_name(call.func), call.args[0] if call.args else None
        owner = call.func.value if isinstance(call.func, ast.Attribute) else None
        for argument in call.args:  # a predicate such as isinstance or callable has seen it
            self.known = self.known.not_none(key(argument))
        if name == "isinstance" and first:
            classes = getattr(call.args[-1], "elts", call.args[-1:])
            if words.NUMERIC_TYPES.issuperset(map(last_name, classes)):
                self.claim("checked", key(first))
            return
        self.at_least(call, 1)
        if name == "all" and isinstance(first, ast.GeneratorExp | ast.ListComp):
            self._each_member(first.elt, first.generators[0])
        elif name in ("any", "bool") and first:
            self.at_least(first, 1)
        elif owner and name in words.CONTENT_CHECKS and not first:
            self.at_least(owner, 1)
            self.claim("checked", key(owner))
            self.claim("checked", key(receiver_of(owner, "strip", "lstrip", "replace")))
        elif owner and name in ("startswith", "endswith", "count", "has_key") and first:
            self.at_least(owner, max(1, self.values.least(first) * (type(first) is ast.Constant)))
            self.claim("has", key(owner), key(first))
        elif owner and name == "strip":
            self.at_least(owner, 1)

    def _each_member(self, test: ast.expr, clause: ast.comprehension) -> None:
        """For `all(k in d for k in ("a", "b"))`."""
        if type(test) is not ast.Compare or type(test.ops[0]) is not ast.In or clause.ifs:
            return
        if key(test.left) == key(clause.target):
            for item in getattr(self.values.names.constant(clause.iter), "elts", ()):
                self._member(item, test.comparators[0])

    def compared(self, left: ast.expr, operator: type, right: ast.expr) -> None:
        if operator is ast.In:
            self._member(left, right)
        elif type(right) is ast.Constant and right.value is None:
            if operator in (ast.IsNot, ast.NotEq):
                self.present(left)
        elif operator not in (ast.NotIn, ast.Is, ast.IsNot):
            self._ordered(left, operator, right)
            self._ordered(right, _MIRRORED.get(operator, operator), left)

    def _member(self, item: ast.expr, container: ast.expr) -> None:
        self.present(item)
        if isinstance(container, ast.Tuple | ast.List | ast.Set):
            self.at_least(item, min(map(self.values.least, container.elts), default=0))
        elif argument_of(container, "range"):
            self._counts(item, container)
        else:
            container = receiver_of(container, "keys") or container
            self.claim("has", key(container), key(item))
            self.at_least(container, 1)

    def _ordered(self, subject: ast.expr, operator: type, other: ast.expr) -> None:
        if type(subject) is ast.Constant:
            return
        bound = other.value if type(other) is ast.Constant else None
        if operator is not ast.NotEq:
            self.present(subject)
        if operator in _MIRRORED and type(bound) in (int, float):
            self.claim("checked", key(subject), "number")
        if operator in (ast.Gt, ast.Lt, ast.NotEq) and bound is None:
            self.claim("least", difference(subject, other))
        if operator in (ast.Lt, ast.LtE):
            self._below(subject, other, inclusive=operator is ast.LtE)
            if operator is ast.Lt and bound == 0:
                self.at_least(subject, 1)
        elif operator is ast.NotEq:
            if bound in (0, "") or key(other) == ",()" or getattr(other, "elts", None) == []:
                self.at_least(subject, max(1, self.values.least(subject)))
            elif type(bound) is int:
                self.claim("least", difference(subject, other))
                self.at_least(subject, (bound + 1) * (self.values.least(subject) == bound))
        else:
            self._above(subject, operator, other)

    def _above(self, subject: ast.expr, operator: type, other: ast.expr) -> None:
        if (integer(other) or 0) < 0:
            return
        amount = self.values.least(other) + (operator is ast.Gt)
        self.at_least(subject, amount)
        self.at_least(argument_of(subject, "abs") or subject, min(amount, 1))
        if isinstance(subject, ast.Subscript) and isinstance(subject.slice, ast.Slice):
            self.at_least(subject.value, amount)
        elif text := receiver_of(subject, "count"):
            self.claim("checked", key(text), "count", amount)
        if operator is ast.Eq:
            for sized in self.values.measured(subject):
                self.claim("exactly", sized, "", integer(other) or 0)
            for container in self.values.measured(other):
                self.claim("size", key(subject), container)

    def _below(self, index: ast.expr, limit: ast.expr, inclusive: bool) -> None:
        (base, ahead), (size, beyond) = with_offset(index), with_offset(limit)
        for container in self.values.measured(size):
            self.claim("has", container, key(base), 1 + ahead - beyond - inclusive)

    def iterated(self, target: ast.expr, source: Any, depth: int = _MOST_NESTING) -> None:
        """Inside a loop of the target over the source."""
        parts = target.elts if isinstance(target, ast.Tuple | ast.List) else []
        self.at_least(source, 1)
        if not depth:
            return
        if inner := argument_of(source, *words.SAME_ITEMS) or receiver_of(source, "keys", "copy"):
            self.iterated(target, inner, depth - 1)
        elif argument_of(source, "range"):
            self._counts(target, source)
        elif (inner := argument_of(source, "enumerate")) and len(parts) == 2:
            starts = source.args[1:] + [keyword.value for keyword in source.keywords]
            if starts and integer(starts[0]) != 0:
                self.at_least(parts[0], self.values.least(starts[0]))
                self.claim("has", key(inner), difference(parts[0], starts[0]))
            else:
                self.claim("has", key(inner), key(parts[0]))
            self.iterated(parts[1], inner, depth - 1)
        elif argument_of(source, "zip"):
            for part, inner in zip(parts, source.args, strict=False):
                self.iterated(part, inner, depth - 1)
        elif inner := receiver_of(source, "items"):
            self.at_least(inner, 1)
            self.claim("has", key(inner), key(parts[0]) if parts else "")
            self.item(parts[-1] if parts else target)
        elif type(source) is ast.BinOp and type(source.op) in (ast.BitAnd, ast.Sub):
            self.iterated(target, source.left, depth - 1)
            if type(source.op) is ast.BitAnd:
                self.iterated(target, source.right, depth - 1)
        else:
            self.claim("has", key(source), key(target))
            self.item(target)

    def item(self, target: ast.expr) -> None:
        """It was taken from a collection."""
        if not words.varies_in_length(last_name(target)):
            self.claim("checked", key(target), "item")

    def _counts(self, target: ast.expr, call: Any) -> None:
        """The target is in this `range`."""
        bounds = call.args
        if len(bounds) == 3 and (integer(bounds[2]) or 0) < 0:
            self._below(target, bounds[0], inclusive=True)
            self.at_least(target, (integer(bounds[1]) or 0) + (integer(bounds[1]) is not None))
            return
        stop = bounds[min(1, len(bounds) - 1)]
        self._below(target, stop, inclusive=False)
        self.at_least(stop, 1)
        self.claim("is", key(target), "number")
        if len(bounds) > 1:
            self.at_least(target, self.values.least(bounds[0]))

    def assigned(self, subject: str, value: ast.expr) -> None:
        values = self.values
        if shape := values.shape(value):
            self.claim("is", subject, shape)
        if least := values.least(value):
            self.claim("least", subject, "", least)
        if type(value) is ast.Dict:
            for item in value.keys[:_MOST_LITERAL_KEYS]:
                self.claim("has", subject, key(item))
        elif type(value) is ast.Call:
            if container := argument_of(value, "len"):
                self.claim("size", subject, key(container))
            elif container := receiver_of(value, "index") or argument_of(value, "min", "max"):
                self.claim("has", key(container), subject)
            elif receiver_of(value, "group"):
                self.claim("checked", subject)
            elif last_name(value.func) == "dict":
                for keyword in value.keywords[:_MOST_LITERAL_KEYS]:
                    self.claim("has", subject, repr(keyword.arg))
            elif keys := values.names.returned_keys.get(last_name(value.func)):
                for wanted in sorted(keys)[:_MOST_LITERAL_KEYS]:
                    self.claim("has", subject, wanted)

    def matched(self, subject: ast.expr, pattern: ast.pattern) -> None:
        for part in ast.walk(pattern):
            if name := getattr(part, "name", None) or getattr(part, "rest", None):
                self.known = self.known.forgetting(variable(name))
        if isinstance(pattern, ast.MatchSequence):
            fixed = sum(not isinstance(part, ast.MatchStar) for part in pattern.patterns)
            self.at_least(subject, fixed)
        elif isinstance(pattern, ast.MatchMapping):
            for wanted in pattern.keys:
                self.claim("has", key(subject), key(wanted))
        elif isinstance(pattern, ast.MatchValue):
            self.compared(subject, ast.Eq, pattern.value)


def outcomes(test: ast.expr, values: Values) -> tuple[Known, Known]:
    """What is known where the test is true, and where it is false."""
    known = values.graph.known
    true = Lesson(values, known)
    if type(test) is not ast.Compare:
        true.truthy(test)
        return true.result(), known
    left = test.left
    for operator, right in zip(test.ops, test.comparators, strict=True):
        true.compared(left, type(operator), right)
        left = right
    if len(test.ops) > 1:
        return true.result(), known
    false = Lesson(values, known)
    false.compared(test.left, _NEGATED[type(test.ops[0])], left)
    return true.result(), false.result()
