"""The functions that run when a value is called, or one of its special methods."""

from msgspec import Struct
from msgspec.structs import replace

from archextract.linking.model.cells import Cell, Value
from archextract.linking.model.definitions import ClassInfo, ClassValue, Evidence, Instance, Routine
from archextract.linking.model.values import Accessor, Bound, Outside, Overrides, Partial, Wrapped
from archextract.linking.solver.calls import call_method
from archextract.linking.solver.wrapping import VARIANTS
from archextract.program import Resolution


class Target(Struct, frozen=True, order=True, gc=False):
    function: int
    resolution: Resolution
    indirect: bool = False
    through: tuple[int, ...] = ()
    step: int = 0
    """Targets of different steps all run, one after the other."""


Option = tuple[Target, ...]
"""What runs if the site has one particular value. It is empty for code outside the project."""

WITH_SPECIAL_METHODS = frozenset((Instance, ClassValue, Wrapped))

_DECORATED, _NEW, _METACLASS, _POST_INIT, _FACTORIES = 1, 2, 4, 6, 8
_MOST_OVERRIDES = 100
_INHERITED = ("__iter__", "__contains__", "__ne__")


class Targets:
    def __init__(self) -> None:
        self._known: dict[Value, list[Option]] = {}
        self._special: dict[tuple[Value, tuple[str, ...]], list[Option]] = {}

    def of(self, value: Value) -> list[Option]:
        options = self._known.get(value)
        if options is None:
            self._known[value] = []
            options = self._known[value] = self._options(value)
        return options

    def _options(self, value: Value) -> list[Option]:
        if type(value) is Routine:
            return [(Target(value.index, "value"),)]
        if type(value) is Bound and type(value.target) is Routine:
            return [(Target(value.target.index, value.resolution),)]
        if type(value) is Bound:
            return resolved(self.of(value.target), value.resolution)
        if type(value) is Overrides:
            return [option for method in value.methods for option in self.of(method)]
        if type(value) is Wrapped:
            return self._wrapped(value)
        if type(value) is Partial:
            return self.of(value.function)
        if type(value) is Accessor:
            return (
                indirectly(self.of(value.function)) if value.indirect else self.of(value.function)
            )
        if type(value) is ClassValue:
            return self._constructors(value)
        if type(value) is Instance:
            name = call_method(value.cls)
            options = self.special(value, (name,))
            return options if name == "__call__" else indirectly(options)
        return [()] if type(value) is Outside else []

    def _wrapped(self, value: Wrapped) -> list[Option]:
        inner = self.of(value.inner)
        if type(value.wrapper) is Outside:
            variants = value.members[VARIANTS].values if VARIANTS in value.members else ()
            return indirectly([*inner, *(o for variant in variants for o in self.of(variant))])
        options = []
        for outer in self.of(value.wrapper) or [()]:
            if not outer:
                options += indirectly(inner)
                continue
            passed = (*outer[-1].through, outer[-1].function)
            for option in inner:
                for last in option[-1:]:
                    through = passed + last.through
                    decorated = Target(last.function, "decorated", True, through, _DECORATED)
                    options.append((outer[0], decorated))
        return options

    def _constructors(self, value: ClassValue) -> list[Option]:
        classes = [value.cls] if value.evidence == "exact" else value.cls.family
        options: dict[Option, None] = {}
        for cls in classes if len(classes) <= _MOST_OVERRIDES else [value.cls]:
            steps = [
                *self.method(cls, "__init__", 0),
                *self.method(cls, "__new__", _NEW),
                *(self.method(cls.metaclass, "__call__", _METACLASS) if cls.metaclass else ()),
            ]
            if any(c.shape.is_record for c in cls.mro) and "__init__" not in cls.shape.members:
                for name in ("__post_init__", "__attrs_post_init__"):
                    steps += indirectly([self.method(cls, name, _POST_INIT)])[0]
                steps += indirectly([self._default_factories(cls)])[0]
            resolution = _resolution(value.evidence, cls is value.cls, "value")
            option = resolved([tuple(steps)], resolution)[0]
            if not any(_same(option, known) for known in options):
                options[option] = None
        return list(options)

    def _default_factories(self, cls: ClassInfo) -> Option:
        steps: list[Target] = []
        for name, holder in cls.lookup.items():
            for factory in holder.default_factories.get(name, ()):
                steps += self._last(factory, _FACTORIES + 2 * len(steps))
        return tuple(steps)

    def _last(self, cell: Cell, step: int) -> Option:
        """What runs for the latest definition among a cell's values."""
        options = sorted(option for value in cell.values for option in self.of(value))
        return tuple(replace(t, step=t.step + step) for t in options[-1]) if options else ()

    def method(self, cls: ClassInfo, name: str, step: int = 0) -> Option:
        """What the class's own version of a method runs."""
        definer = cls.lookup.get(name)
        if definer and (function := definer.methods.get(name)):
            return (Target(function.index, "value", step=step),)
        return self._last(definer.own_member(name), step) if definer else ()

    def special(self, value: Value, names: tuple[str, ...]) -> list[Option]:
        """The first of the special methods that the value has, for each class that it may be of."""
        if type(value) not in WITH_SPECIAL_METHODS:
            return []
        key = (value, names)
        if key not in self._special:
            self._special[key] = self._find_special(value, names)
        return self._special[key]

    def _find_special(self, value: Value, names: tuple[str, ...]) -> list[Option]:
        evidence: Evidence = "exact"
        if type(value) is Wrapped:
            value = value.wrapper
        if type(value) is Instance:
            owner, evidence = value.cls, value.evidence
        elif type(value) is ClassValue and value.cls.metaclass:
            owner = value.cls.metaclass
        else:
            return []
        if not any(owner.definers(name, evidence) for name in names):
            return []
        found: dict[tuple[ClassInfo, str] | None, None] = {}
        for cls in [owner] if evidence == "exact" else owner.family:
            # An outside base brings its own version, so that Python needs no fallback.
            tried = names[:1] if cls.outside_bases and names[0] in _INHERITED else names
            found[next(((cls.lookup[n], n) for n in tried if n in cls.lookup), None)] = None
        options: list[Option] = []
        for place in list(found)[: 1 if len(found) > _MOST_OVERRIDES else None]:
            is_own = place is not None and place[0] in owner.ancestors
            resolution = _resolution(evidence, is_own, "implicit")
            options += resolved([self.method(*place)], resolution) if place else [()]
        return options


def _resolution(evidence: Evidence, is_own: bool, plain: Resolution) -> Resolution:
    if evidence == "guess":
        return "guess"
    if not is_own:
        return "override"
    return "annotation" if evidence == "annotation" and plain == "value" else plain


def _same(option: Option, other: Option) -> bool:
    return [target.function for target in option] == [target.function for target in other]


def resolved(options: list[Option], resolution: Resolution) -> list[Option]:
    """The options, with those that were plainly followed now said to be found another way."""
    if resolution == "value":
        return options
    plain = ("value", "annotation", "implicit")
    return [
        tuple([replace(t, resolution=resolution) if t.resolution in plain else t for t in option])
        for option in options
    ]


def indirectly(options: list[Option]) -> list[Option]:
    return [tuple(replace(target, indirect=True) for target in option) for option in options]
