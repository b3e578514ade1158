"""Steps back through joins, tests, annotations and operators."""

from collections.abc import Iterator

from archextract.facts import NOWHERE
from archextract.inference.bounds import InferredBounds
from archextract.inference.kinds import ANYTHING
from archextract.inference.nodes import File
from archextract.inference.witnesses.paths import RULED_OUT
from archextract.inference.witnesses.trail import FOUND, Step, Trail
from archextract.ir import operations as op
from archextract.ir.queries import called, root


def join(trail: Trail, step: Step, phi: op.Phi) -> Iterator[Step]:
    file = step.frame.file
    if not phi.function and phi.variable not in trail.use:
        return  # a module's alternatives follow its platform, its version or what is installed
    dead = trail.inference.endings.dead_edges(file, phi.function)
    edges = file.functions[phi.function].control.edges
    pairs = list(zip(phi.sources, phi.edges, strict=True))
    carried = [each for each, edge in pairs if edge != NOWHERE and edges[edge].source >= phi.block]
    is_replaced = bool(carried) and all(phi.variable not in _joined_into(file, c) for c in carried)
    for source, edge in pairs:
        if edge in dead or not trail.carries(file.base + source):
            continue
        frame, doubts = trail.paths.through_join(step.frame, phi, edge)
        if is_replaced and source not in carried:
            doubts += _doubts_of_no_round(trail, file, phi)
        if edge != NOWHERE and edges[edge].label in ("except", "suppressed"):
            doubts += 1  # the exception may come after the assignment
        yield step.on(file.base + source, doubts, frame=frame, edge=edge)


def _joined_into(file: File, variable: int) -> list[int]:
    """The variables whose value it may still have."""
    found = [variable]
    for each in found:
        made = file.operations[each]
        if type(made) in (op.Phi, op.Narrow):
            found += [source for source in op.operands(made) if source not in found]
    return found


def _doubts_of_no_round(trail: Trail, file: File, phi: op.Phi) -> int:
    edges = file.functions[phi.function].control.edges
    element = next((e.test for e in edges if e.source == phi.block and e.label == "next"), 0)
    if not element:
        return RULED_OUT
    loop = root(file.code, element)
    is_counted = called(file.code, loop.source).name in ("range", "count")
    has_items = InferredBounds(trail.inference, file, loop).length(loop.source)
    return RULED_OUT if is_counted or has_items else 1


def view(trail: Trail, step: Step, made: op.Merge) -> Iterator[Step]:
    """A global, or a name as a closure sees it."""
    doubts = int(len(made.sources) > 1)
    if trail.is_none and made.sources:
        file = trail.inference.nodes.file_of[step.node]
        if type(root(file.code, made.sources[0])) is op.Constant:
            return iter(())  # a placeholder for what is set up before it is used
        doubts += any(getattr(file.operations[each], "function", 0) for each in made.sources)
    return trail.onward(step, doubts)


def narrowed(trail: Trail, step: Step, made: op.Narrow) -> Iterator[Step]:
    sources, is_made = trail.sources(step)
    if sources:
        yield step.on(sources[0])
    if is_made and made.variable in trail.use and not step.frame.caller:
        yield step.on(FOUND, int(made.test != "absent"))


def declared(trail: Trail, step: Step, made: op.Declared) -> Iterator[Step]:
    """An annotation that leaves the kind out says that the author has ruled it out."""
    refine = trail.inference.hints.refining(step.frame.file.unit, made.hint)
    is_denied = refine is not None and all(kind.sort != trail.sort for kind in refine(ANYTHING))
    return trail.onward(step, int(is_denied))


def derived(trail: Trail, step: Step, made: op.Slice | op.Operator | op.Enter) -> Iterator[Step]:
    return trail.onward(step, trail.doubts_of_operands(step, made, op.operands(made)[:1]))
