"""From a path to a project."""

import hashlib
from collections.abc import Sequence
from pathlib import Path

from archextract.control.outline import outline
from archextract.errors import ExtractionError
from archextract.progress import Progress, silent
from archextract.project import FileFacts, Module, Project, Skipped
from archextract.sources.parsing import UnreadableSource, parse_source
from archextract.values.extract import extract_values


def read_project(
    path: Path,
    *,
    exclude: Sequence[str] = (),
    jobs: int | None = None,
    cache_folder: Path | None = None,
    progress: Progress = silent,
) -> Project:
    if not path.exists():
        raise ExtractionError(f"{path} does not exist.")
    path = path.resolve()
    folder = path if path.is_dir() else path.parent
    modules, skipped = [], []
    for file in sorted(path.rglob("*.py"), key=str) if path.is_dir() else [path]:
        relative = file.relative_to(folder).as_posix()
        if {"tests", ".venv"} & set(relative.split("/")):
            continue
        content = file.read_bytes()
        try:
            parsed = parse_source(content)
        except UnreadableSource as error:
            skipped.append(Skipped(relative, str(error)))
            continue
        shape = outline(parsed.tree)
        facts = FileFacts(
            digest=hashlib.sha256(content).hexdigest(),
            lines=parsed.text.count("\n"),
            python2=parsed.python2,
            functions=shape.functions,
            values=extract_values(parsed.tree, shape),
        )
        parts = relative.removeprefix("src/").removesuffix(".py").split("/")
        is_package = parts[-1] == "__init__" and len(parts) > 1
        name = ".".join(parts[:-1] if is_package else parts)
        root = "src" if relative.startswith("src/") else ""
        modules.append(Module(name, name, relative, root, is_package, len(parts) == 1, facts))
    if not modules:
        raise ExtractionError(f"{path} holds no Python source.")
    return Project(folder.name, folder, tuple(modules), (), tuple(skipped), ())
