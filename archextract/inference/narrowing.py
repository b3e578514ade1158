"""What is left of a value that has passed a test."""

from collections.abc import Callable, Iterable
from functools import partial

from archextract.inference.hints import Hints
from archextract.inference.kinds import (
    ANYTHING,
    INSTANCE,
    NO_VALUE,
    NONE,
    NONE_VALUE,
    NONES,
    OBJECT,
    UNKNOWN,
    UNKNOWNS,
    UNSEEN,
    Flow,
    Kind,
    Value,
    origin_of,
)
from archextract.inference.nodes import File
from archextract.inference.outside import Outside
from archextract.ir import operations as op
from archextract.library import types
from archextract.linking.model.symbols import is_standard


class Narrowing:
    def __init__(self, hints: Hints, outside: Outside) -> None:
        self._hints = hints
        self._outside = outside

    def narrow(self, file: File, site: op.Narrow) -> Flow:
        sources = (file.base + site.source,)
        if site.classes is None:
            return Flow(NO_VALUE, sources, _PLAIN_TESTS[site.test])
        return Flow(NO_VALUE, sources, self.by_class(file, site.classes, site.test == "instance"))

    def by_class(self, file: File, hint: op.Hint, holds: bool) -> Callable[[Value], Value]:
        classes = self._hints.types(file.unit, hint)
        return partial(self._instances if holds else self._others, classes)

    def _instances(self, classes: types.Types, value: Value) -> Value:
        kept, unsure = set(), []
        for kind in value:
            verdict = self._is_instance(kind, classes)
            if verdict or kind.form is UNSEEN:
                kept.add(kind)
            elif verdict is None and kind.form is not NONE:
                unsure.append(kind)
        if unsure:
            kept |= self._outside.flow(classes, origin_of(unsure), exact=False).own
        return frozenset(kept)

    def _others(self, classes: types.Types, value: Value) -> Value:
        kept = [kind for kind in value if not self._is_instance(kind, classes)]
        if types.UNKNOWN not in classes:
            return frozenset(kept)
        return _blurred(kept)

    def _is_instance(self, kind: Kind, classes: types.Types) -> bool | None:
        """None where we cannot tell."""
        verdicts = [self._fits(kind, each) for each in self._outside.flow(classes, "computed").own]
        return True if any(verdicts) else None if None in verdicts else False

    def _fits(self, kind: Kind, cls: Kind) -> bool | None:
        ancestors = self._outside.library.ancestors
        if kind.form is NONE or cls.form is NONE:
            return None if kind.form is UNKNOWN else kind.form is cls.form
        if cls.form is UNKNOWN or kind.form not in (OBJECT, INSTANCE):
            return None
        wanted = cls.name.removesuffix("...")
        if kind.form is INSTANCE:
            if cls.form is INSTANCE:
                if cls.owner in kind.owner.ancestors:
                    return True
                return None if not kind.exact and cls.owner in kind.owner.relatives else False
            if any(wanted in ancestors(base) for base in kind.owner.outside_bases):
                return True
            return False if wanted.startswith("builtins.") and kind.exact else None
        own = kind.name.removesuffix("...")
        if cls.form is OBJECT and wanted in ancestors(own):
            return True
        is_concrete = own.startswith("builtins.") and (kind.exact or wanted.startswith("builtins."))
        is_abstract = cls.form is OBJECT and not wanted.startswith("builtins.")
        may_derive = cls.form is OBJECT and own in ancestors(wanted) and not kind.exact
        return (
            False if is_concrete and is_standard(own) and not (is_abstract or may_derive) else None
        )


def _blurred(kinds: Iterable[Kind]) -> Value:
    """Only None and the origin are kept."""
    value = frozenset(kinds)
    rest = [kind for kind in value - NONES if kind.form is not UNSEEN]
    if not rest:
        return value
    return value & NONES | (UNKNOWNS["outside"] if origin_of(rest) == "outside" else ANYTHING)


def present(value: Value) -> Value:
    return value if NONES.isdisjoint(value) else value - NONES


def _truthy(value: Value) -> Value:
    return frozenset([k for k in value if k.form is not NONE and (k.literal is None or k.literal)])


def _absent(value: Value) -> Value:
    is_open = any(kind.form is UNKNOWN or kind.form is UNSEEN for kind in value)
    return value & NONES or (NONE_VALUE if is_open else NO_VALUE)


_PLAIN_TESTS: dict[str, Callable[[Value], Value] | None] = {
    "bound": None,
    "present": present,
    "absent": _absent,
    "truthy": _truthy,
    "falsy": _blurred,
}
