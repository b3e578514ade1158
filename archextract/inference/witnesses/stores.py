"""Steps back through attributes and containers."""

from collections.abc import Iterator

from archextract.facts import NOWHERE
from archextract.inference.attributes import is_record
from archextract.inference.kinds import OBJECT, seen
from archextract.inference.nodes import Default, Elements, Field, File, Keys, Result, Slot
from archextract.inference.witnesses.paths import RULED_OUT, Frame
from archextract.inference.witnesses.trail import FOUND, Step, Trail
from archextract.ir import operations as op

_NEAR = 8
_FILLED_LATER = ("dict", "Dict", "deque", "Queue", "Counter")


def attribute(trail: Trail, step: Step, made: op.Attribute) -> Iterator[Step]:
    sources, is_made = trail.sources(step)
    owner = 0 if trail.is_none else trail.doubts_of_operands(step, made, [made.source])
    for source in sources:
        if type(trail.made(source)) is not Field:
            yield step.on(source, owner)
        elif not (trail.is_none and trail.lifecycle.is_prepared(step.frame.file, made, made.name)):
            yield step.on(source, owner + _is_state_tested(trail, step.frame, made))
    if is_made:
        yield step.on(
            FOUND, max(trail.is_none, owner) + trail.paths.mentions(step.frame, [made.source])
        )


def _is_state_tested(trail: Trail, frame: Frame, read: op.Attribute) -> bool:
    """Another attribute or method of the same object may tell whether this one is set."""
    owner = frame.file.code.terms[read.source]
    return any(
        owner in trail.conditions.mentioned(frame.file, each) and each.key[1] != owner
        for each in frame.assumed
    )


def field(trail: Trail, step: Step, made: Field) -> Iterator[Step]:
    sources, is_made = trail.sources(step)
    stores = trail.inference.attributes.stores_for(made.cls, made.exact, made.name)
    is_shared = not made.exact and len(made.cls.family) > 1
    for source in sources:
        store, file = trail.made(source), trail.inference.nodes.file_of[source]
        doubts = int(is_shared)
        if type(store) is op.SetAttribute:
            if store.value == op.NONE and not trail.lifecycle.outlives_constructor(file, store):
                continue
            is_replaced = len(stores) > 1 and store.value != op.NONE
            doubts = 1 + (is_replaced or (is_shared and not trail.is_none))
        yield step.on(source, doubts, frame=Frame(file, NOWHERE))
    if is_made:
        is_placeholder = trail.is_none and (bool(stores) or not is_record(made.cls))
        yield step.on(FOUND, int(is_placeholder))


def default(trail: Trail, step: Step, made: Default) -> Iterator[Step]:
    return trail.onward(step, 1)


def part(trail: Trail, step: Step, made: op.Iterate | op.Item) -> Iterator[Step]:
    """The other parts of one result, such as a status, may tell whether this one is there."""
    file = step.frame.file
    near = file.operations[max(0, made.variable - _NEAR) : made.variable + _NEAR]
    parts = [each for each in near if type(each) is op.Iterate and each.source == made.source]
    if trail.paths.mentions(step.frame, [each.variable for each in parts if each is not made]):
        return
    sources, is_made = trail.sources(step)
    doubts = trail.doubts_of_operands(step, made, [made.source])
    for source in sources:
        is_method = type(trail.made(source)) is Result  # a `__getitem__` gives what a key asks for
        yield step.on(source, doubts + is_method * (1 if trail.is_none else RULED_OUT))
    if is_made and (trail.is_none or not is_open_container(trail, file, made.source)):
        yield step.on(FOUND, max(doubts, trail.is_none))


def is_open_container(trail: Trail, file: File, variable: int) -> bool:
    """One of an outside class, such as a `defaultdict`, whose later items we do not follow."""
    kinds = trail.inference.value(file, variable)
    return any(
        k.form is OBJECT and k.type.arguments and k.name.endswith(_FILLED_LATER) for k in kinds
    )


def held(trail: Trail, step: Step, made: Slot | Elements | Keys) -> Iterator[Step]:
    display, file = trail.made(made.site), trail.inference.nodes.file_of[made.site]
    is_near = (file, display.function) == step.frame[:2]
    is_any_item = type(made) is not Slot and not display.over
    if is_any_item and not trail.is_none:
        # Readers tell the items of such a table apart by their place.
        sorts = {kind.sort for kind in seen(trail.inference.solver.value(step.node))}
        if len(sorts) > 1:
            return iter(())
    return trail.onward(trail.entered(step, display, file), int(is_any_item or not is_near))
