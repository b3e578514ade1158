"""Finds the declaration behind a name, in the stubs or the table, and gives it one public name."""

import ast
from dataclasses import dataclass, field
from typing import Literal

from archextract.library.stubs import Binding, Import, Scope, stub_file, stub_scope
from archextract.library.table import Table

Sort = Literal["module", "class", "function", "variable", "alias", "type variable"]

_PUBLIC_TWINS = {
    "posixpath": "os.path",
    "genericpath": "os.path",
    "_collections_abc": "collections.abc",
    "_sqlite3": "sqlite3",
    "_frozen_importlib": "importlib.machinery",
    "_frozen_importlib_external": "importlib.machinery",
}
_CAPITALISED = {
    **{name: f"builtins.{name.lower()}" for name in ("List", "Dict", "Set", "FrozenSet")},
    **{name: f"builtins.{name.lower()}" for name in ("Tuple", "Type")},
    **{name: f"collections.{name.lower()}" for name in ("DefaultDict", "Deque")},
    **{name: f"collections.{name}" for name in ("Counter", "ChainMap", "OrderedDict")},
}


@dataclass(eq=False, slots=True)
class Declaration:
    name: str
    sort: Sort
    module: str = ""
    """Where its annotations are read. Empty for a row of the table, whose names are dotted."""
    nodes: list[Binding] = field(default_factory=list)
    """One for each overload, version and platform."""
    owner: "Declaration | None" = None
    """The class in whose body it stands."""
    annotations: tuple[str, ...] = ()
    """From the table: a class's bases, or the one type of a result or variable."""
    written_in: tuple[Scope, str] | None = None
    """The scope of a stub that has it, and its name there."""

    @property
    def body(self) -> Scope:
        """Of a class."""
        return self.written_in[0].body_of(self.written_in[1]) if self.written_in else Scope(())


