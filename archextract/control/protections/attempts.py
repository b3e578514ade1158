"""How often a retry loop tries."""

import ast

from msgspec.structs import replace

from archextract.control.protections.decorators import ASSUMED_ATTEMPTS, number
from archextract.control.protections.handlers import Try, statements
from archextract.control.protections.surroundings import Surroundings
from archextract.facts import Parameter

Loop = ast.For | ast.AsyncFor | ast.While

_MOST_TERMS = 4


def count_attempts(
    loop: Loop, scope: Surroundings, has_last_try: bool
) -> tuple[int, Parameter | None]:
    """With the parameter that sets the count, if one does."""
    counter = _Counter(scope)
    count = counter.of_while(loop) if isinstance(loop, ast.While) else counter.of_items(loop.iter)
    if count is None:
        return ASSUMED_ATTEMPTS, None
    count += has_last_try
    if counter.given is None:
        return max(1, count), None
    parameter, value = counter.given
    return max(1, count), replace(parameter, offset=count - value)


class _Counter:
    def __init__(self, scope: Surroundings) -> None:
        self._scope = scope
        self.given: tuple[Parameter, int] | None = None
        """The parameter that the count was read from, and the value that was taken for it."""

    def of_items(self, items: ast.expr) -> int | None:
        source = self._scope.origin(items)[0]
        if isinstance(source, ast.Tuple | ast.List):
            return len(source.elts)
        if not isinstance(source, ast.Call) or self._scope.names.dotted(source.func) != "range":
            return None
        bounds = [self._value(bound) for bound in source.args]
        known = [bound for bound in bounds if bound is not None]
        is_plain = 0 < len(known) == len(bounds) <= 3 and known[2:] != [0]
        return len(range(*known)[:1_000_000]) if is_plain else None

    def of_while(self, loop: ast.While) -> int | None:
        """From `while tries < 5`, `while tries_left`, or `if tries >= 5: raise` in the body."""
        tests = loop.test.values if isinstance(loop.test, ast.BoolOp) else [loop.test]
        handlers = [s for t in loop.body if isinstance(t, Try) for h in t.handlers for s in h.body]
        inner = [s.test for s in statements(loop.body + handlers) if isinstance(s, ast.If)]
        counted = {
            ast.unparse(s.target if isinstance(s, ast.AugAssign) else s.targets[0])
            for s in statements(loop.body + handlers)
            if isinstance(s, ast.AugAssign)
            or (isinstance(s, ast.Assign) and isinstance(s.value, ast.BinOp))
        }
        for test in tests + inner:
            self.given = None
            bare = test.operand if isinstance(test, ast.UnaryOp) else test
            if isinstance(bare, ast.Name) and bare.id in counted:
                return self._value(bare)
            if isinstance(test, ast.Compare) and len(test.ops) == 1:
                sides = test.left, *test.comparators
                start, end = map(self._value, sides)
                if start is None or end is None or counted.isdisjoint(map(ast.unparse, sides)):
                    continue
                inclusive = (ast.LtE, ast.GtE) if test in tests else (ast.Gt, ast.Lt)
                return abs(end - start) + isinstance(test.ops[0], inclusive)
        return None

    def _value(self, node: ast.expr, depth: int = _MOST_TERMS) -> int | None:
        node, parameter = self._scope.origin(node)
        if depth and isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add | ast.Sub):
            left, right = self._value(node.left, depth - 1), self._value(node.right, depth - 1)
            if left is None or right is None:
                return None
            return left + right if isinstance(node.op, ast.Add) else left - right
        value = number(node, self._scope.names)
        if parameter:
            value = ASSUMED_ATTEMPTS if value is None else value
            self.given = parameter, value
        return value
