"""The values of attributes: of instances, classes and modules, the project's and others'."""

from collections.abc import Iterator

from archextract import risks
from archextract.inference.hints import Hints
from archextract.inference.kinds import (
    ANYTHING,
    CLASS,
    FOREIGN,
    FOREIGN_KIND,
    FUNCTION_VALUE,
    INSTANCE,
    MODULE,
    NO_VALUE,
    NONE,
    OBJECT,
    OUTSIDE,
    SUPER,
    UNKNOWN,
    UNKNOWNS,
    UNSEEN,
    UNSEEN_VALUE,
    Flow,
    Kind,
    Kinds,
    Traits,
    Value,
    has_unknown,
)
from archextract.inference.nodes import Default, Field, File, Nodes
from archextract.inference.options import NAMESPACE, Options
from archextract.inference.outside import Outside, instance_type, joined
from archextract.inference.solver import Solver
from archextract.inference.stores import AttributeStore, Stores
from archextract.ir import operations as op
from archextract.ir.queries import root
from archextract.library import types
from archextract.library.types import Type
from archextract.linking.model import cells
from archextract.linking.model import values as linked
from archextract.linking.model.definitions import ClassInfo, Instance, Routine
from archextract.linking.model.symbols import Origin, Symbols, is_standard

_MOST_DEFINERS = 12
_MOST_POINTED_TO = 3


