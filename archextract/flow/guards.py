"""Guards: the claims about lengths, keys and numbers that hold on every path to an operation.

A claim is about terms, so a new value of a name has none, and only mutation takes one away.
"""

from typing import Any

from archextract.facts import Guards
from archextract.flow.bounds import (
    AS_LONG,
    EXACT,
    HAS,
    LEAST,
    TRUTHY,
    WELL_FORMED,
    Bounds,
    Claims,
    length_for,
)
from archextract.flow.claims import Learner
from archextract.flow.dataflow import Analysis, run_analysis
from archextract.ir import operations as op
from archextract.ir.code import Code
from archextract.ir.draft import FunctionDraft
from archextract.ir.operations import NOTHING
from archextract.ir.queries import is_part_of, root

ADDING = frozenset({"append", "appendleft", "insert", "add"})
REMOVING = frozenset({"pop", "popleft", "popitem", "remove", "discard", "clear"})

_MUTATING = ADDING | REMOVING | {"setdefault", "update"}
_RELEVANT = frozenset(
    {op.Item, op.SetItem, op.SetAttribute, op.Invoke, op.Operator, op.Unpack, op.FunctionRef}
)
_MOST_CLAIMS = 60
"""The oldest are dropped beyond this, which keeps a very long function linear."""
_MOST_KEYS = 30


def find_guards(code: Code, draft: FunctionDraft, inherited: dict[int, Claims]) -> Guards:
    """`inherited` has the claims where each nested function is defined, and gets more of them."""
    analysis = _Guards(code, draft, inherited)
    run_analysis(draft, analysis)
    starts, flattened = [], []
    last: Claims = {}
    for block in sorted(analysis.recorded):
        for variable, claims in analysis.recorded[block]:
            if claims is not last and claims != last:
                starts.append(variable)
                flattened.append(tuple([n for key, rest in claims.items() for n in (*key, *rest)]))
                last = claims
    return Guards(tuple(starts), tuple(flattened), tuple(analysis.removals))


