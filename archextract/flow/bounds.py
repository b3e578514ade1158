"""Lengths, lower bounds and keys at one place, from the claims that hold there and from form."""

from bisect import bisect_right
from collections.abc import Collection
from enum import IntEnum

from archextract.facts import Guards
from archextract.ir import operations as op
from archextract.ir.code import Code
from archextract.ir.operations import NONE, NOTHING
from archextract.ir.queries import called, definition, literal, root


class Relation(IntEnum):
    LEAST = 0
    """Its length, or its size as a number, is at least the amount."""
    TRUTHY = 1
    EXACT = 2
    """Its length is the amount."""
    HAS = 3
    """It holds the other as key, item or substring, or as index with amount - 1 more after it."""
    AS_LONG = 4
    """It is at least as long as the other."""
    DIFFERS = 5
    COUNT = 6
    """It holds the other as a substring, that many times."""
    WELL_FORMED = 7
    """A test has passed its content, or it has been used as a number."""
    EXISTS = 8
    MISSING = 9
    """A test has shown that there is no such path."""


LEAST, TRUTHY, EXACT, HAS, AS_LONG, DIFFERS, COUNT, WELL_FORMED, EXISTS, MISSING = map(
    int, Relation
)
Claim = tuple[int, int, int]
"""A relation, the term that it is about, and a second term or NOTHING."""
Claims = dict[Claim, tuple[int, int]]
"""With each, its amount, and its proviso: a call that must never return, or NOTHING."""

SAME_ITEMS = frozenset({"sorted", "list", "tuple", "set", "frozenset", "reversed", "iter"})
_SAME_LENGTH = frozenset({"sorted", "list", "tuple", "reversed", "iter", "enumerate", "deque"})
_VIEWS = frozenset({"keys", "values", "items", "copy", "lower", "upper", "encode", "iterkeys"})
_NOT_NEGATIVE = frozenset({"len", "abs", "ord", "count", "index", "sqrt", "exp", "bit_length"})
_NEVER_ZERO = frozenset({"exp", "timedelta", "factorial"})
_KEEP_NONZERO = frozenset({"sqrt", "float", "Decimal", "abs", "Fraction"})
_DEPTH = 5


def claims_at(guards: Guards, variable: int) -> Claims:
    place = bisect_right(guards.starts, variable)
    flat = guards.claims[place - 1] if place else ()
    return {
        (flat[i], flat[i + 1], flat[i + 2]): (flat[i + 3], flat[i + 4])
        for i in range(0, len(flat), 5)
    }


def length_for(position: int) -> int:
    return position + 1 if position >= 0 else -position


