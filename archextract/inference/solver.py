"""Evaluates nodes on demand, and iterates those on a cycle to a fixed point."""

from collections import Counter
from collections.abc import Callable
from typing import Any

from archextract.inference.kinds import NO_VALUE, Flow, Kinds, Value, top
from archextract.inference.nodes import File, Nodes

Rule = Callable[[File, Any], Value | Flow]

_DEEPEST = 120
"""A node further down waits in the worklist, which keeps Python's stack short."""
_MOST_UPDATES = 16


class Solver:
    def __init__(self, nodes: Nodes, kinds: Kinds) -> None:
        self.rules: dict[type, Rule] = {}
        self._operations, self._file_of, self._values = (
            nodes.operations,
            nodes.file_of,
            nodes.values,
        )
        self._widen = kinds.widen
        self._readers: dict[int, list[int]] = {}
        """For each node that may still grow, those that have read it."""
        self._pending: dict[int, None] = {}
        self._stack: list[int] = []
        self._flows: dict[int, Flow] = {}
        self._is_settled = True
        """The node in hand has read only values that are final."""

    def value(self, node: int) -> Value:
        """Final, unless a rule asks: the rule then runs again when the value grows."""
        value: Value | None = self._values[node]
        if value is None:
            value = self._first(node)
            if not self._stack:
                return self._settled(node) if self._readers else value
        if node in self._readers:
            self._readers[node].append(self._stack[-1])
            self._is_settled = False
        return value

    def flow(self, node: int) -> Flow:
        """Not for rules, under which it may still change."""
        if (flow := self._flows.get(node)) is None:
            operation = self._operations[node]
            found: Any = self.rules[type(operation)](self._file_of[node], operation)
            flow = self._flows[node] = found if type(found) is Flow else Flow(found, ())
        return flow

    def _settled(self, asked: int) -> Value:
        values, pending, updates = self._values, self._pending, Counter[int]()
        while pending:
            batch = list(pending)
            for node in batch:
                del pending[node]
                old = values[node]
                new = self._widen(old | self._evaluate(node))
                if new != old:
                    updates[node] += 1
                    values[node] = top(new) if updates[node] > _MOST_UPDATES else new
                    self._wake(node)
        self._readers.clear()
        settled: Value = values[asked]
        return settled

    def _wake(self, node: int) -> None:
        self._pending.update(dict.fromkeys(self._readers[node]))
        self._readers[node] = []

    def _first(self, node: int) -> Value:
        self._values[node] = NO_VALUE
        readers = self._readers[node] = []
        if len(self._stack) > _DEEPEST:
            self._pending[node] = None
            return NO_VALUE
        outer, self._is_settled = self._is_settled, True
        value = self._values[node] = self._evaluate(node)
        if self._is_settled:
            del self._readers[node]
        elif readers:
            self._wake(node)
        self._is_settled = outer
        return value

    def _evaluate(self, node: int) -> Value:
        self._stack.append(node)
        operation = self._operations[node]
        found = self.rules[type(operation)](self._file_of[node], operation)
        if type(found) is Flow:
            sources = found.sources
            if len(sources) == 1:
                joined = self.value(sources[0])
            elif sources:
                joined = self._widen(NO_VALUE.union(*[self.value(each) for each in sources]))
            else:
                joined = NO_VALUE
            if found.own:
                joined = self._widen(found.own | joined if joined else found.own)
            found = found.narrow(joined) if found.narrow else joined
        self._stack.pop()
        return found  # type: ignore[return-value]
