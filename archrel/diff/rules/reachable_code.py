"""A change leads runs into old code that hardly any reached. The finding stands on that change."""

from collections import defaultdict
from collections.abc import Iterator

from archrel.diff.gate_settings import GateSettings
from archrel.diff.model.blame import Effect
from archrel.diff.model.comparison import Comparison
from archrel.diff.rules.observation import Observation
from reports.figures import counted, percent_text

_MUCH_BUSIER = 10.0
"""A library's every public function has some usage, so none of them is ever quite unreached."""


def check(comparison: Comparison, gate: GateSettings) -> Iterator[Observation]:
    alignment, head = comparison.alignment, comparison.head
    by_place: dict[tuple[int, int], list[Effect]] = defaultdict(list)
    for effect in _awakened(comparison):
        by_place[effect.origin.function, comparison.line_of(effect.origin)].append(effect)
    for (function, line), effects in by_place.items():
        mass = sum(effect.mass for effect in effects)
        if mass < gate.reachable_code.threshold * comparison.base.mass:
            continue
        worst = max(effects, key=lambda effect: effect.mass).on
        code, woken = alignment.code(function), {effect.on for effect in effects}
        others = f" and {counted(len(woken) - 1, 'more function')}" if len(woken) > 1 else ""
        before = percent_text(float(comparison.base.usage.total[worst]))
        before = "none" if comparison.base.usage.unreached[worst] else before
        risks = sum(len(alignment.code(each).risks) for each in woken)
        holding = f", with {counted(risks, 'unguarded operation')}" if risks else ""
        yield Observation(
            code.path,
            line,
            function,
            f"This makes {{}}{others} reachable in {percent_text(float(head.usage.total[worst]))} "
            f"of runs, up from {before}{holding}. Check that the old code is fit for that.",
            (alignment.code(worst).title,),
            identity=alignment.code(worst).qualname,
            mass=mass,
        )


def _awakened(comparison: Comparison) -> Iterator[Effect]:
    alignment, base, head = comparison.alignment, comparison.base, comparison.head
    declared = {entry.function for entry in alignment.head.entries}
    for effect in comparison.effects:
        woken, cause = effect.on, effect.origin.function
        if effect.own or effect.mass <= 0 or not alignment.head.code[cause]:
            continue
        if alignment.code(woken).kind == "module" or not head.usage.running[woken]:
            continue
        if cause not in alignment.changed and not (
            cause in declared and cause not in base.profile.entries
        ):
            continue
        call = comparison.calls.get(effect.origin.call) if effect.origin.call else None
        if call and call.resolution == "guess":
            continue
        busier = comparison.kept.usage.total[woken] >= _MUCH_BUSIER * base.usage.total[woken]
        if base.usage.unreached[woken] or (busier and alignment.code(woken).risks):
            yield effect
