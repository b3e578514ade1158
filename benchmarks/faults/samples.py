"""Each project's functions, with their features and the fixes that came later."""

import ast
import csv
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

from msgspec.structs import asdict

from archextract.history.edits import compare
from archextract.history.fixes import is_fix
from archextract.history.git import Repository
from archextract.history.read import read_history
from archextract.project import Project
from archextract.reading.read import read_project
from benchmarks.harness import CACHE, release

DATA = Path(__file__).parent.parent / "data" / "faults"
YEARS = 2
Place = tuple[str, str]
Labels = dict[Place, tuple[int, int]]
"""For each outermost function, its later fixes and its lines of code."""


@dataclass(frozen=True)
class Sample:
    name: str
    features: list[dict[str, float]]
    """Of each function."""
    rows: list[int]
    """The labelled function that each is, or is nested in."""
    fixes: list[int]
    sizes: list[int]


def labelled_samples(checkouts: Path | None) -> list[Sample]:
    samples = []
    for file in sorted(DATA.glob("*.csv")):
        labels = {
            (row["path"], row["qualname"]): (int(row["future_fixes"]), int(row["sloc"]))
            for row in csv.DictReader(file.read_text().splitlines())
        }
        project = read_project(checkouts / file.stem if checkouts else release(file.stem), jobs=1)
        samples.append(_sample(file.stem, project, labels, with_history=bool(checkouts)))
    return samples


def further_samples(checkouts: Path, table: str) -> list[Sample]:
    samples = []
    for row in csv.DictReader((DATA / table).read_text().splitlines(), delimiter="\t"):
        project = read_project(checkouts / row["name"] / row["folder"], jobs=1)
        labels = _mined_labels(project, f"{row['commit']}..{row['end']}")
        samples.append(_sample(row["name"], project, labels, with_history=True))
    return samples


def _sample(name: str, project: Project, labels: Labels, with_history: bool) -> Sample:
    history = read_history(project, CACHE / "fault-cache") if with_history else None
    row_of = {place: row for row, place in enumerate(labels)}
    features, rows = [], []
    for module in project.modules:
        for function in module.facts.functions:
            row = _outermost(module.path.removeprefix("src/"), function.qualname, row_of)
            if row is not None:
                past = asdict(history.of(module.path, function.qualname)) if history else {}
                features.append(asdict(function.metrics) | past)
                rows.append(row)
    fixes, sizes = zip(*labels.values(), strict=True)
    return Sample(name, features, rows, list(fixes), list(sizes))


def _outermost(path: str, qualname: str, row_of: dict[Place, int]) -> int | None:
    parts = qualname.split(".")
    places = ((path, ".".join(parts[: end + 1])) for end in range(len(parts)))
    return next((row_of[place] for place in places if place in row_of), None)


def _mined_labels(project: Project, revisions: str) -> Labels:
    sizes = _sizes(project)
    row_of = {place: row for row, place in enumerate(sizes)}
    repository = Repository.around(project.folder)
    first_name: dict[str, str] = {}
    fixes: defaultdict[int | None, set[int]] = defaultdict(set)
    with repository.blobs() as blobs:
        for number, commit in enumerate(repository.commits(revisions, 0, [])):
            for change in commit.changes:
                path = first_name[change.path] = first_name.get(change.old_path, change.old_path)
                if is_fix(commit) and path.startswith(repository.prefix):
                    edit = compare(blobs.read(change.old_blob), blobs.read(change.blob))
                    for name in edit.changed:
                        row = _outermost(path.removeprefix(repository.prefix), name, row_of)
                        fixes[row].add(number)
    return {place: (len(fixes[row]), sizes[place]) for place, row in row_of.items()}


def _sizes(project: Project) -> dict[Place, int]:
    """Lines without blanks, comments and the docstring: the baseline that the model must beat."""
    sizes = {}
    for module in project.modules:
        source = (project.folder / module.path).read_bytes()
        lines = [line.strip() for line in source.split(b"\n")]
        documented = {
            line
            for node in ast.walk(ast.parse(source))
            if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef) and ast.get_docstring(node)
            for line in range(node.body[0].lineno, (node.body[0].end_lineno or 0) + 1)
        }
        for function in module.facts.functions:
            if function.kind == "function" and function.parent == 0:
                own = set(range(function.line, function.end_line + 1)) - documented
                code = (lines[number - 1][:1] not in (b"", b"#") for number in own)
                sizes[module.path, function.qualname] = sum(code)
    return sizes