class Catalogue:
    """Knows nothing of inheritance: see `classes.py`."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self._children: dict[tuple[str, str], Declaration | None] = {}
        self._modules: dict[str, Declaration] = {}

    def find(self, dotted: str) -> Declaration | None:
        first, *rest = dotted.split(".")
        found = self.package(first)
        for name in rest:
            found = found and self.child(found, name)
        return found

    def package(self, name: str) -> Declaration | None:
        if alias := self._table.alias(name):
            name = alias
        return self._module(name) if stub_file(name) or self._table.has_rows_below(name) else None

    def seen_from(self, module: str, node: ast.expr) -> Declaration | None:
        """What a name, or a dotted one, means in a stub or in the table."""
        if isinstance(node, ast.Attribute):
            parent = self.seen_from(module, node.value)
            return parent and self.child(parent, node.attr)
        if not isinstance(node, ast.Name):
            return None
        if module:
            found = self._in_module(module, node.id)
            return found or self._in_module("builtins", node.id)
        return self.package(node.id) or self._in_module("builtins", node.id)

    def child(self, parent: Declaration, name: str) -> Declaration | None:
        key = parent.name, name
        if key not in self._children:
            self._children[key] = None  # ends a circle of imports or aliases
            self._children[key] = self._child(parent, name)
        return self._children[key]

    def _module(self, name: str) -> Declaration:
        if name not in self._modules:
            self._modules[name] = Declaration(name, "module", name if stub_file(name) else "")
        return self._modules[name]

    def _child(self, parent: Declaration, name: str) -> Declaration | None:
        full = f"{parent.name}.{name}"
        if alias := self._table.alias(full):
            return self.find(alias)
        if parent.module and parent.sort == "module":
            return self._in_stub(parent.module, name) or self._in_table(full, None)
        if parent.module and parent.sort == "class":
            body = parent.body
            return self._declared(parent.module, name, body, parent) if name in body.names else None
        return self._in_table(full, parent if parent.sort == "class" else None)

    def _in_module(self, module: str, name: str) -> Declaration | None:
        """Unlike a member, a name within a stub never means a submodule that is not imported."""
        scope = stub_scope(module)
        if scope and (name in scope.names or self._star_with(scope, name)):
            return self.child(self._module(module), name)
        return None

    def _in_stub(self, module: str, name: str) -> Declaration | None:
        if module == "typing" and name in _CAPITALISED:
            return self.find(_CAPITALISED[name])
        scope, submodule = stub_scope(module), f"{module}.{name}"
        if scope and name in scope.names and submodule != "os.path":
            return self._declared(module, name, scope, None)
        if stub_file(submodule):
            return self._module(submodule)
        source = scope and self._star_with(scope, name)
        return self.child(self._module(source), name) if source else None

    def _star_with(self, scope: Scope, name: str) -> str | None:
        for module in scope.starred:
            source = stub_scope(module)
            if (
                source
                and source.exports(name)
                and (name in source.names or self._star_with(source, name))
            ):
                return module
        return None

    def _declared(
        self, module: str, name: str, scope: Scope, owner: Declaration | None
    ) -> Declaration | None:
        bindings = scope.bindings(name)
        first = bindings[0]
        if isinstance(first, Import):
            if not first.name or (first.module == module and stub_file(f"{module}.{first.name}")):
                return self._module(".".join(filter(None, first)))
            return self.child(self._module(first.module), first.name)
        if isinstance(first, ast.Assign):
            sibling = owner and isinstance(first.value, ast.Name) and first.value.id
            same = self.child(owner, sibling) if owner and sibling else None
            same = same or self.seen_from(module, first.value)
            if same and same.sort != "variable":
                return same
        nodes = [each for each in bindings if not isinstance(each, Import)]
        full = f"{owner.name}.{name}" if owner else self._public_name(module, name)
        row = self._table.function(full)
        corrected = (row.returns or row.holds,) if row and (row.returns or row.holds) else ()
        return Declaration(full, _sort_of(first), module, nodes, owner, corrected, (scope, name))

    def _public_name(self, module: str, name: str) -> str:
        """`struct.error` for `_struct.error`, and `json.JSONDecodeError` for `json.decoder`'s."""
        twin = _PUBLIC_TWINS.get(module) or module.rpartition(".")[0] or module.removeprefix("_")
        if twin != module and not name.startswith("_") and self._offers(twin, module, name):
            return self._public_name(twin, name)
        return f"{module}.{name}"

    def _offers(self, module: str, source: str, name: str, seen: tuple[str, ...] = ()) -> bool:
        """Whether the module exports the very name that `source` has."""
        scope = stub_scope(module)
        if scope is None or module in seen or not scope.exports(name):
            return False
        if name in scope.names:
            first = scope.names[name][0]
            origin = first.module if isinstance(first, Import) and first.name == name else None
        else:
            origin = self._star_with(scope, name)
        return origin is not None and (
            origin == source or self._offers(origin, source, name, (*seen, module))
        )

    def _in_table(self, name: str, owner: Declaration | None) -> Declaration | None:
        if cls := self._table.cls(name):
            return Declaration(name, "class", owner=owner, annotations=cls.bases)
        if row := self._table.function(name):
            sort: Sort = "variable" if row.holds else "function"
            annotation = row.holds or row.returns or ("typing.Never" if row.exits else "typing.Any")
            return Declaration(name, sort, owner=owner, annotations=(annotation,))
        return self._module(name) if self._table.has_rows_below(name) else None


def last_name(node: ast.expr | None) -> str:
    """`final` for `@typing.final`, and `TypeVar` for `TypeVar("T")`."""
    if isinstance(node, ast.Call):
        return last_name(node.func)
    return node.attr if isinstance(node, ast.Attribute) else getattr(node, "id", "")


def decorators(node: Binding | Import) -> set[str]:
    return {last_name(decorator) for decorator in getattr(node, "decorator_list", ())}


def _sort_of(node: Binding) -> Sort:
    match node:
        case ast.ClassDef():
            return "class"
        case ast.AnnAssign():
            return "alias" if last_name(node.annotation) == "TypeAlias" else "variable"
        case ast.Assign(value=ast.Subscript()):
            return "alias"
        case ast.Assign():
            is_parameter = last_name(node.value) in ("TypeVar", "ParamSpec", "TypeVarTuple")
            return "type variable" if is_parameter else "variable"
    is_property = any(name.endswith(("property", "Attribute")) for name in decorators(node))
    return "variable" if is_property else "function"
