"""The edit that makes a risk possible, or ends it. Without one, the risk is not the change's."""

import re
from collections import defaultdict
from functools import cached_property
from typing import NamedTuple

from archrel.diff.model.alignment import Alignment, Side
from archrel.diff.model.edits import Edits, Hunk, words
from reports.analysis.result import RiskResult

WITNESSED = frozenset({"none", "attribute", "type", "call", "name"})
"""These kinds are reported only with a path from the bad value, whatever their grade."""

_BY_NAME = frozenset({"attribute", "name", "key"})
_TEST = re.compile(r"\b(if|elif|while|assert|and|or)\b")
_VARIABLE = re.compile(r"(?<![\w.'\"])[^\W\d][\w.]*(?![\w.(])")
_CUT_WORDS = re.compile(r"\w*\.\.\.\w*")
_FARTHEST = 2


class Culprit(NamedTuple):
    function: int
    line: int
    """In the head."""
    is_guard: bool = False
    """The edit takes away what made the operation safe."""


class Culprits:
    def __init__(self, alignment: Alignment, edits: Edits) -> None:
        self._alignment, self._edits = alignment, edits
        self._changed = alignment.changed

    def of(self, function: int, risk: RiskResult) -> Culprit | None:
        """For a risk of the head."""
        return self._find(self._alignment.head, function, risk)

    def of_fix(self, function: int, risk: RiskResult) -> Culprit | None:
        """For a risk of the base, in code that was not edited."""
        return self._find(self._alignment.base, function, risk)

    def of_timeout(self, function: int, line: int) -> Culprit | None:
        """The edit that drops it: here, in a caller, or in a constant or a client."""
        near = sorted(
            self._changed, key=lambda f: (f != function, f not in self._callers[function], f)
        )
        for each in filter(self._alignment.on_both_sides, near):
            for hunk in self._edits.of(each).hunks:
                if "timeout" in hunk.old_text.lower():
                    return Culprit(each, line if each == function and line in hunk.new else hunk.at)
        return None

    def _find(self, side: Side, function: int, risk: RiskResult) -> Culprit | None:
        is_head = side is self._alignment.head
        cause = side.cause_of(function, risk)
        if cause and cause[0] != function and cause[0] in self._changed:
            edit = self._edits.of(cause[0])
            if function not in self._changed or edit.hunk_at(cause[1]):
                return Culprit(cause[0], edit.nearest(cause[1]) if is_head else edit.now(cause[1]))
        if function in self._changed:
            return self._within(function, risk, cause)
        if risk.kind in _BY_NAME and (found := self._by_name(risk, is_head)):
            return found
        if cause and (found := self._on_the_way(side, cause[0], function)):
            return found
        return self._among_callers(function, risk, is_head)

    def _within(self, function: int, risk: RiskResult, cause: tuple[int, int] | None) -> Culprit:
        edit = self._edits.of(function)
        own = edit.hunk_at(risk.line)
        operation = set(words(_CUT_WORDS.sub(" ", risk.text)))
        old_text = "\n".join(hunk.old_text for hunk in edit.hunks)
        if not own or operation <= set(words(old_text)):
            variables = set(_VARIABLE.findall(risk.text))
            if lost := next((hunk for hunk in edit.hunks if _lost_test(hunk, variables)), None):
                return Culprit(function, lost.at, is_guard=True)
        if own:
            # As when `d.get(k)` becomes `d[k]`.
            is_rewritten = len(operation) > 1 and any(
                operation <= set(words(line)) and "get" in line for line in own.old_text.split("\n")
            )
            return Culprit(function, risk.line, is_rewritten and risk.kind not in WITNESSED)
        if not cause and risk.kind in _BY_NAME and (found := self._by_name(risk, True)):
            return found
        if cause and cause[0] == function and edit.hunk_at(cause[1]):
            return Culprit(function, cause[1])
        return Culprit(function, edit.nearest(risk.line) if edit.hunks else risk.line)

    def _by_name(self, risk: RiskResult, is_new: bool) -> Culprit | None:
        """Where the attribute, key or module that the operation asks for has gone, or has come."""
        name = "".join(words(risk.text)[-1:])
        if risk.kind == "key" and not risk.text.endswith(("']", '"]')):
            return None
        if is_new and risk.kind != "key" and name in self._vanished:
            return self._vanished[name]
        word = re.escape(name)
        defines = re.compile(
            rf"""['"]{word}['"](\s*:|\]\s*=[^=])|\b{word}="""
            if risk.kind == "key"
            else rf"(?m)\b(def|class|import|as)\s.*\b{word}\b|\b{word}\s*(=[^=]|:)|^{word},"
        )
        for function in sorted(self._changed):
            if not self._alignment.on_both_sides(function):
                continue
            hunks = self._edits.of(function).hunks
            sides = [
                (h.old_text, h.new_text) if is_new else (h.new_text, h.old_text) for h in hunks
            ]
            had = [h for h, (text, _) in zip(hunks, sides, strict=True) if defines.search(text)]
            if had and not any(defines.search(text) for _, text in sides):
                return Culprit(function, had[0].at)
        return None

    @cached_property
    def _vanished(self) -> dict[str, Culprit]:
        """By name, the functions and modules that were renamed, moved or deleted."""
        base, head, found = self._alignment.base, self._alignment.head, {}
        for function, old in base.present():
            new, module = head.code[function], base.module_of(function)
            if new and (new.qualname, new.module) == (old.qualname, old.module):
                continue
            name = old.title.rpartition(".")[2]
            if new and new.title.rpartition(".")[2] != name:
                found[name] = Culprit(function, new.line)
            elif head.code[module] and module != function:
                found.setdefault(name, Culprit(module, self._edits.of(module).now(old.line)))
            else:
                found.setdefault(name, Culprit(function, (new or old).line))
        return found

    def _on_the_way(self, side: Side, source: int, use: int) -> Culprit | None:
        """An edited function through which the value can pass, from its source to its use."""
        ends = self._around(source) | {source}, self._around(use) | {use}
        for function in sorted(self._changed & ends[0] & ends[1]):
            if side.code[function]:
                return Culprit(function, self._edited_call(function, (use, source)))
        return None

    def _among_callers(self, function: int, risk: RiskResult, is_new: bool) -> Culprit | None:
        """One that has lost the test on which the operation relied, or gained it."""
        base, head = self._alignment.base, self._alignment.head
        for caller in sorted(self._callers[function] & self._changed):
            old, new = base.code[caller], head.code[caller]
            key = caller, function, False
            stays = key in base.calls and key in head.calls
            growth = new.complexity - old.complexity if old and new else 0
            if stays and (growth < 0 if is_new else growth > 0):
                return Culprit(caller, self._edited_call(caller, (function,)), is_guard=True)
            if risk.grade == "certain" and (key in head.calls) == is_new:
                return Culprit(caller, self._edited_call(caller, (function,)))
        return None

    def _edited_call(self, caller: int, callees: tuple[int, ...]) -> int:
        calls, edit = self._alignment.head.calls, self._edits.of(caller)
        lines = (calls[key].line for each in callees if (key := (caller, each, False)) in calls)
        return edit.nearest(next(lines, edit.home))

    def _around(self, function: int) -> set[int]:
        """Its callers and theirs, and its callees and theirs."""
        found = set()
        for neighbours in (self._callers, self._callees):
            level = {function}
            for _ in range(_FARTHEST):
                level = {other for each in level for other in neighbours[each]}
                found |= level
        return found

    @cached_property
    def _callers(self) -> dict[int, set[int]]:
        callers = defaultdict(set)
        for side in (self._alignment.base, self._alignment.head):
            for (caller, callee, _), call in side.calls.items():
                if call.resolution != "import":
                    callers[callee].add(caller)
        return callers

    @cached_property
    def _callees(self) -> dict[int, set[int]]:
        callees = defaultdict(set)
        for callee, callers in self._callers.items():
            for caller in callers:
                callees[caller].add(callee)
        return callees


def _lost_test(hunk: Hunk, variables: set[str]) -> bool:
    """Whether fewer of its conditions speak of one of these."""

    def count(text: str) -> int:
        tests = (part for line in text.split("\n") for part in _TEST.split(line)[2::2])
        return sum(
            any(re.search(rf"(?<![\w.]){re.escape(stem)}\b", test) for stem in stems)
            for test in tests
        )

    # `a.b.c` fails on a bad `a.b`.
    stems = variables | {each.rpartition(".")[0] for each in variables} - {"", "self"}
    return count(hunk.old_text) > count(hunk.new_text)
