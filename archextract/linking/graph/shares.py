"""How a site's chance is shared among its targets, and which calls are too unlikely to keep."""

from collections.abc import Iterable, Sequence
from math import fsum

from archextract.facts import NOWHERE
from archextract.linking.graph.targets import Option, Target
from archextract.linking.model.values import Routine
from archextract.program import Call, Function

Shares = list[tuple[Target, float]]

GUESS_WEIGHT = 0.5
_OWN_SHARE = {"annotation": 0.6, "value": 0.5, "implicit": 0.6}
"""What a class's own method keeps when subclasses override it, however many they are."""
_LIKELY = {
    **dict.fromkeys(("value", "annotation"), 0.2),
    **dict.fromkeys(("override", "guess", "built-name"), 0.45),
    "implicit": 0.55,
}
"""Below these shares, a call is a long shot."""


def share_out(options: Iterable[Option], routines: Sequence[Routine]) -> Shares:
    """Sorted by step, and within one step summing to at most 1."""
    unique = set(options)
    if len(unique) == 1:
        weight = GUESS_WEIGHT if _resolution(option := unique.pop()) == "guess" else 1.0
        return [(target, weight) for target in option]
    distinct: dict[tuple[int, ...], Option] = {}
    for option in sorted(unique, key=_firmness):
        distinct.setdefault(tuple([target.function for target in option]), option)
    kept = list(distinct.values())
    if len(kept) > 1:
        kept = _without(kept, [o for o in kept if _resolution(o) == "guess"])
        kept = _without(kept, [option for option in kept if _is_placeholder(option, routines)])
    overrides = sum(_resolution(option) == "override" for option in kept)
    own = 1.0
    if overrides:
        own = max(_OWN_SHARE.get(_resolution(o), 0.0 if o else 0.6) for o in kept)
    shares: dict[tuple[int, int], tuple[Target, float]] = {}
    for option in kept:
        if _resolution(option) == "override":
            share = (1 - own) / overrides
        else:
            share = (own or 0.5) / (len(kept) - overrides)
        share *= GUESS_WEIGHT if _resolution(option) == "guess" else 1
        for target in option:
            first, earlier = shares.get((target.step, target.function), (target, 0.0))
            shares[target.step, target.function] = first, min(earlier + share, 1.0)
    return [shares[key] for key in sorted(shares)]


def _resolution(option: Option) -> str:
    return option[0].resolution if option else ""


def _is_placeholder(option: Option, routines: Sequence[Routine]) -> bool:
    """Whether a method only stands in for those of its class's descendants."""
    if not option or not (routine := routines[option[-1].function]).signature.abstract:
        return False
    return routine.owner is not None and len(routine.owner.family) > 1


def _firmness(option: Option) -> tuple[bool, bool, Option]:
    return _resolution(option) == "guess", _resolution(option) == "override", option


def _without(options: list[Option], weaker: list[Option]) -> list[Option]:
    """The options without the weaker ones, unless those are all that the project has."""
    unwanted = set(weaker)
    rest = [option for option in options if option not in unwanted]
    return rest if any(rest) else options


def likely_calls(calls: list[Call], functions: Sequence[Function]) -> list[Call]:
    """Leaves out the long shots, of which about one in five happens.

    A long shot stays when its caller is the callee's main one, as a visitor's dispatcher is. An
    override that would be left with no caller keeps its likeliest.
    """
    doubtful = {call.callee for call in calls if _is_long_shot(call)}
    incoming: dict[int, list[Call]] = {}
    for call in calls:
        if call.callee in doubtful and call.caller != call.callee:
            incoming.setdefault(call.callee, []).append(call)
    chosen = {callee: _main_caller(found, functions) for callee, found in incoming.items()}
    return [c for c in calls if not _is_long_shot(c) or chosen.get(c.callee) == c.caller]


def _is_long_shot(call: Call) -> bool:
    return call.share < _LIKELY.get(call.resolution, 0.0) and not call.indirect


def _main_caller(calls: list[Call], functions: Sequence[Function]) -> int:
    by_caller: dict[int, float] = {}
    for call in calls:
        by_caller[call.caller] = max(by_caller.get(call.caller, 0.0), call.share)
    main = max(by_caller, key=by_caller.__getitem__)
    if by_caller[main] > 0.501 * fsum(by_caller.values()):
        return main
    overriding = [call for call in calls if call.resolution in ("override", "value", "built-name")]
    if not overriding or not all(map(_is_long_shot, calls)):
        return NOWHERE

    def likelihood(call: Call) -> tuple[bool, float, str]:
        # Ties go by the digest, which neither moving nor renaming a function changes.
        facts = functions[call.caller].facts
        is_peer = _name(functions[call.caller]) == _name(functions[call.callee])
        return not is_peer, call.share * facts.control.blocks[call.block].chance, facts.digest

    return max(overriding, key=likelihood).caller


def _name(function: Function) -> str:
    return function.facts.qualname.rpartition(".")[2]