class Bounds:
    """Once values are inferred, a subclass answers the four `_inferred` questions too."""

    def __init__(self, code: Code, shrinking: Collection[int], claims: Claims) -> None:
        self.code = code
        self.claims = claims
        self._terms = code.terms
        self._shrinking = shrinking

    def _inferred_length(self, variable: int) -> int:
        return 0

    def _inferred_numbers(self, variable: int) -> list[int | float]:
        """All that it can be, if each is a literal."""
        return []

    def _inferred_key(self, container: int, item: int) -> bool:
        return False

    def _never_returns(self, call: int) -> bool:
        return False

    def amount(self, relation: int, subject: int, other: int = NOTHING) -> int | None:
        found = self.claims.get((relation, self._terms[subject], self._terms[other]))
        if found is None or (found[1] and not self._never_returns(found[1])):
            return None
        return found[0]

    def holds(self, relation: int, subject: int, other: int = NOTHING) -> bool:
        return self.amount(relation, subject, other) is not None

    def integer(self, variable: int) -> int | None:
        value = literal(self.code, variable)
        if value is None and len(numbers := self._inferred_numbers(variable)) == 1:
            value = numbers[0]
        return value if type(value) is int else None

    def offset(self, variable: int) -> tuple[int, int]:
        """`i + 1` as (i, 1)."""
        made = root(self.code, variable)
        if type(made) is op.Operator and made.name in ("add", "sub", "iadd", "isub"):
            sign = 1 if made.name.endswith("add") else -1
            if (right := self.integer(made.right)) is not None:
                return made.left, sign * right
            if sign == 1 and (left := self.integer(made.left)) is not None:
                return made.right, left
        return variable, 0

    def measured(self, variable: int) -> int:
        """The container whose length it is, or NOTHING."""
        name, receiver, arguments = called(self.code, variable)
        return arguments[0] if name == "len" and not receiver and arguments else NOTHING

    def length(self, variable: int, depth: int = _DEPTH) -> int:
        """A lower bound."""
        claimed = 0
        if self.claims:
            claimed = max(self.amount(LEAST, variable) or 0, self.holds(TRUTHY, variable))
        if not depth or self._terms[variable] in self._shrinking:
            return claimed
        return max(
            claimed, self._length_by_form(variable, depth - 1), self._inferred_length(variable)
        )

    def _length_by_form(self, variable: int, depth: int) -> int:
        made = root(self.code, variable)
        kind = type(made)
        if kind is op.Constant:
            return len(made.value) if type(made.value) is str else 0
        if kind is op.Collection:
            if made.over:
                source = root(self.code, made.over).source
                whole = 0 if made.filtered else self.length(source, depth)
                return whole if made.form in ("list", "generator") else min(1, whole)
            if made.form in ("set", "dict"):
                return min(1, len(made.items) - len(made.spreads))
            rest = sum(self.length(each, depth) - 1 for each in made.spreads)
            return int(max(made.size, len(made.items) + rest))
        if kind is op.Invoke:
            return self._length_of_result(variable, depth)
        if kind is op.Operator and made.name in ("add", "iadd"):
            return self.length(made.left, depth) + self.length(made.right, depth)
        if kind is op.Operator and made.name == "mul":
            return self.length(made.left, depth) * max(0, self.lowest(made.right, depth) or 0)
        if kind is op.Logical and made.name == "or":
            return min(1, self.length(made.operands[-1], depth))
        if kind is op.Format:
            return int(any(self.length(part, 1) for part in made.parts))
        if kind is op.Slice and not made.step:
            start = self.integer(made.start) if made.start else 0
            stop = self.integer(made.stop) if made.stop else None
            if start is not None and (stop is not None or not made.stop):
                return len(range(min(self.length(made.source, depth), 1000))[start:stop])
        return 0

    def _length_of_result(self, variable: int, depth: int) -> int:
        name, receiver, arguments = called(self.code, variable)
        if not receiver and len(arguments) >= 1:
            if name in _SAME_LENGTH:
                return self.length(arguments[0], depth)
            if name in ("set", "frozenset"):
                return min(1, self.length(arguments[0], depth))
            if name == "map":
                return self.length(arguments[-1], depth)
            if name == "range" and len(arguments) == 1:
                return max(0, self.lowest(arguments[0], depth) or 0)
            return int(name in ("repr", "hex", "chr"))
        if name in _VIEWS or name == "splitlines":
            whole = self.length(receiver, depth)
            return min(1, whole) if name == "splitlines" else whole
        if name not in ("split", "rsplit") or not receiver:
            return 0
        if not arguments or arguments[0] == NONE:
            return min(1, self.length(receiver, depth))
        if getattr(definition(self.code, receiver), "module", "") == "shlex":
            return 0
        count = self.amount(COUNT, receiver, arguments[0]) or self.holds(
            HAS, receiver, arguments[0]
        )
        limit = self.integer(arguments[1]) if len(arguments) > 1 else None
        return 1 + min(count, count if limit is None or limit < 0 else limit)

    def lowest(self, variable: int, depth: int = _DEPTH) -> int | None:
        """A lower bound on a number."""
        value = literal(self.code, variable)
        if isinstance(value, int | float):
            return int(value // 1)
        found = [self.amount(LEAST, variable)]
        if depth:
            found.append(self._lowest_by_form(variable, depth - 1))
        if numbers := self._inferred_numbers(variable):
            found.append(int(min(numbers) // 1))
        best = max([each for each in found if each is not None], default=None)
        return 1 if best == 0 and self.holds(TRUTHY, variable) else best

    def _lowest_by_form(self, variable: int, depth: int) -> int | None:
        made = root(self.code, variable)
        if type(made) is op.Invoke:
            name, _, arguments = called(self.code, variable)
            if name == "len" and arguments:
                return self.length(arguments[0], depth)
            if name in ("max", "int", "float") and arguments:
                known = [self.lowest(each, depth) for each in arguments]
                return max([each for each in known if each is not None], default=None)
            return 0 if name in _NOT_NEGATIVE else -1 if name in ("find", "rfind") else None
        if type(made) is op.Iterate:
            return self._first_count(made, depth)
        if type(made) is not op.Operator or (left := self.lowest(made.left, depth)) is None:
            return None
        name = made.name.removeprefix("i")
        if name == "sub":
            amount = self.integer(made.right)
            return None if amount is None else left - amount
        if name in ("pow", "lshift"):
            return min(1, left) if left >= 0 else None
        if (right := self.lowest(made.right, depth)) is None:
            return None
        if name == "add":
            return left + right
        return min(left * right, 2**31) if name == "mul" and min(left, right) >= 0 else None

    def _first_count(self, element: op.Iterate, depth: int) -> int | None:
        name, _, arguments = called(self.code, element.source)
        if name == "range" and arguments:
            if len(arguments) == 3 and (self.integer(arguments[2]) or 0) < 0:
                stop = self.lowest(arguments[1], depth)
                return None if stop is None else stop + 1
            return self.lowest(arguments[0], depth) if len(arguments) > 1 else 0
        pair = root(self.code, element.source)
        if element.position == 0 and type(pair) is op.Iterate:
            name, _, arguments = called(self.code, pair.source)
            if name == "enumerate":
                return self.lowest(arguments[1], depth) if len(arguments) > 1 else 0
        return None

    def is_nonzero(self, variable: int, depth: int = _DEPTH) -> bool:
        if self.holds(TRUTHY, variable) or (self.lowest(variable) or 0) > 0:
            return True
        if literal(self.code, variable) or self._inferred_length(variable):
            return True
        made = definition(self.code, variable)
        kind = type(made)
        if not depth:
            return False
        if kind is op.Logical:
            return made.name == "or" and self.is_nonzero(made.operands[-1], depth - 1)
        if kind is op.Invoke:
            name, _, arguments = called(self.code, made.variable)
            if name == "max":
                return any((literal(self.code, each) or 0) != 0 for each in arguments)
            keeps = name in _KEEP_NONZERO and bool(arguments)
            return name in _NEVER_ZERO or (keeps and self.is_nonzero(arguments[0], depth - 1))
        if kind is not op.Operator:
            return kind in (op.Attribute, op.Import) and made.name in ("pi", "tau", "e")
        if made.name in ("mul", "truediv", "imul"):
            return all(self.is_nonzero(side, depth - 1) for side in (made.left, made.right))
        if made.name == "add":  # a constant is added to what cannot be negative, for this reason
            sides = (made.left, made.right), (made.right, made.left)
            return any(literal(self.code, a) and (self.lowest(b) or 0) >= 0 for a, b in sides)
        if made.name == "sub":
            return self.holds(DIFFERS, made.left, made.right)
        return made.name in ("pow", "neg", "lshift") and self.is_nonzero(made.left, depth - 1)

    def has(self, container: int, item: int) -> bool:
        """Whether the key, the item or the index is known to be there."""
        if self.holds(HAS, container, item):
            return True
        base, offset = self.offset(item)
        for each in self._as_short(container):
            if max(self.amount(HAS, each, base) or 0, self._room(each, base)) > max(
                offset, 0
            ) or self._is_within(each, item, base, offset):
                return True
        return self._terms[container] not in self._shrinking and self._inferred_key(container, item)

    def _as_short(self, container: int) -> list[int]:
        term = self._terms[container]
        found = [container, *[b for r, a, b in self.claims if r == AS_LONG and a == term]]
        made = root(self.code, container)
        if type(made) is op.Collection and made.over and not made.filtered:
            found.append(root(self.code, made.over).source)
        elif type(made) is op.Operator and made.name == "mul":
            found.append(self.measured(made.right))
        elif (copy := called(self.code, container)).name in ("dict", "list", "copy", "deepcopy"):
            found += copy.arguments[:1] or [copy.receiver]
        return list(filter(None, found))

    def _is(self, variable: int, container: int) -> bool:
        return bool(variable) and self._terms[variable] == self._terms[container]

    def _room(self, container: int, index: int) -> int:
        """How many indices or keys are there, from this one on."""
        made = root(self.code, index)
        if type(made) is op.Invoke:
            name, receiver, arguments = called(self.code, index)
            if name in ("min", "max", "next", "choice") and arguments:
                return self._room_of_element(container, arguments[0])
            return int(name == "index" and self._is(receiver, container))
        if type(made) is op.Item:
            return self._room_of_element(container, made.source) * (
                not self._is(made.source, container)
            )
        if type(made) is not op.Iterate:
            return 0
        pair = root(self.code, made.source)
        if made.position < 0 or type(pair) is not op.Iterate:
            return self._room_of_element(container, made.source)
        name, receiver, arguments = called(self.code, self._unwrapped(pair.source))
        if name == "zip" and made.position < len(arguments):
            return self._room_of_element(container, arguments[made.position])
        if name == "enumerate" and arguments:
            if made.position:
                return self._room_of_element(container, arguments[0])
            whole = root(self.code, arguments[0])
            whole = whole.source if type(whole) is op.Slice else arguments[0]
            return int(self._is(self._unwrapped(whole), container))
        return int(
            name in ("items", "iteritems") and not made.position and self._is(receiver, container)
        )

    def _unwrapped(self, source: int) -> int:
        """What a copy or a view takes its items from."""
        for _ in range(_DEPTH):
            name, receiver, arguments = called(self.code, source)
            made = root(self.code, source)
            if name in SAME_ITEMS and arguments and not receiver:
                source = arguments[0]
            elif name in ("keys", "copy", "iterkeys") and receiver:
                source = receiver
            elif type(made) is op.Collection and made.over and self._is(made.items[0], made.over):
                source = root(self.code, made.over).source
            else:
                break
        return source

    def _room_of_element(self, container: int, source: int, depth: int = _DEPTH) -> int:
        if self._is(source, container) or self._is(source := self._unwrapped(source), container):
            return 1
        made = root(self.code, source)
        if type(made) is op.Operator and made.name in ("and", "sub") and depth:
            sides = (made.left, made.right) if made.name == "and" else (made.left,)
            return max(self._room_of_element(container, side, depth - 1) for side in sides)
        name, _, bounds = called(self.code, source)
        if name != "range" or not bounds:
            return 0
        counts_down = len(bounds) == 3 and (self.integer(bounds[2]) or 0) < 0
        limit = bounds[0 if counts_down else min(1, len(bounds) - 1)]
        if (count := self.integer(limit)) is not None:
            return self.length(container) - count + 1 - counts_down
        size, beyond = self.offset(limit)
        name, _, options = called(self.code, size)
        sizes = options if name == "min" else (size,)
        fits = any(self._is(self.measured(each), container) for each in sizes)
        return 1 - beyond - counts_down if fits else 0

    def _is_within(self, container: int, item: int, base: int, offset: int) -> bool:
        """As `xs[-1]`, `xs[len(xs) - 1]`, `xs[len(xs) // 2]`, `xs[i % len(xs)]`, `xs[i % 2]`."""
        made = root(self.code, item)
        if type(made) is not op.Operator:
            return False
        if offset < 0 and self._is(self.measured(base), container):
            return self.length(container) >= 1
        if made.name == "floordiv" and self._is(self.measured(made.left), container):
            return self.length(container) >= 1
        if made.name == "mod":
            fits = 0 < (self.integer(made.right) or 0) <= self.length(container)
            return fits or self._is(self.measured(made.right), container)
        return False
