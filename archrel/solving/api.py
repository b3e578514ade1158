"""`archrel.solve`. Importing this module loads no solver."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from archrel.errors import ArchrelError

if TYPE_CHECKING:
    from reliability.result import Result


def solve(
    model: str | os.PathLike[str] | Mapping[str, Any],
    *,
    settings: Mapping[str, float] | None = None,
    sweep: tuple[str, Iterable[float]] | None = None,
    at: float | Iterable[float] = (),
    simulate: int | None = None,
    seed: int = 0,
    worked: bool = False,
) -> "Result":
    """Solve a model file, or a dict of the same shape. Raises ArchrelError for a bad one.

    The arguments are the options of `archrel solve`, with `settings` for `--set`. The result's
    attributes are the fields of its JSON, which `to_dict()` returns.

    >>> solve({"kind": "chain", "start": "A", "components": {"A": 0.9}}).reliability
    0.9
    """
    from archrel.solving.run import solve_source
    from reliability.questions.answer import Questions

    if not isinstance(model, str | os.PathLike | Mapping):
        raise ArchrelError(f"A model is a path or a dict, not {type(model).__name__}.")
    questions = Questions(
        settings=settings or {},
        sweep=(sweep[0], tuple(sweep[1])) if sweep else None,
        times=tuple(at) if isinstance(at, Iterable) else (at,),
        runs=simulate,
        seed=seed,
        worked=worked,
    )
    return solve_source(model if isinstance(model, Mapping) else Path(model), questions)[1]
