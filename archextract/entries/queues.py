"""Tasks that are put on a queue by name, as RQ allows: `enqueue("shop.tasks.send")`."""

from collections.abc import Iterator

from archextract.entries.entry import Entry
from archextract.entries.frameworks import QUEUE_TASK
from archextract.entries.public_api import homes_of
from archextract.program import Program

_PACKAGES = frozenset({"rq", "rq_scheduler", "django_rq", "flask_rq", "flask_rq2", "django_q"})


def named_tasks(program: Program) -> Iterator[Entry]:
    """A name that is built, as `"shop.tasks." + name`, stands for what nothing else calls."""
    modules = program.project.modules
    if not any(n.partition(".")[0] in _PACKAGES for m in modules for n in m.facts.imports):
        return
    # Settings name middleware and the like in strings too, but define no functions.
    queuing = [module for module in modules if len(module.facts.functions) > 1]
    mentions = {name for module in queuing for name in module.facts.mentions}
    called = {call.callee for call in program.calls if call.callee != call.caller}
    for export in program.exports:
        prefix = f"{modules[export.module].import_name}."
        fits = prefix in mentions and export.module in homes_of(program, export)
        for function in export.functions:
            is_left = function not in called and not export.name.startswith("_")
            if prefix + export.name in mentions or (fits and is_left):
                yield Entry(function, 1.0, "handler", QUEUE_TASK)
