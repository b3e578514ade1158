"""An analysis together with what it was made from, for the reports that go into detail."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

from archextract.entries.entry import Entry
from archextract.exceptions.flow.escapes import ExceptionFlow
from archextract.history.read import Changes
from archextract.program import Program
from reliability.prediction.model import METHODS
from reliability.prediction.predict import Prediction
from reports.analysis.outside import OutageTerm
from reports.analysis.result import Analysis


@dataclass(frozen=True)
class Study:
    analysis: Analysis
    program: Program
    """Its functions and modules stand in the same order as the analysis's."""
    prediction: Prediction
    changes: Mapping[int, Changes]
    """By function, where the history was read."""
    traced_runs: int
    """0 without a trace."""
    outage_terms: Callable[[], Iterable[OutageTerm]] = tuple
    """Worked out on demand, since only the page needs them."""

    @cached_property
    def flow(self) -> ExceptionFlow:
        """A trace's entry points need not be among those that the source shows."""
        places = {function.id: i for i, function in enumerate(self.program.functions)}
        used = (
            Entry(places[e.function], e.weight, e.kind, e.reason) for e in self.analysis.entries
        )
        return ExceptionFlow(self.program, [*used, *self.program.entries])

    def by_model(self) -> dict[str, float]:
        scale = self.analysis.system.scale
        return {name: self.prediction.chain_by(name).reliability(scale) for name in METHODS}
