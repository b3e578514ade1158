"""The base's components on both sides, and the dependencies between them that are new."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from posixpath import dirname

from archrel.diff.model.alignment import Alignment, LinkKey, Side
from archrel.diff.model.calls import INFERRED
from archrel.diff.sides.version import Call

Edge = tuple[str, str]

_AGAINST_THE_FLOW = frozenset({"guess", "override", "wrapped", "callback"})


@dataclass(frozen=True)
class Dependency:
    source: str
    target: str
    function: int
    line: int
    """Of the import that makes it, or else of the first call."""
    calls: int
    cycle: tuple[str, ...]
    """The components of the shortest cycle that it closes, if it closes one."""


class Structure:
    def __init__(self, alignment: Alignment, calls: Mapping[LinkKey, Call]) -> None:
        known, fixed = alignment.base.version.components, alignment.head.version.components
        self._alignment = alignment
        self._homes = {top: known[path] for path, top in alignment.base.top_levels.items()}
        self._loose: set[str] = set()
        self._place_new_modules(known, fixed)
        self._old = dict(_dependent_calls(alignment.base, alignment.base.calls))
        self._new = dict(_dependent_calls(alignment.head, calls))
        self.base_edges = self._edges(self._old, alignment.base)
        self.head_edges = self._edges(self._new, alignment.head)
        self._imports: dict[int, set[int]] = defaultdict(set)
        for (caller, callee, _), call in self._new.items():
            if call.resolution == "import":
                self._imports[alignment.head.module_of(caller)].add(callee)
        self._users = self._users_of_loose()

    def component(self, function: int, side: Side | None = None) -> str:
        """On that side; by default in the head, if the function is there."""
        head = self._alignment.head
        side = side or (head if head.code[function] else self._alignment.base)
        return self._homes.get(side.module_of(function)) or self._alignment.code(function).module

    def new_dependencies(self) -> list[Dependency]:
        """A call that was there before is no new dependency, wherever its two ends have moved."""
        alignment, head = self._alignment, self._alignment.head
        surviving = [key for key in self._old if head.code[key[0]] and head.code[key[1]]]
        before = self._through_loose(self.base_edges | self._edges(surviving, head))
        after = self._through_loose(self.head_edges)
        found = []
        for (source, target), keys in sorted(self._new_calls().items()):
            if (source, target) in before or not any(map(self._is_imported, keys)):
                continue
            imports = [key for key in keys if self._new[key].resolution == "import"]
            edited = [key for key in (*imports, *keys) if key[0] in alignment.changed]
            was_tangled = _path(before, source, target) and _path(before, target, source)
            cycle = _path(after, target, source)[:-1]
            if was_tangled and len(cycle) > 1:
                cycle = ()  # in an old tangle, only a dependency that becomes mutual is news
            for key in edited[:1]:
                calls, line = len(keys) - len(imports), self._new[key].line
                names = (source, *cycle) if cycle else ()
                found.append(Dependency(source, target, key[0], line, calls, names))
        return found

    def removed_dependencies(self) -> list[Edge]:
        after = self._through_loose(self.head_edges)
        return [] if self._alignment.moved else sorted(self.base_edges - after)

    def _place_new_modules(self, known: Mapping[str, str], fixed: Mapping[str, str]) -> None:
        """Where neither the settings nor its folder decide, a new module stands on its own."""
        by_folder = defaultdict(list)
        for path, name in known.items():
            by_folder[dirname(path)].append(name)
        for path, top in self._alignment.head.top_levels.items():
            if top in self._homes:
                continue
            names = by_folder[dirname(path)]
            home = fixed.get(path) or (names[0] if len(set(names)) == 1 < len(names) else None)
            self._homes[top] = home or self._alignment.code(top).module
            if home is None:
                self._loose.add(self._homes[top])

    def _edges(self, keys: Iterable[LinkKey], side: Side) -> set[Edge]:
        edges = {(self.component(key[0], side), self.component(key[1], side)) for key in keys}
        return {(source, target) for source, target in edges if source != target}

    def _users_of_loose(self) -> dict[str, set[str]]:
        """For each new module on its own, the old components that depend on it."""
        import networkx as nx

        graph = nx.DiGraph([edge for edge in self.head_edges if edge[1] in self._loose])
        graph.add_nodes_from(self._loose)
        return {name: nx.ancestors(graph, name) - self._loose for name in self._loose}

    def _through_loose(self, edges: set[Edge]) -> set[Edge]:
        return {
            (user, target)
            for source, target in edges
            for user in self._users.get(source, (source,))
            if target not in self._loose and user != target
        }

    def _new_calls(self) -> dict[Edge, list[LinkKey]]:
        alignment, head = self._alignment, self._alignment.head
        # Imports follow the functions that move.
        rearranged = {s.module_of(f) for f in alignment.moved for s in (alignment.base, head)}
        found = defaultdict(list)
        for key, call in self._new.items():
            caller, callee, _ = key
            if key in alignment.base.calls:
                continue
            if call.resolution == "import" and not rearranged.isdisjoint((caller, callee)):
                continue
            for edge in self._through_loose(self._edges([key], head)):
                found[edge].append(key)
        return found

    def _is_imported(self, key: LinkKey) -> bool:
        """Directly, or as packages pass it on. A callback that was handed in is no dependency."""
        alignment, head = self._alignment, self._alignment.head
        if self._new[key].resolution in INFERRED:
            return False
        wanted, queue = head.module_of(key[1]), [head.module_of(key[0])]
        packages = _lineage(alignment.code(wanted).module)
        for module in queue:
            imported = self._imports[module]
            if wanted in imported:
                return True
            queue += [
                m for m in imported if alignment.code(m).module in packages and m not in queue
            ]
        return False


def _dependent_calls(side: Side, calls: Mapping[LinkKey, Call]) -> Iterator[tuple[LinkKey, Call]]:
    """Without `import a.b` running `a` on the way, and without control that is handed back."""
    on_the_way = {
        (key[0], call.line, package)
        for key, call in calls.items()
        if call.resolution == "import" and (code := side.code[key[1]])
        for package in _lineage(code.module)[1:]
    }
    for key, call in calls.items():
        code, link = side.code[key[1]], call.link
        if not (code and link.chance and link.sites) or call.resolution in _AGAINST_THE_FLOW:
            continue
        if call.resolution != "import" or (key[0], call.line, code.module) not in on_the_way:
            yield key, call


def _lineage(module: str) -> list[str]:
    """The module, and then the packages above it."""
    parts = module.split(".")
    return [".".join(parts[:end]) for end in range(len(parts), 0, -1)]


def _path(edges: set[Edge], start: str, end: str) -> tuple[str, ...]:
    """The shortest one, with both ends, or nothing."""
    import networkx as nx

    try:
        return tuple(nx.shortest_path(nx.DiGraph(sorted(edges)), start, end))
    except (nx.NetworkXNoPath, nx.NodeNotFound):
        return ()
