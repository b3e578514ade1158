"""What a dotted name leads to through classes and variables, and the type of a member."""

import ast
import re
from typing import NamedTuple

from archextract.library.annotations import SELF, Annotations, substitute, widened
from archextract.library.catalogue import Catalogue, Declaration, last_name
from archextract.library.classes import Class, Classes
from archextract.library.stubs import stub_file, stub_scope
from archextract.library.summary import source_of
from archextract.library.table import Table
from archextract.library.types import ANYTHING, CLASS, FUNCTION, MODULE, NONE, Type, Types, union

_PREFIXES = {"module": MODULE, "class": CLASS, "function": FUNCTION}
_OPEN_MODULES = ("sys", "builtins", "__main__", "site", "typing_extensions")


class Target(NamedTuple):
    name: str
    """Canonical."""
    declaration: Declaration
    through: Type | None = None
    """The instance or class on the way to it: the type of `os.environ` in `os.environ.get`."""


class Members:
    def __init__(
        self, table: Table, catalogue: Catalogue, annotations: Annotations, classes: Classes
    ) -> None:
        self._table = table
        self._catalogue = catalogue
        self._annotations = annotations
        self._classes = classes
        self._resolved: dict[str, Target | None] = {}

    def resolve(self, dotted: str) -> Target | None:
        if dotted not in self._resolved:
            self._resolved[dotted] = None
            self._resolved[dotted] = self._resolve(dotted)
        return self._resolved[dotted]

    def value(self, target: Target, subclass: Type | None = None) -> Types:
        found = target.declaration
        if found.sort in _PREFIXES:
            return (Type(_PREFIXES[found.sort] + target.name),)
        if found.sort != "variable":
            return ANYTHING
        if target.through is None:
            return widened(substitute(self._declared_type(found), {}))
        instance = Type(target.through.name.removeprefix(CLASS), target.through.arguments)
        if instance.name != target.through.name and _is_property(found):
            return ANYTHING
        bindings = self._classes.bindings(instance, found) | {SELF.name: (subclass or instance,)}
        return widened(substitute(self._declared_type(found), bindings))

    def of_class(self, cls: Class, name: str, through: Type) -> Target | None:
        found = self._classes.member(cls, name)
        if found is None:
            any_other = self._classes.member(cls, "__getattr__")
            if any_other and not any_other.module and not name.startswith("_"):
                return Target(f"{cls.name}.{name}", any_other, through)
            return None
        if found.sort == "function" and found.owner:
            # A row may tell of a method in a class that only inherits it.
            for ancestor in cls.ancestry:
                if ancestor == found.owner.name:
                    break
                if self._table.function(f"{ancestor}.{name}"):
                    return Target(f"{ancestor}.{name}", found, through)
        return Target(found.name, found, through)

    def module_lacks(self, module: str, name: str) -> bool:
        """Stubs leave out private names, imports, and the constants of rare platforms."""
        scope = stub_scope(module)
        if scope is None or "__getattr__" in scope.names or module in _OPEN_MODULES:
            return False
        if name.startswith("_") or name.isupper() or stub_file(name):
            return False
        source = source_of("posixpath" if module == "os.path" else module)
        if source is None:
            return True
        text = source.read_text("utf-8", "replace")
        if source.name == "__init__.py" and ("import *" in text or source_of(f"{module}.{name}")):
            return False
        return not re.search(rf"\b{re.escape(name)}\b", text)

    def _resolve(self, dotted: str) -> Target | None:
        path, _, name = dotted.rpartition(".")
        if not path:
            package = self._catalogue.package(name)
            return Target(package.name, package) if package else None
        if (parent := self.resolve(path)) is None:
            return None
        if parent.declaration.sort == "module":
            found = self._catalogue.child(parent.declaration, name)
            return (self._bound_method(found) or Target(found.name, found)) if found else None
        owners = [member for member in self.value(parent) if member != NONE]
        cls = self._classes.named(owners[0].name.removeprefix(CLASS)) if len(owners) == 1 else None
        target = self.of_class(cls, name, owners[0]) if cls else None
        if target and parent.declaration.sort == "variable":
            return target._replace(name=f"{parent.name}.{name}")
        return target

    def _bound_method(self, found: Declaration) -> Target | None:
        """`random.choice` is declared as `choice = _inst.choice`."""
        match found.nodes:
            case [ast.Assign(value=ast.Attribute() as value), *_]:
                target = self.resolve(f"{found.module}.{ast.unparse(value)}")
                return target and target._replace(name=found.name)
        return None

    def _declared_type(self, found: Declaration) -> Types:
        if found.annotations:
            return self._annotations.of_text(found.annotations[0])
        owner = found.owner and self._classes.named(found.owner.name)
        node = found.nodes[0]
        if owner and "enum.Enum" in owner.ancestry and isinstance(node, ast.Assign):
            return (Type(owner.name),)
        if isinstance(node, ast.FunctionDef):
            return self._annotations.of(node.returns, found.module) or ANYTHING
        return union(self._assigned_type(each, found.module) for each in found.nodes) or ANYTHING

    def _assigned_type(self, node: ast.stmt, module: str) -> Types:
        if isinstance(node, ast.AnnAssign) and last_name(node.annotation) != "Final":
            return self._annotations.of(node.annotation, module)
        match getattr(node, "value", None):
            case ast.Constant(str() | bytes() | int() | float() as value):
                return (Type(f"builtins.{type(value).__name__}"),)
        return ANYTHING


def _is_property(found: Declaration) -> bool:
    return any(isinstance(node, ast.FunctionDef) for node in found.nodes)