class Attributes:
    def __init__(
        self,
        nodes: Nodes,
        solver: Solver,
        kinds: Kinds,
        symbols: Symbols,
        stores: Stores,
        outside: Outside,
        hints: Hints,
    ) -> None:
        self._nodes = nodes
        self._value = solver.value
        self._kinds = kinds
        self._symbols = symbols
        self._stores = stores
        self._outside = outside
        self._hints = hints
        self._options = Options(nodes.files, kinds)
        self._read: dict[tuple[Value, str], Flow] = {}
        self._pointed_to: dict[cells.PointsTo, Value] = {}

    def read(self, file: File, site: op.Attribute) -> Flow:
        owners = self.owners(file, site.source)
        flow = self._read.get((owners, site.name))
        if flow is None:
            flow = joined([self._of(kind, site.name) for kind in owners])
            self._read[owners, site.name] = flow
        return flow

    def owners(self, file: File, variable: int) -> Value:
        """With what the linker followed there, where we know nothing."""
        value, pointed = self._value(file.base + variable), file.cells[variable].values
        if not pointed or not has_unknown(value):
            return value
        more = self._pointed_to.get(pointed)
        if more is None:
            classes = [v.cls for v in pointed if type(v) is Instance and v.evidence != "guess"]
            classes = classes if len(classes) <= _MOST_POINTED_TO else []
            more = frozenset([self._kinds.instance(cls, False) for cls in classes])
            self._pointed_to[pointed] = more
        return value | more if more else value

    def bound_to(self, origin: Origin | None) -> Flow | Value:
        """What the linker found for an import, a global or a built-in."""
        if isinstance(origin, tuple):
            return Flow(NO_VALUE, (self._nodes.files[origin[0].index].base + origin[1],))
        if type(origin) is linked.ModuleValue:
            return self._kinds.only(Traits(MODULE, owner=origin))
        if type(origin) is linked.Outside and origin.name:
            return self._outside.named(origin.name)
        return ANYTHING

    def _of(self, kind: Kind, name: str) -> Flow | Value:
        form = kind.form
        if form is INSTANCE:
            if is_enumeration(kind.owner) and name in ("value", "_value_"):
                return self._member_values(kind)
            if is_enumeration(kind.owner) and name in members_of(kind.owner):
                return self._of_class(kind, name)
            file = self._nodes.files[kind.owner.unit.index]
            return Flow(NO_VALUE, (self._nodes.derived(Field(kind.owner, kind.exact, name), file),))
        if form is OBJECT or (form is OUTSIDE and kind.type.name.startswith(types.CLASS)):
            return self._of_outside(kind, kind.type, name)
        if form is OUTSIDE:
            is_function = kind.type.name.startswith(types.FUNCTION)
            return ANYTHING if is_function else self._outside.named(f"{kind.name}.{name}")
        if form is MODULE:
            return self.bound_to(self._symbols.in_module(kind.owner, name))
        if form is CLASS:
            return self._of_class(kind, name)
        if form is SUPER:
            definers = kind.owner.definers_after(name)
            is_method = definers and all(name in each.methods for each in definers)
            return FUNCTION_VALUE if is_method else self._inherited(kind.owner, name, "")
        if form is UNKNOWN:
            if kind.origin == "outside":
                return UNKNOWNS["outside"]
            return FOREIGN if kind is FOREIGN_KIND else ANYTHING
        return NO_VALUE if form is NONE else UNSEEN_VALUE if form is UNSEEN else ANYTHING

    def _of_outside(
        self, kind: Kind, owner: Type, name: str, heir: Type | None = None
    ) -> Flow | Value:
        if kind.name == NAMESPACE and kind.form is OBJECT:
            is_changed = name in self._stores.attributes
            return UNKNOWNS["outside"] if is_changed else self._options.value(name)
        library = self._outside.library
        found = library.attribute(owner, name, heir)
        if found is None:
            return NO_VALUE if kind.exact and heir is None else ANYTHING
        origin: risks.Origin = "outside" if kind.origin == "outside" else "computed"
        if found and not found[0].name.startswith(types.FUNCTION):
            row = library.behaviour(f"{kind.name}.{name}")
            origin = "outside" if row and row.input else origin
        return self._outside.flow(found, origin, kind.contents, kind)

    def _inherited(self, cls: ClassInfo, name: str, prefix: str) -> Flow | Value:
        for base in cls.outside_bases:
            if self._outside.library.ancestors(base):
                owner = Type(prefix + self._outside.library.canonical(base))
                kind = self._kinds.one(Traits(OUTSIDE if prefix else OBJECT, owner, exact=False))
                found = self._of_outside(kind, owner, name, instance_type(cls))
                if type(found) is Flow and not has_unknown(found.own):
                    return found
        return ANYTHING if all(map(is_standard, cls.outside_bases)) else FOREIGN

    def _member_values(self, member: Kind) -> Flow | Value:
        cls = member.owner
        is_built = any(each.shape.is_record for each in cls.mro)
        is_built |= "__new__" in cls.lookup or "__init__" in cls.lookup
        if is_built or not (names := members_of(cls)):
            return ANYTHING
        base = self._nodes.files[cls.unit.index].base
        wanted = [str(member.literal)] if member.literal else names
        return Flow(NO_VALUE, tuple(base + cls.shape.members[name] for name in wanted))

    def _of_class(self, kind: Kind, name: str) -> Flow | Value:
        cls = kind.owner
        if name == "__name__":
            return self._kinds.builtin("str")
        if is_enumeration(cls) and name in members_of(cls):
            return self._kinds.only(Traits(INSTANCE, owner=cls, literal=name))
        definers = cls.definers(name, "exact" if kind.exact else "self")
        if not definers and name not in self._stores.attributes:
            return self._inherited(cls, name, types.CLASS)
        if not 0 < len(definers) <= _MOST_DEFINERS:
            return ANYTHING
        stored = ANYTHING if self.stores_for(cls, False, name) else NO_VALUE
        return joined([stored, *(self._defined(each, name, on_class=True) for each in definers)])

    def field(self, file: File, field: Field) -> Flow | Value:
        cls, name = field.cls, field.name
        definers = cls.definers(name, "exact" if field.exact else "self")
        if len(definers) > _MOST_DEFINERS:
            return ANYTHING
        parts = [self._defined(each, name, on_class=False) for each in definers]
        if (stores := self.stores_for(cls, field.exact, name)) and not any(
            map(_is_property, (each.own_member(name) for each in definers))
        ):
            sources = tuple([each.file.base + each.store.variable for each in stores])
            parts.append(Flow(UNSEEN_VALUE, sources))
        declarer = next((each for each in cls.mro if name in each.shape.declared), None)
        is_set_unseen = not self._stores.open_owners.isdisjoint(cls.mro) or is_record(cls)
        is_set_unseen |= name in self._stores.foreign_names and (bool(stores) or not definers)
        if not parts or (
            is_set_unseen and not all(name in each.methods for each in definers or [cls])
        ):
            parts.append(ANYTHING if declarer or parts else self._inherited(cls, name, ""))
        flow = joined(parts)
        if declarer is None:
            return flow
        refine = self._hints.refining(declarer.unit, declarer.shape.declared[name])
        return Flow(flow.own, flow.sources, refine)

    def stores_for(self, cls: ClassInfo, exact: bool, name: str) -> list[AttributeStore]:
        related = cls.ancestors if exact else cls.relatives
        stores = self._stores.attributes.get(name, ())
        return [each for each in stores if not related.isdisjoint(each.classes)]

    def _defined(self, cls: ClassInfo, name: str, on_class: bool) -> Flow | Value:
        if name in cls.methods:
            return FUNCTION_VALUE
        file, members = self._nodes.files[cls.unit.index], cls.own_member(name).values
        if _is_property(cls.own_member(name)):
            getters = [] if on_class else list(_getters(members))
            return Flow(NO_VALUE, tuple(map(self._nodes.result, getters))) if getters else ANYTHING
        if members and all(type(each) is linked.Accessor for each in members):
            return FUNCTION_VALUE
        made = root(file.code, cls.shape.members[name])
        if type(made) is op.Invoke and made.mode in ("decorator", "rewrap"):
            return ANYTHING
        return Flow(NO_VALUE, (self._nodes.derived(Default(cls, name), file),))

    def default(self, file: File, default: Default) -> Flow:
        return Flow(UNSEEN_VALUE, (file.base + default.cls.shape.members[default.name],), _as_read)


