"""Links small projects, and shows their calls as text."""

from archextract.linking.link import link
from archextract.reading.read import read_project


def linked(write_project, files, name="project"):
    files = {"m.py": files} if isinstance(files, str) else files
    project = read_project(write_project(files, name), jobs=1)
    assert not project.skipped
    return link(project).program


def name_of(program, function):
    return program.functions[function].id.removeprefix("m.py:")


def calls_of(program, caller):
    """The calls that one function makes, by callee."""
    calls = [call for call in program.calls if name_of(program, call.caller) == caller]
    return {name_of(program, call.callee): call for call in calls}


def callees(program, caller):
    """Sorted and joined by spaces, with `~` before an indirect one."""
    calls = calls_of(program, caller)
    return " ".join("~" * calls[name].indirect + name for name in sorted(calls))
