"""What lies in a project's folder besides its source, as far as imports depend on it.

These are the only looks at the disk after reading. Their answers are kept, so that a cached
analysis can ask the same questions again to see whether it still holds.
"""

import re
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Literal

from archextract.sources.decoding import decode_source
from archextract.sources.discovery.ignored import GitIgnores, is_outside_sparse_checkout
from archextract.sources.discovery.kinds import NATIVE_BUILD_FILES
from archextract.sources.limits import UnreadableSource, read_limited
from archextract.sources.resolution.tree import folders_above

Question = tuple[Literal["folder", "file", "supplied"], str, str]
"""What is asked, of which folder, and for which name."""

GENERATED_NAMES = re.compile(
    r"_.*|(.*_)?(version|revision|build_?info|local|secrets?|generated|gen|pb2|grpc|rc|ui|parsetab)"
    r"|(local|ui|generated)_.*|lextab"
)
"""Names that a build writes, or that each installation has for itself."""
_BUILD_FILES = ("pyproject.toml", "setup.py", "setup.cfg", "Makefile", ".gitmodules")
_BUILDS_EXTENSIONS = re.compile(r"ext[_-]modules|cffi_modules|rust_extensions|maturin|scikit.build")
_EXAMPLE = r"(example|sample|template|default|dist)"


class Disk:
    def __init__(self, folder: Path) -> None:
        self.answers: dict[Question, bool] = {}
        self._folder = folder
        self._build_texts: dict[str, str] = {}

    def is_folder(self, path: str) -> bool:
        return self._answer(("folder", path, ""))

    def has_file_for(self, folder: str, name: str) -> bool:
        return self._answer(("file", folder, name))

    def may_be_supplied(self, folder: str, name: str) -> bool:
        """By an extension, a stub, or a file that is generated, left out or not checked out."""
        return self._answer(("supplied", folder, name))

    def still_gives(self, answers: Mapping[Question, bool]) -> bool:
        return all(self._answer(question) == answer for question, answer in answers.items())

    def _answer(self, question: Question) -> bool:
        if question not in self.answers:
            kind, folder, name = question
            if kind == "folder":
                self.answers[question] = (self._folder / folder).is_dir()
            else:
                look = self._has_file_for if kind == "file" else self._may_be_supplied
                self.answers[question] = look(folder, name)
        return self.answers[question]

    def _may_be_supplied(self, folder: str, name: str) -> bool:
        if GENERATED_NAMES.fullmatch(name) or self._has_file_for(folder, name):
            return True
        path = f"{folder}/{name}".lstrip("/")
        mention = re.compile(rf"\b{re.escape(name)}\.py\b|/{re.escape(name)}\b")
        texts = map(self._build_text, folders_above(path))
        if any(mention.search(text) or _BUILDS_EXTENSIONS.search(text) for text in texts):
            return True
        ignores = GitIgnores(self._folder)
        for above in reversed(list(folders_above(path))):
            ignores.enter(f"{above}/".lstrip("/"))
        is_ignored = ignores.matches(f"{path}.py") or ignores.matches(f"{path}/")
        return is_ignored or is_outside_sparse_checkout(self._folder, path)

    def _has_file_for(self, folder: str, name: str) -> bool:
        name = re.escape(name)
        pattern = re.compile(rf"{name}(\..*|[-_]{_EXAMPLE}\..*)?|{_EXAMPLE}[-_.]{name}\..*")
        try:
            entries = (self._folder / folder).iterdir()
            return any(pattern.fullmatch(e.name) and not _is_leftover(e) for e in entries)
        except OSError:
            return True

    def _build_text(self, folder: str) -> str:
        if folder not in self._build_texts:
            place = self._folder / folder
            is_native = any((place / name).exists() for name in NATIVE_BUILD_FILES)
            texts = ["ext_modules"] * is_native
            for name in _BUILD_FILES:
                with suppress(UnreadableSource):
                    texts.append(decode_source(read_limited(place / name)))
            self._build_texts[folder] = "\n".join(texts)
        return self._build_texts[folder]


def _is_leftover(entry: Path) -> bool:
    """What stays of a package that was deleted."""
    return entry.is_dir() and [each.name for each in entry.iterdir()] == ["__pycache__"]
