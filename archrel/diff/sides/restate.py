"""A result that another generation of the analysis saved, restated in the other side's terms.

Two generations see other risks, calls and entry points in the same code, and none of that is the
change's doing. So unchanged code takes all that the other side says of it. Edited code keeps what
was saved, apart from what the two generations are known to see differently.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace as with_fields

from msgspec.structs import replace

from archextract.entries.entry import Entry
from archrel.diff.model.matching import match_functions
from archrel.diff.sides.digests import with_digests_of
from archrel.diff.sides.version import Call, Version
from reports.analysis.result import Code, RiskResult

FIRST_KINDS = frozenset(
    {"division", "index", "key", "conversion", "unpacking", "next", "none", "io"}
)
"""Every generation looks for these."""
_AS_WRITTEN = frozenset({"import", "value", "decorated", "wrapped"})
"""The other calls rest on inference, so a new one may only be newly seen."""
_BY_DECORATOR = frozenset({"decorated", "wrapped"})


def restated(saved: Version, other: Version) -> Version:
    saved = with_digests_of(other, saved)
    return _Restatement(saved, other).version()


def with_unread_skipped(base: Version, head: Version) -> Version:
    """A file that the base's generation passed over may have been there, so it is not judged."""
    left_out = tuple(f"{path.rstrip('/')}/" for path in base.left_out)
    paths = {*(code.path for code in head.functions), *head.skipped} - base.components.keys()
    unread = [p for p in sorted(paths) if f"{p}/".startswith(left_out) or not p.endswith(".py")]
    return with_fields(base, skipped={**dict.fromkeys(unread, "not read"), **base.skipped})


class _Restatement:
    def __init__(self, saved: Version, other: Version) -> None:
        self._saved, self._other = saved, other
        self._number = match_functions(saved, other)
        """For a function of the other side, the saved one."""
        self._twins = {old: other.functions[new] for new, old in self._number.items()}
        self._same = {
            old for old, twin in self._twins.items() if twin.digest == saved.functions[old].digest
        }
        self._edited_files = {
            code.path
            for index, code in enumerate(saved.functions)
            if code.kind == "module" and index not in self._same
        }
        self._comparable = self._comparable_kinds()

    def version(self) -> Version:
        saved = self._saved
        return with_fields(
            saved,
            functions=[self._code(index, code) for index, code in enumerate(saved.functions)],
            calls=list(self._calls()),
            entries=self._entries(),
            entry_passes={
                **{f: p for f, p in saved.entry_passes.items() if not self._is_settled(f)},
                **{
                    self._number[f]: passes
                    for f, passes in self._other.entry_passes.items()
                    if f in self._number and self._is_settled(self._number[f])
                },
            },
        )

    def _is_settled(self, function: int) -> bool:
        """Unchanged, and so are its decorators, which belong to its module's code."""
        path = self._saved.functions[function].path
        return function in self._same and path not in self._edited_files

    def _code(self, index: int, code: Code) -> Code:
        if (twin := self._twins.get(index)) is None:
            return code
        if index not in self._same:
            return replace(code, risks=tuple(self._risks(code, twin)))
        handlers = twin.handlers if self._is_settled(index) else code.handlers
        return replace(
            code, risks=twin.risks, handlers=handlers, expected_faults=twin.expected_faults
        )

    def _comparable_kinds(self) -> set[str]:
        """Those of which the two generations list mostly the same in unchanged code."""
        both, either = Counter[str](), Counter[str]()
        for index in self._same:
            old, new = (
                {(risk.kind, risk.text) for risk in code.risks}
                for code in (self._saved.functions[index], self._twins[index])
            )
            both.update(kind for kind, _ in old & new)
            either.update(kind for kind, _ in old | new)
        return {kind for kind in {*FIRST_KINDS, *either} if 2 * both[kind] >= either[kind]}

    def _risks(self, code: Code, twin: Code) -> Iterator[RiskResult]:
        """Of edited code. An operation that both list is judged by the other side."""
        listed = defaultdict(list)
        for risk in twin.risks:
            listed[risk.text].append(risk)
        for risk in code.risks:
            if alike := listed[risk.text]:
                judged = alike.pop(0)
                ratio = risk.chance / judged.chance if judged.chance else 1.0
                yield replace(
                    judged, line=risk.line, chance=risk.chance, failure=judged.failure * ratio
                )
            elif risk.kind in self._comparable:
                yield risk
        known = {risk.text for risk in code.risks}
        for text, risks in listed.items():
            # Another way in which a listed operation fails is no new operation.
            is_listed = text in known
            kinds = {risk.kind for risk in code.risks if risk.text == text}
            yield from (
                risk
                for risk in risks
                if risk.kind not in self._comparable or (is_listed and risk.kind not in kinds)
            )

    def _calls(self) -> Iterator[Call]:
        seen = {_key(call): call for call in self._other_calls()}
        for call in self._saved.calls:
            twin = seen.pop(_key(call), None)
            if self._is_untouched(call):
                yield from filter(None, [twin])
            elif twin and self._has_same_handlers(call.link.caller):
                link = replace(call.link, passes=twin.link.passes, becomes=twin.link.becomes)
                yield replace(call, link=link)
            else:
                yield call
        yield from (
            call
            for call in seen.values()
            if self._is_untouched(call) or call.resolution not in _AS_WRITTEN
        )

    def _other_calls(self) -> Iterator[Call]:
        """Those between functions that both sides have, by their saved numbers."""
        for call in self._other.calls:
            caller, callee = (self._number.get(f) for f in (call.link.caller, call.link.callee))
            if caller is not None and callee is not None:
                yield replace(call, link=replace(call.link, caller=caller, callee=callee))

    def _is_untouched(self, call: Call) -> bool:
        caller, callee = call.link.caller, call.link.callee
        if call.resolution in _BY_DECORATOR and not self._is_settled(callee):
            return False
        return caller in self._same and callee in self._twins

    def _has_same_handlers(self, function: int) -> bool:
        old, new = (
            [(handler.catches, handler.attempts) for handler in code.handlers]
            for code in (self._saved.functions[function], self._twins[function])
        )
        return old == new

    def _entries(self) -> list[Entry]:
        saved, number = list(self._saved.entries), self._number
        if any(entry.kind == "named" for entry in (*saved, *self._other.entries)):
            return saved
        kept = [
            replace(entry, function=number[entry.function])
            for entry in self._other.entries
            if entry.function in number
        ]
        gone = [entry for entry in saved if entry.function not in self._twins]
        if not kept:
            return saved
        # The other side's own entry points must not dilute these.
        share = max(1 - sum(entry.weight for entry in gone), 0.0) / sum(e.weight for e in kept)
        return [*(replace(entry, weight=entry.weight * share) for entry in kept if share), *gone]


def _key(call: Call) -> tuple[int, int, bool]:
    return call.link.caller, call.link.callee, call.link.script_only
