"""Reads typeshed's stubs of the standard library, for all versions and platforms at once.

typeshed_client supplies the files. Its own parser keeps one version's branches only, and so could
not tell that a name is lacking everywhere. A project asks about few of a stub's names, and parsing
whole files would take most of the time. So a stub, whose layout typeshed keeps regular, is cut into
statements by indentation, and a statement is parsed when its name is asked for.
"""

import ast
import re
from collections.abc import Iterable
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple, cast

_LONG_STRING = re.compile(r'""".*?"""', re.DOTALL)
_COMMENT = re.compile(r"#.*")
_INDENTATION = re.compile(r"^( *)[^\s#]", re.MULTILINE)
_NAMED = re.compile(r"(?:async def|def|class) (\w+)|(\w+) *(?::|\+?=)")
_HEADER = re.compile(r".*?:(?: \.\.\.)? *(?:#[^\n]*)?(?:\n|\Z)", re.DOTALL)
_RARE_BRANCH = re.compile(r'(?:el)?if sys.(?:platform == "win32"|version_info < [^a:]*):')


class Import(NamedTuple):
    module: str
    name: str = ""
    """Empty for the module itself."""


Binding = ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef | ast.Assign | ast.AnnAssign


class _Statement(NamedTuple):
    text: str
    body: str = ""
    """Of a class, whose text is then its header alone."""


class Scope:
    """The names of a module or class. Of several bindings, the newest POSIX one comes first."""

    def __init__(self, blocks: Iterable[str], package: str = "") -> None:
        self.names: dict[str, list[_Statement | Import]] = {}
        self.starred: list[str] = []
        self._package = package
        self._listed: set[str] = set()
        self._for_own_use: set[str] = set()
        self._bodies: dict[str, Scope] = {}
        for block in blocks:
            self._read(block)

    def bindings(self, name: str) -> list[Binding | Import]:
        """A class comes without its body."""
        return [
            each if isinstance(each, Import) else cast(Binding, ast.parse(each.text).body[0])
            for each in self.names.get(name, ())
        ]

    def body_of(self, cls: str) -> "Scope":
        if cls not in self._bodies:
            versions = (each for each in self.names[cls] if isinstance(each, _Statement))
            self._bodies[cls] = Scope(each.body for each in versions)
        return self._bodies[cls]

    def exports(self, name: str) -> bool:
        """Whether `import *` takes the name, if the scope has it."""
        if self._listed:
            return name in self._listed
        return not name.startswith("_") and name not in self._for_own_use

    def _read(self, block: str) -> None:
        first = _INDENTATION.search(block)
        if first is None:
            return
        decorators, rare_branches = "", []
        for text in re.split(rf"\n{first[1]}(?=[\w@])", "\n" + block)[1:]:
            if text[0] == "@":
                decorators += text + "\n"
            elif text.startswith(("if ", "elif ", "else:")):
                if _RARE_BRANCH.match(text):
                    rare_branches.append(_split(text)[1])
                else:
                    self._read(_split(text)[1])
            elif text.startswith(("from ", "import ")):
                self._import(_COMMENT.sub("", text))
            elif named := _NAMED.match(text):
                self._define(named[1] or named[2], decorators, text)
                decorators = ""
        for branch in rare_branches:
            self._read(branch)

    def _define(self, name: str, decorators: str, text: str) -> None:
        if name == "__all__":
            self._listed.update(re.findall(r'"(\w+)"', _COMMENT.sub("", text)))
            return
        body = ""
        if text.startswith("class "):
            header, body = _split(text)
            text = header if ": ..." in header else f"{header}\n ..."
        self.names.setdefault(name, []).append(_Statement(decorators + text, body))

    def _import(self, text: str) -> None:
        source, _, names = text.removeprefix("from").partition("import ")
        module = source.strip().lstrip(".")
        if level := len(source.strip()) - len(module):
            module = f"{self._package.rsplit('.', level - 1)[0]}.{module}".rstrip(".")
        for words in filter(None, map(str.split, names.strip("() \n").split(","))):
            name, alias = words[0], words[-1]
            if name == "*":
                self.starred.append(module)
                continue
            if module:
                found = Import(module, name)
            else:
                alias = alias.partition(".")[0]
                found = Import(name if len(words) > 1 else alias)
            self.names.setdefault(alias, []).append(found)
            if len(words) == 1 or name != alias:
                self._for_own_use.add(alias)


def _split(text: str) -> tuple[str, str]:
    """A compound statement's header and body."""
    header = _HEADER.match(text)
    end = header.end() if header else len(text)
    return text[:end], text[end:]


@cache
def stub_folder() -> Path:
    spec = find_spec("typeshed_client")  # importing it would cost more than reading `builtins`
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError("archrel needs the package typeshed-client.")
    return Path(spec.origin).with_name("typeshed")


@cache
def _entries(package: str) -> frozenset[str]:
    folder = stub_folder().joinpath(*package.split("."))
    return frozenset(entry.name for entry in folder.iterdir())


@cache
def stub_file(module: str) -> Path | None:
    """By listing, since some file systems would also find `Queue.pyi`."""
    package, _, name = module.rpartition(".")
    if package and getattr(stub_file(package), "name", "") != "__init__.pyi":
        return None
    if f"{name}.pyi" in _entries(package):
        return stub_folder().joinpath(*package.split("."), f"{name}.pyi")
    if name in _entries(package):
        file = stub_folder().joinpath(*module.split("."), "__init__.pyi")
        return file if file.is_file() else None
    return None


@cache
def stub_scope(module: str) -> Scope | None:
    file = stub_file(module)
    if file is None:
        return None
    package = module if file.name == "__init__.pyi" else module.rpartition(".")[0]
    return Scope([_LONG_STRING.sub('""', file.read_text("utf-8"))], package)
