"""What a name stands for, as far as definitions and imports alone say."""

import builtins

from archextract.ir import operations as op
from archextract.ir.operations import Hint
from archextract.linking.model.cells import Value
from archextract.linking.model.definitions import ClassInfo, ClassValue, Unit
from archextract.linking.model.hierarchy import order_classes
from archextract.linking.model.modules import Modules
from archextract.linking.model.roles import mark_receivers
from archextract.linking.model.values import Alias, ModuleValue, Outside, TypeVariable, Values
from archextract.project import Project
from archextract.sources.resolution.outsiders import STANDARD

Origin = Value | tuple[Unit, int]
"""A value, or the variable of the module that binds it."""

_LONGEST_NAME = 7
_BUILTINS = frozenset((*vars(builtins), "basestring", "unicode", "long", "xrange", "reduce"))
_SYNONYMS = {"typing_extensions": "typing", "__builtin__": "builtins"}


class Symbols:
    def __init__(self, project: Project, units: list[Unit]) -> None:
        self.values = Values()
        self.modules = Modules(project, units, self.values)
        self.opaque = self.outside("")
        """Plain data from the standard library, whose name would tell nothing."""
        self.code_names = {unit.module.import_name for unit in units} | {
            function.qualname.rpartition(".")[2]
            for unit in units
            for function, routine in zip(unit.module.facts.functions, unit.routines, strict=True)
            if routine.owner or not routine.is_nested
        }
        self.classes_by_name: dict[str, list[ClassInfo]] = {}
        for cls in (cls for unit in units for cls in unit.classes):
            self.classes_by_name.setdefault(cls.shape.qualname, []).append(cls)
        self.code_names.update(self.classes_by_name)
        self.declared_names = {n for u in units for cls in u.classes for n in cls.shape.declared}
        self._meanings: dict[tuple[int, int], list[Value]] = {}
        self._starred: dict[Unit, dict[str, Origin]] = {}

    def outside(self, name: str, called: bool = False) -> Outside:
        return self.values.one(Outside, name, called)

    def outside_attribute(self, owner: Outside, name: str) -> Outside:
        longest = 2 if owner.name.startswith("builtins.") else _LONGEST_NAME
        if not owner.name or owner.name.count(".") >= longest:
            return self.opaque
        return self.outside(f"{owner.name}.{name}")

    def imported(self, unit: Unit, statement: op.Import) -> Origin | None:
        chain = self.modules.imported(unit, statement.level, statement.module, statement.name)
        if not chain and statement.level:
            return None
        if not chain:
            top, dot, rest = statement.module.partition(".")
            path = _SYNONYMS.get(top, top) + ("" if statement.name == "." else dot + rest)
            is_module = statement.name in ("", ".", "*")
            return self.outside(path if is_module else f"{path}.{statement.name}")
        if statement.name in ("", ".", "*"):
            return chain[0 if statement.name == "." else -1]
        child = self.modules.child(chain[-1], statement.name) if chain[-1].unit is unit else None
        found = child or self.in_module(chain[-1], statement.name)
        if found is None:
            self.modules.note_unknown(unit, statement.level, statement.module, statement.name)
        return found

    def in_module(self, module: ModuleValue, name: str, depth: int = 0) -> Origin | None:
        unit = module.unit
        if unit and name in unit.facts.names:
            return unit, unit.facts.names[name]
        starred = self.starred(unit).get(name) if unit else None
        if unit and not starred and depth < _LONGEST_NAME:  # lazy tables may form a circle
            for source, attribute in self.modules.forwarded(unit, name):
                if found := self.in_module(source, attribute, depth + 1):
                    return found
        return starred or self.modules.child(module, name)

    def free(self, unit: Unit, name: str) -> Origin | None:
        if found := self.starred(unit).get(name):
            return found
        if name == "NotImplemented":
            return None
        if name in _BUILTINS:
            return self.outside(f"builtins.{name}")
        sources = [self._star_source(unit, variable) for variable in unit.facts.star_imports]
        outside = [source for source in sources if type(source) is Outside]
        return self.outside_attribute(outside[-1], name) if outside else None

    def starred(self, unit: Unit) -> dict[str, Origin]:
        """The names that `import *` brings from the project's modules."""
        if unit not in self._starred:
            self._starred[unit] = self._gather_starred(unit, {unit})
        return self._starred[unit]

    def _gather_starred(self, unit: Unit, seen: set[Unit]) -> dict[str, Origin]:
        names: dict[str, Origin] = {}
        for variable in reversed(unit.facts.star_imports):
            source = self._star_source(unit, variable)
            if type(source) is not ModuleValue or source.unit is None or source.unit in seen:
                continue
            seen.add(source.unit)
            facts = source.unit.facts
            offered = self._gather_starred(source.unit, seen)
            offered |= {name: (source.unit, own) for name, own in facts.names.items()}
            # `__all__` is often built in ways that we cannot read, so it only adds to the names.
            for name in facts.listed or ():
                if found := offered.get(name) or self.modules.child(source, name):
                    names.setdefault(name, found)
            names = {name: found for name, found in offered.items() if name[0] != "_"} | names
        return names

    def _star_source(self, unit: Unit, variable: int) -> Origin | None:
        statement = unit.facts.operations[variable]
        return self.imported(unit, statement) if type(statement) is op.Import else None

    def named_by(self, unit: Unit, hint: Hint) -> list[Value]:
        found = self.meanings(unit, hint.head) if hint.head > 0 else []
        for name in hint.path:
            found = [inner for value in found for inner in self._attribute(value, name)]
        return found

    def meanings(self, unit: Unit, variable: int) -> list[Value]:
        key = (unit.index, variable)
        if key not in self._meanings:
            self._meanings[key] = []
            self._meanings[key] = list(dict.fromkeys(self._read(unit, variable)))
        return self._meanings[key]

    def _read(self, unit: Unit, variable: int) -> list[Value]:
        operation = unit.facts.operations[variable]
        if variable in unit.facts.aliases:
            return [Alias(unit, unit.facts.aliases[variable])]
        match operation:
            case op.Merge(sources) | op.Phi(sources=sources) | op.Collection(items=sources):
                return [value for source in sources for value in self.meanings(unit, source)]
            case op.Declared() | op.Copy() | op.Narrow() | op.Reload():
                return self.meanings(unit, operation.source)
            case op.ClassRef(cls=index):
                return [unit.classes[index].value()]
            case op.Import():
                return self._of(self.imported(unit, operation))
            case op.Free(name):
                return self._of(self.free(unit, name))
            case op.Attribute(source=source, name=name):
                owners = self.meanings(unit, source)
                return [value for owner in owners for value in self._attribute(owner, name)]
            case op.Logical(operands=operands):
                return [value for source in operands for value in self.meanings(unit, source)]
            case op.Invoke(callee=callee, mode=mode) if mode != "builtin":
                makers = [m for m in self.meanings(unit, callee) if type(m) is Outside]
                return [TypeVariable() if m.name == "typing.TypeVar" else m for m in makers]
        return []

    def _of(self, origin: Origin | None) -> list[Value]:
        if isinstance(origin, tuple):
            return self.meanings(*origin)
        return [origin] if origin else []

    def _attribute(self, owner: Value, name: str) -> list[Value]:
        if type(owner) is ModuleValue:
            return self._of(self.in_module(owner, name))
        if type(owner) is Outside:
            return [self.outside_attribute(owner, name)]
        if type(owner) is ClassValue and name in owner.cls.shape.members:
            return self.meanings(owner.cls.unit, owner.cls.shape.members[name])
        return []

    def classes_in(self, unit: Unit, hint: Hint, depth: int = 0) -> list[Value]:
        """What a base or the second argument of `isinstance` names, aliases and unions opened."""
        if hint.head == op.NOTHING:
            return [
                value for part in hint.arguments for value in self.classes_in(unit, part, depth)
            ]
        found = []
        for value in self.named_by(unit, hint):
            if type(value) is not Alias:
                found.append(value)
            elif depth < 4:
                found += self.classes_in(value.unit, value.hint, depth + 1)
        return found

    def build_hierarchy(self, units: list[Unit]) -> None:
        classes = [cls for unit in units for cls in unit.classes]
        for cls in classes:
            mark_receivers(cls)
            for hint in cls.shape.bases:
                named = self.classes_in(cls.unit, hint)
                cls.bases += [base.cls for base in named if type(base) is ClassValue][:1]
                cls.own_outside_bases += [b.name for b in named if type(b) is Outside and b.name]
                given = (v for part in hint.arguments for v in self.named_by(cls.unit, part))
                variables = [value for value in given if type(value) is TypeVariable]
                cls.type_parameters = list(dict.fromkeys([*cls.type_parameters, *variables]))
            for value in self.classes_in(cls.unit, cls.shape.metaclass or Hint(op.NOTHING)):
                if type(value) is ClassValue:
                    cls.own_metaclass = value.cls
        order_classes(classes)


def is_standard(name: str) -> bool:
    return not name or name.partition(".")[0] in STANDARD
