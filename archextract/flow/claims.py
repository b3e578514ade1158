"""The claims that a passed test adds."""

from archextract.flow.bounds import (
    AS_LONG,
    COUNT,
    DIFFERS,
    EXACT,
    EXISTS,
    HAS,
    LEAST,
    MISSING,
    TRUTHY,
    WELL_FORMED,
    Bounds,
    Claims,
)
from archextract.ir import operations as op
from archextract.ir.operations import NONE, NOTHING
from archextract.ir.queries import called, definition, literal, root

_NEGATED = {"==": "!=", "<": ">=", ">": "<=", "is": "is not", "in": "not in"}
_NEGATED |= {second: first for first, second in _NEGATED.items()}
_MIRRORED = {"<": ">", ">": "<", "<=": ">=", ">=": "<="}
_CONTENT_TESTS = frozenset({"isdigit", "isdecimal", "isnumeric", "isascii"})
_PATH_TESTS = frozenset({"exists", "lexists", "isfile", "isdir", "access", "is_file", "is_dir"})
_NUMBERS = frozenset({"int", "float", "bool", "Decimal", "Number", "Real", "Integral"})
_DEEPEST = 4
_LARGEST = 2**31


class Learner:
    def __init__(self, bounds: Bounds) -> None:
        self.learnt: Claims = {}
        self._bounds = bounds
        self._code = bounds.code

    def claim(self, relation: int, subject: int, other: int = NOTHING, amount: int = 1) -> None:
        terms = self._code.terms
        key = relation, terms[subject], terms[other]
        if subject and amount >= self.learnt.get(key, (relation != LEAST, NOTHING))[0]:
            self.learnt[key] = min(int(amount), _LARGEST), NOTHING

    def at_least(self, subject: int, amount: int) -> None:
        self.claim(LEAST, subject, amount=amount)
        if amount > 0:
            self.claim(LEAST, self._bounds.measured(subject), amount=amount)

    def passed(self, test: int, holds: bool, depth: int = _DEEPEST) -> None:
        made = root(self._code, test)
        kind = type(made)
        if kind is op.Compare:
            if holds or made.name in _NEGATED:
                self._compared(made.left, made.name if holds else _NEGATED[made.name], made.right)
        elif kind is op.Not:
            self.passed(made.source, not holds, depth)
        elif kind is op.Logical and holds == (made.name == "and") and depth:
            for operand in made.operands:
                self.passed(operand, holds, depth - 1)
        elif holds:
            self._truthy(test, depth)
        elif kind is op.Invoke:
            name, receiver, arguments = called(self._code, test)
            if name in _PATH_TESTS:
                self.claim(MISSING, arguments[0] if arguments else receiver)

    def entered(self, element: int) -> None:
        """A loop's body runs, so what it goes through is not empty."""
        source = root(self._code, element).source
        self.claim(TRUTHY, source)
        name, receiver, arguments = called(self._code, source)
        if name == "range" and len(arguments) == 1:
            self.at_least(arguments[0], 1)
        elif name in ("items", "values", "keys", "enumerate", "sorted", "reversed"):
            self.claim(TRUTHY, receiver or next(iter(arguments), NOTHING))

    def _truthy(self, test: int, depth: int) -> None:
        made = root(self._code, test)
        self.claim(TRUTHY, test)
        if type(made) is op.Slice:
            self.at_least(made.source, max(self._bounds.integer(made.start) or 0, 0) + 1)
        if type(made) is not op.Invoke:
            return
        self._present(test)
        name, receiver, arguments = called(self._code, test)
        first = arguments[0] if arguments else NOTHING
        if name == "bool" and depth:
            self.passed(first, True, depth - 1)
        elif name in ("len", "any") and not receiver:
            self.claim(TRUTHY, first)
        elif name == "all" and not receiver:
            self._each_member(first)
        elif name == "isinstance":
            classes = root(self._code, arguments[-1]) if arguments else None
            named = [
                definition(self._code, each) for each in getattr(classes, "items", arguments[1:])
            ]
            if all(getattr(each, "name", "") in _NUMBERS for each in named):
                self.claim(WELL_FORMED, first)
        elif name in _PATH_TESTS:
            self.claim(EXISTS, first or receiver)
        elif name in _CONTENT_TESTS:
            inner = called(self._code, receiver)
            is_trimmed = inner.name in ("strip", "lstrip", "replace", "removeprefix")
            for text in (receiver, inner.receiver if is_trimmed else NOTHING):
                self.claim(TRUTHY, text)
                self.claim(WELL_FORMED, text)
        elif name in ("startswith", "endswith", "count", "has_key") and first:
            prefix = literal(self._code, first)
            self.at_least(receiver, len(prefix) if isinstance(prefix, str) else 1)
            self.claim(HAS, receiver, first)
        elif name in ("strip", "lstrip", "rstrip", "split"):
            self.claim(TRUTHY, receiver)

    def _present(self, value: int) -> None:
        """A call that gave something has found it, or has accepted its arguments."""
        name, receiver, arguments = called(self._code, value)
        if name == "get" and arguments and arguments[1:] in ((), (NONE,)):
            self.claim(HAS, receiver, arguments[0])
        elif name == "get" and len(arguments) == 2 and not self._bounds.length(arguments[1]):
            self.claim(HAS, receiver, arguments[0], int(not literal(self._code, arguments[1])))
        elif name not in ("", "len", "isinstance", "hasattr", "get", "startswith", "endswith"):
            for argument in arguments[-2:]:
                if type(root(self._code, argument)) is not op.Constant:
                    self.claim(WELL_FORMED, argument)
                if called(self._code, argument).name == "get":
                    self._present(argument)

    def _each_member(self, tests: int) -> None:
        """For `all(k in d for k in ("a", "b"))`."""
        made = root(self._code, tests)
        if type(made) is not op.Collection or not made.over or made.filtered:
            return
        test, terms = root(self._code, made.items[0]), self._code.terms
        if type(test) is op.Compare and test.name == "in" and terms[test.left] == made.over:
            source = definition(self._code, root(self._code, made.over).source)
            for item in getattr(source, "items", ()):
                self._member(item, test.right)

    def _compared(self, left: int, operator: str, right: int) -> None:
        if operator in ("in", "matches key"):
            self._member(left, right)
        elif operator == "matches length":
            self.at_least(right, self._bounds.integer(left) or 0)
        elif right == NONE:
            if operator in ("is not", "!="):
                self._present(left)
        elif operator in _MIRRORED or operator in ("==", "!="):
            self._ordered(left, operator, right)
            self._ordered(right, _MIRRORED.get(operator, operator), left)

    def _member(self, item: int, container: int) -> None:
        bounds, made = self._bounds, root(self._code, container)
        name, receiver, arguments = called(self._code, container)
        self.claim(HAS, receiver if name == "keys" else container, item)
        self.claim(TRUTHY, receiver if name == "keys" else container)
        if name == "range" and arguments:
            self._below(item, arguments[min(1, len(arguments) - 1)], inclusive=False)
        elif type(made) is op.Collection and made.form != "dict" and 0 < made.size < 20:
            values = [literal(self._code, each) for each in made.items]
            if all(type(value) is int for value in values):
                self.at_least(item, min(bounds.integer(each) or 0 for each in made.items))
            elif all(values):
                self.claim(TRUTHY, item)
                self.claim(WELL_FORMED, item)
                self._present(item)
        elif type(made) in (op.Import, op.Merge):  # a module's table of what is allowed
            self.claim(WELL_FORMED, item)
            if called(self._code, item).name == "get":
                self._present(item)

    def _ordered(self, subject: int, operator: str, other: int) -> None:
        bounds, made = self._bounds, root(self._code, subject)
        if type(made) is op.Constant:
            return
        bound = literal(self._code, other)
        if operator in _MIRRORED and isinstance(bound, int | float):
            self.claim(WELL_FORMED, subject)
        if operator in (">", "<", "!="):
            self.claim(DIFFERS, subject, other)
        if operator in ("<", "<="):
            self._below(subject, other, inclusive=operator == "<=")
            if operator == "<" and bound == 0:
                self.claim(TRUTHY, subject)
        elif operator != "!=":
            self._above(subject, operator, other)
        elif bound in (0, "") or getattr(root(self._code, other), "size", None) == 0:
            self._truthy(subject, 0)
        elif type(bound) is int and bounds.lowest(subject) == bound:
            self._above(subject, ">", other)

    def _above(self, subject: int, operator: str, other: int) -> None:
        bounds, made = self._bounds, root(self._code, subject)
        name, receiver, arguments = called(self._code, subject)
        if sized := bounds.measured(subject):
            self.claim(AS_LONG, sized, bounds.measured(other), int(bool(bounds.measured(other))))
        lowest, value = bounds.lowest(other), literal(self._code, other)
        if operator == "==" and (isinstance(value, str) or lowest is None):
            if length := bounds.length(other):
                self._truthy(subject, 0)
                self.at_least(made.source if type(made) is op.Slice else subject, length)
            return
        is_negative = isinstance(value, int | float) and value < 0
        if not is_negative and (value or (operator == ">" and lowest is not None and lowest >= 0)):
            self.claim(TRUTHY, arguments[0] if name == "abs" and arguments else subject)
        if lowest is None or (amount := lowest + (operator == ">")) < 0:
            return
        self.at_least(subject, amount)
        if name == "count" and arguments and amount:
            self.claim(COUNT if operator == "==" else HAS, receiver, arguments[0], amount)
        elif name in ("find", "rfind") and arguments:
            self.claim(HAS, receiver, arguments[0])
            self.claim(HAS, receiver, subject)
        elif operator == "==" and value is not None:
            self.claim(EXACT, sized, amount=amount)

    def _below(self, index: int, limit: int, inclusive: bool) -> None:
        bounds = self._bounds
        (base, ahead), (size, beyond) = bounds.offset(index), bounds.offset(limit)
        if (room := 1 + ahead - beyond - inclusive) > 0:
            self.claim(HAS, bounds.measured(size), base, room)
