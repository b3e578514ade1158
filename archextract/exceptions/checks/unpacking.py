"""Unpackings of what may have another length."""

from archextract.exceptions.checks.arguments import NAMED
from archextract.exceptions.checks.callers import is_proved
from archextract.exceptions.checks.scene import Failure, Scene
from archextract.flow.bounds import COUNT, EXACT, Bounds
from archextract.inference.bounds import least_length
from archextract.inference.kinds import Kind, seen
from archextract.ir import operations as op
from archextract.ir.queries import called, definition, root
from archextract.risks import Grade

_SPLITS = ("split", "rsplit")


def check_unpacking(scene: Scene, site: op.Unpack) -> None:
    if is_proved(scene, site, lambda bounds, source: _fits(bounds, source, site), site.source):
        return
    value, made = scene.value(site.source), root(scene.code, site.source)
    sizes = {_size(scene, kind) for kind in seen(value)}
    wrong = [
        n
        for n in sizes
        if n is not None and (n < site.count or (n > site.count and not site.starred))
    ]
    if not wrong and None not in sizes:
        return
    source = scene.name(site.source)
    failure = Failure(site, "unpacking", "ValueError", f"{source} may not have {site.count} items")
    if wrong:
        because = f"{source} can have {min(wrong)} items, not {site.count}"
        grade: Grade = "likely" if len(sizes) == 1 and type(made) is op.Invoke else "possible"
        if grade == "likely" and _returns_only_tuples(scene, made):
            because, grade = because.replace(" can have ", " has "), "certain"
        scene.report(failure._replace(because=because, grade=grade, origin="literal"))
        return
    is_split = called(scene.code, site.source).name in (*_SPLITS, "splitlines", "findall")
    is_list = any(kind.name in ("builtins.list", "builtins.str") for kind in value)
    # What a function or a loop gives for unpacking is nearly always a record of that size.
    is_record = type(made) in (
        op.Invoke,
        op.Iterate,
        op.Await,
        op.Yield,
        op.Item,
        op.Attribute,
        op.Phi,
    )
    is_rare = is_record and not is_split and not is_list
    scene.report_unproven(failure._replace(is_rare=is_rare), (site.source,), is_split)


def _returns_only_tuples(scene: Scene, call: op.Invoke) -> bool:
    """As displays, from a callee that is known by more than its name."""
    targets = scene.inference.callers.targets(scene.file, call)
    if len(targets) != 1 or targets[0].is_guess or targets[0].is_wrapped:
        return False
    if type(definition(scene.code, call.callee)) not in NAMED or scene.depends_on_runtime(call):
        return False
    routine, inference = targets[0].routine, scene.inference
    home = inference.nodes.files[routine.unit.index]
    value = [kind for exit in routine.signature.exits for kind in inference.value(home, exit)]
    are_tuples = all(kind.site >= 0 and kind.name.startswith("builtins.tuple") for kind in value)
    return bool(value) and are_tuples


def _size(scene: Scene, kind: Kind) -> int | None:
    inference = scene.inference
    if kind.site >= 0:
        made, file = inference.nodes.operations[kind.site], inference.nodes.file_of[kind.site]
        is_fixed = made.size > 0 and (
            made.form == "tuple" or not inference.stores.changes(file, kind.site)
        )
        return int(made.size) if is_fixed and made.form != "set" else None
    return None if kind.literal is not None else least_length(inference, kind) or None


def _fits(bounds: Bounds, source: int, site: op.Unpack) -> bool:
    least = bounds.length(source)
    if site.starred or bounds.amount(EXACT, source) == site.count:
        return least >= site.count
    made = definition(bounds.code, source)
    if type(made) is op.Slice:
        stop, start = bounds.integer(made.stop), bounds.integer(made.start) if made.start else 0
        width = stop - start if stop is not None and start is not None else -(start or 0)
        return least == site.count == width
    if type(made) is op.Collection and made.over and not made.filtered:
        return _fits(bounds, root(bounds.code, made.over).source, site)
    name, receiver, arguments = called(bounds.code, source)
    if name in ("map", "list", "tuple", "sorted", "reversed") and arguments and not receiver:
        return _fits(bounds, arguments[-1], site)
    if name in _SPLITS and arguments:
        limit = bounds.integer(arguments[1]) if len(arguments) > 1 else None
        is_capped = (
            limit == site.count - 1
            or bounds.amount(COUNT, receiver, arguments[0]) == site.count - 1
        )
        return is_capped and least >= site.count
    return type(made) is op.Collection and made.size == site.count
