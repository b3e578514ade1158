"""The values of constants, names, joins and operators."""

from archextract.inference.attributes import Attributes
from archextract.inference.endings import Endings
from archextract.inference.hints import Hints
from archextract.inference.kinds import (
    ANYTHING,
    CLASS,
    FOREIGN_KIND,
    INSTANCE,
    NO_VALUE,
    NONE_VALUE,
    OBJECT,
    SUPER,
    UNKNOWNS,
    UNSEEN_KIND,
    UNSEEN_VALUE,
    Flow,
    Kinds,
    Traits,
    Value,
    has_unknown,
    is_input,
    seen,
)
from archextract.inference.nodes import File
from archextract.inference.outside import Outside, bare_type, joined
from archextract.inference.solver import Solver
from archextract.inference.stores import Stores
from archextract.ir import operations as op
from archextract.library import types
from archextract.library.types import Type
from archextract.linking.model.symbols import Symbols
from archextract.risks import Origin

_CLASSES = frozenset({"str", "bytes", "int", "float", "bool", "complex", "slice"})
_LONGEST_LITERAL = 12
"""The library is told only of those short enough to be a mode or an encoding."""
_MOST_PAIRS = 16


class Rules:
    def __init__(
        self,
        solver: Solver,
        kinds: Kinds,
        symbols: Symbols,
        stores: Stores,
        endings: Endings,
        outside: Outside,
        hints: Hints,
        attributes: Attributes,
    ) -> None:
        self._value = solver.value
        self._kinds = kinds
        self._symbols = symbols
        self._stores = stores
        self._endings = endings
        self._outside = outside
        self._hints = hints
        self._attributes = attributes
        self._constants: dict[op.Constant, Value] = {}
        self._operated: dict[tuple[str, Value, Value], Value] = {}

    def constant(self, file: File, made: op.Constant) -> Value:
        if (value := self._constants.get(made)) is None:
            value = self._constants[made] = self._constant(made)
        return value

    def _constant(self, made: op.Constant) -> Value:
        if made.kind not in _CLASSES:
            return NONE_VALUE if made.kind == "None" else ANYTHING
        value = made.value
        told = value if isinstance(value, int | str) and made.kind != "bytes" else None
        if isinstance(told, str) and len(told) > _LONGEST_LITERAL:
            told = None
        elif made.kind == "bool" and told is not None:
            told = bool(told)
        found = Type(f"builtins.{made.kind}", (), told)
        return self._kinds.only(Traits(OBJECT, found, "literal", literal=value))

    def merge(self, file: File, made: op.Merge) -> Flow | Value:
        if made is file.operations[op.UNBOUND]:
            return NO_VALUE
        if not made.sources:
            return ANYTHING
        return Flow(NO_VALUE, tuple([file.base + each for each in made.sources]))

    def free(self, file: File, made: op.Free) -> Flow | Value:
        if made.name in ("__name__", "__file__"):
            return self._kinds.builtin("str")
        return self._attributes.bound_to(self._symbols.free(file.unit, made.name))

    def imported(self, file: File, site: op.Import) -> Flow | Value:
        return self._attributes.bound_to(self._symbols.imported(file.unit, site))

    def phi(self, file: File, site: op.Phi) -> Flow:
        dead, pairs = (
            self._endings.dead_edges(file, site.function),
            zip(site.sources, site.edges, strict=True),
        )
        return Flow(NO_VALUE, tuple([file.base + each for each, edge in pairs if edge not in dead]))

    def copy(self, file: File, site: op.Copy | op.Pattern) -> Flow:
        if not site.function and file.code.labels.get(site.variable) in self._stores.foreign_names:
            return Flow(ANYTHING, (file.base + site.source,))  # another module may assign it
        return Flow(NO_VALUE, (file.base + site.source,))

    def stored(self, file: File, site: op.SetAttribute | op.SetItem | op.Return) -> Flow:
        return Flow(NO_VALUE, (file.base + site.value,))

    def reload(self, file: File, site: op.Reload) -> Flow:
        return Flow(UNSEEN_VALUE if site.stale else NO_VALUE, (file.base + site.value,))

    def declared(self, file: File, site: op.Declared) -> Flow | Value:
        refine = self._hints.refining(file.unit, site.hint)
        if site.variable not in file.code.labels:  # a cast, which says that we are wrong
            return refine(ANYTHING) if refine else ANYTHING
        return Flow(NO_VALUE, (file.base + site.source,), refine)

    def logical(self, file: File, site: op.Logical) -> Flow:
        return Flow(NO_VALUE, tuple([file.base + each for each in site.operands]))

    def formatted(self, file: File, site: op.Format) -> Value:
        taint = any(is_input(self._value(file.base + part)) for part in site.parts)
        return self._kinds.builtin("str", "outside" if taint else "computed")

    def truth(self, file: File, site: op.Not | op.Compare) -> Value:
        if type(site) is op.Not or site.name[0] in "in":  # type: ignore[union-attr]
            return self._kinds.builtin("bool")
        return ANYTHING  # arrays and query builders compare to other things

    def class_reference(self, file: File, site: op.ClassRef) -> Value:
        return self._kinds.only(Traits(CLASS, owner=file.unit.classes[site.cls]))

    def module_reference(self, file: File, site: op.ModuleRef) -> Value:
        return self._kinds.builtin("dict")

    def parent(self, file: File, site: op.Super) -> Value:
        return self._kinds.only(Traits(SUPER, owner=file.unit.classes[site.cls]))

    def class_of(self, file: File, site: op.TypeOf) -> Value:
        classes = [
            self._kinds.only(Traits(CLASS, exact=kind.exact, owner=kind.owner))
            if kind.form is INSTANCE
            else ANYTHING
            for kind in self._value(file.base + site.source)
        ]
        return NO_VALUE.union(*classes)

    def caught(self, file: File, site: op.Caught) -> Value:
        found = self._hints.types(file.unit, site.classes)
        return self._outside.flow(found, "computed", exact=False).own

    def operator(self, file: File, site: op.Operator) -> Value:
        left = self._value(file.base + site.left)
        right = self._value(file.base + site.right) if site.right else left
        key = site.name, left, right
        if key not in self._operated:
            self._operated[key] = self._operate(site.name, bool(site.right), left, right)
        return self._operated[key]

    def _operate(self, name: str, is_binary: bool, left: Value, right: Value) -> Value:
        origin: Origin = "outside" if is_input(left) or is_input(right) else "computed"
        unknown = UNKNOWNS["outside"] if origin == "outside" else ANYTHING
        pairs = {(bare_type(a), bare_type(b)) for a in seen(left) for b in seen(right)}
        if len(pairs) > _MOST_PAIRS:
            return unknown
        found: list[Flow | Value] = [(left | right) & {UNSEEN_KIND}]
        is_overloaded = name.endswith("add") and any(
            k.form is INSTANCE or k is FOREIGN_KIND for k in right
        )
        found += [UNSEEN_VALUE] if has_unknown(right) else []
        for first, second in sorted(pairs):
            if (
                first.name == "builtins.str"
                and name in ("add", "iadd", "mod", "imod")
                and not is_overloaded
            ):
                result: types.Types | None = (first,)
            elif types.UNKNOWN in (first, second):
                result = types.ANYTHING
            elif not is_binary:
                result = (
                    (first,) if first.name in ("builtins.int", "builtins.float") else types.ANYTHING
                )
            else:
                result = self._outside.library.operation(f"__{name}__", first, second)
            found.append(self._outside.flow(result or types.ANYTHING, origin))
        return joined(found).own
