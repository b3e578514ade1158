"""Each factor of a function's estimate, with the sum that gives it."""

import math

from reliability.prediction.hazards import hazard_of
from reports.analysis.result import CallResult
from reports.analysis.wording import RISK_NAMES, graded_reason
from reports.explanation.result import EscapeTerm, Explanation, FunctionStory, Guard
from reports.explanation.sheet import Sheet, number
from reports.figures import counted, percent_text, reliability_text

_TERMS_SHOWN = 6


def tell_estimate(sheet: Sheet, told: Explanation, story: FunctionStory) -> None:
    for tell in (_usage, _exposure, _operational, _logical, _own, _escape, _mass):
        tell(sheet, told, story)


def line_text(call: CallResult) -> str:
    """A traced call may have no line in the source."""
    return str(call.line or "")


def _usage(sheet: Sheet, told: Explanation, story: FunctionStory) -> None:
    function, usage = story.result, story.usage
    sheet.heading("Usage", f"u = {number(function.usage)}")
    if function.reached in ("unreached", "untested"):
        runs = "No run is seen to reach it"
        if usage.traced:
            runs = f"None of {counted(usage.traced[1], 'traced run')} reached it"
        sheet.say(f"{runs}. It gets `faint_usage`, since a call can be missed.")
        return
    if usage.traced and usage.traced[0]:
        sheet.say(f"{usage.traced[0]:,} of {counted(usage.traced[1], 'traced run')} reached it.")
    elif usage.traced:
        sheet.say("It ran on import, before the traced runs, so it counts for all of them.")
    else:
        _entries(sheet, told, story)
    if usage.path:
        chance = math.prod(call.chance for call in usage.path)
        sheet.say(f"The likeliest path starts at {usage.start}. Its chances give {number(chance)}:")
        rows = [(number(c.chance), line_text(c), c.callee) for c in usage.path]
        sheet.table((">chance", ">from line", "to"), rows, most=30)


def _entries(sheet: Sheet, told: Explanation, story: FunctionStory) -> None:
    usage, whole = story.usage, story.result.usage
    calls = told.system.calls_per_run
    per_call = -math.expm1(math.log1p(-usage.running) / calls) if usage.running < 1 else 1.0
    if usage.entries:
        subject = "a run" if calls == 1 else "one call of the library"
        sheet.say(
            f"The chance that {subject} executes it: the sum of weight * reach over entry points. "
            "Reach is the chance that one call leads here, by any of the paths."
        )
        rows = [
            (*map(number, (e.weight, e.chance, e.weight * e.chance)), f"{e.function} ({e.reason})")
            for e in usage.entries
        ]
        sheet.table((">weight", ">reach", ">product", "entry point"), rows, most=5)
    if per_call > sum(entry.weight * entry.chance for entry in usage.entries) * (1 + 1e-6):
        sheet.say(
            "Paths below 0.001 are left out of the sum over entry points, but the likeliest one "
            f"counts, from its entry point or from a rare call's caller: "
            f"it gives {number(per_call)}."
        )
    if calls > 1 and usage.running:
        sheet.say(
            f"A run makes {calls} such calls (`library_calls`): "
            f"1 - (1 - {number(per_call)})^{calls} = {number(usage.running)}."
        )
    if whole > usage.running * (1 + 1e-9):
        startup = told.system.startup
        larger = " The larger figure counts." if usage.running else ""
        sheet.say(
            f"It runs on import: the share of runs that load the project, {number(startup)}, times "
            f"the chance that loading reaches it, {number(whole / startup)}.{larger}"
        )


def _exposure(sheet: Sheet, told: Explanation, story: FunctionStory) -> None:
    function, system = story.result, told.system
    sheet.heading("Exposure and scale", f"k = {number(function.exposure * system.scale)}")
    if function.exposure == 1:
        exposure = "The exposure is 1: it meets the run's input."
    else:
        share = number(story.usage.running / function.usage)
        exposure = (
            f"On import it meets no input, so the exposure is {share} + (1 - {share}) * "
            f"{number(told.assumptions.import_exposure)} = {number(function.exposure)}."
        )
    scale = "The scale is 1: no observed runs set it."
    if system.observed_runs:
        scale = (
            f"The scale is {number(system.scale)}, from "
            f"{counted(system.observed_failures, 'failure')} in "
            f"{counted(system.observed_runs, 'run')}."
        )
    if placed := system.placed_failures:
        scale = f"{scale[:-1]}, less the {number(placed)} that failed at a known place."
    sheet.say(f"{exposure} {scale} Their product multiplies each assumed hazard.")


