"""Whether a kind of value surely lacks an attribute."""

import builtins
from abc import ABCMeta

from archextract.inference.infer import Inference
from archextract.inference.kinds import CLASS, INSTANCE, MODULE, NONE, OBJECT, OUTSIDE, Kind, Value
from archextract.library.types import Type
from archextract.linking.model.definitions import ClassInfo
from archextract.linking.model.symbols import is_standard
from archextract.linking.model.values import ModuleValue
from archextract.sources.resolution.absence import Absence

_ON_NONE = frozenset(dir(None))
_DYNAMIC = ("__getattr__", "__getattribute__", "__slots__", "__new__", "__setstate__")
_FINAL = frozenset(f"builtins.{name}" for name in ("str", "bytes", "int", "float", "bool"))
_PLAIN_BASES = ("builtins.", "collections.", "typing.NamedTuple")


class Members:
    def __init__(self, inference: Inference, absence: Absence) -> None:
        self._inference = inference
        self._stores = inference.stores
        self._absence = absence
        self._lacking: dict[tuple[Value, str], list[Kind]] = {}
        self._closed: dict[ClassInfo, bool] = {}

    def lacking(self, value: Value, name: str) -> list[Kind]:
        found = self._lacking.get((value, name))
        if found is None:
            found = self._lacking[value, name] = [k for k in value if self._lacks(k, name)]
        return found

    def _lacks(self, kind: Kind, name: str) -> bool:
        form = kind.form
        if form is NONE:
            return name not in _ON_NONE
        if form is OUTSIDE:
            is_checked = (
                kind.exact and kind.type.name.startswith("module:") and is_standard(kind.name)
            )
            if (
                not is_checked
                or name in self._stores.probed_names
                or name in self._stores.foreign_names
            ):
                return False
            return self._inference.library.attribute(kind.type, name) is None
        if form is OBJECT and (error := builtin_exception(kind)):
            is_given = name in self._stores.probed_names or name.startswith(("_", "win"))
            return not hasattr(error, name) and (not is_given or name == "__getitem__")
        if form is OBJECT:
            is_plain = kind.name in _FINAL or kind.name.startswith("builtins.") or kind.exact
            if (
                not is_plain
                or self._inference.library.attribute(Type(kind.type.name), name) is not None
            ):
                return False
            return kind.name.startswith("builtins.") or name not in self._stores.attributes
        if form is MODULE:
            return self.module_lacks(kind.owner, name)
        if (form is not INSTANCE and form is not CLASS) or kind.owner.offers(name):
            return False
        if name in self._stores.lent_names or name in self._stores.probed_names:
            return False
        if hasattr(ABCMeta if form is CLASS else object, name) or name in (
            "__dict__",
            "__module__",
        ):
            return False
        classes = kind.owner.mro if kind.exact else kind.owner.relatives
        if not all(self._is_closed(cls) and not cls.offers(name) for cls in classes):
            return False
        if self._inference.attributes.stores_for(kind.owner, kind.exact, name):
            return False
        library = self._inference.library
        bases = {base for cls in classes for base in cls.outside_bases}
        if any(library.attribute(Type(library.canonical(b)), name) is not None for b in bases):
            return False
        return kind.exact or self._is_complete(kind.owner)

    def module_lacks(self, module: ModuleValue, name: str) -> bool:
        unit = module.unit
        if unit is None or name.startswith("__") or self._inference.symbols.in_module(module, name):
            return False
        if name in self._stores.foreign_names or name in self._stores.probed_names:
            return False
        if (
            module in self._stores.open_owners
            or unit in self._stores.open_files
            or "__getattr__" in unit.facts.names
        ):
            return False
        is_package = unit.module.is_package
        return not self._absence.has_open_names(unit.index) and (
            not is_package or self._absence.lacks_child(unit.index, name)
        )

    def _is_closed(self, cls: ClassInfo) -> bool:
        if cls not in self._closed:
            shape = cls.shape
            self._closed[cls] = not (
                shape.is_altered
                or (shape.metaclass and not _is_plain_metaclass(self._inference, cls))
                or cls.is_protocol
                or cls.unit in self._stores.open_files
                or cls in self._stores.open_owners
                or any(name in shape.members for name in _DYNAMIC)
                or len(cls.bases) + len(cls.own_outside_bases) != len(shape.bases)
                or not all(is_standard(b) and b.startswith(_PLAIN_BASES) for b in cls.outside_bases)
            )
        return self._closed[cls]

    def _is_complete(self, cls: ClassInfo) -> bool:
        """Not a mixin or a base whose subclasses, elsewhere, bring what it uses."""
        return any(self._inference.callers.is_constructed(each) for each in cls.family)


def builtin_exception(kind: Kind) -> type | None:
    found = getattr(builtins, kind.name.removeprefix("builtins."), None)
    return found if isinstance(found, type) and issubclass(found, BaseException) else None


def _is_plain_metaclass(inference: Inference, cls: ClassInfo) -> bool:
    named = inference.symbols.classes_in(cls.unit, cls.shape.metaclass)  # type: ignore[arg-type]
    return [getattr(each, "name", "") for each in named] == ["abc.ABCMeta"]
