"""An exercise's chain as a model for `archrel solve`."""

from typing import Any

import tomli_w

from reliability.chain.model import END
from reports.exercise.material import Component, Exercise, SmallChain
from reports.text import printable

MARK = "Made by archrel exercise"
_MOST_NAMES = 4


def model_document(chain: SmallChain) -> dict[str, Any]:
    letters = [component.letter for component in chain.components]
    return {
        "kind": "chain",
        "start": letters[0],
        "components": {c.letter: {"reliability": c.reliability} for c in chain.components},
        "counts": {
            c.letter: {
                to: n for to, n in zip([*letters, END], [*c.calls, c.ends], strict=True) if n
            }
            for c in chain.components
        },
    }


def model_text(exercise: Exercise) -> str:
    heading = {"format_version": 1, "name": printable(f"{exercise.project}, sheet {exercise.seed}")}
    comments = [
        f"{MARK}. The reliabilities are scaled for a calculator, and predict nothing.",
        *(f"{c.letter}: {printable(contents(c))}" for c in exercise.chain.components),
    ]
    body = tomli_w.dumps(heading | model_document(exercise.chain))
    return "".join(f"# {comment}\n" for comment in comments) + body


def contents(component: Component) -> str:
    more = len(component.names) - _MOST_NAMES
    return ", ".join(component.names[:_MOST_NAMES]) + f" and {more:,} more" * (more > 0)
