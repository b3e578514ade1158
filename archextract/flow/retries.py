"""Loops that try the same work again when it fails."""

from collections.abc import Iterator
from operator import eq, ge, gt, le, lt, ne
from typing import Any, NamedTuple

from archextract.facts import NOWHERE, Outcome, Retry
from archextract.flow.guards import REMOVING
from archextract.flow.handlers import REPORTING, Handlers
from archextract.ir import operations as op
from archextract.ir.code import Code
from archextract.ir.draft import FunctionDraft, Loop, RegionDraft
from archextract.ir.operations import NOTHING
from archextract.ir.queries import called, literal, made_from, root

_COUNTING = frozenset({"range", "xrange", "count"})
_SHOWING = (op.Format, op.Touch, op.Compare, op.Operator, op.Narrow)
_ORDER = {"==": eq, "!=": ne, "<": lt, "<=": le, ">": gt, ">=": ge}
_PRINTING = REPORTING | {"format"}


class _Count(NamedTuple):
    """The fields of a `Retry` that count its rounds."""

    start: int = NOTHING
    stop: int = NOTHING
    items: int = NOTHING
    extra: int = 0


def find_retry(
    code: Code, draft: FunctionDraft, region: RegionDraft, handlers: Handlers
) -> tuple[Retry, list[bool]] | None:
    """The retry of a region by the loop around it, and which of its clauses go round again."""
    loop = next((each for each in draft.loops if each.head < region.blocks.start < each.end), None)
    if loop is None or (
        region.parent != NOWHERE and draft.regions[region.parent].blocks.start > loop.head
    ):
        return None
    rounds = _Rounds(code, draft, loop, region)
    again = [rounds.goes_round([clause.edge]) for clause in region.clauses]
    if not any(again) or not rounds.repeats_same_work():
        return None
    start, stop, items, extra = rounds.count()
    if not rounds.stops_on_success(is_counted=bool(stop)):
        return None
    clause = region.clauses[again.index(True)]
    rest = range(max(region.end, region.clauses[-1].end), draft.variables(loop.end - 1).stop)
    after = rounds.aftermath()
    has_last_try = rounds.tries_once_more(after)
    exhausted: Outcome = "fails"
    gives_up = handlers.may_fail(range(clause.caught, clause.end)) or handlers.may_fail(rest)
    if not (has_last_try or gives_up or rounds.is_endless()):
        exhausted = handlers.outcome(after)
    line = draft.blocks[loop.head].first_line
    unused = tuple(loop.done) if rounds.leaves_in_last_round(stop) else ()
    return Retry(line, exhausted, start, stop, items, extra + has_last_try, unused), again


