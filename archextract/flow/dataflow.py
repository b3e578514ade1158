"""The one routine that runs a forward analysis over a function's blocks to a fixed point."""

from abc import ABC, abstractmethod
from typing import Generic, TypeVar

from archextract.facts import ENTRY_BLOCK, EXIT_BLOCK
from archextract.ir.draft import FunctionDraft

State = TypeVar("State")


class Analysis(ABC, Generic[State]):
    follows_loops = False
    """Whether what holds at the end of a loop's body can change what holds at its head."""

    @abstractmethod
    def start(self) -> State: ...

    @abstractmethod
    def join(self, block: int, arriving: list[tuple[int, State]]) -> State:
        """The state at a block's start, from that on each edge into it. There may be none."""

    def transfer(self, block: int, state: State) -> State:
        return state

    def along(self, edge: int, state: State) -> State | None:
        """None if nothing takes the edge."""
        return state

    def widen(self, earlier: State, later: State) -> State:
        """At a loop's head. It must settle after a few rounds."""
        return later


def run_analysis(draft: FunctionDraft, analysis: Analysis[State]) -> dict[int, State]:
    """The state at each block's start.

    Blocks come in an order in which only loops lead back, so one sweep does, and a loop is swept
    again for as long as the state at its head changes.
    """
    blocks, edges = draft.blocks, draft.edges
    before = {ENTRY_BLOCK: analysis.start()}
    after = {ENTRY_BLOCK: analysis.transfer(ENTRY_BLOCK, before[ENTRY_BLOCK])}
    heads_by_end: dict[int, list[int]] = {}
    for loop in draft.loops if analysis.follows_loops else ():
        heads_by_end.setdefault(loop.end, []).append(loop.head)

    def joined(block: int) -> State:
        arriving = []
        for edge in blocks[block].arriving:
            source = edges[edge].source
            if source in after and (state := analysis.along(edge, after[source])) is not None:
                arriving.append((edge, state))
        return analysis.join(block, arriving)

    block = EXIT_BLOCK + 1
    while block < len(blocks):
        before[block] = joined(block)
        after[block] = analysis.transfer(block, before[block])
        block += 1
        while heads := heads_by_end.get(block):
            for head in heads:
                state = analysis.widen(before[head], joined(head))
                if state != before[head]:
                    before[head], after[head] = state, analysis.transfer(head, state)
                    block = head + 1
                    break
            else:
                break
    return before
