"""All that the steps of an analysis have found, before it is put into the result's form."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from archextract.components.recover import Component
from archextract.program import Program
from archrel.analysis.accepted import Accepted
from archrel.analysis.code_rows import code_rows
from archrel.analysis.evidence import Evidence
from archrel.analysis.outages import Outages
from archrel.analysis.passages import Passages
from archrel.analysis.runs import Runs
from archrel.settings.schema import Settings
from reliability.prediction.predict import Prediction
from reliability.prediction.system import ANY_EXCEPTION
from reports.analysis.result import Code


@dataclass(frozen=True)
class Findings:
    program: Program
    components: Sequence[Component]
    settings: Settings
    evidence: Evidence
    runs: Runs
    passages: Passages
    prediction: Prediction

    @cached_property
    def ids(self) -> list[str]:
        return [function.id for function in self.program.functions]

    @cached_property
    def code(self) -> list[Code]:
        model = self.prediction.model
        return list(code_rows(self.program, model.functions, model.assumptions, model.services))

    @cached_property
    def accepted(self) -> Accepted:
        return Accepted(self.program, self.settings)

    @cached_property
    def built_in_exceptions(self) -> frozenset[str]:
        """Those that the project can raise."""
        raised = {risk.raises for function in self.program.functions for risk in function.risks}
        return frozenset({ANY_EXCEPTION, *(name for name in raised if "." not in name)})

    @cached_property
    def outages(self) -> Outages:
        return Outages(self.program, self.runs, self.settings.assumptions)

    @cached_property
    def failure_shares(self) -> list[float]:
        return list((self.prediction.masses / (self.prediction.mass or 1.0)).tolist())

    @cached_property
    def module_shares(self) -> list[float]:
        shares = [0.0] * len(self.program.project.modules)
        for function, share in zip(self.program.functions, self.failure_shares, strict=True):
            shares[function.module] += share
        return shares