class _Rounds:
    def __init__(self, code: Code, draft: FunctionDraft, loop: Loop, region: RegionDraft) -> None:
        self._code = code
        self._draft = draft
        self._loop = loop
        self._region = region
        self._operations: Any = code.operations
        self._work = self._operations[region.first : region.end]
        self._inside = range(loop.head, loop.end)
        self._variables = range(draft.blocks[loop.head].first, draft.variables(loop.end - 1).stop)
        self._leaving: dict[int, list[int]] = {block: [] for block in self._inside}
        for index, edge in enumerate(draft.edges):
            if edge.source in self._inside:
                self._leaving[edge.source].append(index)

    def _followed(self, edges: list[int]) -> list[int]:
        """The edges that one round can take from these on."""
        found, seen = list(edges), {self._loop.head}
        for edge in found:
            block = self._draft.edges[edge].target
            if block in self._inside and block not in seen:
                seen.add(block)
                found += self._leaving[block]
        return found

    def goes_round(self, edges: list[int]) -> bool:
        return any(self._draft.edges[e].target == self._loop.head for e in self._followed(edges))

    def _tests(self) -> list[int]:
        return [self._draft.edges[edge].test for edge in self._loop.done]

    def is_endless(self) -> bool:
        return all(literal(self._code, test) for test in self._tests())

    def _success(self) -> list[int]:
        return self._followed(self._draft.blocks[self._region.blocks.start].arriving[:1])

    def leaves_in_last_round(self, stop: int) -> bool:
        """As with `if attempt == tries - 1: raise`, in each handler that goes round again."""
        if not stop or self.goes_round(self._success()):
            return False
        ways = (self._followed([clause.edge]) for clause in self._region.clauses)
        return all(
            any(not self.goes_round([edge]) and self._is_last(edge, stop) for edge in way)
            for way in ways
            if self.goes_round(way)
        )

    def _is_last(self, edge: int, stop: int) -> bool:
        """Whether the last round takes it. A limit that we cannot work out is taken to be right."""
        code, taken = self._code, self._draft.edges[edge]
        test = root(code, taken.test)
        if type(test) is not op.Compare or test.name not in _ORDER:
            return False
        if not self._loop.element:
            return bool(self._counter_start(test.left))
        counter = root(code, test.left)
        if type(counter) is op.Operator:
            return code.terms[counter.left] == self._loop.element
        if code.terms[test.left] != self._loop.element:
            return False
        is_same = code.terms[test.right] == code.terms[stop]
        end, limit = (0, 0) if is_same else (literal(code, stop), literal(code, test.right))
        if type(end) is not int or type(limit) is not int:
            return True
        return bool(_ORDER[test.name](end - 1, limit) == taken.holds)

    def stops_on_success(self, is_counted: bool) -> bool:
        edges, success = self._draft.edges, self._success()
        leaves = any(edges[edge].label in ("return", "break") for edge in success)
        if not self.goes_round(success):
            return leaves
        return self._sets_flag() or (leaves and is_counted)

    def _sets_flag(self) -> bool:
        """As in `while not done`, where the end of the work makes `done` true."""
        return not self._loop.element and any(map(self._is_flag, self._tests()))

    def _is_flag(self, test: int) -> bool:
        tested = root(self._code, test)
        is_none_test = type(tested) is op.Compare and tested.right == op.NONE
        flag = root(self._code, tested.left) if is_none_test else tested
        if type(flag) is not op.Phi or flag.block != self._loop.head:
            return False
        return any(
            is_none_test or (type(made) is op.Constant and made.kind == "bool")
            for made in self._assigned_on_success(flag)
        )

    def _assigned_on_success(self, flag: op.Phi) -> Iterator[op.Operation]:
        """The values that a round gives it, in or after the work and outside the handlers."""
        region, later = self._region, flag.sources[1:]
        joined = [s for each in later for s in getattr(root(self._code, each), "sources", ())]
        handled = range(region.end, region.clauses[-1].end)
        for source in (*later, *joined):
            made = root(self._code, source)
            is_after = region.first <= source < self._variables.stop and source not in handled
            if is_after and type(made) is not op.Phi:
                yield made

    def repeats_same_work(self) -> bool:
        """A loop that tries each of several candidates is a search, not a retry."""
        code, element = self._code, self._loop.element
        if not element:
            tested = {code.terms[test] for test in self._tests()}
            calls = (called(code, each) for each in self._variables)
            return not any(c.name in REMOVING and code.terms[c.receiver] in tested for c in calls)
        if called(code, self._operations[element].source).name in _COUNTING:
            return all(map(self._only_shows, self._users(element, self._region.first)))
        users = self._users(element, element + 1)
        return all(
            type(each) in (op.Copy, op.Phi) and each.variable < self._region.first for each in users
        )

    def _users(self, element: int, first: int) -> Iterator[op.Site]:
        """The operations that read the element, from this variable to the end of the work."""
        for each in self._operations[first : self._region.end]:
            if any(self._code.terms[operand] == element for operand in op.operands(each)):
                yield each

    def _only_shows(self, user: op.Site) -> bool:
        return type(user) in _SHOWING or called(self._code, user.variable).name in _PRINTING

    def count(self) -> _Count:
        if not self._loop.element:
            return self._count_of_while()
        source = self._operations[self._loop.element].source
        name, _, bounds = called(self._code, source)
        if name not in _COUNTING:
            return _Count(items=source)
        if name == "count" or len(bounds) not in (1, 2, 3):
            return _Count(stop=op.NONE)
        return _Count(stop=bounds[0]) if len(bounds) == 1 else _Count(bounds[0], bounds[1])

    def _count_of_while(self) -> _Count:
        code = self._code
        heading = self._tests()
        inner = [self._draft.edges[edge].test for b in self._inside for edge in self._leaving[b]]
        for test in dict.fromkeys(filter(None, [*heading, *inner])):
            made = root(code, test)
            if first := self._counter_start(test):
                return _Count(stop=first)
            if type(made) is op.Compare:
                for counter, limit in ((made.left, made.right), (made.right, made.left)):
                    if first := self._counter_start(counter):
                        inclusive = ("<=", ">=") if test in heading else (">", "<")
                        return _Count(first, limit, extra=int(made.name in inclusive))
        return _Count()

    def _counter_start(self, variable: int) -> int:
        """The first value of something that each round counts up or down by one."""
        made = root(self._code, variable)
        if type(made) is op.Operator and literal(self._code, made.right) == 1:
            made = root(self._code, made.left)
        if type(made) is not op.Phi or made.block != self._loop.head:
            return NOTHING
        steps = [
            self._operations[each] for s in made.sources[1:] for each in made_from(self._code, s)
        ]
        counts = any(type(s) is op.Operator and literal(self._code, s.right) == 1 for s in steps)
        return int(made.sources[0]) if counts else NOTHING

    def aftermath(self) -> range:
        """The operations that run when the loop has run out."""
        return self._draft.variables(self._draft.edges[self._loop.done[0]].target)

    def tries_once_more(self, after: range) -> bool:
        """Whether the loop is followed by one more attempt, outside the `try`."""
        tried = [each for each in self._work if type(each) is op.Invoke]
        last = [
            each for each in self._operations[after.start : after.stop] if type(each) is op.Invoke
        ]
        terms = self._code.terms
        return bool(tried and last) and terms[tried[-1].callee] == terms[last[-1].callee]
