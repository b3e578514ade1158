"""Uses of a field that a model declared in the base, and has lost."""

from collections import Counter
from collections.abc import Iterator

from archextract.entries.places import is_migration
from archextract.exceptions.checks.fields import FILTERS
from archextract.facts import NOWHERE
from archextract.ir import operations as op
from archextract.ir.queries import called, literal
from archextract.ir.text import describe
from archextract.program import Class, Program
from archextract.risks import RiskKind
from archrel.diff.model.alignment import Alignment
from archrel.diff.model.culprits import Culprit
from archrel.diff.model.edits import Edits, words
from archrel.diff.model.lost_targets import Loss, LostTarget

_MAKERS = ("Field", "ForeignKey", "Column", "mapped_column", "relationship")
_ALWAYS_THERE = ("id", "pk")
_RELATIONS = ("ForeignKey", "OneToOneField", "ManyToManyField")
_NAMING = ("related_name", "related_query_name", "backref", "to_attr")


def lost_fields(alignment: Alignment, edits: Edits) -> Iterator[LostTarget]:
    base, head = alignment.base.version.program, alignment.head.version.program
    if not (base and head):
        return
    before = {cls.name: cls for cls in base.classes}
    lost = [
        (index, use, culprit)
        for index, function in enumerate(head.functions)
        for use in function.field_uses
        if (old := before.get(head.classes[use.cls].name))
        and (culprit := _removal(base, old, use.name, alignment, edits))
    ]
    supplied = Counter(_supplied(head)) - Counter(_supplied(base)) if lost else Counter()
    for index, use, culprit in lost:
        function, cls = head.functions[index], head.classes[use.cls]
        module = head.project.modules[function.module]
        if use.name in supplied or is_migration(module):
            continue
        code = module.facts.code
        site = code.operations[use.variable]
        assert isinstance(site, op.Site)
        block = function.facts.control.blocks[site.block]
        kind: RiskKind = "call" if type(site) is op.Invoke else "attribute"
        exception = "AttributeError" if kind == "attribute" else "TypeError"
        if kind == "call" and called(code, use.variable).name in FILTERS:
            exception = "django.core.exceptions.FieldError"
        because = f"`{cls.name.rpartition('.')[2]}` has lost its field `{use.name}`"
        loss = Loss(kind, exception, because, block.protection == NOWHERE, culprit)
        line, text = code.line(use.variable), describe(code, use.variable)
        yield LostTarget(alignment.head.number[index], line, text, block.chance, loss)


def _removal(
    base: Program, cls: Class, name: str, alignment: Alignment, edits: Edits
) -> Culprit | None:
    """The edit that takes the field from the class that declared it."""
    for owner in (cls, *(base.classes[each] for each in cls.bases)):
        module = base.top_level[owner.module]
        is_edited = module in alignment.changed and alignment.on_both_sides(module)
        if is_edited and name not in _ALWAYS_THERE and _declares(base, owner, name):
            hunks = edits.of(module).hunks
            return next((Culprit(module, h.at) for h in hunks if name in words(h.old_text)), None)
    return None


def _declares(program: Program, cls: Class, name: str) -> bool:
    code = program.project.modules[cls.module].facts.code
    for shape in (each for each in code.classes if each.line == cls.line):
        if name in shape.members and called(code, shape.members[name]).name.endswith(_MAKERS):
            return True
        if name in shape.declared and any(b.startswith("pydantic") for b in cls.outside_bases):
            return True
    return False


def _supplied(program: Program) -> Iterator[object]:
    """The names that a store, a query's annotation or a relation can give to a model."""
    for code in (module.facts.code for module in program.project.modules):
        for shape in code.classes:  # Django names a relation's other end after its class
            makers = (called(code, member).name for member in shape.members.values())
            yield from (shape.qualname.lower() for maker in makers if maker in _RELATIONS)
        for each in code.operations:
            if type(each) is op.SetAttribute:
                yield each.name
            elif type(each) is op.Invoke and each.keywords:
                if called(code, each.variable).name in ("annotate", "alias"):
                    yield from each.keywords
                named = op.split_arguments(each)[1]
                yield from (literal(code, named[name]) for name in _NAMING if name in named)
