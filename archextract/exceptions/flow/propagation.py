"""The exceptions that can leave each function: a least fixed point over the call sites.

    leaving(f) = what f's own operations raise, and leaving(g) for each call of g in f,
                 each less what the handlers around that place take

A handler's own `raise` is an operation like any other, so a translation needs no rule here.
"""

from collections.abc import Iterator

from msgspec import Struct

from archextract.entries.frameworks import role_of
from archextract.exceptions.flow.bits import UNKNOWN_FAULT, Bits, Passage, Thrown
from archextract.program import Call, Program
from archextract.risks import Raising


class Route(Struct, frozen=True, gc=False):
    """A way from one node up to another."""

    caller: int
    callee: int
    passage: Passage
    call: Call | None
    """None between a function as its callers see it, and its body or its wrappers."""


class Start(Struct, frozen=True, gc=False):
    node: int
    function: int
    raising: Raising
    passage: Passage
    bit: int
    """That of its exception."""


class Propagation:
    """A function's body is the node of its own number.

    Some have a second node, for the function as it is seen from outside: with its decorators,
    a wrapper with all that it wraps, and a module with what it does only as a script.
    """

    def __init__(self, program: Program) -> None:
        self.program = program
        self.bits = Bits(_all_thrown(program), program.lineages)
        self.function_of = list(range(len(program.functions)))
        self._outer: dict[int, int] = {}
        self.starts = list(self._starts())
        routes = list(self._routes())
        self.routes_from: list[list[Route]] = [[] for _ in self.function_of]
        self.routes_to: list[list[Route]] = [[] for _ in self.function_of]
        for route in routes:
            self.routes_from[route.caller].append(route)
            self.routes_to[route.callee].append(route)
        self.callees_first = _postorder(self.routes_from)
        self.leaving = self._solve()

    def node(self, function: int) -> int:
        """That of the function as it is seen from outside."""
        return self._outer.get(function, function)

    def chance(self, route: Route) -> float:
        if (call := route.call) is None:
            return 1.0
        return (
            self.program.functions[call.caller].facts.control.blocks[call.block].chance * call.share
        )

    def begun(self, start: Start) -> int:
        return self.bits.through(start.passage, start.bit)

    def _second_node(self, function: int) -> int:
        if function not in self._outer:
            self._outer[function] = len(self.function_of)
            self.function_of.append(function)
        return self._outer[function]

    def _starts(self) -> Iterator[Start]:
        for index, function in enumerate(self.program.functions):
            blocks = function.facts.control.blocks
            for raising in function.raisings:
                node = self._second_node(index) if blocks[raising.block].main_only else index
                passage = self.bits.passage(raising.protections)
                yield Start(node, index, raising, passage, self.bits.bit[Thrown.of(raising)])

    def _routes(self) -> Iterator[Route]:
        bits, functions = self.bits, self.program.functions
        top_levels = set(self.program.top_level)
        loaded = {c.callee for c in self.program.calls if c.caller in top_levels} & top_levels
        tasks = {entry.function for entry in self.program.entries if role_of(entry) == "task"}
        for call in self.program.calls:
            if call.detached and not tasks.isdisjoint((call.callee, *call.through)):
                continue  # a queued task is a run of its own
            block = functions[call.caller].facts.control.blocks[call.block]
            # An import within a function runs nothing of a module that was loaded before.
            if not block.chance or (call.callee in loaded and call.caller not in top_levels):
                continue
            passage = bits.passage(call.protections) if call.protections else bits.open
            passage = bits.detached if call.detached else passage
            if call.resolution == "wrapped":
                yield Route(self._second_node(call.callee), call.caller, bits.open, None)
            is_outer = block.main_only or call.resolution == "wrapped"
            caller = self._second_node(call.caller) if is_outer else call.caller
            yield Route(caller, call.callee, passage, call)
        for index, function in enumerate(functions):
            if function.wrapping or index in self._outer:
                yield Route(self._second_node(index), index, bits.passage(function.wrapping), None)

    def _solve(self) -> list[int]:
        leaving, through = [0] * len(self.function_of), self.bits.through
        for start in self.starts:
            leaving[start.node] |= self.begun(start)
        is_new, is_open = [bool(bits) for bits in leaving], self.bits.open
        while any(is_new):
            for callee in self.callees_first:
                if is_new[callee]:
                    is_new[callee], bits = False, leaving[callee]
                    for route in self.routes_to[callee]:
                        passage, known = route.passage, leaving[route.caller]
                        joined = known | (bits if passage is is_open else through(passage, bits))
                        if joined != known:
                            leaving[route.caller], is_new[route.caller] = joined, True
        return leaving


def _postorder(routes_from: list[list[Route]]) -> list[int]:
    """Sweeps in this order, or against it, settle all but the cycles at once."""
    order, is_seen = [], [False] * len(routes_from)
    pending = list(range(len(routes_from)))
    while pending:
        node = pending.pop()
        if node < 0:
            order.append(~node)
        elif not is_seen[node]:
            is_seen[node] = True
            pending.append(~node)
            pending += [route.callee for route in routes_from[node]]
    return order


def _all_thrown(program: Program) -> Iterator[Thrown]:
    yield UNKNOWN_FAULT
    for function in program.functions:
        yield from map(Thrown.of, function.raisings)
        for protection in function.protections:
            yield from (Thrown.instead(h) for h in protection.handlers if h.raises)
