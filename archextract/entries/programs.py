"""Entries that make a project a program: declared scripts and plugins, and modules that are run."""

from collections.abc import Iterator, Sequence

from archextract.entries.entry import Entry
from archextract.ir import operations as op
from archextract.ir.queries import called
from archextract.program import Program
from archextract.project import DeclaredEntry, Module

UNGUARDED_SCRIPT = "script that nothing imports"
DEMONSTRATION = "__main__ guard in a package"
_SCRIPT_GROUPS = ("console_scripts", "gui_scripts")
_PROGRAM_NAMES = frozenset({"main", "cli", "app", "run", "server", "train", "wsgi", "asgi"})
"""Inside a package too, a module of such a name is there to be run."""
_PLUGIN_WEIGHT = 0.2
_DEMO_WEIGHT = 0.05
"""A `__main__` guard inside a package is mostly a demonstration of its module."""
_READING = ("input", "open", "int", "float", "next", "load", "loads")
_SECOND_WAY = 0.05
"""`python -m`, in a package that also has a command."""
_SIDE_COMMAND = 0.1
"""A script from a subpackage, beside one from the package above."""


def declared_entries(program: Program) -> Iterator[Entry]:
    scripts = [d for d in program.project.declared_entries if d.group in _SCRIPT_GROUPS]
    packages = {_package_of(script) for script in scripts}
    for declared in program.project.declared_entries:
        functions = _targets(program, declared)
        for function in functions:
            if declared.group in _SCRIPT_GROUPS:
                is_below = any(_package_of(declared).startswith(f"{p}.") for p in packages)
                weight = (_SIDE_COMMAND if is_below else 1.0) / len(functions)
                yield Entry(function, weight, "script", f"script {declared.name}")
            else:
                weight = _PLUGIN_WEIGHT / len(functions)
                yield Entry(function, weight, "plugin", f"plugin of {declared.group}")


def extends_itself(program: Program, entry: Entry) -> bool:
    """A plug-in of the project's own, which starts no run: the project loads it."""
    if entry.kind != "plugin":
        return False
    module = program.project.modules[program.functions[entry.function].module]
    group = entry.reason.removeprefix("plugin of ").lower().replace("-", "_")
    return group.startswith(module.import_name.partition(".")[0].lower())


def _package_of(declared: DeclaredEntry) -> str:
    return declared.target.partition(":")[0].strip().rpartition(".")[0]


def _targets(program: Program, declared: DeclaredEntry) -> list[int]:
    module_name, _, attribute = declared.target.split("[")[0].strip().partition(":")
    name, _, method = attribute.strip().partition(".")
    modules = {
        i for i, m in enumerate(program.project.modules) if m.import_name == module_name.strip()
    }
    functions: list[int] = []
    for export in program.exports:
        if export.module in modules and export.name == name:
            functions += export.functions
            for cls in export.classes:
                methods = dict(program.classes[cls].methods)
                if method:
                    functions += [methods[method]] if method in methods else []
                else:
                    functions += [f for n, f in methods.items() if _is_offered(n)]
    # The target may be an object of a framework, which the module's top-level code sets up.
    return functions or [program.top_level[module] for module in sorted(modules)]


def _is_offered(method: str) -> bool:
    return method in ("__init__", "__call__") or not method.startswith("_")


def main_entries(program: Program, declared: Sequence[Entry]) -> Iterator[Entry]:
    modules, functions = program.project.modules, program.functions
    homes = [modules[functions[e.function].module] for e in declared if e.kind == "script"]
    commanded = {home.import_name.partition(".")[0] for home in homes}
    scripted = {functions[e.function].module: e.weight for e in declared if e.kind == "script"}
    imported, working = set(), set()
    for call in program.calls:
        if call.resolution == "import":
            imported.add(call.callee)
        elif call.resolution == "value":
            working.add(call.caller)
    decorated = {handoff.function for handoff in program.handoffs if handoff.as_decorator}
    for module, function in zip(modules, program.top_level, strict=True):
        name = module.import_name.rpartition(".")[2]
        is_program = module.is_loose or name in _PROGRAM_NAMES
        weight = _SECOND_WAY if module.import_name.partition(".")[0] in commanded else 1.0
        if name == "__main__":
            weight *= scripted.get(functions[function].module, 1.0)
            yield Entry(function, weight, "main", "run with python -m")
        elif has_main_guard(module) and is_program:
            yield Entry(function, weight, "main", "__main__ guard")
        elif has_main_guard(module):
            yield Entry(function, weight * _DEMO_WEIGHT, "main", DEMONSTRATION)
        elif module.facts.cells and function not in imported:
            yield Entry(function, 1.0, "main", "notebook")
        elif is_program and function not in imported and not module.is_package:
            calls_project = function in working
            if _is_plain_script(module, calls_project) or (
                calls_project and _only_registers(module, function, decorated)
            ):
                yield Entry(function, 1.0, "main", UNGUARDED_SCRIPT)


def _only_registers(module: Module, top_level: int, decorated: set[int]) -> bool:
    """All that it defines goes to a framework, as after `app = create_app()`."""
    numbered = enumerate(module.facts.functions, top_level)
    return all(index in decorated for index, facts in numbered if facts.kind == "function")


def has_main_guard(module: Module) -> bool:
    return any(block.main_only for block in module.facts.functions[0].control.blocks)


def _computes(module: Module) -> bool:
    """Whether it converts, divides or looks up, which definitions and constants seldom need."""
    code = module.facts.code
    return any(
        (type(each) is op.Item and each.variable + 1 not in code.aliases)
        or (type(each) is op.Operator and each.name in op.DIVIDING)
        or (type(each) is op.Invoke and called(code, each.variable).name in _READING)
        for each in code.operations
    )


def _is_plain_script(module: Module, calls_project: bool) -> bool:
    """A library also makes calls as it loads, but its last statement is rarely one of its own."""
    top_level, *functions = module.facts.functions
    defined = [f for f in functions if f.kind == "function"]
    if not defined:
        return calls_project or _computes(module) or top_level.metrics.complexity > 1
    last_statement = max(block.last_line for block in top_level.control.blocks)
    return calls_project and last_statement > max(f.end_line for f in defined)
