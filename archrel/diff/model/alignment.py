"""Both sides' functions under one numbering: the base's first, and then the new ones."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from msgspec.structs import replace

from archextract.entries.entry import Entry
from archextract.program import Function
from archrel.diff.model.matching import match_functions
from archrel.diff.sides.source import EVERYTHING
from archrel.diff.sides.version import Call, Version
from reliability.prediction.system import Escapes
from reports.analysis.result import Code, RiskResult

LinkKey = tuple[int, int, bool]
"""Caller, callee, and whether only a script makes the call."""


@dataclass(frozen=True)
class Side:
    """A version under the shared numbering."""

    version: Version
    code: Sequence[Code | None]
    calls: Mapping[LinkKey, Call]
    entries: Sequence[Entry]
    entry_passes: Mapping[int, Escapes]
    number: Mapping[int, int]
    """By a function's index in the version."""

    @cached_property
    def index(self) -> dict[int, int]:
        return {function: index for index, function in self.number.items()}

    def assessed(self, function: int) -> Function | None:
        """With all that the analysis found, which only a side with source has."""
        program, index = self.version.program, self.index.get(function)
        return program.functions[index] if program and index is not None else None

    def cause_of(self, function: int, row: RiskResult) -> tuple[int, int] | None:
        """The function and line at which a risk's bad value is made."""
        assessed = self.assessed(function)
        for risk in assessed.risks if assessed else ():
            is_same = (risk.kind, risk.line, risk.text) == (row.kind, row.line, row.text)
            if is_same and risk.cause and risk.cause.function in self.number:
                return self.number[risk.cause.function], risk.cause.line
        return None

    def present(self) -> Iterator[tuple[int, Code]]:
        return ((function, code) for function, code in enumerate(self.code) if code)

    @cached_property
    def top_levels(self) -> dict[str, int]:
        return {code.path: function for function, code in self.present() if code.kind == "module"}

    def module_of(self, function: int) -> int:
        """Its module's top-level code; itself, where this side lacks the one or the other."""
        code = self.code[function]
        return self.top_levels.get(code.path, function) if code else function

    @cached_property
    def wrappers(self) -> dict[int, set[int]]:
        """For a decorated function, the project's own wrappers around it."""
        found = defaultdict(set)
        for (caller, callee, _), call in self.calls.items():
            if call.resolution == "wrapped":
                found[callee].add(caller)
        return dict(found)


@dataclass(frozen=True)
class Alignment:
    base: Side
    head: Side
    broken: bool
    """The head cannot read a file. Its functions and calls count as they were."""
    held: frozenset[int]
    """Those functions."""
    unseen: bool
    """The head can read a file that the base could not, which counts on neither side."""
    affected: Mapping[int, int] = field(default_factory=dict)
    """For a function that was not edited and has other risks, the edited one that causes that."""

    def code(self, function: int) -> Code:
        """The head's, or else the base's."""
        code = self.head.code[function] or self.base.code[function]
        assert code
        return code

    def head_entries_by_index(self) -> Sequence[Entry]:
        """Named ones are looked up in the base, since the change may have renamed them."""
        index = self.head.index
        named = [e for e in self.base.entries if e.kind == "named" and e.function in index]
        return [replace(e, function=index[e.function]) for e in named] or self.head.version.entries

    def on_both_sides(self, function: int) -> bool:
        return bool(self.base.code[function] and self.head.code[function])

    @cached_property
    def changed(self) -> frozenset[int]:
        """New, deleted, edited or protected by other decorators. A move or rename is none."""
        pairs = enumerate(zip(self.base.code, self.head.code, strict=True))
        return frozenset(
            function
            for function, (old, new) in pairs
            if not (old and new)
            or old.digest != new.digest
            or self._redecorated(function, old, new)
        )

    @cached_property
    def moved(self) -> frozenset[int]:
        """Those that went to another module. A renamed file moves nothing."""
        return frozenset(
            function
            for function, _ in self.base.present()
            if self.head.code[function]
            and self.base.module_of(function) != self.head.module_of(function)
        )

    def _redecorated(self, function: int, old: Code, new: Code) -> bool:
        if [h.attempts for h in old.handlers] != [h.attempts for h in new.handlers]:
            return True
        before, after = (side.wrappers.get(function, set()) for side in (self.base, self.head))
        return any(self.code(wrapper).handlers for wrapper in before ^ after)


def align(base: Version, head: Version) -> Alignment:
    pairs = match_functions(base, head)
    unseen = {
        index
        for index, code in enumerate(head.functions)
        if index not in pairs and _is_skipped(code.path, base.skipped)
    }
    number = dict(pairs)
    new = [i for i in range(len(head.functions)) if i not in pairs and i not in unseen]
    number |= {index: place for place, index in enumerate(new, len(base.functions))}
    size = len(base.functions) + len(new)
    before = _renumbered(base, {i: i for i in range(len(base.functions))}, size)
    after = _renumbered(head, number, size)
    held = _held(base, head, after)
    code = [before.code[f] if f in held else code for f, code in enumerate(after.code)]
    passes = {f: through for f, through in before.entry_passes.items() if f in held}
    after = Side(head, code, after.calls, after.entries, {**after.entry_passes, **passes}, number)
    broken = bool(head.skipped.keys() - base.skipped.keys())
    return Alignment(before, after, broken, held, bool(unseen))


def _is_skipped(path: str, skipped: Mapping[str, str]) -> bool:
    folders = tuple(name for name in skipped if name.endswith("/"))
    return path in skipped or EVERYTHING in skipped or path.startswith(folders)


def _held(base: Version, head: Version, after: Side) -> frozenset[int]:
    """The functions of unreadable files. A new such file may be any that has gone, renamed."""
    broken = {path: why for path, why in head.skipped.items() if path not in base.skipped}
    has_new = any(path not in base.components for path in broken)
    return frozenset(
        function
        for function, code in enumerate(base.functions)
        if after.code[function] is None
        and (_is_skipped(code.path, broken) or (has_new and code.path not in after.top_levels))
    )


def _renumbered(version: Version, number: Mapping[int, int], size: int) -> Side:
    code: list[Code | None] = [None] * size
    for index, function in number.items():
        code[function] = version.functions[index]
    calls = {}
    for call in version.calls:
        link = call.link
        if link.caller in number and link.callee in number:
            caller, callee = number[link.caller], number[link.callee]
            link = replace(link, caller=caller, callee=callee)
            calls[caller, callee, link.script_only] = replace(call, link=link)
    return Side(
        version,
        code,
        calls,
        [replace(e, function=number[e.function]) for e in version.entries if e.function in number],
        {number[f]: through for f, through in version.entry_passes.items() if f in number},
        number,
    )
