"""From a project to a program with its risks. It needs no numpy, and so starts quickly."""

from collections.abc import Callable, Sequence
from functools import partial

from msgspec.structs import replace

from archextract.entries.entry import Entry
from archextract.entries.once import with_startup
from archextract.entries.options import with_rare_options
from archextract.exceptions.assess import assess
from archextract.exceptions.crashes import with_crashes
from archextract.exceptions.shard import Assessed
from archextract.library.outside import Library
from archextract.linking.link import link
from archextract.program import Program
from archextract.progress import Progress, silent
from archextract.project import Project
from archrel.analysis.given_services import with_outages
from archrel.analysis.names import FunctionNames
from archrel.analysis.starts import startup_share, unweighed_entries
from archrel.caching.aside import map_aside
from archrel.caching.snapshot import cache_folder_for
from archrel.settings.schema import Settings


def program_of(
    project: Project,
    settings: Settings,
    progress: Progress = silent,
    processes: int = 1,
    on_linked: Callable[[Program], None] | None = None,
) -> Program:
    """With its risks. `on_linked` gets it early, with its calls, entry points and chances."""
    linked = link(project, progress, cache_folder_for(project.folder, settings))
    entries = unweighed_entries(linked.program, settings)
    program = replace(linked.program, entries=_with_named(linked.program, entries, settings))
    startup = startup_share(() if settings.entry else entries, settings)
    program = with_startup(with_rare_options(program), startup)
    if on_linked:
        on_linked(program)
    progress("Finding risks", 0, 0)
    run = partial(map_aside, value_type=Assessed, processes=processes)
    opened = {entry.function for entry in program.entries}
    program = assess(linked._replace(program=program), Library(settings.library), opened, run)
    return with_outages(with_crashes(program), settings.services)


def _with_named(program: Program, found: Sequence[Entry], settings: Settings) -> tuple[Entry, ...]:
    """`named_entries` reports a wrong name."""
    names = FunctionNames(program)
    named = {function for name in settings.entry for function in names.matching(name)}
    named -= {entry.function for entry in found}
    return *found, *(Entry(function, 1.0, "named", "named by you") for function in sorted(named))
