"""A library's entries: its public functions and methods, weighted as people use them."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache

from archextract.entries.entry import Entry
from archextract.facts import NOWHERE
from archextract.program import Export, Program
from archextract.project import Module

_TOP_PACKAGE = 1.0
_SUBPACKAGE = 0.6
_LISTED = 0.5
_DEEP = 0.4
_CONSTRUCTOR = 2.0
_SPECIAL_METHOD = 0.5


def is_top(module: Module) -> bool:
    """Whether users import this module by the project's own name."""
    return "." not in module.import_name


def is_facade(module: Module) -> bool:
    """`package.api`, where it only gathers names for users to import."""
    is_named_so = module.import_name.split(".")[1:] == ["api"] and not module.is_package
    return is_named_so and len(module.facts.functions) == 1


def public_exports(program: Program) -> Iterator[tuple[Export, float]]:
    """The names that users are meant to use, each with how prominent it is."""
    modules = program.project.modules
    packages = {module.import_name for module in modules if module.is_package}
    for export in program.exports:
        module = modules[export.module]
        parts = module.import_name.split(".")
        if any(part.startswith("_") for part in parts[1:]):
            continue
        # Many a package lists only its submodules, beside the functions that it defines itself.
        if export.listed is False and not (
            module.is_package and _is_defined_there(program, export)
        ):
            continue
        if export.name.startswith("_") and not export.listed:
            continue
        if module.is_package:
            outermost = not any(".".join(parts[:end]) in packages for end in range(1, len(parts)))
            yield export, _TOP_PACKAGE if outermost else _SUBPACKAGE
        elif is_facade(module):
            yield export, _TOP_PACKAGE
        elif export.listed:
            yield export, _TOP_PACKAGE if module.is_loose else _LISTED
        elif _is_defined_there(program, export):
            yield export, _DEEP


def homes_of(program: Program, export: Export) -> list[int]:
    """The modules that define what the name stands for."""
    homes = [program.functions[function].module for function in export.functions]
    return homes + [program.classes[cls].module for cls in export.classes]


def _is_defined_there(program: Program, export: Export) -> bool:
    return export.module in homes_of(program, export)


def api_entries(program: Program) -> list[Entry]:
    functions: dict[int, float] = defaultdict(float)
    classes: dict[int, float] = defaultdict(float)
    for export, prominence in public_exports(program):
        for table, members in ((functions, export.functions), (classes, export.classes)):
            for member in members:
                table[member] = max(table[member], prominence)
    for cls, prominence in classes.items():
        for name, function in program.classes[cls].methods:
            if (weight := prominence * _method_weight(name)) > functions.get(function, 0.0):
                functions[function] = weight
    entries = [Entry(f, weight, "api", "public API") for f, weight in sorted(functions.items())]
    return entries + list(_handed_out(program))


def _handed_out(program: Program) -> Iterator[Entry]:
    """A closure that the library never calls is there for its users, as a wrapper is."""
    called = {call.callee for call in program.calls if call.callee != call.caller}
    for index, function in enumerate(program.functions):
        facts = function.facts
        is_closure = facts.kind == "function" and facts.parent > 0 and function.owner == NOWHERE
        if is_closure and index not in called:
            yield Entry(index, _DEEP, "api", "closure handed to users")


@cache
def _method_weight(name: str) -> float:
    if name in ("__init__", "__new__"):
        return _CONSTRUCTOR
    if name == "__call__" or not name.startswith("_"):
        return 1.0
    return _SPECIAL_METHOD if name.endswith("__") else 0.0