def _as_read(value: Value) -> Value:
    """A None in a class's body stands for what a subclass will say, and a descriptor hides it."""
    hidden = [kind for kind in value if kind.form is NONE or _may_be_descriptor(kind)]
    if not hidden:
        return value
    return value.difference(hidden) | (ANYTHING if hidden[0].form is NONE else FOREIGN)


def _may_be_descriptor(kind: Kind) -> bool:
    if kind.form is INSTANCE:
        return "__get__" in kind.owner.lookup or not all(map(is_standard, kind.owner.outside_bases))
    is_wrapper = kind.name.endswith(("property", "method", "Field"))
    return kind.form is OBJECT and (is_wrapper or not is_standard(kind.name))


def _is_property(member: cells.Cell) -> bool:
    roles = {each.role for each in member.values if type(each) is linked.Accessor}
    return not roles.isdisjoint(("getter", "setter"))


def _getters(members: cells.PointsTo) -> Iterator[Routine]:
    for member in members:
        if (
            type(member) is linked.Accessor
            and member.role == "getter"
            and type(routine := linked.core(member)) is Routine
        ):
            yield routine


def is_enumeration(cls: ClassInfo) -> bool:
    return any(base.startswith("enum.") or base.endswith("Choices") for base in cls.outside_bases)


def is_record(cls: ClassInfo) -> bool:
    """Whether a constructor that we do not see fills in its annotated attributes."""
    is_declared = any(each.shape.declared for each in cls.mro)
    return any(each.shape.is_record for each in cls.mro) or (
        is_declared and bool(cls.outside_bases)
    )


def members_of(enumeration: ClassInfo) -> list[str]:
    return [
        name
        for name in enumeration.shape.members
        if name[0] != "_"
        and not any(type(linked.core(v)) is Routine for v in enumeration.own_member(name).values)
    ]
