"""Branches that look for one option on the command line, which few runs give."""

import re
from collections.abc import Iterator, Mapping, Sequence

from msgspec.structs import replace

from archextract.facts import ENTRY_BLOCK, EXIT_BLOCK, ControlFlow, Edge
from archextract.flow.chances import BRANCHES, OPTION_GIVEN
from archextract.ir import operations as op
from archextract.ir.code import Code
from archextract.ir.queries import definition, literal
from archextract.program import Program

_OPTION = re.compile(r"--[a-z][\w-]+|-[A-Za-z]")
_SURELY_GIVEN = 1 - BRANCHES.error_exit - 1e-9
"""The other side of the test is an error, so the option is required."""


def with_rare_options(program: Program) -> Program:
    functions = list(program.functions)
    asking = _calls_that_ask(program)
    for index, function in enumerate(functions):
        code, control = program.project.modules[function.module].facts.code, function.facts.control
        chances = dict(_option_edges(code, control.edges, asking.get(index, {})))
        if chances:
            facts = replace(function.facts, control=_reweighed(control, chances))
            functions[index] = replace(function, facts=facts)
    return replace(program, functions=tuple(functions))


def _calls_that_ask(program: Program) -> dict[int, dict[int, bool]]:
    """By caller and variable, the calls of a function that only returns such a test."""
    predicates = {}
    for module, first in zip(program.project.modules, program.top_level, strict=True):
        code = module.facts.code
        for index, signature in enumerate(code.signatures, first):
            if len(signature.exits) == 1:
                returned = getattr(code.operations[signature.exits[0]], "value", op.NOTHING)
                if (given := _if_given(code, returned, {})) is not None:
                    predicates[index] = given
    asking: dict[int, dict[int, bool]] = {}
    for call in program.calls:
        if call.callee in predicates and call.share == 1 and not call.indirect:
            asking.setdefault(call.caller, {})[call.variable] = predicates[call.callee]
    return asking


def _if_given(code: Code, test: int, asking: Mapping[int, bool]) -> bool | None:
    """The outcome of the test if its option is given. None if it asks for no option."""
    made = definition(code, test)
    if type(made) is op.Invoke:
        return asking.get(made.variable)
    if type(made) is not op.Compare or made.name not in ("in", "not in", "==", "!="):
        return None
    if _names_options(code, made.left) or _names_options(code, made.right):
        return made.name in ("in", "==")
    return None


def _names_options(code: Code, variable: int) -> bool:
    made = definition(code, variable)
    items = made.items if type(made) is op.Collection else (variable,)
    texts = [literal(code, item) for item in items]
    return bool(texts) and all(isinstance(t, str) and _OPTION.fullmatch(t) for t in texts)


def _option_edges(
    code: Code, edges: Sequence[Edge], asking: Mapping[int, bool]
) -> Iterator[tuple[int, float]]:
    for index, edge in enumerate(edges):
        if edge.test and (outcome := _if_given(code, edge.test, asking)) is not None:
            is_given = edge.holds == outcome
            if OPTION_GIVEN < (edge.chance if is_given else 1 - edge.chance) < _SURELY_GIVEN:
                yield index, OPTION_GIVEN if is_given else 1 - OPTION_GIVEN


def _reweighed(control: ControlFlow, chances: Mapping[int, float]) -> ControlFlow:
    """Each block's chance changes by the same factor as the mass that flows into it."""
    edges = [replace(e, chance=chances.get(i, e.chance)) for i, e in enumerate(control.edges)]
    size = len(control.blocks)
    masses = zip(control.blocks, _masses(size, control.edges), _masses(size, edges), strict=True)
    blocks = [
        replace(block, chance=min(1.0, block.chance * now / before)) if before else block
        for block, before, now in masses
    ]
    return ControlFlow(tuple(blocks), tuple(edges))


def _masses(size: int, edges: Sequence[Edge]) -> list[float]:
    """What goes round a loop flows on to the block after it."""
    masses = [0.0] * size
    masses[ENTRY_BLOCK] = 1.0
    for edge in sorted(edges, key=lambda edge: edge.source):
        target = edge.target
        if EXIT_BLOCK != target <= edge.source:
            last = max(e.source for e in edges if e.target == edge.target)
            leaving = (e.target for e in edges if edge.target <= e.source <= last < e.target)
            target = max(leaving, default=EXIT_BLOCK)
        masses[target] += masses[edge.source] * edge.chance
    return masses
