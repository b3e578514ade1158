"""The entry points whose runs can reach a function."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

from archrel.diff.model.alignment import LinkKey, Side
from archrel.diff.sides.version import Call
from reports.analysis.result import Code


class EntryPoints:
    def __init__(self, head: Side, calls: Mapping[LinkKey, Call], weights: Mapping[int, float]):
        self._weights, self._top_levels = weights, set(head.top_levels.values())
        self._above: dict[int, set[int]] = defaultdict(set)
        self._as_script: dict[int, set[int]] = defaultdict(set)
        for (caller, callee, script_only), call in calls.items():
            if call.link.chance:
                (self._as_script if script_only else self._above)[callee].add(caller)
        self._loading: dict[int, list[int]] = defaultdict(list)
        for entry in weights:
            self._loading[head.module_of(entry)].append(entry)
        self._found: dict[int, list[int]] = {}

    def reaching(self, function: int) -> list[int]:
        """By calls, or failing that, by importing the module whose top-level code leads there."""
        if function not in self._found:
            called = (
                () if function in self._top_levels else self._entries(function, by_import=False)
            )
            self._found[function] = self.busiest_first(
                called or self._entries(function, by_import=True)
            )
        return self._found[function]

    def _entries(self, function: int, by_import: bool) -> set[int]:
        pending, seen, entries = [function], {function}, set[int]()
        for each in pending:
            entries.update(self._as_script.get(each, ()))
            if each in self._top_levels and not by_import:
                continue
            entries.update(self._loading.get(each, ()))
            callers = self._above.get(each, set()) - seen
            seen |= callers
            pending += callers
        return (seen | entries) & self._weights.keys()

    def busiest_first(self, entries: Iterable[int]) -> list[int]:
        return sorted(entries, key=lambda entry: (-self._weights.get(entry, 0.0), entry))


def entry_name(code: Code) -> str:
    """With its module's last name, since many views are called `index` or `edit`."""
    if code.kind == "module":
        return code.path
    module = code.module.rpartition(".")[2]
    return code.qualname if "." in code.qualname else f"{module}.{code.qualname}"
