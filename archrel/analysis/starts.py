"""What the entry points alone tell about a project."""

from collections.abc import Mapping, Sequence

from archextract.entries.entry import Entry, TakenFor
from archextract.entries.find import find_entries, kind_of_project, normalised
from archextract.program import Program
from archrel.analysis.names import FunctionNames
from archrel.settings.schema import Settings


def taken_for(entries: Sequence[Entry], settings: Settings) -> TakenFor:
    return settings.taken_for or kind_of_project(entries)


def startup_share(entries: Sequence[Entry], settings: Settings) -> float:
    """The share of runs that are their process's first. Only a program starts anew for each."""
    is_program = taken_for(entries, settings) == "program"
    return 1.0 if is_program else settings.assumptions.library_startup


def calls_per_run(entries: Sequence[Entry], settings: Settings) -> int:
    """Entries that the user names, like a program's and a service's, each make a whole run."""
    return settings.assumptions.library_calls if kind_of_project(entries) == "library" else 1


def unweighed_entries(program: Program, settings: Settings) -> list[Entry]:
    """They are known before there is a graph of chances to weigh a library's by."""
    return find_entries(
        program, lambda functions: [1.0] * len(functions), settings.frameworks, settings.taken_for
    )


def named_entries(program: Program, settings: Settings) -> list[Entry]:
    named = settings.entry
    weights = named if isinstance(named, Mapping) else dict.fromkeys(named, 1.0)
    names = FunctionNames(program)
    return normalised(
        Entry(names.one(name, "Entry point"), weight, "named", "named by you")
        for name, weight in weights.items()
    )
