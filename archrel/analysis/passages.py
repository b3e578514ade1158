"""The handlers between a caller and its callee: its own, and those of decorators."""

from collections.abc import Sequence

from archextract.facts import NOWHERE
from archextract.program import Call, Program
from archrel.analysis.handlers import OPEN, HandlerRules, Passage, configured, protections_at
from reliability.prediction.escape import combine_escapes

_THREAD_CLASSES = ("threading.Thread", "threading.Timer", "multiprocessing.Process")
_OUT_OF_REACH = "(in another thread)"
"""Stands for a class that no function tracks, so no handler above the call counts."""


class Passages:
    def __init__(self, program: Program, rules: HandlerRules) -> None:
        self._facts = [function.facts for function in program.functions]
        self._rules = rules
        self._regions: dict[tuple[int, int], Passage] = {}
        self._retried = {
            index: rules.passage([facts.decorator_retry], index)
            for index, facts in enumerate(self._facts)
            if facts.decorator_retry
        }
        self._wrappers: dict[tuple[int, int], Passage] = {}
        for call in program.calls:
            pair = call.caller, call.callee
            # A wrapper may call twice, as in a last attempt after a retry loop.
            if call.resolution == "wrapped" and self._wrappers.get(pair, OPEN) == OPEN:
                self._wrappers[pair] = self._in_wrapper(call)
        self._in_thread = _thread_bodies(program)
        self._detached = Passage({}, dict.fromkeys(rules.exceptions, _OUT_OF_REACH), {})

    def of(self, call: Call) -> Passage:
        passage = self._retried.get(call.callee, OPEN)
        for wrapper in reversed(call.through):
            passage = passage.then(self._wrappers.get((wrapper, call.callee), OPEN))
        if call.resolution == "callback" and call.callee in self._in_thread:
            return passage.then(self._detached)
        if not self._facts[call.caller].protections or self._only_creates(call):
            return passage
        if call.resolution == "wrapped":
            return passage.then(self._in_wrapper(call))
        return passage.then(self._at(call.caller, call.block))

    def of_calls(self, calls: Sequence[Call], chances: Sequence[float], chance: float) -> Passage:
        """Of several calls from one function to another."""
        flows = [(c, call) for c, call in zip(chances, calls, strict=True) if c]
        flows = [flow for flow in flows if not self._only_creates(flow[1])] or flows
        each = [(c, self.of(call)) for c, call in flows]
        if not each:
            return self.of(calls[0])
        passes = combine_escapes([(c, passage.passes) for c, passage in each], chance)
        agreed = {
            name: last
            for name, last in each[0][1].becomes.items()
            if all(passage.becomes.get(name) == last for _, passage in each)
        }
        guards = {
            name: tuple(g for _, p in each for g in p.guards.get(name, ())) for name in passes
        }
        return Passage(passes, agreed, guards)

    def of_entries(self) -> dict[int, Passage]:
        passages = dict(self._retried)
        for (_, function), passage in sorted(self._wrappers.items()):
            passages[function] = passages.get(function, OPEN).then(passage)
        return {function: p for function, p in passages.items() if p.passes}

    def _in_wrapper(self, call: Call) -> Passage:
        wrapper, function = self._facts[call.caller], self._facts[call.callee]
        if not wrapper.protections or self._only_creates(call):
            return OPEN
        if not function.decorator_arguments:
            return self._at(call.caller, call.block)
        around = protections_at(wrapper, call.block)
        protections = [configured(p, function.decorator_arguments) for p in around]
        return self._rules.passage(protections, call.caller)

    def _only_creates(self, call: Call) -> bool:
        """A generator or coroutine that is stored or returned runs after the `try` is left."""
        callee, stored = self._facts[call.callee], self._facts[call.caller].stored_calls
        if not (callee.is_deferred and stored):
            return False
        if call.resolution == "wrapped":
            return any(block == call.block for _, block in stored)
        return (callee.qualname.rpartition(".")[2], call.block) in stored

    def _at(self, function: int, block: int) -> Passage:
        facts = self._facts[function]
        region = function, facts.control.blocks[block].protection
        if region not in self._regions:
            self._regions[region] = self._rules.passage(protections_at(facts, block), function)
        return self._regions[region]


def _thread_bodies(program: Program) -> set[int]:
    targets = {h.function for h in program.handoffs if h.receiver in _THREAD_CLASSES}
    for cls in program.classes:
        if any(base in _THREAD_CLASSES for base in cls.outside_bases):
            targets.update(function for name, function in cls.methods if name == "run")
    return targets - {NOWHERE}
