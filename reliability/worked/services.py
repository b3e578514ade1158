"""Each structure's failure model, from the innermost out."""

from reliability.figures import format_number
from reliability.result import WorkedStep
from reliability.services.model import Services, Step
from reliability.services.solve import evaluate

MOST_ROWS = 240
MOST_OUTCOMES = 16

_RULES = {
    "sequence": "In a sequence, weigh each row of a part by the chance of that output before it.",
    "branch": "A branch is the weighted sum of its arms.",
    "loop": "A loop is a sequence of copies.",
    "parallel": "Parallel parts unite their errors, and the first stopping failure wins.",
    "retry": "A retry hands the chance of a handled failure to the part again.",
    "try": "A handler replaces the failures that it handles with its own outcomes.",
}


def work_services(model: Services) -> tuple[WorkedStep, ...]:
    types = model.types
    if len(model.steps) * types.inputs > MOST_ROWS or types.outcomes > MOST_OUTCOMES:
        text = f"A derivation is shown for up to {MOST_ROWS} rows and {MOST_OUTCOMES} outcomes."
        return (WorkedStep("Too large to work through", text),)
    tape, nodes = evaluate(model)
    names = _names(model)
    leaves = [i for i, step in enumerate(model.steps) if step.structure == "activity"]
    structures = [i for i, step in enumerate(model.steps) if step.structure != "activity"]

    def table(indices: list[int]) -> tuple[tuple[str, ...], ...]:
        rows = [
            (names[i], types.label(given), *map(format_number, row))
            for i in indices
            for given, row in enumerate(tape[nodes[i]])
        ]
        return (("", "input", *map(types.label, range(types.outcomes))), *rows)

    used = {step.structure for step in model.steps}
    correct = [(user.p, float(tape[nodes[user.step]][0, 0])) for user in model.users]
    terms = " + ".join(f"{format_number(p)} * {format_number(x)}" for p, x in correct)
    steps = (
        WorkedStep("Activities", "The chance of each outcome, by input.", table=table(leaves)),
        WorkedStep(
            "Structures",
            " ".join(rule for structure, rule in _RULES.items() if structure in used),
            tuple(f"{names[i]} = {_formula(model, model.steps[i], names)}" for i in structures),
            table(structures),
        ),
        WorkedStep(
            "Reliability",
            "Weigh each user's chance of a correct output from a correct input.",
            (f"R = {terms} = {format_number(sum(p * x for p, x in correct))}",),
        ),
    )
    return tuple(step for step in steps if step.text)


def _names(model: Services) -> list[str]:
    services: dict[int, str] = {}
    for user in model.users:
        for service, index in user.services.items():
            is_shared = all(other.services.get(service, index) == index for other in model.users)
            services.setdefault(index, service if is_shared else f"{service} for {user.name}")
    names: list[str] = []
    for index, step in enumerate(model.steps):
        is_leaf = step.structure == "activity"
        name = model.activities[step.parts[0]].name if is_leaf else services.get(index)
        names.append(name or f"{step.structure} #{index + 1}")
    return names


def _formula(model: Services, step: Step, names: list[str]) -> str:
    parts = [names[part] for part in step.parts]
    handled = [" or ".join(map(model.types.label, types)) or "nothing" for types in step.handled]
    match step.structure:
        case "branch":
            arms = zip(step.numbers, parts, strict=True)
            return " + ".join(f"{format_number(p)} * {part}" for p, part in arms)
        case "loop":
            return f"{parts[0]}, {step.numbers[0]:.0f} times"
        case "retry":
            return f"{parts[0]}, up to {step.numbers[0]:.0f} more times on {handled[0]}"
        case "try":
            handlers = zip(handled, parts[1:], strict=True)
            return "; ".join([parts[0], *(f"on {types}, {part}" for types, part in handlers)])
    return (" beside " if step.structure == "parallel" else ", then ").join(parts) or "nothing"
