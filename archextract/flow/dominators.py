"""Each block's immediate dominator: the nearest block that every path to it crosses."""

from archextract.facts import ENTRY_BLOCK, NOWHERE
from archextract.flow.dataflow import Analysis, run_analysis
from archextract.ir.draft import FunctionDraft


class _Dominators(Analysis[int]):
    """The state is the last block of the chain of dominators so far."""

    def __init__(self) -> None:
        self._parents: dict[int, int] = {}

    def start(self) -> int:
        return NOWHERE

    def join(self, block: int, arriving: list[tuple[int, int]]) -> int:
        common = arriving[0][1] if arriving else ENTRY_BLOCK
        for _, other in arriving:
            while other != common:  # a dominator comes before the blocks that it dominates
                if other > common:
                    other = self._parents[other]
                else:
                    common = self._parents[common]
        return common

    def transfer(self, block: int, state: int) -> int:
        self._parents[block] = state
        return block


def dominators(draft: FunctionDraft) -> dict[int, int]:
    return run_analysis(draft, _Dominators())
