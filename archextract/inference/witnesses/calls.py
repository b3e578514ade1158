"""Steps back into a callee through its result, and out to a caller through a parameter."""

from collections.abc import Iterator

from archextract.inference.bounds import InferredBounds
from archextract.inference.callers import Caller, Target
from archextract.inference.conditions import Condition
from archextract.inference.kinds import GUESSED_NONE, NONES, is_input, seen
from archextract.inference.nodes import Place, Result
from archextract.inference.witnesses.paths import RULED_OUT, Frame, is_last_resort
from archextract.inference.witnesses.stores import is_open_container
from archextract.inference.witnesses.trail import FOUND, Step, Trail
from archextract.ir import operations as op
from archextract.ir.queries import called, root

_MOST_CALLERS = 80
_MOST_TARGETS = 4
_TAKING = ("get", "pop", "popleft", "setdefault")


def call(trail: Trail, step: Step, made: op.Invoke | op.Await) -> Iterator[Step]:
    file = step.frame.file
    site = root(file.code, made.source) if type(made) is op.Await else made
    if type(site) is not op.Invoke:
        yield from trail.onward(step, 1)
        return
    sources, is_made = trail.sources(step)
    targets = {t.routine: t for t in trail.inference.callers.targets(file, site)}
    given = [each for each in site.arguments if type(root(file.code, each)) is not op.Constant]
    is_asked = _is_asked_before(trail, step.frame, site, given)
    operands = [called(file.code, site.variable).receiver, *given[:1]]
    for source in sources:
        result = trail.made(source)
        if type(result) is Result and (target := targets.get(result.routine)):
            looks_up_constant = bool(site.arguments) and not given
            doubts = int(is_asked or target.is_guess or len(targets) > 1 or looks_up_constant)
            doubts += len(targets) > _MOST_TARGETS or (target.is_wrapped and not trail.is_none)
            yield step.on(source, doubts, frame=_frame_of(trail, step.frame, site, target))
        else:
            yield step.on(source, trail.doubts_of_operands(step, site, operands))
    if is_made and trail.is_none:
        yield step.on(FOUND, is_asked + _doubts_of_outside_none(trail, step, site))
    elif is_made:
        # A union in a stub follows the arguments, in ways that we lose.
        is_union = len({kind.sort for kind in seen(trail.inference.solver.flow(step.node).own)}) > 1
        takes_item = called(file.code, site.variable).name in _TAKING
        if not is_union and not (takes_item and is_open_container(trail, file, operands[0])):
            is_built = site.mode == "builtin" or bool(targets)
            yield step.on(FOUND, 0 if is_built else trail.doubts_of_operands(step, site, operands))


def _frame_of(trail: Trail, outer: Frame, site: op.Invoke, target: Target) -> Frame:
    file = trail.inference.nodes.files[target.routine.unit.index]
    function = target.routine.index - file.unit.first_function
    if target.is_wrapped:
        return Frame(file, function)
    return Frame(file, function, (), Caller(outer.file, site, target.shift), outer)


def _is_asked_before(trail: Trail, frame: Frame, site: op.Invoke, given: list[int]) -> bool:
    """As in `if shelf.has(name): shelf.find(name)`."""
    code = frame.file.code
    terms = {code.terms[each] for each in given or [called(code, site.variable).receiver]}
    for condition in frame.assumed:
        test = root(code, condition.test)
        is_question = type(test) is op.Invoke or (type(test) is op.Compare and "in" in test.name)
        if is_question and not terms.isdisjoint(trail.conditions.mentioned(frame.file, condition)):
            return True
    return False


def _doubts_of_outside_none(trail: Trail, step: Step, site: op.Invoke) -> int:
    inference, file = trail.inference, step.frame.file
    name, receiver, arguments = called(file.code, site.variable)
    is_lookup = name == "get" and receiver and arguments
    if is_lookup and InferredBounds(inference, file, site).has(receiver, arguments[0]):
        return RULED_OUT
    value = inference.solver.value(step.node)
    if value & NONES == {GUESSED_NONE}:
        return 1
    # With the project's own data, the author may know that the search succeeds.
    values = [value, *(inference.value(file, each) for each in arguments)]
    return int(not value <= NONES and not any(map(is_input, values)))


def returned(trail: Trail, step: Step, made: op.Return) -> Iterator[Step]:
    arrival = trail.conditions.along(step.frame.file, made.function, made.edge)
    frame, doubts = trail.paths.assume(step.frame, arrival)
    if not trail.paths.can_reach(frame, made):
        return iter(())
    is_doubtful = (made.implied and is_last_resort(frame.assumed)) or trail.paths.tests_state(frame)
    return trail.onward(step.on(step.node, frame=frame), doubts + is_doubtful)


def parameter(trail: Trail, step: Step, made: op.Parameter) -> Iterator[Step]:
    frame, callers, file = step.frame, trail.inference.callers, step.frame.file
    routine, own = file.unit.routines[frame.function], file.code.terms[made.variable]
    default = file.base + dict(routine.signature.defaults).get(made.position, op.NOTHING)
    tests = [each for each in frame.assumed if each.relation != "loop"]
    others = [each for each in tests if each.key[1] != own]
    decisive = others + [each for each in tests if each.key[1] == own and each.relation == "=="]
    for caller in [frame.caller] if frame.caller else callers.of(routine)[:_MOST_CALLERS]:
        argument = caller.argument(routine, made.position)
        node = default if argument is None else caller.file.base + argument
        if not trail.carries(node):
            continue
        doubts = max([trail.paths.doubts_of(frame, caller, each) for each in decisive], default=0)
        outer, site = frame.outer, caller.call
        if outer is None:
            at_call = trail.conditions.at(caller.file, site.function, site.block)
            outer, more = trail.paths.assume(Frame(caller.file, site.function), at_call)
            doubts += more + _is_undecided(frame, caller, others)
            doubts += len(callers.targets(caller.file, site)) > 1
            doubts += step.is_given and not trail.is_none
        place = Place(caller.file, site.variable)
        yield step.on(node, doubts, frame=outer, place=place, is_given=not frame.caller)
    if callers.is_open(routine) and not frame.caller:
        sources, is_declared = trail.sources(step)
        terms = {term for each in others for term in trail.conditions.mentioned(file, each)}
        is_related = any(type(file.operations[term]) is op.Parameter for term in terms)
        if (default in sources or is_declared) and not is_related:
            doubts = int(bool(others) or not is_declared)
            yield step.on(default if default in sources else FOUND, doubts, is_given=True)


def _is_undecided(frame: Frame, caller: Caller, tests: list[Condition]) -> bool:
    """Whether the use waits on a test that this call's constants do not settle."""
    routine = frame.file.unit.routines[frame.function]
    for condition in tests:
        tested = root(frame.file.code, condition.subject)
        if type(tested) is not op.Parameter:
            return True
        argument = caller.argument(routine, tested.position)
        if argument is not None and type(caller.file.operations[argument]) is not op.Constant:
            return True
    return False
