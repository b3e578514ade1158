"""Splits a project along its folders into the groups that the default grouping starts from."""

from collections import Counter
from collections.abc import Iterator, Sequence

from archextract.clustering.prefixes import shared_start
from archextract.components.dependencies import ModuleDependencies
from archextract.components.folders import Folder, Group, common_name, folder_of
from archextract.project import Module

AS_DRAWN = 8
"""So few groups are left as they are: six packages, the one around them and a script."""
LARGE_PROJECT = 50
LARGEST_SHARE = 0.35
"""Of a large project's modules, in one component."""
SMALL_PACKAGE = 12
USED, TIED = 1 / 2, 2 / 3
"""A folder's parts hang together if such a share is used by another, or tied to one either way."""

Members = tuple[int, ...]


class Splitter:
    def __init__(
        self, modules: Sequence[Module], dependencies: ModuleDependencies, total: int
    ) -> None:
        """The modules may be only some of the project's `total`."""
        self._modules, self._uses, self._total = modules, dependencies.calls, total
        marked = {folder_of(module) for module in modules if module.is_package}
        packages = marked & {folder_of(module) for module in modules if not module.is_package}
        self._trunk = min(packages)[: shared_start(packages)] if len(packages) > 1 else ()
        innermost = packages - {folder[:end] for folder in packages for end in range(len(folder))}
        if total >= LARGE_PROJECT:
            self._limit = total / 4
        elif len(innermost) > 1:
            self._limit = max(SMALL_PACKAGE, 0.8 * total)
        else:
            self._limit = max(total / 4, min(SMALL_PACKAGE, 0.6 * total))
        self.capacity = max(self._limit, LARGEST_SHARE * total)
        """The most modules in one component."""

    def groups(self) -> list[Group]:
        everything = tuple(range(len(self._modules)))
        return sorted(self._split((), everything), key=lambda group: group.modules)

    def _split(self, folder: Folder, members: Members) -> Iterator[Group]:
        """Into subfolders and its own modules. The trunk, around all packages, always splits."""
        for below, held in self._by_subfolder(folder, members).items():
            if below == folder:
                yield from self._own(held)
            elif below == self._trunk[: len(below)]:
                yield from self._split(below, held)
            elif len(held) <= self._limit:
                yield self._whole(held)
            elif self._are_plug_ins(parts := list(self._by_subfolder(below, held).values())):
                yield from self._in_parts(parts)
            else:
                yield from self._split(below, held)

    def _by_subfolder(self, folder: Folder, members: Members) -> dict[Folder, Members]:
        inside: dict[Folder, list[int]] = {}
        for index in members:
            inside.setdefault(folder_of(self._modules[index])[: len(folder) + 1], []).append(index)
        return {below: tuple(held) for below, held in inside.items()}

    def _own(self, members: Members) -> list[Group]:
        """Too many modules in one folder are grouped anew, if they have ties to be grouped by."""
        if len(members) <= self.capacity:
            return [self._whole(members)]
        singles = [(index,) for index in members]
        if self._are_plug_ins(singles):
            return self._in_parts(singles)
        return [self._whole(single) for single in singles]

    def _are_plug_ins(self, parts: Sequence[Members]) -> bool:
        """Many and small, and sharing no more than a helper or a base, like migrations too."""
        if len(parts) <= AS_DRAWN or max(map(len, parts)) > SMALL_PACKAGE:
            return False
        home = {index: number for number, part in enumerate(parts) for index in part}
        uses = {(home[a], home[b]) for a, b in self._uses if a in home and b in home}
        uses = {(client, supplier) for client, supplier in uses if client != supplier}
        clients = Counter(supplier for _, supplier in uses)
        tied = {part for pair in uses if clients[pair[1]] <= len(parts) / 4 for part in pair}
        return len(clients) < USED * len(parts) and len(tied) < TIED * len(parts)

    def _in_parts(self, pieces: Sequence[Members]) -> list[Group]:
        """The folder, cut only where it is too much of a large project.

        The parts fill in order, so a new module pushes only the last of each into the next.
        """
        parts: list[Members] = [()]
        for piece in pieces:
            if self._total >= LARGE_PROJECT and len(parts[-1]) + len(piece) > self.capacity:
                parts.append(())
            parts[-1] += piece
        name = self._whole(sum(parts, ())).name
        return [
            Group(f"{name} (part {number})" if number > 1 else name, tuple(sorted(part)))
            for number, part in enumerate(parts, 1)
        ]

    def _whole(self, members: Members) -> Group:
        return Group(common_name([self._modules[index] for index in members]), members)
