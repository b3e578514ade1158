"""Small projects whose modules only call one another."""

from archextract.linking.link import link
from archextract.reading.read import read_project


def calling(*modules, times=1):
    """A module's source, whose function `f` calls the `f` of each of the others."""
    imports = "".join(f"import {module}\n" for module in modules)
    calls = "".join(f"    {module}.f()\n" for module in modules) * times
    return f"{imports}def f():\n{calls}    return 1\n"


def package(name, size, uses=()):
    """A ring of modules m0, m1 ..., of which the first also calls `uses`."""
    files = {f"{name.replace('.', '/')}/__init__.py": ""}
    for i in range(size):
        others = [f"{name}.m{(i + 1) % size}", *(uses if i == 0 else ())]
        files[f"{name.replace('.', '/')}/m{i}.py"] = calling(*others)
    return files


def program_of(folder):
    return link(read_project(folder, jobs=1)).program


def members(program, components):
    return {c.name: [program.project.modules[i].name for i in c.modules] for c in components}
