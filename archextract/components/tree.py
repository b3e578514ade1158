"""The default grouping: the author's folders, as components within components.

Nothing is merged into a neighbour, so a component holds what its name says, and one choice does not
hang on another, so components stay put from one release to the next.
"""

from collections import Counter
from collections.abc import Iterator, Sequence

from archextract.clustering.prefixes import shared_start
from archextract.components.aside import groups_aside
from archextract.components.dependencies import ModuleDependencies
from archextract.components.flat import FlatFolders
from archextract.components.folders import Folder, Group, folder_name, folder_of
from archextract.components.misplaced import misplaced_modules
from archextract.components.names import bulk_of
from archextract.entries.places import is_beside_product
from archextract.project import Module

MOST = 30
"""Components on one level."""
AS_DRAWN = 8
"""A folder of so few modules and subfolders is not worth grouping."""
SMALL = 12
"""A component of so few modules has no parts."""
NEARLY_ALL = 0.85
"""A folder with more than this share of a level's code gives way to what is in it."""
FEW_FOLDERS = 4
"""Among so few, half of the code is enough for one that is large or has subfolders."""
STANDS_ALONE, STANDS_AS_PART = 0.025, 0.05
"""The share of a level's code that makes a module a component, and a part of one."""
UNUSED_PLUG_INS = 2 / 3

Members = tuple[int, ...]


class FolderTree:
    def __init__(self, modules: Sequence[Module], dependencies: ModuleDependencies) -> None:
        self._modules, self._dependencies = modules, dependencies
        self._sizes = [bulk_of(module) for module in modules]
        self._flat = FlatFolders(modules, dependencies, self._sizes)
        self._lives_with = list(modules)
        """For each module, one that lies in the folder where it belongs."""
        for misplaced in misplaced_modules(modules, dependencies):
            self._lives_with[misplaced.module] = modules[misplaced.neighbour]
        self._places = [folder_of(module) for module in self._lives_with]
        self._population = Counter(self._places)

    def top_level(self, members: Sequence[int], room: int) -> list[Group]:
        """At most `room` groups, each with its parts."""
        aside = groups_aside(self._modules, self._dependencies, members)
        aside = aside if len(aside) < room else []
        taken = {index for group in aside for index in group.modules}
        level = self._level(tuple(index for index in members if index not in taken), within="")
        room -= len(aside)
        if len(level) > room:
            level.sort(key=lambda group: -self._size(group.modules))
            others = _joined(level[room - 1 :])
            level[room - 1 :] = [Group(f"{self._name(others)} (smaller parts)", others)]
        return [*map(self.with_parts, level), *aside]

    def with_parts(self, group: Group) -> Group:
        """Only a folder, or several, is divided: what is left of one would give rests of rests."""
        members = group.modules
        is_flat = len({self._places[index] for index in members}) == 1
        is_whole = is_flat and self._population[self._places[members[0]]] == len(members)
        if len(members) <= SMALL or (is_flat and not is_whole):
            return group
        level = self._level(members, within=group.name)
        if len(level) in (1, len(members)):
            return group
        return Group(group.name, members, _by_initials([self.with_parts(g) for g in level]))

    def _level(self, members: Members, within: str) -> list[Group]:
        if not members:
            return []
        folder = self._folder_around(members)
        core = self._core(folder, members) or set(members)
        return list(self._opened(folder, members, core, within))

    def _opened(
        self, folder: Folder, members: Members, core: set[int], within: str
    ) -> Iterator[Group]:
        whole, inside = self._size(tuple(core)), self._by_subfolder(folder, members)
        own = inside.pop(folder, ())
        is_sparse = sum(not core.isdisjoint(held) for held in inside.values()) <= FEW_FOLDERS
        for below, held in inside.items():
            is_simple = len(held) <= MOST and len({self._places[index] for index in held}) == 1
            share = self._size([index for index in held if index in core]) / whole
            if share > (1 / 2 if is_sparse and not is_simple else NEARLY_ALL):
                yield from self._opened(below, held, core, within)
            else:
                yield Group(self._name(held), held)
        if len(own) + len(inside) <= AS_DRAWN and not within:
            yield from (Group(self._modules[index].name, (index,)) for index in own)
        elif own:
            package = self._folder_name(own[0], folder)
            rest = f"{package} (other modules)" if package == within else package
            # So that a new module, which nothing uses yet, pushes no other under the mark.
            in_use = self._size([index for index in core if self._dependencies.clients[index]])
            least = max(in_use, whole / 2) * (STANDS_AS_PART if within else STANDS_ALONE)
            yield from self._flat.groups(own, rest, package, least)

    def _core(self, folder: Folder, members: Members) -> set[int]:
        """Without plug-ins, examples and copied code, which can outweigh what they surround."""
        inside = self._by_subfolder(folder, members)
        core = {i for i in inside.pop(folder, ()) if not is_beside_product(self._modules[i])}
        for below, held in inside.items():
            if not self._are_plug_ins(below, held):
                core |= self._core(below, held)
        return core

    def _are_plug_ins(self, folder: Folder, members: Members) -> bool:
        """Many modules or subfolders, which need a host outside and which mostly nothing needs."""
        inside = self._by_subfolder(folder, members)
        plain = [(i,) for i in inside.pop(folder, ()) if not self._modules[i].is_package]
        pieces, all_of_them = [*map(set, inside.values()), *map(set, plain)], set(members)
        if len(pieces) <= AS_DRAWN:
            return False
        clients, suppliers = self._dependencies.clients, self._dependencies.suppliers
        plug_ins = sum(
            all(clients[i] <= piece for i in piece)
            and not all(suppliers[i] <= all_of_them for i in piece)
            for piece in pieces
        )
        return plug_ins >= UNUSED_PLUG_INS * len(pieces)

    def _by_subfolder(self, folder: Folder, members: Members) -> dict[Folder, Members]:
        """The folder's own modules stand under the folder itself."""
        inside: dict[Folder, list[int]] = {}
        for index in members:
            inside.setdefault(self._places[index][: len(folder) + 1], []).append(index)
        return {below: tuple(held) for below, held in inside.items()}

    def _folder_around(self, members: Members) -> Folder:
        places = {self._places[index] for index in members}
        return self._places[members[0]][: shared_start(places)]

    def _name(self, members: Members) -> str:
        if len(members) == 1:
            return self._modules[members[0]].name
        return self._folder_name(members[0], self._folder_around(members))

    def _folder_name(self, member: int, folder: Folder) -> str:
        return folder_name(self._lives_with[member], len(folder))

    def _size(self, members: Sequence[int]) -> int:
        return sum(self._sizes[index] for index in members)


