"""The arguments that one use of a decorator or a context manager gives to its code."""

from archextract.inference.callers import Caller
from archextract.inference.infer import Inference
from archextract.inference.kinds import literals
from archextract.inference.nodes import File, Place
from archextract.ir import operations as op
from archextract.ir.queries import definition, literal, root
from archextract.linking.model.definitions import Routine

Context = dict[Routine, Caller]

_MOST_STEPS = 12


def context_of(inference: Inference, file: File, variables: tuple[int, ...]) -> Context:
    calls = [call for each in variables if type(call := definition(file.code, each)) is op.Invoke]
    return {
        target.routine: Caller(file, call, target.shift)
        for call in calls
        for target in inference.callers.targets(file, call)
    }


def resolved(inference: Inference, place: Place, context: Context) -> list[Place]:
    """What the context gives for a value that is a parameter's. Several for `*args`."""
    nodes, node = inference.nodes, place.node
    for _ in range(_MOST_STEPS if context else 0):
        made, file = nodes.operations[node], nodes.file_of[node]
        if type(made) is op.Parameter:
            routine = file.unit.routines[made.function]
            return (
                _arguments(file, routine, made.position, context[routine])
                if routine in context
                else [place]
            )
        if type(made) is op.Logical:  # `classes or (Exception,)`
            given = resolved(inference, Place(file, made.operands[0]), context)
            return (
                given
                if given and given[0].variable != op.NONE
                else [Place(file, made.operands[-1])]
            )
        sources = inference.solver.flow(node).sources
        if len(sources) != 1:
            break
        node = sources[0]
    return [place]


def _arguments(file: File, routine: Routine, position: int, caller: Caller) -> list[Place]:
    signature = routine.signature
    if signature.has_args and position == len(signature.names) - signature.has_kwargs - 1:
        rest = op.split_arguments(caller.call)[0][signature.positional - caller.shift :]
        return [Place(caller.file, each) for each in rest]
    argument = caller.argument(routine, position)
    if argument is None:
        return [Place(file, dict(signature.defaults).get(position, op.NOTHING))]
    return [Place(caller.file, argument)]


def whole_number(
    inference: Inference, place: Place, context: Context, depth: int = 3
) -> int | None:
    for file, variable in resolved(inference, place, context)[:1]:
        made = root(file.code, variable)
        if type(made) is op.Operator and made.name in ("add", "sub") and depth:
            left, right = (
                whole_number(inference, Place(file, side), context, depth - 1)
                for side in (made.left, made.right)
            )
            if left is not None and right is not None:
                return left + right if made.name == "add" else left - right
        found = literals(inference.value(file, variable))
        if type(made) is op.Parameter and not found:
            default = dict(file.code.signatures[made.function].defaults).get(made.position, 0)
            found = [number] if (number := literal(file.code, default)) is not None else []
        if len(found) == 1 and type(found[0]) is int:
            return found[0]
    return None
