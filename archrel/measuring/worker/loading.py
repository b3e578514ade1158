"""Finding the functions that a spec names."""

import importlib
import importlib.machinery
import importlib.util
import inspect
import sys
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

_MOST_WRAPPERS = 100


class SpecFault(Exception):
    """The spec does not fit the project. The message says how."""


class Found(NamedTuple):
    module: ModuleType
    owner: Any
    name: str
    value: Any


def describe(error: BaseException) -> str:
    try:
        text = str(error)
    except Exception:
        text = ""
    return type(error).__name__ + (f": {text}" if text else "")


def find(reference: str, default_module: "ModuleType | None" = None) -> Found:
    """`file.py:name`, `package.module:name`, or a name as the default module sees it."""
    where, _, dotted = reference.rpartition(":")
    module = default_module if default_module and not where else _load(where)
    owner: Any = None
    value: Any = module
    for name in dotted.split("."):
        owner = value
        if not hasattr(owner, name):
            raise SpecFault(f"{where or module.__name__} has no `{dotted}`")
        value = getattr(owner, name)
    if not callable(value):
        raise SpecFault(f"`{reference}` is a {type(value).__name__}, which cannot be called")
    return Found(module, owner, name, value)


def _load(where: str) -> ModuleType:
    is_file = where.endswith((".py", ".pyw")) or "/" in where
    if is_file and not Path(where).is_file():
        raise SpecFault(f"the file {where} does not exist; paths are relative to the spec")
    try:
        return _load_file(Path(where).resolve()) if is_file else importlib.import_module(where)
    except BaseException as error:
        fault = f"importing {where} raised {describe(error)}"
        if isinstance(error, (ImportError, SyntaxError)):
            fault += f" (under {sys.executable}; --python chooses another interpreter)"
        raise SpecFault(fault) from error


def _load_file(path: Path) -> ModuleType:
    root = path.parent
    while (root / "__init__.py").exists() and root != root.parent:
        root = root.parent
    parts = path.relative_to(root).with_suffix("").parts
    name = ".".join(parts[:-1] if parts[-1] == "__init__" else parts)
    if str(root) not in sys.path:
        sys.path.insert(0, str(root))
    if Path(getattr(sys.modules.get(name), "__file__", None) or "").resolve() == path:
        return sys.modules[name]
    if len(parts) > 1:
        if not str(getattr(sys.modules.get(parts[0]), "__file__", root)).startswith(str(root)):
            del sys.modules[parts[0]]  # a library of the same name that this worker uses
        return importlib.import_module(name)
    try:
        return _execute(name, path)
    except ImportError as error:
        if "relative import" not in str(error) or Path.cwd() not in path.parents:
            raise
    # It is in a package without `__init__.py`.
    parts = path.relative_to(Path.cwd()).with_suffix("").parts
    return importlib.import_module(".".join(parts[parts[0] == "src" :]))


def _execute(name: str, path: Path) -> ModuleType:
    loader = importlib.machinery.SourceFileLoader(name, str(path))
    spec: Any = importlib.util.spec_from_loader(name, loader)
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    try:
        loader.exec_module(module)
    except BaseException:
        del sys.modules[name]
        raise
    return module


def written_function(found: Found) -> Any:
    """The function as it was written, from under its decorators; None if it is not Python's."""
    start = found.value.__init__ if inspect.isclass(found.value) else found.value
    waiting, functions = [start], []
    for candidate in waiting:
        if inspect.isfunction(candidate):
            functions.append(candidate)
        inner = [getattr(candidate, name, None) for name in ("__wrapped__", "__func__", "func")]
        for cell in getattr(candidate, "__closure__", None) or ():
            try:
                inner.append(cell.cell_contents)
            except ValueError:
                continue
        waiting += [f for f in inner if callable(f) and all(f is not known for known in waiting)]
        if len(waiting) > _MOST_WRAPPERS:
            break
    names = (found.name, "__init__")
    named = [function for function in functions if function.__code__.co_name in names]
    return next(iter(named + functions), None)
