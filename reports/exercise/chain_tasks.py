"""The tasks on the chain: transitions, visits, Cheung's reliability and the bottleneck."""

from collections.abc import Sequence

import numpy as np

from reliability.arrays import Floats
from reliability.chain.model import END
from reliability.figures import format_number as number
from reliability.result import WorkedStep
from reliability.worked.substitution import Substitution, substitute
from reports.exercise.material import Component, SmallChain
from reports.exercise.model_file import contents
from reports.exercise.task import Question, Table, Task, blank
from reports.figures import number_text
from reports.html.diagram import Arrow, Box, Drawing, draw


def chain_tasks(chain: SmallChain) -> list[Task]:
    components = chain.components
    letters = [c.letter for c in components]
    # With the start last, every other unknown becomes a multiple of the start's.
    forward, backward = [*range(1, len(letters)), 0], range(len(letters))[::-1]
    counts = np.array([[*c.calls, c.ends] for c in components], float)
    reliability = np.array([c.reliability for c in components])
    moves = counts / counts.sum(axis=1, keepdims=True)
    safe, start = moves * reliability[:, None], np.eye(len(components))[0]
    visits = substitute("V", letters, moves[:, :-1].T, start, forward)
    success = substitute("x", letters, safe[:, :-1], safe[:, -1], backward)
    alive = substitute("y", letters, safe[:, :-1].T, start, forward)
    return [
        _transitions(components, counts, moves),
        _reliability(components, visits, safe, success),
        _bottleneck(components, alive, success.values),
    ]


def _transitions(components: Sequence[Component], counts: Floats, moves: Floats) -> Task:
    fans = (
        ("", "Fan-in", "Fan-out", "Fan-out + END"),
        *(
            (c.letter, _sum(counts[:, i]), _sum(counts[i, :-1]), _sum([sum(c.calls), c.ends]))
            for i, c in enumerate(components)
        ),
    )
    matrix = _matrix(components, moves)
    divisions = tuple(
        f"p({c.letter}, {to}) = {count:.0f} / {row.sum():.0f} = {number(count / row.sum())}"
        for c, row in zip(components, counts, strict=True)
        for to, count in zip(matrix[0][1:], row, strict=True)
        if count
    )
    return Task(
        "From calls to transitions",
        "A component's fan-out is the number of calls that it makes to the others, and its fan-in "
        "the number that it gets from them.",
        (
            Question(
                "Find each component's fan-in and fan-out.",
                (WorkedStep("", "Add up its column, and its row without END.", table=fans),),
                form=blank(fans),
            ),
            Question(
                "Take all of a row's calls and ends as equally likely. Find the chance `p(i, j)` "
                "that control passes from the row's component to the column's.",
                (WorkedStep("", "Divide each count by fan-out + END.", divisions, matrix),),
                form=blank(matrix),
                drawing=_diagram(components, moves),
            ),
        ),
    )


def _reliability(
    components: Sequence[Component], visits: Substitution, safe: Floats, success: Substitution
) -> Task:
    first, room = components[0].letter, 2 * len(components) + 2
    powers = [c.reliability**mean for c, mean in zip(components, visits.values, strict=True)]
    terms = " * ".join(
        f"{c.reliability:g}^{number(mean)}"
        for c, mean in zip(components, visits.values, strict=True)
    )
    approximate, exact = float(np.prod(powers)), float(success.values[0])
    product = (f"R = {terms}", f"  = {' * '.join(map(number, powers))} = {number(approximate)}")
    comparison = (
        f"It is {abs(exact - approximate):.2g} {'below' if approximate < exact else 'from'} "
        "Cheung's. It gives every run the mean visits. Real runs differ, and since a power of R is "
        "convex in its exponent, the short ones gain more than the long ones lose."
    )
    matrix = _matrix(components, safe)
    return Task(
        "Visits and Cheung's reliability",
        f"A run starts in {first}, and moves by these chances until it reaches END. Each visit to "
        "a component works with that component's reliability `R`.",
        (
            Question(
                "Find the mean visits to each component, if nothing fails. `V(j)` is the sum of "
                f"`V(i) p(i, j)` over all `i`, plus 1 for {first}.",
                _solving(visits, "from the second row down, and the first last"),
                room,
            ),
            Question(
                "Find the chance `M(i, j) = R(i) p(i, j)` that a visit works and moves on.",
                (WorkedStep("", "Multiply each row of p by its R.", table=matrix),),
                form=blank(matrix),
            ),
            Question(
                "The chance `x(i)` to get from `i` to END without a failure is the sum of "
                f"`M(i, j) x(j)`, with `x(END) = 1`. Find them all. `x({first})` is Cheung's "
                "reliability of the system.",
                (
                    *_solving(success, "from the bottom"),
                    WorkedStep("", f"Cheung's reliability is x({first}) = {number(exact)}."),
                ),
                room,
            ),
            Question(
                "Multiply `R(i)^V(i)` over all components. Why is this only an approximation?",
                (WorkedStep("", comparison, product),),
                4,
            ),
        ),
    )


