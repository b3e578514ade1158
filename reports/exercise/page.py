"""The worksheet, or the same tasks with their answers."""

from collections.abc import Sequence

from reports.exercise.material import FEWEST_COMPONENTS, Exercise
from reports.exercise.model_file import MARK, contents
from reports.exercise.task import Task
from reports.html.page import render_page


def to_html(
    exercise: Exercise, tasks: Sequence[Task], left_out: Sequence[str], *, answers: bool
) -> str:
    chain = exercise.chain
    return render_page(
        "exercise/page.html",
        styles=["exercise.css"],
        title=f"{'Answers' if answers else 'Worksheet'}: {exercise.project}, sheet {exercise.seed}",
        chain=chain if len(chain.components) >= FEWEST_COMPONENTS else None,
        contents=contents,
        tasks=tasks,
        left_out=left_out,
        answers=answers,
        mark=MARK,
    )
