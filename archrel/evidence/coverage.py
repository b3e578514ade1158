"""Covered basis paths from a coverage report."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from pathlib import Path

from archextract.program import Program
from archextract.project import Module, Project
from archrel.errors import ArchrelError
from archrel.evidence.coverage_formats import CoveredFile, parse_coverage
from archrel.evidence.line_paths import LineData, PathCoverage, own_statements, path_coverage
from archrel.evidence.matching import NamedFile, list_names, match_files


@dataclass(frozen=True)
class CoveredPaths:
    functions: Mapping[int, PathCoverage]
    """By index into `Program.functions`. Absent where lines cannot tell, as for a lambda."""
    has_branches: bool
    warnings: tuple[str, ...]


def read_coverage(path: Path, program: Program) -> CoveredPaths:
    report, project = parse_coverage(path), program.project
    if not report.files:
        raise ArchrelError(f"The coverage file {path} lists no file.")
    by_module = _data_by_module(report.files, project)
    if not by_module:
        raise ArchrelError(
            f"The coverage file {path} is from another project than {project.name}: it has none "
            f"of these files ({list_names(file.paths[-1] for file in report.files)})."
        )
    functions: dict[int, PathCoverage] = {}
    stale = []
    for index, data in sorted(by_module.items()):
        module = project.modules[index]
        statements = own_statements(module.facts.functions, data)
        if not _fits(module, statements, data):
            stale.append(module.path)
            continue
        for offset, (facts, own) in enumerate(zip(module.facts.functions, statements, strict=True)):
            if own and (paths := path_coverage(facts.control, own, data)).total:
                functions[program.top_level[index] + offset] = paths
    if stale and not functions:
        raise ArchrelError(
            f"The coverage file {path} is stale, or from another project: its lines do not fit "
            f"{list_names(stale)}. Measure the coverage again."
        )
    absent = [
        module.path
        for index, module in enumerate(project.modules)
        if index not in by_module and len(module.facts.functions) > 1
    ]
    warnings = tuple(_warnings(path, stale, absent, report.has_branches))
    return CoveredPaths(functions, report.has_branches, warnings)


def _data_by_module(files: Sequence[CoveredFile], project: Project) -> dict[int, LineData]:
    places = [(number, path) for number, file in enumerate(files) for path in file.paths]
    matches = match_files([NamedFile(path) for _, path in places], project)
    # A file's first place that matches wins.
    module_of = {places[place][0]: matches[place] for place in sorted(matches, reverse=True)}
    copies: dict[int, list[LineData]] = {}
    for number, module in module_of.items():
        copies.setdefault(module, []).append(files[number].data)
    return {module: reduce(_combine, data) for module, data in copies.items()}


def _combine(one: LineData, other: LineData) -> LineData:
    lines = {*one.ran, *other.ran}
    ran = {line: one.ran.get(line, False) or other.ran.get(line, False) for line in lines}
    missed = {
        line: min(data.missed_branches.get(line, 0) for data in (one, other) if line in data.ran)
        for line in lines
    }
    return LineData(ran, missed)


def _fits(module: Module, statements: list[list[int]], data: LineData) -> bool:
    """A report holds no digest, but each measured function's `def` must be one of its lines."""
    functions = module.facts.functions
    if max(data.ran, default=0) > max(functions[0].end_line, module.facts.lines) + 1:
        return False
    return all(
        facts.line in data.ran or facts.first_line in data.ran
        for facts, own in zip(functions[1:], statements[1:], strict=True)
        if own
    )


def _warnings(path: Path, stale: list[str], absent: list[str], has_branches: bool) -> Iterator[str]:
    if stale:
        yield (
            f"The coverage file {path} is stale: its lines no longer fit {list_names(stale)}, "
            "for which it is not used."
        )
    if absent:
        yield f"The coverage file {path} says nothing of {list_names(absent)}."
    if not has_branches:
        yield (
            f"The coverage file {path} has no branch data, so a path counts as covered if its "
            "lines ran. `coverage run --branch` is more exact."
        )
