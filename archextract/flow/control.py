"""The control-flow graph, with the chance that each block runs at least once.

Mass flows forwards through the function once. What reaches the end of a loop's body goes on to the
loop's exit, so a loop never multiplies a chance.
"""

from archextract.facts import ENTRY_BLOCK, EXIT_BLOCK, NOWHERE, Block, ControlFlow, Edge
from archextract.flow.chances import BRANCHES, Branches, EdgeChances
from archextract.flow.dataflow import Analysis, run_analysis
from archextract.flow.dominators import dominators
from archextract.ir.draft import FunctionDraft, Loop


class _Masses(Analysis[float]):
    def __init__(self, draft: FunctionDraft, edges: EdgeChances) -> None:
        self.blocks = [1.0] * len(draft.blocks)
        self.main_only = [False] * len(draft.blocks)
        self._draft = draft
        self._chances = edges.chances
        self._main_guards = edges.main_guards
        self._growth: dict[int, float] = {}
        """The factor on an edge out of a loop, for the mass that went round."""
        self._closing: dict[int, list[Loop]] = {}
        for loop in draft.loops:
            self._closing.setdefault(loop.end - 1, []).append(loop)
        self._resuming = {
            draft.edges[ways[0][0]].source: ways for ways in draft.resumptions if ways
        }

    def start(self) -> float:
        return 1.0

    def along(self, edge: int, state: float) -> float:
        return self._mass(edge)

    def _mass(self, edge: int) -> float:
        mass = self.blocks[self._draft.edges[edge].source]
        # Each side of a main guard is certain in its own kind of run: as a script, or on import.
        chance = 1.0 if edge in self._main_guards else self._chances[edge]
        return mass * chance * self._growth.get(edge, 1.0)

    def join(self, block: int, arriving: list[tuple[int, float]]) -> float:
        if self._main_guards:
            edges, taken = self._draft.edges, [edge for edge, mass in arriving if mass]
            self.main_only[block] = bool(taken) and all(
                self._main_guards.get(edge) or self.main_only[edges[edge].source] for edge in taken
            )
        return min(1.0, sum([mass for _, mass in arriving]))

    def transfer(self, block: int, state: float) -> float:
        self.blocks[block] = state
        for loop in self._closing.get(block, ()):
            self._close(loop)
        if block in self._resuming:
            self._resume(self._resuming[block])
        return state

    def _close(self, loop: Loop) -> None:
        edges, inside = self._draft.edges, range(loop.head, loop.end)
        arriving = self._draft.blocks[loop.head].arriving
        if skipped := sum(map(self._mass, loop.done)):
            growth = 1 + sum(map(self._mass, arriving[1:])) / skipped
            self._growth |= dict.fromkeys(loop.done, growth)
            return
        # `while True` repeats until it leaves, which makes all of its body likelier.
        ways_out = {
            index: self._mass(index)
            for index, edge in enumerate(edges)
            if edge.source in inside and edge.target not in inside
        }
        if leaving := sum(ways_out.values()):
            reached = self.blocks[loop.head]
            for block in inside:
                self.blocks[block] = min(reached, self.blocks[block] * reached / leaving)
            for edge, mass in ways_out.items():
                if now := self._mass(edge):
                    self._growth[edge] = (
                        self._growth.get(edge, 1.0) * mass * reached / leaving / now
                    )

    def _resume(self, ways: list[tuple[int, list[int]]]) -> None:
        """After `finally`, each way goes on in proportion to what came in by it."""
        masses = [sum(map(self._mass, entries)) for _, entries in ways]
        for (edge, _), mass in zip(ways, masses, strict=True):
            self._chances[edge] = mass / sum(masses) if any(masses) else 1 / len(ways)


def control_flow(draft: FunctionDraft, table: Branches = BRANCHES) -> ControlFlow:
    if len(draft.edges) == 1 and len(draft.blocks) == EXIT_BLOCK + 1:
        return _straight(draft)
    edge_chances = EdgeChances(draft, table)
    masses = _Masses(draft, edge_chances)
    run_analysis(draft, masses)
    nearest = dominators(draft)
    # A region's body starts in every run that reaches it, though some end in a handler.
    started: list[float] = []
    for region, raising in zip(draft.regions, edge_chances.raising, strict=True):
        started.append(
            (1 - raising) * (1.0 if region.parent == NOWHERE else started[region.parent])
        )
    heads = {loop.head for loop in draft.loops}
    blocks = []
    for index, block in enumerate(draft.blocks):
        chance = masses.blocks[index]
        if block.region != NOWHERE:
            chance = min(1.0, chance / started[block.region])
        is_single = len(block.arriving) == 1 or index in heads
        blocks.append(
            Block(
                block.first_line,
                block.last_line,
                chance,
                block.region,
                masses.main_only[index],
                nearest.get(index, NOWHERE),
                block.arriving[0] if is_single else NOWHERE,
                block.last_call,
            )
        )
    edges = [
        Edge(edge.source, edge.target, chance, edge.label, edge.test, edge.holds)
        for edge, chance in zip(draft.edges, edge_chances.chances, strict=True)
    ]
    return ControlFlow(tuple(blocks), tuple(edges))


def _straight(draft: FunctionDraft) -> ControlFlow:
    """Half of all functions have no branch, and need no pass."""
    body, end = draft.blocks
    blocks = (
        Block(body.first_line, body.last_line, 1.0, last_call=body.last_call),
        Block(end.first_line, end.last_line, 1.0),
    )
    return ControlFlow(blocks, (Edge(ENTRY_BLOCK, EXIT_BLOCK, 1.0, draft.edges[0].label),))
