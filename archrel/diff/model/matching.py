"""Which function of the head is which of the base, across moves and renames.

Passes run from sure evidence to weak, each over what the earlier ones left.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable

from archrel.diff.sides.version import Version
from reports.analysis.result import Code

_LEAST_LIKENESS = 0.55
_LEAST_KEPT = 0.75
_MOST_COMPARED = 250_000

Key = Callable[[Code], Hashable | None]
Traits = set[Hashable]


def match_functions(base: Version, head: Version) -> dict[int, int]:
    """For a function of the head, the base's."""
    matcher = _Matcher(base, head)
    matcher.by(lambda f: (f.path, f.qualname, f.digest))
    matcher.by(lambda f: None if f.kind == "lambda" else (f.path, f.qualname))
    matcher.by(_functions(lambda f: (f.digest, f.qualname, f.path.rpartition("/")[2])))
    matcher.by(_functions(lambda f: (f.digest, f.qualname)))
    matcher.by(_functions(lambda f: (f.digest, f.name)))
    matcher.by(_functions(lambda f: (f.digest, f.path)))
    matcher.by(_functions(lambda f: f.digest))
    matcher.by(lambda f: f.qualname if f.kind == "function" else None, unique=True)
    matcher.by(_functions(lambda f: (f.path, _build(f))))
    matcher.by(_functions(_build), unique=True)
    matcher.by(lambda f: (f.path, f.qualname))
    matcher.by_likeness(
        lambda old, new: 2 * len(old & new) / (len(old) + len(new)), _LEAST_LIKENESS
    )
    # However much it grew, a function that kept its neighbours and operations is the same one.
    matcher.by_likeness(lambda old, new: len(old & new) / len(old), _LEAST_KEPT)
    matcher.modules_by_content()
    matcher.by(lambda f: (f.digest, f.path.rpartition("/")[2]) if f.kind == "module" else None)
    matcher.by(lambda f: f.digest if f.kind == "module" else None)
    return matcher.pairs


def _functions(key: Key) -> Key:
    return lambda code: None if code.kind == "module" else (code.kind, key(code))


def _build(code: Code) -> Hashable:
    """What stays the same when only names change: the exact size, and the kinds of risk."""
    return code.expected_faults, tuple(risk.kind for risk in code.risks)


class _Matcher:
    def __init__(self, base: Version, head: Version) -> None:
        self._base, self._head = base, head
        self._old = dict(enumerate(base.functions))
        self._new = dict(enumerate(head.functions))
        self.pairs: dict[int, int] = {}

    def by(self, key: Key, unique: bool = False) -> None:
        """Functions with the same key pair off in source order."""
        old, new = _grouped(self._old, key), _grouped(self._new, key)
        for value, heads in new.items():
            bases = old.get(value, [])
            if not unique or len(bases) == len(heads) == 1:
                self._pair(zip(heads, bases, strict=False))

    def by_likeness(self, score: Callable[[Traits, Traits], float], least: float) -> None:
        """Renamed and edited at once: it has much the same neighbours and risky operations."""
        old = _traits(self._base, self._old, {base: base for base in self.pairs.values()})
        new = _traits(self._head, self._new, self.pairs)
        if len(old) * len(new) > _MOST_COMPARED:
            return
        likeness = [
            (score(b, a), head, base)
            for head, a in new.items()
            for base, b in old.items()
            if len(a & b) >= 3
        ]
        ranked = sorted(likeness, key=lambda each: -each[0])
        self._pair((head, base) for value, head, base in ranked if value >= least)

    def modules_by_content(self) -> None:
        """A new file is the old one that most of its functions came from."""
        old = {f.path: i for i, f in self._old.items() if f.kind == "module"}
        new = {f.path: i for i, f in self._new.items() if f.kind == "module"}
        moves = Counter(
            (self._head.functions[head].path, self._base.functions[base].path)
            for head, base in self.pairs.items()
        )
        self._pair(
            (new[to], old[origin])
            for (to, origin), _ in moves.most_common()
            if to in new and origin in old
        )

    def _pair(self, candidates: Iterable[tuple[int, int]]) -> None:
        for head, base in candidates:
            if head in self._new and base in self._old:
                self.pairs[head] = base
                del self._new[head], self._old[base]


def _grouped(functions: dict[int, Code], key: Key) -> dict[Hashable, list[int]]:
    groups = defaultdict(list)
    for index, code in functions.items():
        if (value := key(code)) is not None:
            groups[value].append(index)
    return groups


def _traits(
    version: Version, unmatched: dict[int, Code], identity: dict[int, int]
) -> dict[int, Traits]:
    traits: dict[int, Traits] = {
        index: {("path", code.path), ("name", code.name)}
        | {("risk", risk.text) for risk in code.risks}
        | {("catches", handler.catches) for handler in code.handlers}
        for index, code in unmatched.items()
        if code.kind == "function"
    }
    for call in version.calls:
        caller, callee = call.link.caller, call.link.callee
        if caller in traits and callee in identity:
            traits[caller].add(("calls", identity[callee]))
        if callee in traits and caller in identity:
            traits[callee].add(("called by", identity[caller]))
    return traits
