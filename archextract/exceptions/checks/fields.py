"""Names that code asks of a model, and that the model does not declare.

A framework gives its models members that we cannot see, so these are no risks. But where a change
takes a declared field away, they are the uses that it breaks.
"""

from collections.abc import Iterator

from archextract.exceptions.checks.scene import Scene
from archextract.inference.kinds import CLASS, INSTANCE, seen
from archextract.ir import operations as op
from archextract.ir.queries import root
from archextract.linking.model.definitions import ClassInfo, ClassValue
from archextract.risks import FieldUse

_ROOTS = (".Model", ".BaseModel", ".BaseSettings", ".DeclarativeBase", ".SQLModel")
"""Bases that bring no fields of their own."""
FILTERS = frozenset({"filter", "exclude", "get"})
_WRITERS = frozenset({"create", "update"})
_SAME_FIELDS = FILTERS | {"all", "order_by", "distinct", "select_related", "prefetch_related"}


def note_attribute(scene: Scene, site: op.Attribute) -> None:
    owners = seen(scene.value(site.source))
    if not owners or site.implied or any(kind.form not in (INSTANCE, CLASS) for kind in owners):
        return
    if all(_may_lack(kind.owner, site.name) for kind in owners):
        is_probed = site.name in scene.inference.stores.probed_names
        first = min(kind.owner.index for kind in owners)
        scene.field_uses += [] if is_probed else [FieldUse(site.variable, first, site.name)]


def note_keywords(scene: Scene, call: op.Invoke) -> None:
    """Those of a Django model's constructor, and of a query that starts at its `objects`."""
    for cls in _queried(scene, call) if call.keywords else ():
        for name in {keyword.partition("__")[0]: None for keyword in call.keywords}:
            if _may_lack(cls, name) and all(b.startswith("django.") for b in cls.outside_bases):
                scene.field_uses.append(FieldUse(call.variable, cls.index, name))


def _may_lack(cls: ClassInfo, name: str) -> bool:
    has_unseen_base = any(len(each.shape.bases) > len(each.bases) for each in cls.mro)
    if not has_unseen_base or not all(base.endswith(_ROOTS) for base in cls.outside_bases):
        return False
    return not any(each.offers(name) or each.offers("__getattr__") for each in cls.family)


def _queried(scene: Scene, call: op.Invoke) -> Iterator[ClassInfo]:
    variable, names = call.callee, list[str]()
    while not any(type(value) is ClassValue for value in scene.file.cells[variable].values):
        made = root(scene.code, variable)
        if type(made) not in (op.Attribute, op.Invoke):
            return
        names += [made.name] if type(made) is op.Attribute else []
        variable = made.source if type(made) is op.Attribute else made.callee
    value, *others = scene.file.cells[variable].values
    if others or type(value) is not ClassValue or not value.cls.outside_bases:
        return
    cls = value.cls
    if not names:
        is_by_field = "__init__" not in cls.lookup
    else:  # a manager of the project's own may take other keywords
        methods = FILTERS if "objects" in cls.lookup else FILTERS | _WRITERS
        is_by_field = names[0] in methods and names[-1] == "objects"
        is_by_field &= _SAME_FIELDS.issuperset(names[1:-1])
    yield from [cls] * is_by_field
