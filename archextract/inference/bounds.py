"""Lengths, numbers and keys at one place, from its guards and from inferred values."""

from archextract.facts import EXIT_BLOCK, NOWHERE, Block
from archextract.flow.bounds import Bounds, claims_at
from archextract.inference.infer import Inference
from archextract.inference.kinds import INSTANCE, OBJECT, Kind, literals, seen
from archextract.inference.nodes import File
from archextract.inference.stores import Change
from archextract.ir import operations as op
from archextract.ir.queries import root

_DEEPEST = 3


class InferredBounds(Bounds):
    def __init__(self, inference: Inference, file: File, site: op.Site) -> None:
        guards = file.functions[site.function].guards
        super().__init__(file.code, guards.shrinking, claims_at(guards, site.variable))
        self._inference = inference
        self._file = file

    def _inferred_length(self, variable: int) -> int:
        kinds = seen(self._inference.value(self._file, variable))
        return min([least_length(self._inference, kind) for kind in kinds], default=0)

    def _inferred_numbers(self, variable: int) -> list[int | float]:
        found = literals(self._inference.value(self._file, variable))
        numbers = [each for each in found if not isinstance(each, str)]
        return numbers if len(numbers) == len(found) else []

    def _inferred_key(self, container: int, item: int) -> bool:
        wanted = set(keys_in(self._inference, self._file, item))
        kinds = seen(self._inference.value(self._file, container)) if wanted else []
        if any(type(key) is int for key in wanted) and any(
            k.name != "builtins.dict" for k in kinds
        ):
            return False  # a position, and no item
        return bool(kinds) and all(wanted <= sure_keys(self._inference, kind) for kind in kinds)

    def _never_returns(self, call: int) -> bool:
        return self._inference.endings.never_returns(self._file, call)


def keys_in(inference: Inference, file: File, variable: int) -> list[object]:
    """All that it can be, if each is a literal or a member of an enumeration."""
    kinds = seen(inference.value(file, variable))
    keys: list[object] = [(k.owner, k.literal) if k.form is INSTANCE else k.literal for k in kinds]
    return keys if all(kind.literal is not None for kind in kinds) else []


def least_length(inference: Inference, kind: Kind) -> int:
    if kind.form is INSTANCE:
        is_named_tuple = "typing.NamedTuple" in kind.owner.outside_bases
        return len(kind.owner.mro[-1].shape.declared) if is_named_tuple else 0
    if kind.form is not OBJECT:
        return 0
    if kind.site == NOWHERE:
        if isinstance(kind.literal, str):
            return len(kind.literal)
        return len(inference.library.positions(kind.type) or ())
    file, made = inference.nodes.file_of[kind.site], inference.nodes.operations[kind.site]
    if any(change.removes for change in inference.stores.changes(file, kind.site)):
        return 0
    return Bounds(file.code, (), {}).length(made.variable)


def sure_keys(inference: Inference, kind: Kind, depth: int = _DEEPEST) -> set[object]:
    """Those of a display, of what it spreads, and those that its function always adds."""
    if kind.site == NOWHERE or not depth:
        return set()
    file, made = inference.nodes.file_of[kind.site], inference.nodes.operations[kind.site]
    if made.form != "dict":
        is_whole = not (made.over and made.filtered)
        return {k for each in made.items if is_whole for k in _sole(inference, file, each)}
    keys = {key for each in made.keys for key in _sole(inference, file, each)}
    if made.over:
        keys = set() if made.filtered else set(keys_in(inference, file, made.keys[0]))
    merged, changes = list(made.spreads), inference.stores.changes(file, kind.site)
    for change in changes:
        if not change.removes and _always_follows(file, made, change):
            keys.update(_sole(inference, file, change.key) if change.key else ())
            merged += [change.merged] if change.merged else []
    for variable in merged:
        if kinds := seen(inference.value(file, variable)):
            keys |= set.intersection(*[sure_keys(inference, each, depth - 1) for each in kinds])
    removed = (keys_in(inference, file, c.key) for c in changes if c.removes and c.key)
    return keys.difference(*removed)


def _sole(inference: Inference, file: File, variable: int) -> list[object]:
    keys = keys_in(inference, file, variable)
    is_each_in_turn = type(root(file.code, variable)) is op.Iterate
    return keys if len(keys) == 1 or is_each_in_turn else []


def _always_follows(file: File, made: op.Collection, change: Change) -> bool:
    if change.site.function != made.function:
        return False
    blocks = file.functions[made.function].control.blocks
    returns = file.code.signatures[made.function].exits
    ends = [file.operations[each].block for each in returns if each > made.variable] or [EXIT_BLOCK]
    return change.site.block == made.block or all(
        dominates(blocks, change.site.block, e) for e in ends
    )


def dominates(blocks: tuple[Block, ...], earlier: int, later: int) -> bool:
    while later != NOWHERE and later != earlier:
        later = blocks[later].dominator
    return later == earlier
