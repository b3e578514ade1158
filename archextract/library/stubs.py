"""Reads typeshed's stubs of the standard library, for all versions and platforms at once.

typeshed_client supplies the files. Its own parser keeps one version's branches only, and so could
not tell that a name is lacking everywhere.
"""

import ast
from collections.abc import Iterable
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple


class Import(NamedTuple):
    module: str
    name: str = ""
    """Empty for the module itself."""


Binding = ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef | ast.Assign | ast.AnnAssign


class Scope:
    """The names of a module or class. Of several bindings, the newest POSIX one comes first."""

    def __init__(self, statements: Iterable[ast.stmt], package: str = "") -> None:
        self.bindings: dict[str, list[Binding | Import]] = {}
        self.starred: list[str] = []
        self._package = package
        self._listed: set[str] = set()
        self._for_own_use: set[str] = set()
        self._read(statements)

    def exports(self, name: str) -> bool:
        """Whether `import *` takes the name, if the scope has it."""
        if self._listed:
            return name in self._listed
        return not name.startswith("_") and name not in self._for_own_use

    def _read(self, statements: Iterable[ast.stmt]) -> None:
        for node in statements:
            match node:
                case ast.FunctionDef() | ast.AsyncFunctionDef() | ast.ClassDef():
                    self._bind(node.name, node)
                case ast.If():
                    branches = node.body, node.orelse
                    for branch in reversed(branches) if _is_exception(node.test) else branches:
                        self._read(branch)
                case ast.ImportFrom():
                    self._import_from(node)
                case ast.Import():
                    for alias in node.names:
                        module = alias.name if alias.asname else alias.name.partition(".")[0]
                        self._bind(alias.asname or module, Import(module))
                case (
                    ast.Assign(targets=[ast.Name("__all__")], value=ast.List(names))
                    | ast.Assign(targets=[ast.Name("__all__")], value=ast.Tuple(names))
                    | ast.AugAssign(value=ast.List(names) | ast.Tuple(names))
                ):
                    self._listed.update(str(getattr(name, "value", "")) for name in names)
                case ast.Assign(targets=[ast.Name(name)]) | ast.AnnAssign(target=ast.Name(name)):
                    self._bind(name, node)

    def _import_from(self, node: ast.ImportFrom) -> None:
        above = self._package.rsplit(".", node.level - 1)[0] if node.level else None
        module = ".".join(filter(None, (above, node.module)))
        for alias in node.names:
            if alias.name == "*":
                self.starred.append(module)
            else:
                self._bind(alias.asname or alias.name, Import(module, alias.name))
                if alias.asname != alias.name:
                    self._for_own_use.add(alias.asname or alias.name)

    def _bind(self, name: str, binding: Binding | Import) -> None:
        self.bindings.setdefault(name, []).append(binding)


def _is_exception(test: ast.expr) -> bool:
    """`sys.platform == "win32"` or `sys.version_info < …`: the other branch is the usual one."""
    match test:
        case ast.Compare(ops=[ast.Eq()], comparators=[ast.Constant("win32")]):
            return True
    return isinstance(test, ast.Compare) and isinstance(test.ops[0], ast.Lt)


@cache
def stub_folder() -> Path:
    spec = find_spec("typeshed_client")  # importing it would cost more than reading `builtins`
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError("archrel needs the package typeshed-client.")
    return Path(spec.origin).with_name("typeshed")


@cache
def _entries(package: str) -> frozenset[str]:
    folder = stub_folder().joinpath(*package.split("."))
    return frozenset(entry.name for entry in folder.iterdir())


@cache
def stub_file(module: str) -> Path | None:
    """By listing, since some file systems would also find `Queue.pyi`."""
    package, _, name = module.rpartition(".")
    if package and getattr(stub_file(package), "name", "") != "__init__.pyi":
        return None
    if f"{name}.pyi" in _entries(package):
        return stub_folder().joinpath(*package.split("."), f"{name}.pyi")
    if name in _entries(package):
        file = stub_folder().joinpath(*module.split("."), "__init__.pyi")
        return file if file.is_file() else None
    return None


@cache
def stub_scope(module: str) -> Scope | None:
    file = stub_file(module)
    if file is None:
        return None
    package = module if file.name == "__init__.pyi" else module.rpartition(".")[0]
    return Scope(ast.parse(file.read_bytes()).body, package)
