"""The steps of `archrel raises`: follow the exceptions, choose the functions, list them."""

from archextract.exceptions.flow.escapes import ExceptionFlow
from archextract.program import Program
from archrel.analysis.starts import named_entries
from archrel.explaining.subject import Subjects
from archrel.settings.schema import Settings
from reports.places import notebooks_of
from reports.raises.result import Raises, RaisingFunction
from reports.raises.rows import raising_function


def list_raises(
    program: Program, settings: Settings, name: str | None, every_function: bool
) -> Raises:
    named = named_entries(program, settings)
    flow, project = ExceptionFlow(program), program.project
    if name is not None:
        subject, _ = Subjects(program, (), "function").one(name)
        functions = [raising_function(flow, subject.index, every_origin=True)]
    elif every_function:
        functions = [raising_function(flow, i, False) for i in range(len(program.functions))]
    else:
        entries = named or flow.entries.values()
        rows = [(raising_function(flow, entry.function, False), entry.weight) for entry in entries]
        functions = [row for row, _ in sorted(rows, key=lambda pair: -pair[1] * _worry(pair[0]))]
    return Raises(
        scope="function" if name is not None else "all" if every_function else "entries",
        functions=tuple(functions),
        skipped=project.skipped,
        notebooks=notebooks_of(project.modules),
    )


def _worry(function: RaisingFunction) -> float:
    """Orders the list only: a likely crash counts as ten possible ones, a rare one hardly."""
    return sum(
        0.01 if each.rare or each.ends == "refusal" else 1 if each.grade == "possible" else 10
        for each in function.raises
    )
