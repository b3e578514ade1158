"""A project's program, and its functions by name."""

from archextract.program import Function, Program
from archextract.sources.read import read_project


def program_of(folder):
    project = read_project(folder, jobs=1)
    functions, top = [], []
    for i, m in enumerate(project.modules):
        top.append(len(functions))
        functions += [Function(f"{m.path}:{f.qualname}", i, f) for f in m.facts.functions]
    return Program(project, tuple(functions), tuple(top), (), (), (), (), 0, 0, 0)


def name_of(program, index):
    """The qualified name, or `path:<module>`."""
    function = program.functions[index]
    return function.id if function.facts.kind == "module" else function.facts.qualname


def by_name(program, values):
    return {name_of(program, index): value for index, value in values.items()}
