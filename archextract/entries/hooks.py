"""Code that nothing in the project calls, but that another package can: no table lists them all."""

from collections.abc import Iterator, Sequence

from archextract.entries.entry import Entry
from archextract.entries.frameworks import wrapped_by
from archextract.entries.places import is_migration
from archextract.facts import NOWHERE
from archextract.linking.model.symbols import is_standard
from archextract.program import Class, Export, Program

_WEIGHT = 0.1
_STANDARD_FRAMEWORKS = ("argparse", "asyncio", "http", "importlib", "logging", "optparse", "urllib")
"""They call an heir's methods from other objects, where the call graph does not follow."""
_INERT_PACKAGES = ("six", "future", "typing_extensions", "abc")
"""Their classes are bases for syntax's sake, and call nothing."""


def hook_entries(program: Program, starts: Sequence[Entry]) -> Iterator[Entry]:
    wrapped = [call for call in program.calls if call.resolution == "wrapped"]
    called = {c.callee for c in program.calls if c.callee != c.caller and c.resolution != "wrapped"}
    hooks = [
        Entry(function, _WEIGHT, "hook", reason)
        for find in (_handed_over, _named_in_text, _inheriting, _by_convention, _in_templates)
        for function, reason in find(program)
        if function not in called
    ]
    entered = {entry.function for entry in (*starts, *hooks)}
    wrappers = {c.caller for c in wrapped if c.callee in entered and c.caller not in called}
    yield from (Entry(f, _WEIGHT, "hook", "wrapper of a handler") for f in sorted(wrappers))
    yield from hooks


def _handed_over(program: Program) -> Iterator[tuple[int, str]]:
    behind = wrapped_by(program)
    for handoff in program.handoffs:
        package, action = handoff.receiver.partition(".")[0], handoff.receiver.rpartition(".")[2]
        if is_standard(handoff.receiver) or package in _INERT_PACKAGES:
            continue
        reason = "handed to another package" if package == "?" else f"handed to {package}"
        if handoff.cls == NOWHERE:
            yield from ((f, reason) for f in behind.get(handoff.function, [handoff.function]))
        elif action.startswith(("register", "add_")):
            yield from ((method, reason) for method in _offered(program.classes[handoff.cls]))


def _named_in_text(program: Program) -> Iterator[tuple[int, str]]:
    """As Django's settings name middleware, and Scrapy's pipelines."""
    modules = program.project.modules
    mentions = {name for module in modules for name in module.facts.mentions}
    for module, function in zip(modules, program.top_level, strict=True):
        if module.import_name in mentions and not module.is_package:
            yield function, "named in a string"
    for _, export in named_exports(program):
        methods = [m for cls in export.classes for m in _offered(program.classes[cls])]
        yield from ((f, "named in a string") for f in (*export.functions, *methods))


def named_exports(program: Program) -> Iterator[tuple[str, Export]]:
    """Each with the dotted name that stands in a string."""
    modules = program.project.modules
    mentions = {name for module in modules for name in module.facts.mentions}
    for export in program.exports:
        if (name := f"{modules[export.module].import_name}.{export.name}") in mentions:
            yield name, export


def _in_templates(program: Program) -> Iterator[tuple[int, str]]:
    names = program.project.template_members
    for cls in program.classes if names else ():
        yield from ((f, "used in a template") for name, f in cls.methods if name in names)


def _inheriting(program: Program) -> Iterator[tuple[int, str]]:
    """Another package's source is not read, so any public method may be one that it calls."""
    for cls in program.classes:
        if base := next(filter(_may_call_heirs, cls.outside_bases), None):
            reason = f"method of a subclass of {base.rpartition('.')[2]}"
            yield from ((method, reason) for method in _offered(cls))


def _may_call_heirs(base: str) -> bool:
    package = base.partition(".")[0]
    return package in _STANDARD_FRAMEWORKS or not (is_standard(base) or package in _INERT_PACKAGES)


def _by_convention(program: Program) -> Iterator[tuple[int, str]]:
    modules = program.project.modules
    imported = {call.callee for call in program.calls if call.resolution == "import"}
    for module, function in zip(modules, program.top_level, strict=True):
        if module.path.endswith("/env.py") and is_migration(module):
            yield function, "database migration"
    for export in program.exports:
        if export.name in ("upgrade", "downgrade") and is_migration(modules[export.module]):
            yield from ((function, "database migration") for function in export.functions)
        elif export.name == "setup" and program.top_level[export.module] not in imported:
            yield from ((function, "setup of an extension") for function in export.functions)


def _offered(cls: Class) -> list[int]:
    return [f for name, f in cls.methods if not name.startswith("_") or name.endswith("__")]