def _operational(sheet: Sheet, told: Explanation, story: FunctionStory) -> None:
    function = story.result
    sheet.heading("Operational", reliability_text(function.operational))
    source = {line.line: line.text.strip() for line in story.flow.source}
    rows, reasons = [], []
    for risk in sorted(function.risks, key=lambda risk: -risk.failure):
        figures = list(map(number, (risk.chance, risk.prior, risk.passes, risk.failure)))
        text = source.get(risk.line, risk.text) if "..." in risk.text else risk.text
        if risk.observed:
            figures = ["", "counted", "", number(risk.failure)]
        rows.append((str(risk.line), *figures, f"{text}  ({RISK_NAMES[risk.kind]}, {risk.raises})"))
        reasons.append(graded_reason(risk) + f" Accepted: {risk.accepted}" * bool(risk.accepted))
    if function.observed:
        assumed = sum(hazard_of(risk.failure) for risk in function.risks if not risk.observed)
        sheet.say(
            f"exp(-{number(function.observed)} - {number(assumed)} * {_factor(told, story)}). The "
            "first hazard was counted: it is the one with which the chain gives the real failures "
            "here their share of the runs. The second is the sum of -ln(1 - fails) over its "
            "other risky operations."
        )
    elif story.operational_known:
        sheet.say(f"As {function.source}.{' That replaces this estimate:' * bool(rows)}")
    elif any(risk.service for risk in function.risks):
        given, rest = (
            number(sum(hazard_of(r.failure) for r in function.risks if bool(r.service) == is_given))
            for is_given in (True, False)
        )
        sheet.say(
            f"exp(-{given} - {rest} * {_factor(told, story)}), from the sums of -ln(1 - fails). "
            "The first is over its calls of the services that you gave a reliability, and the "
            "second over its other risky operations."
        )
    elif rows:
        hazard = number(sum(hazard_of(risk.failure) for risk in function.risks))
        sheet.say(
            f"exp(-{hazard} * {_factor(told, story)}), from the sum of -ln(1 - fails) over "
            f"{counted(len(rows), 'risky operation')}. Each fails with the chance that it runs, "
            "times its prior, times what passes a retry around it."
        )
    else:
        sheet.say("No operation is seen to be risky.")
    sheet.table(
        (">line", ">chance", ">prior", ">passes", ">fails", "operation"), rows, remarks=reasons
    )


def _logical(sheet: Sheet, told: Explanation, story: FunctionStory) -> None:
    function, assumptions = story.result, told.assumptions
    sheet.heading("Logical", reliability_text(function.logical))
    faults = number(function.expected_faults)
    terms = [f"(1 + {number(t.value)} {t.feature})^{t.power}" for t in story.faults.terms]
    sheet.say(
        f"Expected faults: exp({story.faults.intercept}) * {' * '.join(terms)} = {faults} "
        "fixes a year."
    )
    if story.logical_known:
        sheet.say(f"As {function.source}. That replaces the estimate from expected faults.")
        return
    covered, paths = function.covered_paths or (0, 0)
    tested = f" * (1 - {assumptions.coverage_effect} * {covered}/{paths})" if paths else ""
    sheet.say(
        f"exp(-{assumptions.exposure} * {faults}{tested} * {_factor(told, story)}), where "
        f"{assumptions.exposure} is the assumed failures of a run per fix."
        + f" Tests cover {covered} of {counted(paths, 'basis path')}."
        * bool(paths)
    )


def _factor(told: Explanation, story: FunctionStory) -> str:
    return number(story.result.exposure * told.system.scale)


