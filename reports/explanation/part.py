"""A module's or a component's story on the terminal."""

import math
from collections.abc import Sequence

from reports.explanation.function import RESOLUTIONS
from reports.explanation.result import Explanation, Neighbour, PartStory, Visit
from reports.explanation.sheet import Sheet, number
from reports.figures import counted, percent_text, reliability_text


def tell_part(sheet: Sheet, told: Explanation, part: PartStory) -> None:
    _head(sheet, told, part)
    if part.visit:
        _in_chain(sheet, told, part, part.visit)
        _modules(sheet, part)
    _functions(sheet, told, part)
    _gateways(sheet, part)
    _neighbours(sheet, "Called by", part.callers, told.kind)
    _neighbours(sheet, "Calls", part.callees, told.kind)
    _structure(sheet, told, part)


def _head(sheet: Sheet, told: Explanation, part: PartStory) -> None:
    lines = counted(sum(module.lines for module in part.modules), "line")
    if part.visit:
        sheet.heading(f"Component {told.name}")
        sheet.say(f"{lines} in {counted(len(part.modules), 'module')}.")
    else:
        sheet.heading(f"Module {part.modules[0].name}", told.name)
        sheet.say(f"{lines}, in the component {part.component.name}.")
    sheet.say(
        f"{percent_text(part.failure_share)} of the project's failure: a mass of "
        f"{number(part.mass)} out of {number(told.system.mass)}."
    )
    sheet.say(
        f"A run meets no failure of its own code with exp(-{number(part.mass)}) = "
        f"{reliability_text(math.exp(-part.mass))}."
    )


def _in_chain(sheet: Sheet, told: Explanation, part: PartStory, visit: Visit) -> None:
    component = part.component
    sheet.heading("Reliability of a visit", reliability_text(component.reliability))
    if component.given:
        sheet.say("As you gave it.")
    elif told.system.model == "classic":
        sheet.say(f"exp(-{number(visit.mass)}), from the mass of one call into it.")
    else:
        sheet.say(f"exp(-{number(visit.mass)} / {number(visit.visits)}): its mass over its visits.")
    sheet.say(
        f"A run visits it {number(component.visits)} times. Its sensitivity is "
        f"{number(component.sensitivity)}: the system gains that many times what a visit gains. "
        "`archrel analyze --worked` derives the chain."
    )
    ranked = sorted(visit.transitions.items(), key=lambda transition: -transition[1])
    sheet.table((">chance", "control passes to"), [(number(p), name) for name, p in ranked])


def _modules(sheet: Sheet, part: PartStory) -> None:
    component = part.component
    sheet.heading("Modules", f"{len(part.modules):,}")
    sheet.say(
        f"Layer {component.layer}; fan-in {component.fan_in:,}, fan-out {component.fan_out:,}, "
        f"instability {component.instability:.2f}, cohesion {component.cohesion:.2f}."
    )
    rows = [(percent_text(m.failure_share), f"{m.lines:,}", m.path) for m in part.modules]
    sheet.table((">failure", ">lines", "module"), rows)


def _functions(sheet: Sheet, told: Explanation, part: PartStory) -> None:
    sheet.heading("Functions", f"{len(part.functions):,}")
    relation = "is in proportion to" if part.component.given else "is"
    sheet.say(f"A function's mass m {relation} -ln(1 - u * e * (1 - r)). Name one for its factors.")
    rows = [
        (
            percent_text(f.failure_share),
            *map(number, (f.usage, f.escape, 1 - f.reliability)),
            number(f.failure_share * told.system.mass),
            f"{told.place(f.path, f.line)} {f.qualname}",
        )
        for f in part.functions
    ]
    sheet.table((">failure", ">u", ">e", ">1 - r", ">m", "function"), rows)
    if missed := sum(f.reached in ("unreached", "untested") for f in part.functions):
        sheet.say(f"No run reaches {missed:,} of them.")


def _gateways(sheet: Sheet, part: PartStory) -> None:
    sheet.heading("Ways in", f"{len(part.gateways):,}")
    if not part.gateways:
        sheet.say("It has no entry point, and no function that is called from outside it.")
    rows = [
        (
            number(gateway.usage),
            reliability_text(gateway.alone),
            "at least " * (not gateway.exact) + reliability_text(gateway.with_callees),
            gateway.function,
        )
        for gateway in part.gateways
    ]
    sheet.table((">usage", "alone", "with callees", "function"), rows)


def _neighbours(sheet: Sheet, title: str, neighbours: Sequence[Neighbour], kind: str) -> None:
    sheet.heading(title, counted(len(neighbours), kind))
    rows = [
        (
            n.name,
            ", ".join(f"{count:,} {RESOLUTIONS.get(how, how)}" for how, count in n.calls.items()),
        )
        for n in neighbours
    ]
    sheet.table((kind, "calls, by how they were resolved"), rows)


def _structure(sheet: Sheet, told: Explanation, part: PartStory) -> None:
    rows = [
        (
            m.module,
            f"belongs with {m.belongs_with}: {m.calls_there} calls, {m.calls_at_home} at home",
        )
        for m in part.misplaced
    ]
    rows += [
        (told.place(h.path, h.line), "hides every error and repairs none") for h in part.swallowed
    ]
    rows += [
        (told.place(cut.path, cut.line), f"closes a cycle, from {cut.source} to {cut.target}")
        for cut in part.cuts
    ]
    if rows:
        sheet.heading("Flaws", f"{len(rows):,}")
        sheet.table(("where", "what"), rows)
