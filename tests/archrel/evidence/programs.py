"""A project's program, and its functions by name."""

from archextract.linking.link import link
from archextract.reading.read import read_project


def program_of(folder):
    return link(read_project(folder, jobs=1)).program


def name_of(program, index):
    """The qualified name, or `path:<module>`."""
    function = program.functions[index]
    return function.id if function.facts.kind == "module" else function.facts.qualname


def by_name(program, values):
    return {name_of(program, index): value for index, value in values.items()}
