"""Reduces every structure to one failure model, after Pham, Defago and Huynh (2014)."""

import math
from functools import partial, reduce

import numpy as np

from reliability.arrays import Floats
from reliability.services.algebra import Tape
from reliability.services.model import Activity, FailureTypes, Services, Step
from reliability.solution import ComponentResult, Method, Solution, UserResult, checked_reliability


def solve_services(model: Services) -> Solution:
    """Reliability is the chance of a correct output, given a correct input."""
    tape, nodes = evaluate(model)
    system = tape.either([nodes[user.step] for user in model.users], [u.p for u in model.users])
    reliability, failures = outcomes(model.types, tape[system][0])
    activities = _activities(model, tape, nodes, system)
    return Solution(
        kind="services",
        reliability=reliability,
        failure_probability=min(math.fsum(failures.values()), 1.0),
        methods=(Method("services", "Failure models (Pham et al.)", reliability, "reliability"),),
        failures=failures,
        components=_components(model, activities),
        activities=activities if any(a.component != a.name for a in model.activities) else (),
        users=tuple(
            UserResult(user.name, user.p, *outcomes(model.types, tape[nodes[user.step]][0]))
            for user in model.users
        ),
    )


def evaluate(model: Services) -> tuple[Tape, list[int]]:
    """The tape, and the node on it of each step."""
    tape, nodes = Tape(model.types.inputs, model.types.outcomes), list[int]()
    for step in model.steps:
        if step.structure == "activity":
            nodes.append(tape.given(_matrix(model.types, model.activities[step.parts[0]].rows)))
        else:
            nodes.append(_combine(tape, step, [nodes[part] for part in step.parts]))
    return tape, nodes


def outcomes(types: FailureTypes, row: Floats) -> tuple[float, dict[str, float]]:
    """The reliability, and each failure that can happen, the likeliest first."""
    order = [int(o) for o in np.argsort(-row, kind="stable") if o and row[o] > 0]
    failures = {types.label(outcome): float(row[outcome]) for outcome in order}
    return checked_reliability(float(row[0]), math.fsum(failures.values())), failures


def _combine(tape: Tape, step: Step, parts: list[int]) -> int:
    if not parts:
        return tape.nothing
    match step.structure:
        case "branch":
            return tape.either(parts, step.numbers)
        case "loop":
            return tape.repeat(tape.then, parts[0], int(step.numbers[0]))
        case "retry":
            again = partial(tape.catch, handled=step.handled[0])
            return tape.repeat(again, parts[0], int(step.numbers[0]) + 1)
        case "try":
            node = parts[0]
            for handler, handled in zip(parts[1:], step.handled, strict=True):
                node = tape.catch(node, handler, handled)
            return node
    return reduce(tape.beside if step.structure == "parallel" else tape.then, parts)


def _matrix(types: FailureTypes, rows: dict[int, dict[int, float]]) -> Floats:
    matrix = np.zeros((types.inputs, types.outcomes))
    following = np.array([given for given in range(types.inputs) if given not in rows], dtype=int)
    for given, row in rows.items():
        matrix[given, list(row)] = list(row.values())
        matrix[given, 0] = max(1 - math.fsum(row.values()), 0.0)
    for outcome in np.flatnonzero(matrix[0]).tolist():
        columns = following | outcome if outcome < types.inputs else outcome
        matrix[following, columns] += matrix[0, outcome]
    return matrix


def _activities(
    model: Services, tape: Tape, nodes: list[int], system: int
) -> tuple[ComponentResult, ...]:
    seed = np.zeros_like(tape[system])
    if tape[system][0, 0] < 0.5:
        seed[0, 0] = 1
    else:
        seed[0, 1:] = -1  # the same derivative, with the digits of the smaller figure
    derivatives = tape.derivatives(system, seed)
    by_activity = {
        step.parts[0]: derivatives.get(node)
        for step, node in zip(model.steps, nodes, strict=True)
        if step.structure == "activity"
    }
    results = []
    for number, activity in enumerate(model.activities):
        failure = min(math.fsum(activity.rows[0].values()), 1.0)
        derivative = by_activity.get(number)
        slope = 0.0 if derivative is None else _slope(model.types, activity, derivative)
        results.append(
            ComponentResult(activity.name, 1 - failure, sensitivity=slope, gain=slope * failure)
        )
    return tuple(results)


def _slope(types: FailureTypes, activity: Activity, derivative: Floats) -> float:
    """By the chance of a correct output from a correct input, as its failures shrink alike."""
    row = activity.rows[0]
    if not any(row.values()):
        row = dict.fromkeys(row or range(1, types.outcomes), 1.0)
    total = math.fsum(row.values())
    own = [given for given in activity.rows if given]
    failing = _matrix(types, {0: {outcome: p / total for outcome, p in row.items()}})
    change = np.eye(types.inputs, types.outcomes) - failing
    change[own] = 0
    return float((derivative * change).sum())


def _components(
    model: Services, activities: tuple[ComponentResult, ...]
) -> tuple[ComponentResult, ...]:
    """A component improves when all its activities do."""
    members: dict[str, list[ComponentResult]] = {}
    for activity, result in zip(model.activities, activities, strict=True):
        members.setdefault(activity.component, []).append(result)
    return tuple(
        ComponentResult(
            name,
            results[0].reliability if len(results) == 1 else None,
            sensitivity=math.fsum(result.sensitivity or 0 for result in results),
            gain=math.fsum(result.gain or 0 for result in results),
        )
        for name, results in members.items()
    )
