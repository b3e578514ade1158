"""The names that a file imports, as evidence of how the project is laid out.

A search of the text is enough for evidence, and costs a twentieth of a walk through the tree.
"""

import re
from collections.abc import Iterator, Mapping, Sequence

_IMPORT = re.compile(
    r"\n[ \t]*(?:lazy[ \t]+)?(?:import[ \t]+([\w., \t]+)"
    r"|from[ \t]+([\w.]+)[ \t]+import\b[ \t]*(?:\(([^()]*)|([\w, \t*]+)))"
)
_QUOTED_NAMES = [
    re.compile(rf"{quote}(\w++(?:[.:]\w++)++(?={quote})|(?:\w++\.)++(?=[{quote}{{%]))")
    for quote in "'\""
]
"""One for each quote, since a search for a fixed first character is far quicker."""
_COMMENT = re.compile(r"#.*")


def imported_names(text: str) -> tuple[str, ...]:
    """Dotted as written, leading dots too. `from a import b` gives `a.b`."""
    names: set[str] = set()
    for modules, source, enclosed, bare in _IMPORT.findall("\n" + text):
        prefix = source if not source or source.endswith(".") else f"{source}."
        for clause in (modules or bare or _COMMENT.sub("", enclosed)).split(","):
            names.update(prefix + name for name in clause.split()[:1])
    return tuple(sorted(names))


def mentioned_names(text: str) -> tuple[str, ...]:
    """The strings that hold just a dotted name, or its start up to a dot. `a.b:c` gives `a.b.c`."""
    found = {name for pattern in _QUOTED_NAMES for name in pattern.findall(text)}
    return tuple(sorted({name.replace(":", ".") for name in found}))


def imported_files(candidates: Sequence[str], imports: Mapping[str, Sequence[str]]) -> list[str]:
    """The candidates that some file imports. `imports` has each file's names by its path."""
    by_stem: dict[str, list[tuple[str, str]]] = {}
    for path in candidates:
        as_module = re.sub(r"/__init__\.py$", ".py", path)
        stem = as_module.rpartition("/")[2].removesuffix(".py")
        by_stem.setdefault(stem, []).append((path, as_module))
    found = {
        path
        for importer, names in (imports.items() if candidates else ())
        for name in names
        for stem in by_stem.keys() & name.split(".")
        for path, as_module in by_stem[stem]
        if any(f"/{as_module}".endswith(end) for end in _path_endings(importer, name, stem))
    }
    return sorted(found)


def _path_endings(importer: str, name: str, stem: str) -> Iterator[str]:
    """How the path of the module `stem` may end, if this import goes through it."""
    parts = name.lstrip(".").split(".")
    parts = parts[: parts.index(stem) + 1]
    level = len(name) - len(name.lstrip("."))
    yield "/".join(["", *importer.split("/")[: -max(level, 1)], *parts]) + ".py"
    if not level and len(parts) > 1:
        yield "/".join(["", *parts]) + ".py"
