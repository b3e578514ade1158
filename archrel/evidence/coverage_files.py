"""Which module each file of a coverage report is."""

import ast
from collections import defaultdict
from collections.abc import Sequence

from archextract.project import Project
from archextract.sources.limits import UnreadableSource, read_limited, with_deep_stack
from archextract.sources.parsing import parse_source
from archrel.evidence.coverage_formats import CoveredFile
from archrel.evidence.matching import NamedFile, match_files


def possible_modules(files: Sequence[CoveredFile], project: Project) -> list[list[int]]:
    """For each file. There are several only where neither its path nor its lines decide."""
    places = [(n, f"{s}/{file.path}") for n, file in enumerate(files) for s in file.sources]
    found: dict[int, set[int]] = defaultdict(set)
    for place, module in match_files([NamedFile(path) for _, path in places], project).items():
        found[places[place][0]].add(module)
    for number, module in match_files([NamedFile(file.path) for file in files], project).items():
        found.setdefault(number, {module})
    return [_by_lines(file, sorted(found[n]), project) for n, file in enumerate(files)]


def _by_lines(file: CoveredFile, modules: list[int], project: Project) -> list[int]:
    """A report lists a file's statements, all but those that are excluded from coverage."""
    if len(modules) < 2:
        return modules
    listed = file.data.ran.keys()
    statements = {module: _statement_lines(project, module) for module in modules}
    fitting = [module for module in modules if listed <= statements[module][1]]
    complete = [module for module in fitting if listed >= statements[module][0]]
    return complete or fitting or modules


def _statement_lines(project: Project, module: int) -> tuple[set[int], set[int]]:
    """The lines that a report must list unless they are excluded, and those that it may list."""
    file = project.folder / project.modules[module].path
    try:
        tree = with_deep_stack(lambda: parse_source(read_limited(file)).tree)
    except UnreadableSource:
        return set(), set()
    certain, possible = set(), set()
    for node in ast.walk(tree):
        match node:
            case ast.Expr(ast.Constant()) | ast.Global() | ast.Nonlocal() | ast.AnnAssign():
                possible.add(node.lineno)
            case ast.stmt() | ast.ExceptHandler():
                certain.add(node.lineno)
                possible.update(each.lineno for each in getattr(node, "decorator_list", ()))
            case ast.match_case(pattern):
                possible.add(pattern.lineno)
    return certain, certain | possible
