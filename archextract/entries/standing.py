"""The first level of the weights: which entries are the product, and which stand beside it."""

from collections.abc import Sequence
from typing import Literal

from archextract.entries.entry import Entry
from archextract.entries.frameworks import role_of, serves
from archextract.entries.places import is_beside_product, is_in_plugin_folder
from archextract.entries.programs import extends_itself
from archextract.entries.reach import Reachability
from archextract.program import Program

Standing = Literal["product", "plug-in", "upkeep", "hook", "beside"]
"""Upkeep is what starts or maintains a service, whose runs are its requests and tasks."""

_SERVICE_SIZE = 30
"""From this many substantial functions on, a service can outweigh a script that ignores it."""


def standings(
    program: Program, starts: Sequence[Entry], reach: Reachability
) -> dict[int, Standing]:
    """By function. What hangs on the project being a service is left to `in_service`."""
    modules, functions = program.project.modules, program.functions
    scripts = [entry for entry in starts if entry.kind == "script"]
    imported = reach.modules(scripts)
    is_packaged = any(not modules[functions[e.function].module].is_loose for e in scripts)
    roots = {"", *(modules[functions[e.function].module].root for e in scripts)}

    def by_place(entry: Entry) -> Standing:
        index = functions[entry.function].module
        module = modules[index]
        if entry.kind == "script":
            return "product"
        if is_beside_product(module):
            return "beside"
        if role_of(entry) == "hook":
            return "hook"
        if extends_itself(program, entry):
            return "plug-in"
        if not scripts or index in imported:
            return "product"
        # Where packaging says what is run, a script outside the package is a maintainer's tool.
        if module.is_loose and not serves(entry) and (is_packaged or module.root not in roots):
            return "beside"
        return "plug-in" if entry.kind == "plugin" or is_in_plugin_folder(module) else "product"

    found = {entry.function: by_place(entry) for entry in starts}
    product = [entry for entry in starts if found[entry.function] == "product"]
    if scripts and not _service_leads(program, product, imported, reach):
        found |= dict.fromkeys([entry.function for entry in filter(serves, product)], "plug-in")
    return found


def in_service(entry: Entry, standing: Standing) -> Standing:
    is_launch = entry.kind in ("script", "main") or role_of(entry) in ("command", "upkeep")
    return "upkeep" if is_launch and standing == "product" else standing


def _service_leads(
    program: Program, product: Sequence[Entry], imported: set[int], reach: Reachability
) -> bool:
    """Whether the script is there for the handlers, and not the handlers an extra of the script.

    It goes by the code behind each, since the number of routes says nothing.
    """
    handlers = list(filter(serves, product))
    if not handlers:
        return False
    served = reach.functions(handlers) & reach.substantial
    others = reach.functions(entry for entry in product if not serves(entry)) & reach.substantial
    if any(program.functions[entry.function].module in imported for entry in handlers):
        return len(served) >= len(others - served)
    return len(served) >= max(_SERVICE_SIZE, len(others))
