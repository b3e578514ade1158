"""Adds to a linked program where its exceptions begin, and the handlers that they meet.

A large project is cut into shards of files, which can be assessed side by side. Widening makes a
value depend a little on the order in which values are asked for. So the shards follow from the
project alone, and each infers its values anew: the result is the same on any number of cores.
"""

import gc
import math
from collections.abc import Callable, Collection, Iterable
from itertools import chain, groupby

from msgspec.structs import replace

from archextract.exceptions.shard import Assessed, Shard
from archextract.inference.infer import Inference
from archextract.inference.nodes import File
from archextract.inference.survey import survey_of
from archextract.library.outside import Library
from archextract.linking.link import Linked
from archextract.program import Program
from archextract.sources.limits import with_deep_stack

SHARD_OPERATIONS = 150_000
"""The most in a shard, or about 80,000 lines. Smaller ones would repeat more of the inference."""
_FEW_SHARDS = 4

Runner = Callable[[Callable[[int], Assessed], range], Iterable[Assessed]]
"""Works as `map` does, on as many cores as it likes."""


def assess(
    linked: Linked, library: Library, entries: Collection[int], run: Runner = map
) -> Program:
    """`entries` are the functions that code outside the project may call with anything."""
    program, survey = linked.program, survey_of(linked, entries)
    shards = _shards(survey.files)

    def assessed(number: int) -> Assessed:
        if len(shards) > _FEW_SHARDS:
            gc.collect(0)  # the last one's values are cycles, and all else is older
        return with_deep_stack(
            lambda: Shard(Inference(survey, library), program, shards[number]).assessed()
        )

    if len(shards) > _FEW_SHARDS:
        gc.collect(0)  # before any process is copied, since it writes to every object

    parts = list(run(assessed, range(len(shards))))
    findings = chain.from_iterable(part.functions for part in parts)
    calls = list(program.calls)
    for part in parts:
        for place, call in part.calls.items():
            calls[place] = call
    return replace(
        program,
        functions=tuple(f.added_to(to) for f, to in zip(findings, program.functions, strict=True)),
        calls=tuple(calls),
        disk_answers=dict(sorted(item for part in parts for item in part.disk_answers.items())),
        lineages={name: lineage for part in parts for name, lineage in part.lineages.items()},
        refusals=frozenset[str]().union(*(part.refusals for part in parts)),
        error_handlers=tuple(handler for part in parts for handler in part.error_handlers),
    )


def _shards(files: list[File]) -> list[list[File]]:
    """Neighbours share most values. A power of two of them keeps the cores evenly busy."""
    size = sum(len(file.operations) for file in files)
    count = 2 ** math.ceil(math.log2(max(1, size / SHARD_OPERATIONS)))
    return [list(shard) for _, shard in groupby(files, lambda file: file.base * count // size)]
