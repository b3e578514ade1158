"""The methods of a subclass that an inherited method of the standard library calls."""

import sys
from collections.abc import Collection, Iterator, Sequence
from typing import Protocol

from archextract.library.summary import (
    ClassSummary,
    MethodSummary,
    ModuleSummary,
    source_of,
    summarise,
)
from archextract.sources.cache import Store

_WITHOUT_HOOKS = ("builtins.", "typing.", "abc.", "enum.", "io.", "collections.namedtuple")
_LONGEST_CHAIN = 12


class Subclass(Protocol):
    """A class of the project."""

    @property
    def family(self) -> Sequence["Subclass"]: ...
    @property
    def lookup(self) -> Collection[str]: ...
    @property
    def outside_bases(self) -> Sequence[str]: ...


class Hooks:
    def __init__(self, store: Store[ModuleSummary]) -> None:
        self._store = store
        self._modules: dict[str, ModuleSummary | None] = {}
        self._methods: dict[str, dict[str, list[MethodSummary]]] = {}
        self._found: dict[tuple[Subclass, str], list[str]] = {}

    def called_by(self, cls: Subclass, method: str) -> list[str]:
        """The names of the class's own members that the inherited method leads to."""
        if (cls, method) not in self._found:
            self._found[cls, method] = sorted(self._follow(cls, method))
        return self._found[cls, method]

    def _follow(self, cls: Subclass, method: str) -> set[str]:
        own = {name for member in cls.family for name in member.lookup} - {method, "__init__"}
        bases = [
            base
            for base in cls.outside_bases
            if base.partition(".")[0] in sys.stdlib_module_names
            and not base.startswith(_WITHOUT_HOOKS)
        ]
        tables = [self._inherited(base) for base in bases] if own else []
        found: set[str] = set()
        seen, pending = {method}, [method]
        while pending:
            name = pending.pop()
            for summary in (each for table in tables for each in table.get(name, ())):
                found.update(n for n in own if n in summary.used or n.startswith(summary.prefixes))
                further = [n for n in summary.used if n not in seen and n not in cls.lookup]
                seen.update(further)
                pending += further
        return found

    def _inherited(self, base: str) -> dict[str, list[MethodSummary]]:
        """Every version of each method, since one may call the next through `super()`."""
        if base not in self._methods:
            methods = self._methods[base] = {}
            for ancestor in self._ancestry(base, 0):
                for name, summary in ancestor.methods.items():
                    methods.setdefault(name, []).append(summary)
        return self._methods[base]

    def _ancestry(self, dotted: str, depth: int) -> Iterator[ClassSummary]:
        module_name, _, name = dotted.rpartition(".")
        module = self._module(module_name) if module_name and depth < _LONGEST_CHAIN else None
        if module is None:
            return
        further = [f"{source}.{name}" for source in module.starred]
        if name in module.classes:
            yield module.classes[name]
            further = [_qualified(b, module_name, module) for b in module.classes[name].bases]
        elif name in module.imported:
            further = [module.imported[name]]
        for other in further:
            yield from self._ancestry(other, depth + 1)

    def _module(self, name: str) -> ModuleSummary | None:
        if name not in self._modules:
            summary, file = self._store.get(name), source_of(name)
            if summary is None and file:
                summary = summarise(name, file)
                self._store.put(name, summary)
            self._modules[name] = summary
        return self._modules[name]


def _qualified(base: str, module_name: str, module: ModuleSummary) -> str:
    first, dot, rest = base.partition(".")
    if first in module.imported:
        return module.imported[first] + dot + rest
    return f"{module_name}.{base}" if base in module.classes else base
