"""Classes of exception that no handler tells apart, so that escape is solved for one of them."""

from collections.abc import Hashable, Iterable, Iterator, Mapping
from typing import Any

from msgspec.structs import replace

from reliability.prediction.system import Escapes, Link, System


def alike_sets(tables: Iterable[Mapping[str, float | str]]) -> list[list[str]]:
    """The classes that the tables name, in sets to which every table does the same."""
    treatment: dict[str, list[tuple[int, float | str]]] = {}
    # Links under the same handlers share their tables, so each is read once.
    for place, table in enumerate({id(table): table for table in tables}.values()):
        for name, value in table.items():
            treatment.setdefault(name, []).append((place, value))
    alike: dict[Hashable, list[str]] = {}
    for name in sorted(treatment):
        alike.setdefault(tuple(treatment[name]), []).append(name)
    return list(alike.values())


class AlikeClasses:
    """Two classes are alike when every link and entry point does the same to both."""

    def __init__(self, system: System) -> None:
        tables = {id(t): t for link in system.links for t in (link.passes, link.becomes) if t}
        tables |= {id(table): table for table in system.entry_passes.values()}
        self._representative = {
            name: names[0] for names in alike_sets(tables.values()) for name in names
        }
        self._narrowed: dict[int, dict[str, Any]] = {
            key: {
                name: self._representative.get(value, value) if isinstance(value, str) else value
                for name, value in table.items()
                if self._representative[name] == name
            }
            for key, table in tables.items()
        }

    def narrowed(self, passes: Escapes) -> Escapes:
        """One of the system's own tables, for the representatives alone."""
        return self._narrowed[id(passes)] if passes else passes

    def link(self, link: Link) -> Link:
        if not (link.passes or link.becomes):
            return link
        passes, becomes = (self._narrowed.get(id(table)) for table in (link.passes, link.becomes))
        return replace(link, passes=passes, becomes=becomes)

    def widened(self, escapes: Escapes) -> Escapes:
        return _ForAllClasses(escapes, self._representative)


class _ForAllClasses(Mapping[str, float]):
    __slots__ = ("_escapes", "_representative")

    def __init__(self, escapes: Escapes, representative: Mapping[str, str]) -> None:
        self._escapes = escapes
        self._representative = representative

    def __getitem__(self, name: str) -> float:
        return self._escapes[self._representative[name]]

    def __iter__(self) -> Iterator[str]:
        return (name for name, first in self._representative.items() if first in self._escapes)

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def __bool__(self) -> bool:
        return bool(self._escapes)
