"""Sets the tasks that a project allows, and says why it allows no others."""

from reports.exercise.chain_tasks import chain_tasks
from reports.exercise.crash_task import crash_task
from reports.exercise.flow_task import flow_task
from reports.exercise.material import FEWEST_COMPONENTS, Exercise
from reports.exercise.task import Task


def set_tasks(exercise: Exercise) -> tuple[list[Task], list[str]]:
    tasks, left_out = [], []
    if (count := len(exercise.chain.components)) >= FEWEST_COMPONENTS:
        tasks += chain_tasks(exercise.chain)
    else:
        left_out.append(
            "The transitions, the visits, the reliability and the bottleneck are left out: they "
            f"need {FEWEST_COMPONENTS} components that call one another, and this project gives "
            f"only {count}."
        )
    if exercise.flow:
        tasks.append(flow_task(exercise.flow))
    else:
        left_out.append(
            "The control-flow graph is left out: no function is short enough to draw, has one to "
            "six decisions, and is free of handlers and inner functions."
        )
    if exercise.crash:
        tasks.append(crash_task(exercise.crash))
    else:
        left_out.append(
            "The crash is left out: no line of a short function was found for which the key could "
            "name an input that crashes it."
        )
    return tasks, left_out
