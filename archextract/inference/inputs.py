"""Where the outside input that a value is made of comes into the program."""

from archextract.inference.infer import Inference
from archextract.inference.kinds import OUTSIDE, is_input
from archextract.inference.nodes import Default, Elements, Field, File, Keys, Place, Result
from archextract.ir import operations as op
from archextract.ir.queries import called

_MOST_STEPS = 60
_MOST_CALLS = 2
_SHARED = (Field, Default, Elements, Keys, op.Format)
_LISTINGS = frozenset({"glob", "iglob", "rglob", "iterdir", "listdir", "scandir", "walk"})
_DECLARED_KEYS = frozenset({"vars", "model_dump"})


def input_behind(inference: Inference, file: File, variable: int) -> Place | None:
    """None unless it comes through few calls and no shared store, where many origins mix."""
    nodes, solver = inference.nodes, inference.solver
    trail, place, calls = [file.base + variable], None, 0
    for node in trail:
        made, owner = nodes.operations[node], nodes.file_of[node]
        sources = list(solver.flow(node).sources)
        calls += type(made) in (op.Parameter, Result) and bool(sources)
        is_joined = type(made) is op.Operator and made.name in ("add", "mod")
        if type(made) in _SHARED or is_joined or calls > _MOST_CALLS:
            return None
        if type(made) is op.Invoke:
            name, receiver, arguments = called(owner.code, made.variable)
            if name in _LISTINGS | _DECLARED_KEYS or any(
                _is_own_file(inference, owner.base + each)
                for each in (receiver, *arguments[:1])
                if each
            ):
                return None  # the project chose these names, or ships this file
            sources.append(owner.base + receiver)
            if _reads_input(inference, owner, made) and not is_input(
                inference.value(owner, receiver)
            ):
                return nodes.place(node)
        # A use of `request` or `argv` says more than the import of it.
        if isinstance(made, op.Site) and type(made) is not op.Import:
            is_shared_read = (
                type(made) is op.Attribute and type(owner.operations[made.source]) is op.Import
            )
            place = place if place and is_shared_read else nodes.place(node)
            sources += [owner.base + each for each in op.operands(made)]
        earlier = (each for each in sources if each not in trail and is_input(solver.value(each)))
        if len(trail) < _MOST_STEPS and (source := next(earlier, None)) is not None:
            trail.append(source)
    return place


def _reads_input(inference: Inference, file: File, call: op.Invoke) -> bool:
    callees = (kind.name for kind in inference.value(file, call.callee) if kind.form is OUTSIDE)
    return any(row and row.input for row in map(inference.library.behaviour, callees))


def is_process_output(inference: Inference, place: Place) -> bool:
    made = place.file.operations[place.variable]
    callees = inference.value(place.file, made.callee) if type(made) is op.Invoke else ()
    return any(kind.name.startswith("subprocess.") for kind in callees)


def _is_own_file(inference: Inference, path: int) -> bool:
    """Whether the path starts from `__file__`, also through attributes, results and arguments."""
    nodes, trail, seen = inference.nodes, [path], {path}
    for node in trail:
        made, owner = nodes.operations[node], nodes.file_of[node]
        if getattr(made, "name", "") == "__file__":
            return True
        if len(trail) >= _MOST_STEPS:
            continue
        sources = list(inference.solver.flow(node).sources)
        if type(made) is op.Parameter and len(sources) > _MOST_CALLS:
            continue  # a helper that reads many files
        if isinstance(made, op.Site) and type(made) is not op.Parameter:
            sources += [owner.base + each for each in op.operands(made)[:3] if each]
        trail += [each for each in sources if each not in seen]
        seen.update(sources)
    return False
