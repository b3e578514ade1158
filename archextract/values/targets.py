"""The targets of assignments, as operations."""

import ast

from archextract.facts import NOWHERE
from archextract.values import facts as op
from archextract.values.expressions import Expressions, constant_key
from archextract.values.facts import NOTHING


class Targets(Expressions):
    def assign(self, target: ast.expr, value: int) -> None:
        if type(target) is ast.Name:
            self.bind(target.id, value)
        elif type(target) is ast.Attribute:
            self.set_attribute(self.value(target.value), target.attr, value, target.lineno)
        elif type(target) is ast.Subscript:
            self._set_item(target, value)
        elif isinstance(target, ast.Tuple | ast.List):
            self._unpack(target, value)

    def set_attribute(self, owner: int, name: str, value: int, line: int) -> None:
        if owner == self.scope.receiver:
            self.classes[self.scope.cls].fields[self.mangled(name)] = None
        if name in self.narrowed_attributes:
            self.scope.bindings.pop(f"{owner}.{name}", None)
        if owner:
            name = self.mangled(name)
            self.emit(op.SetAttribute(self.function, line, self.block, owner, name, value))

    def _set_item(self, target: ast.Subscript, value: int) -> None:
        owner, key = self.value(target.value), constant_key(target.slice)
        computed = self.value(target.slice) if key is None else NOTHING
        if type(target.slice) is ast.Slice:
            value = self.iterate(value, target)
        if key is not None and value:
            self.stored_items[owner, key, self.block] = value
        if owner:
            place = self.function, target.lineno, self.block
            self.emit(op.SetItem(*place, owner, key, computed, value))

    def _unpack(self, target: ast.Tuple | ast.List, value: int) -> None:
        source, parts = self.operations[value], target.elts
        known = source.items if type(source) is op.Collection and not source.mapping else ()
        if type(source) is op.Collection and len(source.keys) != len(known):
            known = ()
        position = 0
        for index, part in enumerate(parts):
            if type(part) is ast.Starred:
                rest = self.emit(op.Slice(value, position)) if value else NOTHING
                self.assign(part.value, rest)
                position = max(len(known) - len(parts) + index + 1, 0) if known else NOWHERE
                continue
            if 0 <= position < len(known):
                self.assign(part, known[position])
            else:
                self.assign(part, self.iterate(value, target, "iter", position))
            position += position != NOWHERE
