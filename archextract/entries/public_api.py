"""A library's entries: its public functions and methods, weighted as people use them."""

from collections import defaultdict
from collections.abc import Iterator

from archextract.entries.entry import Entry
from archextract.program import Class, Export, Program
from archextract.project import Module

_TOP_PACKAGE = 1.0
_SUBPACKAGE = 0.2
_LISTED = 0.1
_DEEP = 0.03
_SPECIAL_METHOD = 0.2


def is_top(module: Module) -> bool:
    """Whether users import this module by the project's own name."""
    return "." not in module.import_name


def public_exports(program: Program) -> Iterator[tuple[Export, float]]:
    """The names that users are meant to use, each with how prominent it is."""
    modules = program.project.modules
    packages = {module.import_name for module in modules if module.is_package}
    for export in program.exports:
        module = modules[export.module]
        parts = module.import_name.split(".")
        if export.listed is False or any(part.startswith("_") for part in parts[1:]):
            continue
        if export.name.startswith("_") and not export.listed:
            continue
        if module.is_package:
            outermost = not any(".".join(parts[:end]) in packages for end in range(1, len(parts)))
            yield export, _TOP_PACKAGE if outermost else _SUBPACKAGE
        elif export.listed:
            yield export, _TOP_PACKAGE if module.is_loose else _LISTED
        elif _is_defined_there(program, export):
            yield export, _DEEP


def _is_defined_there(program: Program, export: Export) -> bool:
    homes = [program.functions[function].module for function in export.functions]
    return export.module in homes + [program.classes[cls].module for cls in export.classes]


def api_entries(program: Program) -> list[Entry]:
    prominence: dict[int, float] = defaultdict(float)
    for export, weight in public_exports(program):
        offered = [(function, 1.0) for function in export.functions]
        for cls in export.classes:
            offered += _public_methods(program.classes[cls])
        for function, share in offered:
            prominence[function] = max(prominence[function], weight * share)
    return [Entry(f, weight, "api", "public API") for f, weight in sorted(prominence.items())]


def _public_methods(cls: Class) -> Iterator[tuple[int, float]]:
    for name, function in cls.methods:
        if name in ("__init__", "__new__", "__call__") or not name.startswith("_"):
            yield function, 1.0
        elif name.endswith("__"):
            yield function, _SPECIAL_METHOD
