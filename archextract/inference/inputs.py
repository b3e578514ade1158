"""Where the outside input that a value is made of comes into the program."""

from typing import NamedTuple

from archextract.inference.infer import Inference
from archextract.inference.kinds import is_input
from archextract.inference.nodes import Default, Elements, Field, File, Keys, Place, Result
from archextract.ir import operations as op

_MOST_STEPS = 60
_MOST_CALLS = 2
_SHARED = (Field, Default, Elements, Keys, op.Format)


class Input(NamedTuple):
    place: Place
    is_direct: bool
    """It passes through few calls and no shared store, where values of many origins mix."""


def input_behind(inference: Inference, file: File, variable: int) -> Input | None:
    nodes, solver = inference.nodes, inference.solver
    trail, place, calls, is_shared = [file.base + variable], None, 0, False
    for node in trail:
        made, base = nodes.operations[node], nodes.file_of[node].base
        sources = list(solver.flow(node).sources)
        calls += type(made) in (op.Parameter, Result) and bool(sources)
        is_shared |= type(made) in _SHARED or (
            type(made) is op.Operator and made.name in ("add", "mod")
        )
        # A use of `request` or `argv` says more than the import of it.
        if isinstance(made, op.Site) and type(made) is not op.Import:
            place = nodes.place(node)
            if (
                type(made) is op.Invoke
                and type(method := nodes.operations[base + made.callee]) is op.Attribute
            ):
                sources.append(base + method.source)
            sources += [base + each for each in op.operands(made)]
        earlier = (each for each in sources if each not in trail and is_input(solver.value(each)))
        if len(trail) < _MOST_STEPS and (source := next(earlier, None)) is not None:
            trail.append(source)
    return Input(place, calls <= _MOST_CALLS and not is_shared) if place else None