def _own(sheet: Sheet, told: Explanation, story: FunctionStory) -> None:
    function = story.result
    sheet.heading("Own reliability", f"r = {reliability_text(function.reliability)}")
    factors = " * ".join(map(reliability_text, (function.operational, function.logical)))
    sheet.say(f"{factors}, so 1 - r = {number(1 - function.reliability)}.")


def _escape(sheet: Sheet, told: Explanation, story: FunctionStory) -> None:
    sheet.heading("Escape", f"e = {number(story.result.escape)}")
    held = [term for term in story.escape if term.uncaught < 1]
    if not held:
        sheet.say("No handler above it lowers the chance that a failure reaches the user.")
        return
    sheet.say("The chance that a failure reaches the user: each way's escape, weighed by hazard.")
    rows = [(number(t.hazard), number(t.escape), _way(told, t)) for t in story.escape]
    sheet.table((">hazard", ">escape", "way to fail"), rows)
    sheet.say(
        "Of an exception there escapes, summed over the callers, flow * what passes the call * "
        "what escapes the caller, over the usage."
        + " It is in a cycle of calls, so the sum is divided by all the flows instead."
        * held[0].in_cycle
    )
    sums: dict[str, dict[str, None]] = {}
    for term in held:
        sums.setdefault(_uncaught(term), {})[term.exception] = None
    for working, exceptions in sums.items():
        sheet.say(f"{', '.join(exceptions)}: {working}")
    rows = [(number(g.passes), told.place(g.path, g.line), _guard(told, g)) for g in story.guards]
    sheet.table((">passes", "handler", ""), rows)


def _way(told: Explanation, term: EscapeTerm) -> str:
    if not term.logical:
        return term.exception
    share = told.assumptions.raising_share
    return f"a logical fault, of which {share} raise: 1 - {share} * (1 - {number(term.uncaught)})"


def _uncaught(term: EscapeTerm) -> str:
    guarded = [inflow for inflow in term.inflows if inflow.passes * inflow.onward < 1]
    guarded.sort(key=lambda inflow: -inflow.flow)
    exposed = [inflow.flow * inflow.passes * inflow.onward for inflow in guarded]
    shown = [" * ".join(map(number, (i.flow, i.passes, i.onward))) for i in guarded[:_TERMS_SHOWN]]
    if rest := exposed[_TERMS_SHOWN:]:
        shown.append(f"{number(sum(rest))} from {len(rest):,} more")
    if bare := sum(inflow.flow for inflow in term.inflows if inflow.passes * inflow.onward == 1):
        shown.append(f"{number(bare)} unprotected")
    share = (sum(exposed) + bare) / term.divisor
    text = f"({' + '.join(shown)}) / {number(term.divisor)} = {number(share)}."
    if math.isclose(share, term.uncaught, rel_tol=1e-6):
        return text
    if term.in_cycle:
        return f"{text} It is never less than its likeliest path's, {number(term.uncaught)}."
    return f"{text} It is never more than the worst caller's, {number(term.uncaught)}."


def _guard(told: Explanation, guard: Guard) -> str:
    effects = []
    if guard.attempts > 1:
        repeat = told.assumptions.repeat
        effects.append(f"{guard.attempts} attempts, {repeat}^{guard.attempts - 1}")
    if guard.outcome == "recovers":
        effects.append(f"recovers, 1 - {told.assumptions.recovery}")
    return f"except {', '.join(guard.catches)}: {'; '.join(effects)}"


def _mass(sheet: Sheet, told: Explanation, story: FunctionStory) -> None:
    function = story.result
    sheet.heading("Failure mass", f"m = {number(story.mass)}")
    if story.component.given:
        sheet.say(
            f"You gave the reliability of {story.component.name}. Its functions share that mass "
            "in proportion to their -ln(1 - u * e * (1 - r))."
        )
    else:
        factors = (function.usage, function.escape, 1 - function.reliability)
        sheet.say(f"-ln(1 - u * e * (1 - r)) = -ln(1 - {' * '.join(map(number, factors))})")
    sheet.say(
        f"Share of failure: {number(story.mass)} / {number(told.system.mass)}, the project's mass, "
        f"= {percent_text(function.failure_share)}."
    )
