"""Code that runs once in a process: memoised functions, and what fills a global on first use."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from msgspec.structs import replace

from archextract.facts import NOWHERE, Block, FunctionFacts
from archextract.ir import operations as op
from archextract.ir.code import Code
from archextract.ir.queries import called, definition, root
from archextract.program import Call, Function, Program

_MEMOISERS = ("cache", "lru_cache", "alru_cache", "memoize", "memoise", "memoized", "once")


def with_startup(program: Program, startup: float) -> Program:
    """`startup` is the share of runs that are their process's first."""
    if startup == 1:
        return program
    functions = list(program.functions)
    for index in _memoised(program):
        functions[index] = replace(functions[index], anew=startup)
    for module, first in zip(program.project.modules, program.top_level, strict=True):
        for local, openings in _first_uses(module.facts.code, module.facts.functions).items():
            functions[first + local] = _rarely(functions[first + local], openings, startup)
    return replace(program, functions=tuple(functions))


def _memoised(program: Program) -> Iterator[int]:
    """Those whose arguments never change."""
    varying: dict[int, list[Call]] = {}
    for module, first in zip(program.project.modules, program.top_level, strict=True):
        code = module.facts.code
        for index, signature in enumerate(code.signatures, first):
            if any(_last_name(code, d) in _MEMOISERS for d in signature.decorators):
                if len(signature.names) == (signature.receiver == "class"):
                    yield index
                elif signature.receiver != "instance":
                    varying[index] = []
    for call in program.calls if varying else ():
        if call.callee in varying and call.resolution != "wrapped":
            varying[call.callee].append(call)
    for index, calls in varying.items():
        if calls and all(_is_constant(program, call) for call in calls):
            yield index


def _last_name(code: Code, decorator: int) -> str:
    made = definition(code, decorator)
    return called(code, decorator).name or getattr(made, "name", "")


def _is_constant(program: Program, call: Call) -> bool:
    code = program.project.modules[program.functions[call.caller].module].facts.code
    site = code.operations[call.variable]
    if type(site) is not op.Invoke or site.spread or site.spread_keywords:
        return False
    is_direct = call.resolution != "callback"
    return is_direct and all(type(definition(code, a)) is op.Constant for a in site.arguments)


def _first_uses(code: Code, functions: tuple[FunctionFacts, ...]) -> dict[int, list[int]]:
    """By function, the blocks that open where a lasting value is unset, and that set it."""
    stores: dict[int, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
    for term, store in _lasting_stores(code):
        stores[store.function][term].append(store.block)
    found = defaultdict(list)
    for function, by_term in stores.items():
        control = functions[function].control
        for index, block in enumerate(control.blocks):
            if block.entry != NOWHERE and (edge := control.edges[block.entry]).test:
                places = by_term.get(_unset_term(code, edge.test, edge.holds))
                if places and all(_is_under(control.blocks, place, index) for place in places):
                    found[function].append(index)
    return found


def _lasting_stores(code: Code) -> Iterator[tuple[int, op.Site]]:
    """A function's assignments to globals and to a class's attributes, each with its term."""
    operations: Any = code.operations
    for name in code.names.values():
        for source in getattr(operations[name], "sources", ()):
            if getattr(operations[source], "function", 0):
                yield code.terms[name], operations[source]
    for store in operations:
        if type(store) is op.SetAttribute and store.function:
            owner = definition(code, store.target)
            is_cls = type(owner) is op.Parameter and not owner.position
            is_cls = is_cls and code.signatures[owner.function].receiver == "class"
            if is_cls or type(owner) is op.ClassRef:
                yield code.terms[store.variable], store


def _unset_term(code: Code, test: int, holds: bool) -> int:
    """What is None, false or missing on this side of the test."""
    made = root(code, test)
    if type(made) is op.Compare:
        is_none = made.right == op.NONE and (made.name in ("is", "==")) == holds
        return code.terms[made.left] if is_none else NOWHERE
    if called(code, test).name == "hasattr":
        test -= 1  # the implied read comes just before it
    return NOWHERE if holds else code.terms[test]


def _is_under(blocks: tuple[Block, ...], block: int, opening: int) -> bool:
    while block > opening:
        block = blocks[block].dominator
    return block == opening


def _rarely(function: Function, openings: list[int], startup: float) -> Function:
    control = function.facts.control
    blocks = list(control.blocks)
    for index, block in enumerate(blocks):
        # A check that is repeated under a lock makes nothing rarer.
        outermost = next((o for o in openings if _is_under(control.blocks, index, o)), None)
        if outermost is not None and (whole := control.blocks[outermost].chance):
            asked = control.blocks[control.blocks[outermost].dominator].chance
            blocks[index] = replace(block, chance=block.chance / whole * asked * startup)
    facts = replace(function.facts, control=replace(control, blocks=tuple(blocks)))
    return replace(function, facts=facts)
