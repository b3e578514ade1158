"""Groups the modules that lie directly in one folder, where no subfolder says what goes together.

The patterns are namesakes, a module with the helpers that only it uses, and a support library. Each
looks at a module's own name, size and clients, so an edit moves hardly any module but its own.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from archextract.components.dependencies import ModuleDependencies
from archextract.components.folders import Group
from archextract.project import Module

FEWEST_NAMESAKES = 3
MOST_FOR_HELPERS = 0.25
"""Against the size of the module that they serve."""
FEWEST_FOR_TEAMS = 30
CLEAR_MODULARITY = 0.6
"""Newman's measure. The tangled folders of real projects stay below 0.45."""


@dataclass(frozen=True)
class FlatFolders:
    modules: Sequence[Module]
    dependencies: ModuleDependencies
    sizes: Sequence[int]

    def groups(self, own: Sequence[int], rest_name: str, package: str, least: float) -> list[Group]:
        """What is smaller than `least`, and no helper of something larger, is the rest."""
        plain = [index for index in own if not self.modules[index].is_package]
        if teams := self._teams(plain):
            standing = teams
        else:
            large = [g for g in self._namesakes(plain) if self._size(g.modules) >= least]
            standing = self._with_helpers(large, plain)
        placed = {index for group in standing for index in group.modules}
        shared = self._shared(set(plain) - placed)
        rest = [index for index in own if index not in placed and index not in shared]
        remainders = [(f"{package} (shared modules)", sorted(shared)), (rest_name, rest)]
        return standing + [
            Group(name if len(members) > 1 else self.modules[members[0]].name, tuple(members))
            for name, members in remainders
            if members
        ]

    def _size(self, members: Sequence[int]) -> int:
        return sum(self.sizes[index] for index in members)

    def _namesakes(self, plain: Sequence[int]) -> list[Group]:
        """Each module alone, but for families such as `web`, `web_app` and `web_log`."""
        families: dict[str, list[int]] = {}
        for index in plain:
            families.setdefault(_first_word(self.modules[index].name), []).append(index)
        groups = []
        for stem, members in families.items():
            has_head = any(self.modules[index].name == stem for index in members)
            if len(members) < len(plain) and (has_head or len(members) >= FEWEST_NAMESAKES):
                groups.append(Group(stem if has_head else f"{stem}_*", tuple(members)))
            else:
                groups += [Group(self.modules[index].name, (index,)) for index in members]
        return groups

    def _with_helpers(self, owners: Sequence[Group], plain: Sequence[int]) -> list[Group]:
        """Each takes in what only it uses, as long as its name still says what it is."""
        free = set(plain).difference(*(group.modules for group in owners))
        groups = []
        for owner in owners:
            members, room = list(owner.modules), MOST_FOR_HELPERS * self._size(owner.modules)
            for member in members:
                for helper in sorted(self.dependencies.suppliers[member] & free):
                    if self.sizes[helper] < room and self._clients(helper).issubset(members):
                        members.append(helper)
                        free.remove(helper)
                        room -= self.sizes[helper]
            groups.append(Group(owner.name, tuple(sorted(members))))
        return groups

    def _clients(self, index: int) -> set[int]:
        """An `__init__.py` mostly passes a name on, and does not use it."""
        return {c for c in self.dependencies.clients[index] if not self.modules[c].is_package}

    def _shared(self, free: set[int]) -> set[int]:
        """Without what nothing uses, as a `__main__` or a plug-in, and the helpers of each such."""
        unused = [index for index in free if not self._clients(index)]
        shared = free.difference(unused)
        for index in unused:
            helpers = [h for h in self.dependencies.suppliers[index] if self._clients(h) == {index}]
            unused += shared.intersection(helpers)
            shared.difference_update(helpers)
        return shared

    def _teams(self, plain: Sequence[int]) -> list[Group]:
        """The folder's communities, where they are so clear that any search would find them."""
        if len(plain) < FEWEST_FOR_TEAMS:
            return []
        inside = set(plain)
        ties = [(a, b, w) for a in plain for b, w in self.dependencies.graph.ties[a] if b in inside]
        if len(ties) < 2 * len(plain):
            return []
        import networkx as nx

        graph: nx.Graph[int] = nx.Graph()
        graph.add_weighted_edges_from(ties)
        teams = nx.community.louvain_communities(graph, seed=0)
        if nx.community.modularity(graph, teams) < CLEAR_MODULARITY:
            return []
        groups = []
        for team in map(sorted, teams):
            largest = self.modules[max(team, key=self.sizes.__getitem__)]
            groups.append(Group(f"{largest.name} and related", tuple(team)))
        return groups


def _first_word(name: str) -> str:
    """With the package before it: `a._web_log` gives `a._web`."""
    package, dot, last = name.rpartition(".")
    bare = last.lstrip("_")
    return package + dot + last[: len(last) - len(bare)] + bare.partition("_")[0]
