"""A prediction step by step, from the functions' masses to the system's reliability."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from reliability.chain.read import read_chain
from reliability.figures import format_number, format_reliability
from reliability.prediction.chain import END
from reliability.prediction.model import METHODS, Method
from reliability.prediction.predict import ComponentChain, Prediction
from reliability.result import WorkedStep
from reliability.worked.chain import MOST_STATES, work_chain
from reports.analysis.study import Study
from reports.solution.terminal import worked_text

_FUNCTIONS_SHOWN = 25
_TERMS_SHOWN = 8

_MASSES = {
    "usage": "u is the chance that a run executes the function",
    "classic": "u is the chance that one call into its component executes the function",
}


def worked_analysis(study: Study) -> str:
    """Under each model, and last under the one that gives the figure."""
    analysis = study.analysis
    if (count := len(analysis.components)) > MOST_STATES:
        return (
            f"A derivation is shown for up to {MOST_STATES} components; this project has "
            f"{count:,}. Analyse one of its folders, or ask `archrel explain` about a component.\n"
        )
    ids, parts = [function.id for function in analysis.functions], []
    for name in sorted(METHODS, key=lambda name: name == analysis.system.model):
        role = "which gives the figure" if name == analysis.system.model else "for comparison"
        title = f"The {name} model, {role}"
        steps = _steps(name, study.prediction, ids)
        parts.append(f"{title}\n{'=' * len(title)}\n\n{worked_text(steps)}")
    return "\n".join(parts)


def _steps(name: Method, prediction: Prediction, ids: Sequence[str]) -> list[WorkedStep]:
    model, scale = prediction.chain_by(name), prediction.scale.value
    chain = model.chain(scale)
    solving = work_chain(read_chain(_with_counts(model, chain)))
    after_visits = [step.title for step in solving].index("Visits") + 1
    return [
        _masses(name, model, ids, scale),
        *(_weighted_calls(model, prediction) if name == "usage" else [_plain_calls(model)]),
        *solving[:after_visits],
        _reliabilities(name, model, chain, scale),
        *solving[after_visits:],
    ]


def _with_counts(model: ComponentChain, chain: dict[str, Any]) -> dict[str, Any]:
    names, traffic = model.grouping.names, model.traffic
    counts = {
        name: {to: count for to, count in zip([*names, END], row, strict=True) if count}
        for name, row in zip(
            names, np.column_stack([traffic.moves, traffic.ends]).tolist(), strict=True
        )
    }
    return {**{key: chain[key] for key in chain if key != "transitions"}, "counts": counts}


def _masses(name: str, model: ComponentChain, ids: Sequence[str], scale: float) -> WorkedStep:
    estimates, grouping = model.estimates, model.grouping
    masses, escape = estimates.masses(scale), estimates.escape(scale)
    failure = -np.expm1(-sum(estimates.hazards(scale)))
    heaviest = np.argsort(-masses, kind="stable")[:_FUNCTIONS_SHOWN].tolist()
    rows: list[tuple[str, ...]] = [("", "u", "e", "1 - r", "m")]
    for component, title in enumerate(grouping.names):
        rest = grouping.component_of == component
        rows.append((title, "", "", "", format_number(masses[rest].sum())))
        for f in [f for f in heaviest if rest[f]]:
            figures = estimates.usage[f], escape[f], failure[f], masses[f]
            rows.append((f"  {ids[f]}", *map(format_number, figures)))
            rest[f] = False
        if rest.any():
            rows.append(
                (f"  {rest.sum():,} lighter", "", "", "", format_number(masses[rest].sum()))
            )
    text = (
        f"m = -ln(1 - u * e * (1 - r)). {_MASSES[name]}, r its own reliability, and e the chance "
        "that a failure gets past the handlers. A component's mass is the sum of its functions'."
    )
    if name == "usage":
        text += " `archrel explain NAME` derives u, e and r."
    return WorkedStep("Function masses", text, table=tuple(rows))


def _weighted_calls(model: ComponentChain, prediction: Prediction) -> list[WorkedStep]:
    usage, traffic = prediction.usage, model.traffic
    names, home = model.grouping.names, model.grouping.component_of.tolist()
    calls = traffic.moves if traffic.calls is None else traffic.calls
    terms: dict[tuple[int, int], list[tuple[float, float]]] = {}
    for link in prediction.model.system.links:
        if link.weight:
            pair = home[link.caller], home[link.callee]
            terms.setdefault(pair, []).append((usage.total[link.caller], link.weight))
    made = [
        f"calls({names[x]}, {names[y]}) = {_sum_of(terms[x, y])} = {format_number(calls[x, y])}"
        for x, y in np.argwhere(calls).tolist()
    ]
    moves = [
        f"n({names[x]}, {names[y]}) = n({names[y]}, {names[x]}) = {format_number(calls[x, y])}"
        f" + {format_number(calls[y, x])} = {format_number(traffic.moves[x, y])}"
        for x, y in np.argwhere(np.triu(traffic.moves)).tolist()
    ]
    return [
        WorkedStep(
            "Calls between components",
            "Each call or import that crosses counts with its caller's usage, times the chance "
            "that the caller makes it.",
            tuple(made) or ("No call crosses.",),
        ),
        WorkedStep(
            "Calls and returns",
            "Every call returns, so control moves from x to y by x's calls and by returning from "
            "y's. A run ends where it started: the count to END adds the shares of runs that call "
            "the component's entry points, and the faint ones of code that no run reaches.",
            (*moves, *_ends(model)),
        ),
    ]


def _plain_calls(model: ComponentChain) -> WorkedStep:
    names, calls = model.grouping.names, model.traffic.moves
    lines = [
        f"n({names[x]}, {names[y]}) = {format_number(calls[x, y])}"
        for x, y in np.argwhere(calls).tolist()
    ]
    text = (
        "Each call or import that crosses counts once, shared among its possible targets. A "
        "component with an entry point, or with no other way to end, has one more, to END."
    )
    return WorkedStep("Calls between components", text, (*lines, *_ends(model)))


def _ends(model: ComponentChain) -> Iterator[str]:
    for name, count in zip(model.grouping.names, model.traffic.ends, strict=True):
        if count:
            yield f"n({name}, {END}) = {format_number(count)}"


def _sum_of(terms: list[tuple[float, float]]) -> str:
    terms = sorted(terms, key=lambda term: -term[0] * term[1])
    shown = [f"{usage:.4g} * {weight:.4g}" for usage, weight in terms[:_TERMS_SHOWN]]
    if rest := terms[_TERMS_SHOWN:]:
        shown.append(f"{sum(usage * weight for usage, weight in rest):.4g} from {len(rest):,} more")
    return " + ".join(shown)


def _reliabilities(
    name: str, model: ComponentChain, chain: dict[str, Any], scale: float
) -> WorkedStep:
    grouping, lines = model.grouping, []
    masses = grouping.totals(model.estimates.masses(scale))
    for i, component in enumerate(grouping.names):
        value = format_reliability(chain["components"][component]["reliability"])
        spread = f" / {format_number(model.visits[i])}" * (name == "usage")
        formula = f"exp(-{format_number(masses[i])}{spread}) = {value}"
        given = i in model.given
        lines.append(f"R({component}) = {f'{value}, as you gave it' if given else formula}")
    text = (
        "A component's mass is that of a whole run, so spread it over the visits."
        if name == "usage"
        else "A component's mass is already that of one visit."
    )
    return WorkedStep("Component reliabilities", text, tuple(lines))
