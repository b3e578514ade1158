"""IPython's own syntax, turned into Python line for line."""

import keyword
import re

_RUNS_ITS_BODY = frozenset({"time", "timeit", "capture", "prun", "debug", "memit", "px"})
_AUTOMAGIC = "cat|cd|conda|cp|env|load_ext|ls|matplotlib|mkdir|mv|pip|rm|rmdir|run"
_COMMAND = re.compile(
    rf"[%!?].*|[\w.*\[\]]+\?\??\s*|(?:{_AUTOMAGIC}) +(?!(?:if|in|is|and|or|not)\b)"
    r"(?:[\w~$]|[-./]+[\w~]|\.\.).*"
)
_ASSIGNMENT = re.compile(r"([\w.\[\]()*, ]+?\s*=\s*)([%!].*)")
_TIMED = re.compile(r"%(?:time|timeit|prun|memit)(?: +-(?:[nrplsTD] *\S+|[oqtc]+))* +(\S.*)")
_RUN = re.compile(r"%?run(?: +-[a-z])* +['\"]?(?:\./)?([\w/]+)\.(py|ipynb)\b.*")
_PIECE = re.compile(r"""#.*|'''|\"\"\"|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|[][(){}]|\\$""")
_STRING_END = {quote: re.compile(rf"(?:\\.|[^\\])*?{quote}") for quote in ("'''", '"""')}


def as_python(cell: str) -> list[str]:
    lines = _dedented(cell.removesuffix("\n").split("\n"))
    start = next((i for i, line in enumerate(lines) if line.strip()[:1] not in ("", "#")), 0)
    if magic := re.match(r"%%(\w*)", lines[start]):
        if magic[1] not in _RUNS_ITS_BODY:
            return [f"# {line}" for line in lines]
        lines[start] = f"# {lines[start]}"
    translated = []
    statement, in_command = _Statement(), False
    for line in lines:
        if in_command:
            python: str | None = f"# {line}"
        else:
            python = None if statement.is_open else _translated(line)
        in_command = python is not None and line.endswith("\\")
        translated.append(python or line)
        statement.take(translated[-1])
    return translated


def _dedented(lines: list[str]) -> list[str]:
    """As in IPython, by the indentation of the first line."""
    first = next((line for line in lines if line.strip()), "")
    indentation = first[: len(first) - len(first.lstrip(" \t"))]
    return [line.removeprefix(indentation) for line in lines]


def _translated(line: str) -> str | None:
    """None for a line that is Python already."""
    code = line.lstrip()
    indentation = line[: len(line) - len(code)]
    if _COMMAND.fullmatch(code):
        return indentation + (_timed_code(code) or _import_for(code) or f"pass  # {code}")
    if assignment := _ASSIGNMENT.fullmatch(code):
        target, command = assignment.groups()
        method = "getoutput" if command[0] == "!" else "run_line_magic"
        value = _timed_code(command) if command.startswith("%time ") else None
        return indentation + target + (value or f"get_ipython().{method}({command[1:]!r})")
    return None


def _timed_code(command: str) -> str | None:
    found = _TIMED.fullmatch(command)
    if not found or found[1][0] in "%!" or command.endswith("\\"):
        return None
    return found[1]


def _import_for(command: str) -> str | None:
    """`%run` leaves a file's names behind. A notebook is named as the package `ipynb` names it."""
    found = _RUN.fullmatch(command)
    parts = found[1].split("/") if found else []
    if not found or not all(p.isidentifier() and not keyword.iskeyword(p) for p in parts):
        return None
    prefix = "ipynb.fs.full." if found[2] == "ipynb" else ""
    return f"from {prefix}{'.'.join(parts)} import *  # {command}"


class _Statement:
    """Whether the next line continues a statement, where `%` and `!=` are operators."""

    def __init__(self) -> None:
        self._depth = 0
        self._quote = ""
        self._is_continued = False

    @property
    def is_open(self) -> bool:
        return bool(self._depth or self._quote or self._is_continued)

    def take(self, line: str) -> None:
        position, self._is_continued = 0, False
        while found := (
            _STRING_END[self._quote].match(line, position)
            if self._quote
            else _PIECE.search(line, position)
        ):
            position, piece = found.end(), found[0]
            if self._quote:
                self._quote = ""
            elif piece in _STRING_END:
                self._quote = piece
            elif piece == "\\":
                self._is_continued = True
            elif piece in "([{":
                self._depth += 1
            elif piece in ")]}":
                self._depth = max(self._depth - 1, 0)
