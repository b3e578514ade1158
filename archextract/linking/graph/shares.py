"""How a site's chance is shared among its targets."""

from collections.abc import Sequence

from archextract.linking.graph.targets import Option, Target
from archextract.linking.model.definitions import Routine

Shares = list[tuple[Target, float]]

GUESS_WEIGHT = 0.5
_OWN_SHARE = 0.6
"""What a class's own method keeps when subclasses override it, however many they are."""


def share_out(options: list[Option], routines: Sequence[Routine]) -> Shares:
    """Sorted by step, and within one step summing to at most 1."""
    if len(options) == 1 and len(option := options[0]) == 1:
        (target,) = option
        if not routines[target.function].signature.abstract:
            return [(target, GUESS_WEIGHT if target.resolution == "guess" else 1.0)]
    unique = {() if _is_stub(option, routines) else option for option in set(options)}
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
    resolutions = [option[0].resolution if option else "" for option in kept]
    overrides = resolutions.count("override")
    own = 1.0 if not overrides else 0.0 if overrides == len(kept) else _OWN_SHARE
    shares: dict[tuple[int, int], tuple[Target, float]] = {}
    for option, resolution in zip(kept, resolutions, strict=True):
        share = (1 - own) / overrides if resolution == "override" else own / (len(kept) - overrides)
        share *= GUESS_WEIGHT if resolution == "guess" else 1
        for target in option:
            first, earlier = shares.get((target.step, target.function), (target, 0.0))
            shares[target.step, target.function] = first, min(earlier + share, 1.0)
    return [shares[key] for key in sorted(shares)]


def _resolution(option: Option) -> str:
    return option[0].resolution if option else ""


def _is_stub(option: Option, routines: Sequence[Routine]) -> bool:
    """A protocol's empty method describes someone else's."""
    routine = routines[option[-1].function] if option else None
    if not routine or not routine.signature.abstract or not routine.owner:
        return False
    return routine.owner.is_protocol and len(routine.owner.family) == 1


def _is_placeholder(option: Option, routines: Sequence[Routine]) -> bool:
    """Whether a method only stands in for those of its class's descendants."""
    if not option or not (routine := routines[option[-1].function]).signature.abstract:
        return False
    return routine.owner is not None and len(routine.owner.family) > 1


def _firmness(option: Option) -> tuple[bool, bool, Option]:
    resolution = _resolution(option)
    return resolution == "guess", resolution == "override", option


def _without(options: list[Option], weaker: list[Option]) -> list[Option]:
    """The options without the weaker ones, unless those are all that the project has."""
    if not weaker:
        return options
    unwanted = set(weaker)
    rest = [option for option in options if option not in unwanted]
    return rest if any(rest) else options