def _joined(groups: Sequence[Group]) -> Members:
    return tuple(sorted(index for group in groups for index in group.modules))


def _by_initials(groups: Sequence[Group]) -> tuple[Group, ...]:
    """Too many for one level are shelved by their next letter: `plugins.a*`, `plugins.b*`."""
    if len(groups) <= MOST:
        return tuple(groups)
    stem = groups[0].name[: shared_start(group.name for group in groups)]
    # A package's own modules have its bare name, which would keep all the others on one shelf.
    if sum(group.name.startswith(f"{stem}.") for group in groups) > MOST:
        stem += "."
    shelves: dict[str, list[Group]] = {}
    apart = [group for group in groups if not group.name.startswith(stem) or group.name == stem]
    for group in sorted(groups, key=lambda group: group.name):
        if group.name.startswith(stem) and group.name != stem:
            shelves.setdefault(group.name[len(stem)], []).append(group)
    letters, level = list(shelves), apart
    per_shelf = -(-len(letters) // max(2, MOST - len(apart)))
    for first in range(0, len(letters), per_shelf or 1):
        some = "".join(letters[first : first + per_shelf])
        held = [group for letter in some for group in shelves[letter]]
        name = f"{stem}{some}*" if len(some) == 1 else f"{stem}[{some}]*"
        level.append(held[0] if len(held) == 1 else Group(name, _joined(held), _by_initials(held)))
    return tuple(level)