def _bottleneck(components: Sequence[Component], alive: Substitution, success: Floats) -> Task:
    reliability = np.array([c.reliability for c in components])
    sensitivity = alive.values * success / reliability
    gain = sensitivity * (1 - reliability)
    columns = list(zip(components, alive.values, success, sensitivity, gain, strict=True))
    lines = tuple(
        f"S({c.letter}) = {number(y)} * {number(x)} / {c.reliability:g} = {number(s)}; "
        f"gain = {number(s)} * {number(1 - c.reliability)} = {number(g)}"
        for c, y, x, s, g in columns
    )
    table = (("", "y", "x", "S", "Gain"), *((c.letter, *map(number, rest)) for c, *rest in columns))
    best, weakest = (components[int(i)] for i in (gain.argmax(), reliability.argmin()))
    verdict = f"The bottleneck is {best.letter} ({contents(best)}). " + (
        "It is also the least reliable, but that alone would not decide it: runs must come by."
        if best.reliability == weakest.reliability
        else f"{weakest.letter} is less reliable, but the system is less sensitive to it."
    )
    return Task(
        "The bottleneck",
        "You have time to improve one component. Its sensitivity `S` is what the system's "
        "reliability gains for each unit that its own gains.",
        (
            Question(
                "Find the visits `y` of the runs that have not failed yet. Their equations are "
                "those of `V`, with `M` in place of `p`.",
                _solving(alive, "in the same order"),
                2 * len(components) + 2,
            ),
            Question(
                "Find each sensitivity, `S = y x / R`, and what there is to gain, `S (1 - R)`.",
                (WorkedStep("", "", lines, table),),
                form=blank(table),
            ),
            Question(
                "The largest gain marks the bottleneck. Which is it? Is it the least reliable?",
                (WorkedStep("", verdict),),
                2,
            ),
        ),
    )


def _solving(solved: Substitution, direction: str) -> tuple[WorkedStep, ...]:
    symbols = (equation.partition(" = ")[0] for equation in solved.equations)
    values = ", ".join(f"{s} = {number(v)}" for s, v in zip(symbols, solved.values, strict=True))
    return (
        WorkedStep("", "The equations:", solved.equations),
        WorkedStep("", f"Substitute, {direction}:", solved.steps),
        WorkedStep("", f"So {values}."),
    )


def _sum(counts: Floats | Sequence[int]) -> str:
    terms = [f"{count:.0f}" for count in counts if count]
    return " = ".join(dict.fromkeys([" + ".join(terms) or "0", f"{sum(counts):.0f}"]))


def _matrix(components: Sequence[Component], values: Floats) -> Table:
    rows = ((c.letter, *map(number, row)) for c, row in zip(components, values, strict=True))
    return (("", *(c.letter for c in components), END), *rows)


def _diagram(components: Sequence[Component], moves: Floats) -> Drawing:
    boxes = [
        *(Box(c.letter, f"R = {c.reliability:g}") for c in components),
        Box(END, style="terminal"),
    ]
    arrows = [
        Arrow(i, j, number_text(moves[i, j]), strength=float(moves[i, j]) / 2)
        for i, j in np.argwhere(moves).tolist()
    ]
    return draw(boxes, arrows, across=True)
