"""An analysis together with what it was made from, for the reports that go into detail."""

from collections.abc import Mapping
from dataclasses import dataclass

from archextract.program import Program
from reliability.prediction.predict import Model
from reliability.prediction.with_callees import CallSolver
from reports.analysis.result import Analysis


@dataclass(frozen=True)
class Study:
    analysis: Analysis
    program: Program
    """Its functions and modules stand in the same order as the analysis's."""
    with_callees: CallSolver
    models: Mapping[str, Model]
    """By name, with the counts that each model's chain was made from."""