class _Guards(Analysis[Claims]):
    """A state is never changed in place, for blocks share it."""

    follows_loops = True

    def __init__(self, code: Code, draft: FunctionDraft, inherited: dict[int, Claims]) -> None:
        self.recorded: dict[int, list[tuple[int, Claims]]] = {}
        self.removals: dict[int, list[int]] = {}
        """For each term, the operations that take items out of it."""
        self._code = code
        self._draft = draft
        self._inherited = inherited
        self._operations: Any = code.operations
        self._sites: dict[int, list[Any]] = {}
        self._phis: dict[int, list[tuple[int, int]]] = {}
        """By edge, each phi that it feeds, with its source."""
        self._used: set[int] = set()
        self._ends: dict[int, Claims] = {}
        self._interrupting = {c.edge: r.blocks for r in draft.regions for c in r.clauses}
        self._bounds = Bounds(code, self.removals, {})
        self._survey()

    def _survey(self) -> None:
        operations, terms, phis = self._operations, self._code.terms, []
        for site in operations[self._draft.blocks[0].first : self._draft.end]:
            kind = type(site)
            if kind in _RELEVANT:
                self._sites.setdefault(site.block, []).append(site)
                if kind is op.Invoke:
                    method = operations[site.callee]
                    if type(method) is op.Attribute and method.name in REMOVING:
                        self.removals.setdefault(terms[method.source], []).append(site.variable)
                        self._used.update(map(terms.__getitem__, (method.source, *site.arguments)))
                    elif site.mode == "builtin" and len(site.arguments) == 1:
                        self._used.add(terms[site.arguments[0]])
                elif kind is op.Item:
                    self._used.update((terms[site.source], terms[site.index]))
                    if site.deletes:
                        self.removals.setdefault(terms[site.source], []).append(site.variable)
                elif kind is op.Operator:
                    self._used.update((terms[site.left], terms[site.right]))
                elif kind is op.Unpack:
                    self._used.add(terms[site.source])
            elif kind is op.Phi and terms[site.variable] == site.variable:
                phis.append(site)
        for phi in [*reversed(phis), *phis]:
            if phi.variable in self._used:
                self._used.update(map(terms.__getitem__, phi.sources))
        for phi in phis:
            if phi.variable in self._used and len(set(phi.edges)) == len(phi.edges):
                for edge, source in zip(phi.edges, phi.sources, strict=True):
                    self._phis.setdefault(edge, []).append((phi.variable, source))

    def start(self) -> Claims:
        return self._inherited.pop(self._draft.blocks[0].first, {})

    def along(self, edge: int, state: Claims) -> Claims:
        way = self._draft.edges[edge]
        if way.test:
            state = self._passed(way.test, way.holds, way.label, way.source, state)
        elif edge in self._interrupting:  # the exception may come after a claim was taken away
            for block in self._interrupting[edge]:
                state = _common(state, self._ends.get(block, state))
        return self._renamed(state, self._phis[edge]) if edge in self._phis else state

    def _passed(self, test: int, holds: bool, label: str, block: int, state: Claims) -> Claims:
        self._bounds.claims = state
        learner = Learner(self._bounds)
        if label == "next":
            learner.entered(test)
        elif label != "done":
            learner.passed(test, holds)
            if self.removals:  # a test that was kept in a variable may be out of date
                since = range(getattr(root(self._code, test), "variable", test), self._end(block))
                learner.learnt = {
                    key: rest
                    for key, rest in learner.learnt.items()
                    if key[1] == self._code.terms[test]
                    or not any(removal in since for removal in self.removals.get(key[1], ()))
                }
        return _adding(state, learner.learnt)

    def _end(self, block: int) -> int:
        return self._draft.variables(block).stop

    def _renamed(self, state: Claims, phis: list[tuple[int, int]]) -> Claims:
        """What is known of each source holds for its phi."""
        bounds, terms, fed = self._bounds, self._code.terms, dict(phis)
        bounds.claims = state
        learner = Learner(bounds)
        for phi, source in phis:
            term, made = terms[source], root(self._code, source)
            for (relation, subject, other), rest in state.items():
                if term in (subject, other):
                    renamed = (phi if subject == term else subject, phi if other == term else other)
                    learner.learnt[relation, *renamed] = rest
            least = bounds.length(source) or bounds.lowest(source)
            if least is not None:
                learner.claim(LEAST, phi, amount=least)
            if least or (least is None and bounds.is_nonzero(source, 1)):
                learner.claim(TRUTHY, phi, amount=int((least or 1) > 0))
            if type(made) is op.Collection and not made.over:
                for key in made.keys[:_MOST_KEYS]:
                    learner.claim(HAS, phi, key)
        kept = {key: rest for key, rest in state.items() if key[1] not in fed and key[2] not in fed}
        return _adding(kept, learner.learnt)

    def join(self, block: int, arriving: list[tuple[int, Claims]]) -> Claims:
        if len(arriving) < 2:
            return arriving[0][1] if arriving else {}
        blocks, edges = self._draft.blocks, self._draft.edges
        common: Claims | None = None
        doubtful = []
        for edge, state in arriving:
            if call := blocks[edges[edge].source].last_call:
                doubtful.append((call, state))
            else:
                common = state if common is None else _common(common, state)
        for call, state in doubtful:
            if common is None:
                common = state
            elif state is not common:
                # What only this edge lacks still holds if the call at its start never returns.
                hoped = {k: (rest[0], call) for k, rest in common.items() if not rest[1]}
                common = hoped | _common(common, state)
        return common or {}

    def widen(self, earlier: Claims, later: Claims) -> Claims:
        return {
            key: rest
            for key, rest in earlier.items()
            if key in later and later[key][0] >= rest[0] and later[key][1] in (NOTHING, rest[1])
        }

    def transfer(self, block: int, state: Claims) -> Claims:
        recorded = self.recorded[block] = []
        for site in self._sites.get(block, ()):
            if not recorded or recorded[-1][1] is not state:
                recorded.append((site.variable, state))
            kind = type(site)
            if kind is op.Invoke:
                method = self._operations[site.callee]
                if type(method) is op.Attribute and method.name in _MUTATING:
                    state = self._mutated(state, method.source, method.name, site.arguments)
            elif kind is op.SetAttribute:
                if state and (term := self._code.terms[site.variable]) != site.variable:
                    state = self._without(state, term)
            elif kind is op.FunctionRef:
                if state and site.function:
                    self._inherited[self._code.signatures[site.target].first] = state
            elif kind is not op.Unpack and (kind is not op.Operator or site.name in op.DIVIDING):
                state = self._survived(state, site)
        if self._draft.blocks[block].arriving:
            self._ends[block] = state
        return state

    def _survived(self, state: Claims, site: Any) -> Claims:
        """Had it failed, nothing after it would run: the same operation cannot fail again."""
        self._bounds.claims = state
        learner = Learner(self._bounds)
        if type(site) is op.Operator:
            if type(self._operations[site.right]) is not op.Constant:
                learner.claim(TRUTHY, site.right)
                learner.claim(WELL_FORMED, site.right)
        elif type(site) is op.SetItem:
            learner.claim(HAS, site.target, site.index)
        elif site.deletes:
            is_slice = getattr(self._operations[site.index], "kind", "") == "slice"
            return self._mutated(state, site.source, "clear" if is_slice else "pop", (site.index,))
        elif site.index:
            position = self._bounds.integer(site.index)
            learner.claim(HAS, site.source, site.index)
            if position is not None:
                learner.claim(LEAST, site.source, amount=length_for(position))
        return _adding(state, learner.learnt)

    def _mutated(self, state: Claims, owner: int, method: str, given: tuple[int, ...]) -> Claims:
        bounds, terms = self._bounds, self._code.terms
        bounds.claims = state
        learner, term = Learner(bounds), terms[owner]
        if method == "setdefault":
            learner.claim(HAS, owner, given[0] if given else NOTHING)
        elif method == "update":
            for key in (
                getattr(root(self._code, given[0]), "keys", ())[:_MOST_KEYS] if given else ()
            ):
                learner.claim(HAS, owner, key)
        elif method in ADDING:
            if term not in self._used:
                return state
            learner.claim(LEAST, owner, amount=bounds.length(owner, 0) + 1)
            learner.claim(HAS, owner, given[-1] if given else NOTHING)
            state = {key: rest for key, rest in state.items() if key[:2] != (EXACT, term)}
        else:
            length, item = bounds.length(owner, 0), terms[given[0]] if given else NOTHING
            state = {
                key: rest
                for key, rest in state.items()
                if key[1] != term
                or (
                    key[0] not in (LEAST, TRUTHY, EXACT, AS_LONG)
                    and method != "clear"
                    and key[2] != item
                )
            }
            if length > 1 and method != "clear":
                learner.claim(LEAST, owner, amount=length - 1)
        return _adding(state, learner.learnt)

    def _without(self, state: Claims, term: int) -> Claims:
        code = self._code
        return {
            key: rest
            for key, rest in state.items()
            if not (is_part_of(code, term, key[1], 3) or is_part_of(code, term, key[2], 3))
        }


def _adding(state: Claims, learnt: Claims) -> Claims:
    if not learnt:
        return state
    merged = state.copy()
    for key, rest in learnt.items():
        old = merged.get(key)
        if old is None or old[1] or old[0] < rest[0]:
            merged[key] = rest
    if len(merged) > _MOST_CLAIMS:
        return dict(list(merged.items())[-_MOST_CLAIMS // 2 :])
    return merged


def _common(first: Claims, second: Claims) -> Claims:
    if first is second:
        return first
    common = {}
    for key, mine in first.items():
        theirs = second.get(key)
        if theirs == mine:
            common[key] = mine
        elif theirs is not None and key[0] != EXACT:
            common[key] = min(mine[0], theirs[0]), mine[1] or theirs[1]
    return common
