"""Dicts and sets that change size in their own loop."""

from archextract.exceptions.checks.scene import Failure, Scene
from archextract.facts import ControlFlow
from archextract.flow.bounds import HAS
from archextract.inference.kinds import UNKNOWN, seen
from archextract.ir import operations as op
from archextract.ir.queries import called, root
from archextract.risks import Cause, Grade

_VIEWS = ("items", "keys", "values")
_RESIZING = frozenset({"pop", "popitem", "clear", "add", "remove", "discard"})
_CHECKED = ("builtins.dict", "builtins.set", "collections.OrderedDict", "collections.defaultdict")


def check_loop(scene: Scene, loop: op.Iterate) -> None:
    if loop.end < 0:
        return
    name, receiver, _ = called(scene.code, loop.source)
    is_view = name in _VIEWS and bool(receiver) and loop.source not in scene.code.labels
    owner = receiver if is_view else loop.source
    term, terms = scene.code.terms[owner], scene.code.terms
    for each in scene.file.operations[loop.variable : loop.end]:
        kind = type(each)
        if kind is op.Item:
            changes = each.deletes and terms[each.source] == term
        elif kind is op.Attribute:
            changes = each.name in _RESIZING and terms[each.source] == term
        elif kind is op.SetItem:
            changes = terms[each.target] == term and _is_new_key(scene, loop, each)
        else:
            continue
        if changes and _is_checked(scene, owner, is_view):
            control = scene.file.functions[loop.function].control
            if _goes_round(control, each.block, loop):
                line, path = scene.code.line(each.variable), scene.file.unit.module.path
                because = (
                    f"{scene.name(owner)} changes size at {path}:{line}, while this loop reads it"
                )
                cause = Cause(scene.file.unit.first_function + loop.function, line)
                grade: Grade = "possible" if kind is op.SetItem else "likely"
                scene.report(
                    Failure(loop, "mutation", "RuntimeError", because, grade, "computed", cause)
                )
                return


def _is_checked(scene: Scene, owner: int, is_view: bool) -> bool:
    if scene.file.unit.module.facts.python2:
        return False
    kinds = seen(scene.value(owner))
    return bool(kinds) and all(k.name in _CHECKED or (is_view and k.form is UNKNOWN) for k in kinds)


def _is_new_key(scene: Scene, loop: op.Iterate, store: op.SetItem) -> bool:
    key = root(scene.code, store.index)
    is_own = type(key) is op.Iterate and loop.variable in (
        key.variable,
        scene.code.terms[key.source],
    )
    return not (is_own or scene.bounds(store).holds(HAS, store.target, store.index))


def _goes_round(control: ControlFlow, block: int, loop: op.Iterate) -> bool:
    head = next((e.source for e in control.edges if e.test == loop.variable), loop.block)
    reached, last = {block}, len(control.blocks)
    last = max((e.source for e in control.edges if e.target == head), default=last)
    for edge in sorted(control.edges, key=lambda edge: edge.source):
        if edge.source in reached and head < edge.source <= last:
            reached.add(edge.target)
    return head in reached
