"""Which line of the project a frame is, though its path is another machine's and code has moved."""

import re
from collections import defaultdict
from collections.abc import Sequence
from enum import Enum
from functools import lru_cache

from archextract.program import Program
from archextract.project import Module
from archextract.sources.decoding import decode_source, read_source
from archextract.sources.limits import UnreadableSource
from archrel.evidence.logs.tracebacks import CUT_SHORT, Frame, Raised
from archrel.evidence.sites import Site

_INSTALL_FOLDERS = ("site-packages", "dist-packages")
_STANDARD_LIBRARY = re.compile(r"(?i)/lib(64)?/(python|pypy)\d[\d.t]*/|/python[\d.-]*/lib/")
_UNNAMED_SCOPES = ("", "<listcomp>", "<dictcomp>", "<setcomp>", "<genexpr>")
_STYLE = re.compile(r"""[\s'"]+|\s#\s.*""")
_LINES_OF_A_STATEMENT = 12
_DISTINCTIVE = 20
"""The length from which the same text in a file of the same name is no accident."""


class Miss(Enum):
    FOREIGN = "foreign"
    CHANGED = "changed"
    """The file is the project's, but it no longer has that function or that line."""


class FrameMatcher:
    def __init__(self, program: Program) -> None:
        self._program = program
        self._modules: dict[str, list[int]] = defaultdict(list)
        for index, module in enumerate(program.project.modules):
            self._modules[module.path.rpartition("/")[2]].append(index)
        self._functions: dict[int, list[int]] = defaultdict(list)
        for index, function in enumerate(program.functions):
            self._functions[function.module].append(index)
        self._place = lru_cache(maxsize=20_000)(self._find_place)
        self._lines = lru_cache(maxsize=500)(self._read_lines)

    def site_of(self, raised: Raised) -> Site | Miss:
        """Its last place in the project, or its cause's if a library caught and wrapped that."""
        cause = raised.cause
        if cause and not any(map(self._is_own, (*cause.frames[:1], *raised.frames[-1:]))):
            site = self.site_of(cause)
            if site is not Miss.FOREIGN:
                return site
        for frame in reversed(raised.frames):
            place = self._place(frame)
            if place is not Miss.FOREIGN:
                return place if isinstance(place, Miss) else Site(*place, raised.type)
        return Miss.FOREIGN

    def _is_own(self, frame: Frame) -> bool:
        return self._place(frame) is not Miss.FOREIGN

    def _find_place(self, frame: Frame) -> tuple[int, int] | Miss:
        path = frame.path.replace("\\", "/")
        parts = [part for part in path.split("/") if part not in ("", ".", "..")]
        installed = [place for place, part in enumerate(parts) if part in _INSTALL_FOLDERS]
        if installed:
            parts = [part for part in parts[installed[-1] + 1 :] if not part.endswith(".egg")]
        elif _STANDARD_LIBRARY.search(path):
            return Miss.FOREIGN
        modules = self._program.project.modules
        fits = sorted(
            (_fit(parts, modules[index], bool(installed)), -index)
            for index in self._modules.get(parts[-1] if parts else "", ())
        )
        for (is_whole, shared), index in reversed(fits):
            # A package that was deployed under another name is known by its code alone.
            is_distinctive = len(frame.source) >= _DISTINCTIVE and not installed
            if not (is_whole or is_distinctive):
                break
            if place := self._place_in(-index, frame, needs_function=shared < 2):
                return place
            if is_whole and (shared > 1 or installed or self._named(-index, frame.name, True)):
                return Miss.CHANGED
        return Miss.FOREIGN

    def _place_in(self, module: int, frame: Frame, needs_function: bool) -> tuple[int, int] | None:
        named = self._named(module, frame.name)
        if not frame.source or not self._lines(module):
            around = self._innermost(named, frame.line)
            if around is None and len(named) == 1:  # it has moved, so only the function is known
                return named[0], self._program.functions[named[0]].facts.line
            return None if around is None else (around, frame.line)
        lines = sorted(self._lines_with(module, frame.source), key=lambda n: abs(n - frame.line))
        for line in lines:
            function = self._innermost(self._functions[module], line)
            own = self._innermost(named, line)
            # A line may also hold a lambda or a `def`, which the frame would then name.
            if own is not None and (own == function or self._starts_at(function, line)):
                return own, line
        if len(lines) == 1 and not needs_function:  # renamed, or moved to another function
            function = self._innermost(self._functions[module], lines[0])
            return None if function is None else (function, lines[0])
        return None

    def _named(self, module: int, name: str, only_functions: bool = False) -> Sequence[int]:
        functions, name = self._functions[module], name.rpartition(".")[2]
        if name in _UNNAMED_SCOPES or name == "<module>":
            if only_functions:
                return ()
            return [self._program.top_level[module]] if name == "<module>" else functions
        return [
            index
            for index in functions
            if _own_name(self._program.functions[index].facts.qualname) == name
        ]

    def _innermost(self, functions: Sequence[int], line: int) -> int | None:
        around = [
            (facts.kind != "module", facts.first_line, index)
            for index in functions
            if (facts := self._program.functions[index].facts).first_line <= line <= facts.end_line
        ]
        return max(around)[2] if around else None

    def _starts_at(self, function: int | None, line: int) -> bool:
        if function is None:
            return False
        facts = self._program.functions[function].facts
        return facts.first_line <= line <= facts.line

    def _lines_with(self, module: int, source: str) -> list[int]:
        """Those with that text, whatever a formatter did to its spaces, quotes and line breaks."""
        wanted, lines = _STYLE.sub("", source.removesuffix(CUT_SHORT)), self._lines(module)
        if same := [number for number, text in enumerate(lines, 1) if text == wanted and text]:
            return same
        found, goes_on = [], source.endswith(CUT_SHORT) or wanted.endswith(("(", "[", "{", ","))
        for number, text in enumerate(lines, 1):
            if text and goes_on and text.startswith(wanted):
                found.append(number)
            elif text and wanted.startswith(text):
                joined = "".join(lines[number - 1 : number + _LINES_OF_A_STATEMENT])
                if re.sub(r",(?=[)\]}])", "", joined).startswith(wanted):
                    found.append(number)
        return found

    def _read_lines(self, module: int) -> list[str]:
        project = self._program.project
        try:
            text = decode_source(read_source(project.folder / project.modules[module].path))
        except UnreadableSource:
            return []
        return [_STYLE.sub("", line) for line in re.split(r"\r\n?|\n", text)]


def _own_name(qualname: str) -> str:
    name = qualname.rpartition(".")[2]
    return "<lambda>" if name.startswith("<lambda") else name


def _fit(parts: Sequence[str], module: Module, is_installed: bool) -> tuple[bool, int]:
    """Whether the path ends in all of the module's import path, and how many parts they share."""
    imported = module.import_name.split(".") + ["__init__"] * module.is_package
    own = module.path.split("/")
    if len(imported) > len(own):  # the analysed folder is itself a package
        own = imported[: len(imported) - len(own)] + own
    shared = 0
    while shared < min(len(parts), len(own)) and parts[-1 - shared] == own[-1 - shared]:
        shared += 1
    if is_installed:
        return shared == len(parts) >= len(imported), shared
    return shared >= min(len(imported), len(parts)), shared
