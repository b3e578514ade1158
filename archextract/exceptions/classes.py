"""The names and the descent of the exception classes that values stand for."""

from archextract.exceptions.catching import builtin_lineage
from archextract.inference.callers import Caller
from archextract.inference.infer import Inference
from archextract.inference.kinds import CLASS, INSTANCE, OBJECT, OUTSIDE, Kind
from archextract.inference.nodes import File, Place
from archextract.ir import operations as op
from archextract.ir.queries import definition, made_from, root
from archextract.ir.text import name_of
from archextract.linking.model import values as linked
from archextract.linking.model.definitions import ClassInfo, ClassValue, Instance

_DEEPEST = 4
_ENDING = frozenset(
    {
        *("SystemExit", "click.ClickException", "click.Abort", "click.exceptions.Exit"),
        *("typer.Abort", "typer.Exit", "django.core.management.CommandError"),
    }
)


class ExceptionClasses:
    def __init__(self, inference: Inference) -> None:
        self.lineages: dict[str, tuple[str, ...]] = {}
        self._inference = inference
        self._library = inference.library
        self._names: dict[ClassInfo | str, str] = {}

    def outside(self, written: str) -> str:
        """Built-ins are bare."""
        if written not in self._names:
            dotted = _dotted(written)
            known = [_bare(each) for each in self._library.ancestors(dotted)]
            lineage = tuple(each for each in known if each != "object")
            if "BaseException" not in lineage:
                name = lineage[0] if lineage else _bare(self._library.canonical(dotted))
                lineage = builtin_lineage(name)
            self._names[written] = lineage[0]
            self.lineages[lineage[0]] = lineage
        return self._names[written]

    def refusals(self) -> frozenset[str]:
        named = {name for lineage in self.lineages.values() for name in lineage}
        own = {name for cls, name in self._names.items() if not isinstance(cls, str)}
        return frozenset(name for name in named - own if self._library.is_refusal(_dotted(name)))

    def is_fault(self, name: str) -> bool:
        return self._library.is_fault(_dotted(name))

    def ends_program(self, name: str) -> bool:
        return not _ENDING.isdisjoint(self.lineages.get(name, ()))

    def own(self, cls: ClassInfo) -> str:
        if cls not in self._names:
            names = [f"{each.unit.module.import_name}.{each.shape.qualname}" for each in cls.mro]
            bases = [self.lineages[self.outside(base)] for base in cls.outside_bases]
            above = [
                name for lineage in bases or [builtin_lineage("Exception")] for name in lineage
            ]
            self._names[cls] = names[0]
            self.lineages[names[0]] = tuple(dict.fromkeys([*names, *above]))
        return self._names[cls]

    def raised(self, file: File, variable: int) -> list[str]:
        """Empty if nothing is known of the value."""
        if (built := self._built(Place(file, variable), {}, _DEEPEST)) is not None:
            return sorted(built)
        return self._inferred(file, variable)

    def _built(self, place: Place, given: dict[Place, Place], depth: int) -> set[str] | None:
        """What a helper returns for this call's own arguments, as in `raise self.error(Missing)`.

        The inferred value would join the classes of all its callers, and widen them away.
        """
        file, call = place.file, root(place.file.code, place.variable)
        if type(call) is not op.Invoke or not depth:
            return None
        if (cls := given.get(_parameter(file, call.callee))) is not None:
            return set(self._inferred(*cls)) or None
        found: set[str] = set()
        for target in self._inference.callers.targets(file, call):
            routine, signature = target.routine, target.routine.signature
            if target.constructs or target.is_wrapped:
                return None
            home, passed = self._inference.nodes.files[routine.unit.index], {}
            for position in range(len(signature.names)):
                argument = Caller(file, call, target.shift).argument(routine, position)
                if argument:
                    value = given.get(_parameter(file, argument), Place(file, argument))
                    passed[Place(home, signature.first + position)] = value
                elif argument is None and (default := dict(signature.defaults).get(position)):
                    passed[Place(home, signature.first + position)] = Place(home, default)
            for result in (v for each in signature.returns for v in made_from(home.code, each)):
                if type(home.operations[result]) is op.Parameter:
                    return None
                built = self._built(Place(home, result), passed, depth - 1)
                found.update(built or self._inferred(home, result))
        return found or None

    def _inferred(self, file: File, variable: int) -> list[str]:
        found = [self._of(kind) for kind in self._inference.value(file, variable)]
        if not all(found):
            made = root(file.code, variable)
            found += self._linked(file, variable)
            found += self._by_way(file, made.callee if type(made) is op.Invoke else variable)
        return sorted(set(filter(None, found)))

    def caught(self, place: Place, depth: int = _DEEPEST) -> list[str]:
        """What the expression of an `except` clause names, in its order."""
        file, variable = place
        made = definition(file.code, variable)
        if type(made) is op.Iterate and depth:  # a star in a tuple
            return self.caught(Place(file, made.source), depth - 1)
        if type(made) is op.Operator and depth:
            return [
                n
                for side in (made.left, made.right)
                for n in self.caught(Place(file, side), depth - 1)
            ]
        if type(made) is op.Collection and depth:
            return [
                name for item in made.items for name in self.caught(Place(file, item), depth - 1)
            ]
        found: list[str] = []
        for kind in sorted(self._inference.value(file, variable)):
            if kind.site >= 0 and depth:
                found += self.caught(self._inference.nodes.place(kind.site), depth - 1)
            elif kind.form is CLASS or kind.form is OUTSIDE:
                found.append(self._of(kind))
        found = found or self._linked(file, variable) or self._by_way(file, variable)
        return sorted(set(found)) if found else [name_of(file.code, variable)]

    def _of(self, kind: Kind) -> str:
        if kind.form is CLASS or kind.form is INSTANCE:
            return self.own(kind.owner)
        if kind.form is OUTSIDE:
            return "" if kind.type.name.startswith("def:") else self.outside(kind.name)
        if kind.form is OBJECT and "builtins.BaseException" in self._library.ancestors(kind.name):
            return self.outside(kind.name)
        return ""

    def _linked(self, file: File, variable: int) -> list[str]:
        values = file.cells[variable].values
        owners = [v for v in values if type(v) is Instance or type(v) is ClassValue]
        return [self.own(v.cls) for v in owners if v.evidence != "guess" and _may_be_raised(v.cls)]

    def _by_way(self, file: File, variable: int) -> list[str]:
        """A class that we know only by the way to it, such as `Book.DoesNotExist`."""
        made = root(file.code, variable)
        if type(made) is op.Attribute and made.name[:1].isupper():
            owners = [
                k for k in self._inference.value(file, made.source) if k.form in (CLASS, INSTANCE)
            ]
            named = [f"{base}.{made.name}" for k in owners for base in k.owner.outside_bases[:1]]
            if named:
                return [self.outside(name) for name in named]
        values = file.cells[variable].values
        names = [v.name for v in values if type(v) is linked.Outside]
        return [self.outside(name) for name in names if name.rpartition(".")[2][:1].isupper()]


def _parameter(file: File, variable: int) -> Place:
    return Place(file, getattr(root(file.code, variable), "variable", variable))


def _may_be_raised(cls: ClassInfo) -> bool:
    return bool(cls.outside_bases)


def _bare(name: str) -> str:
    return name.removeprefix("builtins.")


def _dotted(name: str) -> str:
    return name if "." in name else f"builtins.{name}"
