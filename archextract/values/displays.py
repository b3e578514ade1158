"""Lists, dicts and comprehensions, as operations."""

import ast
from typing import Literal

from archextract.facts import Outline
from archextract.values import facts as op
from archextract.values.expressions import constant_key
from archextract.values.facts import NOTHING, Key
from archextract.values.targets import Targets

_MOST_POSITIONS = 12
"""A longer list is a table, whose items are not told apart by position."""
_MOST_TEXTS = 64
"""A collection with more strings holds data, not names."""


class Displays(Targets):
    def __init__(self, outline: Outline) -> None:
        super().__init__(outline)
        comprehensions = (ast.ListComp, ast.SetComp, ast.GeneratorExp, ast.DictComp)
        self.readers |= dict.fromkeys(comprehensions, self._comprehension)
        self.readers |= dict.fromkeys((ast.List, ast.Tuple, ast.Set), self._sequence)
        self.readers[ast.Dict] = self._dict

    def _items(self, nodes: list[ast.expr]) -> list[int]:
        if len(nodes) > _MOST_TEXTS:
            return [NOTHING if type(n) is ast.Constant else self.value(n) for n in nodes]
        return [self.value(node) for node in nodes]

    def _sequence(self, node: ast.List | ast.Tuple | ast.Set) -> int:
        items = self._items(node.elts)
        if not any(items) and (type(node) is ast.Tuple or len(items) > 1):
            return NOTHING
        if len(items) > _MOST_POSITIONS or any(type(n) is ast.Starred for n in node.elts):
            return self.collection(*dict.fromkeys(items))
        return self.emit(op.Collection(tuple(range(len(items))), tuple(items)))

    def _dict(self, node: ast.Dict) -> int:
        keyed: dict[Key, int] = {}
        loose, computed = [], []
        for key_node, value in zip(node.keys, self._items(node.values), strict=True):
            key = constant_key(key_node)
            if key_node is None:
                loose.append(self.any_item(value, node))
            elif key is None:
                computed.append(self.value(key_node))
                loose.append(value)
            elif value:
                keyed[key] = value
        items = (*keyed.values(), *filter(None, loose))
        return self.emit(op.Collection(tuple(keyed), items, True, tuple(filter(None, computed))))

    def any_item(self, mapping: int, node: ast.expr) -> int:
        if not mapping:
            return NOTHING
        return self.emit(op.Item(self.function, node.lineno, self.block, mapping, None))

    def _comprehension(
        self, node: ast.ListComp | ast.SetComp | ast.GeneratorExp | ast.DictComp
    ) -> int:
        scope = self.scope
        before, history = scope.bindings, scope.history
        scope.bindings = before.copy()
        for loop in node.generators:
            protocol: Literal["iter", "aiter"] = "aiter" if loop.is_async else "iter"
            element = self.iterate(self.value(loop.iter), loop.iter, protocol)
            if scope.kind != "function":  # the loop's names are no globals or members
                scope.history = {}
            self.assign(loop.target, element)
            scope.history = history
            for condition in loop.ifs:
                self.test(condition)
                self.narrow(condition, True)
        if isinstance(node, ast.DictComp):
            key, value = self.value(node.key), self.value(node.value)
            variable = self.emit(op.Collection((), (value,), True, (key,)))
        else:
            variable = self.holding(self.value(node.elt))
        scope.bindings = before
        return variable
