"""The models of the two sides. The head's is the base's, with the change's edits."""

from collections.abc import Mapping

from msgspec.structs import replace

from archrel.analysis.code_rows import source_of
from archrel.diff.model.alignment import Alignment, LinkKey, Side
from archrel.diff.sides.version import Call
from reliability.prediction.assumptions import Assumptions
from reliability.prediction.model import Function, Model
from reliability.prediction.system import Escapes, System
from reports.analysis.result import Code


def base_model(alignment: Alignment, assumptions: Assumptions) -> Model:
    base, homes = alignment.base, alignment.base.version.components
    number = {name: index for index, name in enumerate(sorted(set(homes.values())))}
    return Model(
        functions=[_function(code) for code in base.code],
        system=_system(base, base.calls, base.entry_passes),
        components=list(number),
        component_of=[number[homes[code.path]] if code else 0 for code in base.code],
        assumptions=assumptions,
        services=_services(alignment),
    )


def head_model(base: Model, alignment: Alignment, calls: Mapping[LinkKey, Call]) -> Model:
    """Code that was not edited is as risky as it was, unless an edit affects it.

    It is one component, since a chain of its own would let traffic alone move the figure.
    """
    functions = list(base.functions)
    for function in alignment.changed:
        functions[function] = _function(alignment.head.code[function])
    for function in alignment.affected:
        sources = _function(alignment.head.code[function]).sources
        functions[function] = replace(functions[function], sources=sources)
    system = _system(alignment.head, calls, _entry_passes(alignment))
    return Model(
        functions,
        system,
        ["system"],
        [0] * len(functions),
        base.assumptions,
        services=base.services,
    )


def _services(alignment: Alignment) -> dict[str, float]:
    """Each risk of a service holds the reliability that the user gave it."""
    codes = filter(None, (*alignment.head.code, *alignment.base.code))
    return {risk.service: 1 - risk.prior for code in codes for risk in code.risks if risk.service}


def _function(code: Code | None) -> Function:
    if code is None:
        return Function(absent=True)
    return Function(tuple(map(source_of, code.risks)), code.expected_faults)


def _system(
    side: Side, calls: Mapping[LinkKey, Call], entry_passes: Mapping[int, Escapes]
) -> System:
    """Links are sorted, so that the order of the source cannot move the last digit."""
    top_level = [side.module_of(function) for function in range(len(side.code))]
    return System(top_level, [calls[key].link for key in sorted(calls)], entry_passes)


def _entry_passes(alignment: Alignment) -> dict[int, Escapes]:
    """The head's where the function or its wrapper was edited, and else the base's."""
    base, head = alignment.base, alignment.head
    passes = {}
    for function in base.entry_passes.keys() | head.entry_passes.keys():
        edited = not alignment.changed.isdisjoint({function, *base.wrappers.get(function, ())})
        if through := (head if edited else base).entry_passes.get(function):
            passes[function] = through
    return passes
