"""Checks that every caller of a function makes on its behalf."""

from collections.abc import Callable

from archextract.exceptions.checks.scene import Scene
from archextract.inference.bounds import InferredBounds
from archextract.inference.callers import Caller
from archextract.ir import operations as op
from archextract.ir.queries import called, root

Proof = Callable[..., object]
"""Takes the bounds at some place, and then that place's variables."""

_MOST_CALLERS = 8


def is_proved(scene: Scene, site: op.Site, proof: Proof, *variables: int) -> bool:
    """Here, or at each call of this function."""
    if proof(scene.bounds(site), *variables):
        return True
    routine = scene.file.unit.routines[site.function]
    callers = scene.inference.callers.of(routine)
    if not 0 < len(callers) <= _MOST_CALLERS or scene.inference.callers.is_open(routine):
        return False
    shrinking = scene.file.functions[site.function].guards.shrinking
    if scene.code.terms[variables[0]] in shrinking and site.block:
        return False
    for caller in callers:
        bounds = InferredBounds(scene.inference, caller.file, caller.call)
        theirs = [_translated(scene, caller, bounds, each) for each in variables]
        if not (all(theirs) and proof(bounds, *theirs)):
            return False
    return True


def _translated(scene: Scene, caller: Caller, bounds: InferredBounds, variable: int) -> int:
    """The caller's variable for the same value, or NOTHING."""
    made, code = root(scene.code, variable), caller.file.code
    kind = type(made)
    if kind is op.Parameter:
        if made.position < caller.shift:
            return called(code, caller.call.variable).receiver
        return caller.argument(scene.file.unit.routines[made.function], made.position) or op.NOTHING
    if kind in (op.Constant, op.Merge) and caller.file is scene.file:
        return scene.code.terms[variable]
    claimed = [term for _, *terms in bounds.claims for term in terms]
    if kind is op.Constant:
        return next((term for term in claimed if code.operations[term] == made), op.NOTHING)
    if kind is op.Attribute and (owner := _translated(scene, caller, bounds, made.source)):
        for term in claimed:
            read = caller.file.operations[term]
            if (
                type(read) is op.Attribute
                and read.name == made.name
                and code.terms[read.source] == code.terms[owner]
            ):
                return term
    return op.NOTHING
