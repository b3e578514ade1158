"""Keeps the risks that can end as a crash, and makes one of each `raise` and `assert` that can."""

from msgspec.structs import replace

from archextract.exceptions.catching import leaving_class
from archextract.exceptions.flow.bits import Passage
from archextract.exceptions.flow.escapes import ExceptionFlow
from archextract.exceptions.flow.propagation import Propagation, Start
from archextract.ir.text import describe
from archextract.program import Program
from archextract.risks import Risk


def with_crashes(program: Program) -> Program:
    flow = ExceptionFlow(program)
    translating = _reached_clauses(flow.propagation)
    raised: dict[int, dict[int, Risk]] = {}
    refused: dict[int, set[tuple[int, str]]] = {}
    for start in flow.propagation.starts:
        raising, bit = start.raising, start.bit
        if raising.is_rare:
            continue
        fate = flow.fates.inside(start.passage, flow.fate_above(start.node))
        if not raising.is_deliberate:
            if bit & fate.refusal & ~fate.crash & ~fate.handled:
                refused.setdefault(start.function, set()).add((raising.variable, raising.exception))
        elif bit & fate.crash and (start.function, _clause_of(program, start)) not in translating:
            raised.setdefault(start.function, {}).setdefault(
                raising.variable, _risk(program, start)
            )
    functions = list(program.functions)
    for index in raised.keys() | refused.keys():
        harmless = refused.get(index, ())
        risks = [r for r in functions[index].risks if (r.variable, r.begins) not in harmless]
        risks += raised.get(index, {}).values()
        functions[index] = replace(
            functions[index], risks=tuple(sorted(risks, key=lambda risk: risk.variable))
        )
    return replace(program, functions=tuple(functions))


def _reached_clauses(flow: Propagation) -> set[tuple[int, int]]:
    """By function and line. What reaches a clause counts already, and so not the `raise` in it."""
    arriving: list[tuple[Passage, int]] = [(start.passage, start.bit) for start in flow.starts]
    guarded = (route for routes in flow.routes_to for route in routes if route.passage.takings)
    arriving += [(route.passage, flow.leaving[route.callee]) for route in guarded]
    return {
        (taking.function, taking.handler.line)
        for passage, bits in arriving
        for taking in passage.takings
        if taking.bits & bits & ~flow.bits.rare
    }


def _clause_of(program: Program, start: Start) -> int:
    """The line of the innermost `except` clause that it stands in."""
    regions, variable = program.functions[start.function].facts.regions, start.raising.variable
    around = [c for region in regions for c in region.clauses if c.caught < variable < c.end]
    return max(around, key=lambda clause: clause.caught).line if around else 0


def _risk(program: Program, start: Start) -> Risk:
    raising = start.raising
    code = program.project.modules[program.functions[start.function].module].facts.code
    leaving = leaving_class(raising.exception, raising.protections, program.lineages)
    return Risk(
        "raised",
        *code.span(raising.variable),
        raising.block,
        describe(code, raising.variable),
        leaving or raising.exception,
        raising.grade,
        "literal",
        raising.because,
        raising.variable,
        raising.exception,
        raising.protections,
    )
