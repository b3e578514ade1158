"""The assumptions of a prediction, each with its meaning."""

from collections.abc import Iterator

from msgspec.structs import asdict

from reliability.prediction.assumptions import Assumptions
from reports.analysis.wording import RISK_NAMES

_ORIGINS = {
    "literal": "a literal",
    "computed": "computed by the project",
    "argument": "an argument of a public function",
    "outside": "outside input",
}
_MEANINGS = {
    "exposure": "Failures of a run that uses a function, per fix that it needs in a year.",
    "import_exposure": "What is left of a function's hazard when it only runs on import.",
    "library_calls": "The calls of its API that one use of a library makes.",
    "library_startup": "The share of a library's or service's runs that also start it up.",
    "coverage_effect": "The share of logical hazard that goes when tests cover every path.",
    "raising_share": "The share of logical failures that raise. No handler catches the rest.",
    "recovery": "The chance that a matching handler puts the run right.",
    "repeat": "The chance that a retry fails in the same way.",
    "faint_usage": "The usage of code that no run is seen to reach.",
    "scale_low": "The multiple of all assumed hazards at the interval's hopeful end.",
    "scale_high": "The multiple of all assumed hazards at its other end.",
}


def assumption_rows(assumptions: Assumptions) -> Iterator[tuple[str, float, str]]:
    """The setting's name, its value and its meaning."""
    for kind, name in RISK_NAMES.items():
        meaning = f"The chance that an unguarded {name} fails, in a run that executes it."
        yield f"priors.{kind}", getattr(assumptions.priors, kind), meaning
    for grade, value in asdict(assumptions.grades).items():
        yield f"grades.{grade}", value, f"What the prior of a {grade} risk is multiplied by."
    for origin, value in asdict(assumptions.origins).items():
        meaning = f"What a prior is multiplied by when the value is {_ORIGINS[origin]}."
        yield f"origins.{origin}", value, meaning
    for name, value in asdict(assumptions).items():
        if name not in ("priors", "grades", "origins"):
            yield name, value, _MEANINGS.get(name, "")
