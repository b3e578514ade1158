"""Covered basis paths from coverage reports."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from archextract.program import Program
from archextract.project import Module, Project
from archrel.errors import ArchrelError
from archrel.evidence.coverage_files import possible_modules
from archrel.evidence.coverage_formats import CoveredFile, parse_coverage
from archrel.evidence.line_paths import LineData, PathCoverage, own_statements, path_coverage
from archrel.evidence.matching import list_names


@dataclass(frozen=True)
class CoveredPaths:
    functions: Mapping[int, PathCoverage]
    """By index into `Program.functions`. Absent where lines cannot tell, as for a lambda."""
    has_branches: bool
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class _Reading:
    """What one report says of the project."""

    files: list[tuple[int, CoveredFile]]
    """Each that is used, with its module."""
    named: set[int]
    """The modules that it speaks of, in use or not."""
    has_branches: bool
    warnings: list[str]


def read_coverage(paths: Sequence[Path], program: Program) -> CoveredPaths:
    """A line or a branch is covered if any of the reports says so."""
    project = program.project
    readings = [_read(path, project) for path in paths]
    copies: dict[int, list[tuple[CoveredFile, bool]]] = {}
    for reading in readings:
        for index, file in reading.files:
            copies.setdefault(index, []).append((file, reading.has_branches))
    functions: dict[int, PathCoverage] = {}
    for index in sorted(copies):
        data, defined = _merged(copies[index]), project.modules[index].facts.functions
        statements = own_statements(defined, data)
        for offset, (facts, own) in enumerate(zip(defined, statements, strict=True)):
            if own and (covered := path_coverage(facts.control, own, data)).total:
                functions[program.top_level[index] + offset] = covered
    warnings = [warning for reading in readings for warning in reading.warnings]
    if absent := _absent(project, readings):
        subject = "file {} says" if len(paths) == 1 else "files {} say"
        names = subject.format(", ".join(map(str, paths)))
        warnings.append(f"The coverage {names} nothing of {list_names(absent)}.")
    return CoveredPaths(functions, all(r.has_branches for r in readings), tuple(warnings))


def _read(path: Path, project: Project) -> _Reading:
    report = parse_coverage(path)
    if not report.files:
        raise ArchrelError(f"The coverage file {path} lists no file.")
    possible = possible_modules(report.files, project)
    if not any(possible):
        raise ArchrelError(
            f"The coverage file {path} is from another project than {project.name}: it has none "
            f"of these files ({list_names(file.path for file in report.files)})."
        )
    files, stale, undecided = [], [], []
    for file, indexes in zip(report.files, possible, strict=True):
        modules = [project.modules[index] for index in indexes]
        if len(modules) == 1 and _fits(modules[0], file.data):
            files.append((indexes[0], file))
        elif len(modules) == 1:
            stale.append(modules[0].path)
        elif modules and file.data.ran:
            undecided.append(f"{file.path} is {' or '.join(m.path for m in modules)}")
    if stale and not any(file.data.ran for _, file in files):
        raise ArchrelError(
            f"The coverage file {path} is stale, or from another project: its lines do not fit "
            f"{list_names(stale)}. Measure the coverage again."
        )
    warnings = list(_warnings(path, stale, undecided, report.has_branches))
    return _Reading(files, set().union(*possible), report.has_branches, warnings)


def _absent(project: Project, readings: Sequence[_Reading]) -> list[str]:
    named = set().union(*(reading.named for reading in readings))
    return [
        module.path
        for index, module in enumerate(project.modules)
        if index not in named and len(module.facts.functions) > 1 and not module.facts.cells
    ]


def _merged(copies: Sequence[tuple[CoveredFile, bool]]) -> LineData:
    """Each copy comes with whether its report has branches."""
    if len(copies) == 1:
        return copies[0][0].data
    ran: dict[int, bool] = {}
    for file, _ in copies:
        ran |= {line: hit or ran.get(line, False) for line, hit in file.data.ran.items()}
    missed = {}
    for line in ran:
        files = [file for file, has_branches in copies if has_branches and line in file.data.ran]
        counts = [file.data.missed_branches.get(line, 0) for file in files]
        targets = [file.missed_targets.get(line, set()) for file in files]
        if files and counts == [len(each) for each in targets]:
            missed[line] = len(set.intersection(*targets))
        else:
            missed[line] = min(counts, default=0)
    return LineData(ran, missed)


def _fits(module: Module, data: LineData) -> bool:
    """A report holds no digest, but each measured function's `def` must be one of its lines."""
    functions = module.facts.functions
    if max(data.ran, default=0) > max(functions[0].end_line, module.facts.lines) + 1:
        return False
    statements = own_statements(functions, data)
    return all(
        facts.line in data.ran or facts.first_line in data.ran
        for facts, own in zip(functions[1:], statements[1:], strict=True)
        if own
    )


def _warnings(
    path: Path, stale: list[str], undecided: list[str], has_branches: bool
) -> Iterator[str]:
    if stale:
        yield (
            f"The coverage file {path} is stale: its lines no longer fit {list_names(stale)}, "
            "for which it is not used."
        )
    if undecided:
        yield (
            f"The coverage file {path} has several <source> folders, and its lines do not tell "
            f"whether {list_names(undecided)}. That coverage is not used. `coverage json` names "
            "each file in full."
        )
    if not has_branches:
        yield (
            f"The coverage file {path} has no branch data, so a path counts as covered if its "
            "lines ran. `coverage run --branch` is more exact."
        )
