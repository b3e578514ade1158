"""Calls that never return, retries that never run out, and the code that only they lead to."""

import re

from archextract.facts import ENTRY_BLOCK, NOWHERE
from archextract.inference.callers import Callers
from archextract.inference.nodes import File
from archextract.ir import operations as op
from archextract.ir.queries import called
from archextract.library.outside import Library
from archextract.linking.model.definitions import Routine
from archextract.linking.model.values import Outside

_ENDING_METHOD = re.compile(r"_*(fail|abort|exit|die|panic|bail|(re)?raise(?!_for)|throw)(_\w*)?")
"""Of code that we cannot see. Taking it at its word loses a risk at worst."""
_MAY_END = re.compile("exit|quit|abort|error|fail|exec|raise|never|usage")


class Endings:
    def __init__(self, files: list[File], callers: Callers, library: Library) -> None:
        self._files = files
        self._callers = callers
        self._library = library
        self._returns: dict[Routine, bool] = {}
        self._dead: dict[tuple[File, int], frozenset[int]] = {}

    def never_returns(self, file: File, variable: int) -> bool:
        call = file.operations[variable]
        if targets := self._callers.targets(file, call):
            return not any(t.constructs or self._may_return(t.routine) for t in targets)
        name = called(file.code, variable).name
        if _ENDING_METHOD.fullmatch(name):
            return True
        outside = [v.name for v in file.cells[call.callee].values if type(v) is Outside]
        if not (outside and _MAY_END.search(name)):
            return False
        return all((row := self._library.behaviour(each)) and row.exits for each in outside)

    def dead_edges(self, file: File, function: int) -> frozenset[int]:
        dead = self._dead.get((file, function))
        if dead is None:
            self._dead[file, function] = frozenset()  # a recursive call is taken to return
            dead = self._dead[file, function] = self._find_dead(file, function)
        return dead

    def is_dead(self, file: File, function: int, block: int) -> bool:
        dead = self.dead_edges(file, function)
        if not dead or block == ENTRY_BLOCK:
            return False
        edges = file.functions[function].control.edges
        return all(index in dead for index, edge in enumerate(edges) if edge.target == block)

    def live_exits(self, file: File, routine: Routine) -> list[op.Return]:
        function, live = routine.index - file.unit.first_function, []
        dead = self.dead_edges(file, function)
        blocks = file.functions[function].control.blocks
        for exit in map(file.operations.__getitem__, routine.signature.exits):
            is_dead = exit.edge in dead or (exit.block and not blocks[exit.block].chance)
            if not (is_dead or self.is_dead(file, function, exit.block)):
                live.append(exit)
        return live

    def _may_return(self, routine: Routine) -> bool:
        signature = routine.signature
        if signature.abstract or signature.yields is not None:
            return True
        if routine not in self._returns:
            self._returns[routine] = True
            self._returns[routine] = self._has_exit(self._files[routine.unit.index], routine)
        return self._returns[routine]

    def _has_exit(self, file: File, routine: Routine) -> bool:
        exits = [file.operations[each] for each in routine.signature.exits]
        # A `return` that is written out is taken to be reached, which ends most searches at once.
        return any(e.edge == NOWHERE for e in exits) or bool(self.live_exits(file, routine))

    def _find_dead(self, file: File, function: int) -> frozenset[int]:
        control, regions = file.functions[function].control, file.functions[function].regions
        unused = {edge for each in regions if each.retry for edge in each.retry.unused_exits}
        stopping = {
            index
            for index, block in enumerate(control.blocks)
            if block.last_call and self.never_returns(file, block.last_call)
        }
        if not (stopping or unused):
            return frozenset()
        reached, live = {ENTRY_BLOCK}, set()
        # Edges lead forwards, but for those that close a loop, whose head is reached already.
        for index, edge in sorted(enumerate(control.edges), key=lambda pair: pair[1].source):
            if edge.source in reached and edge.source not in stopping and index not in unused:
                reached.add(edge.target)
                live.add(index)
        return frozenset(range(len(control.edges))) - live
