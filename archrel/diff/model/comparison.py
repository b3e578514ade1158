"""All that is known of a change, for the rules and the report to read."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import msgspec

from archrel.diff.model.alignment import Alignment, LinkKey, align
from archrel.diff.model.blame import Effect, Origin, split_change
from archrel.diff.model.calls import steady_calls
from archrel.diff.model.components import Dependency, Structure
from archrel.diff.model.culprits import Culprit, Culprits
from archrel.diff.model.edits import Edits
from archrel.diff.model.entry_points import EntryPoints
from archrel.diff.model.escapes import NewEscape, new_escapes
from archrel.diff.model.exposures import Exposure, Flows, exposures, flows_of
from archrel.diff.model.handlers import HandlerChanges, changed_handlers
from archrel.diff.model.lost_fields import lost_fields
from archrel.diff.model.lost_targets import lost_members, lost_targets
from archrel.diff.model.models import base_model, head_model
from archrel.diff.model.operations import Operation, OperationChanges, changed_operations
from archrel.diff.model.predictions import predictions
from archrel.diff.model.profile import shared_runs
from archrel.diff.model.remote import remote_effects
from archrel.diff.model.risks import steady_risks
from archrel.diff.sides.read import Sides
from archrel.diff.sides.version import Call
from archrel.settings.schema import Settings
from reliability.prediction.predict import Figure, Prediction, predict


@dataclass(frozen=True)
class Comparison:
    sides: Sides
    alignment: Alignment
    calls: Mapping[LinkKey, Call]
    """The head's, as the model uses them."""
    base: Prediction
    kept: Prediction
    """The head, in the runs that the base has too."""
    registered: Prediction
    """And in those of new commands, routes and plug-ins."""
    head: Prediction
    figure: Figure
    kept_effects: list[Effect]
    effects: list[Effect]
    """With those in the runs that only the head has."""
    operations: OperationChanges
    handlers: HandlerChanges
    structure: Structure
    dependencies: list[Dependency]
    edits: Edits
    culprits: Culprits
    lost: Mapping[tuple[int, int, str], Culprit]
    """By function, line and text, the operations whose target is lost."""
    causes: Mapping[LinkKey, int]
    """For each call that differs from the base's, the changed function that made it so."""

    @cached_property
    def flows(self) -> Flows | None:
        return flows_of(self.alignment)

    @cached_property
    def new_escapes(self) -> list[NewEscape]:
        return (
            new_escapes(self.alignment, self.flows) if self.alignment.changed and self.flows else []
        )

    @cached_property
    def entry_points(self) -> EntryPoints:
        return EntryPoints(self.alignment.head, self.calls, self.head.profile.entries)

    @cached_property
    def lost_members(self) -> set[str]:
        return lost_members(self.alignment)

    def exposures(self, function: int) -> list[Exposure]:
        old, new = (side.assessed(function) for side in (self.alignment.base, self.alignment.head))
        if not (old and new and old.protections and self.flows):
            return []
        return exposures(self.alignment, self.edits, self.flows, function)

    def culprit(self, operation: Operation) -> Culprit | None:
        function, risk = operation
        return self.lost.get((function, risk.line, risk.text)) or self.culprits.of(function, risk)

    @property
    def has_base(self) -> bool:
        """Whether the base has code that a rise can be measured against."""
        return any(c.kind == "function" or c.risks for _, c in self.alignment.base.present())

    def line_of(self, origin: Origin) -> int:
        """That of the changed call, or of the import or call that redirected it."""
        function, head = origin.function, self.alignment.head
        if origin.call:
            caller, callee, _ = origin.call
            steps = [callee] if caller == function else [head.module_of(callee), caller]
            for key in (
                (function, to, script_only) for to in steps for script_only in (False, True)
            ):
                if key in self.calls:
                    return self.calls[key].line
            if function == head.module_of(callee):
                return self.alignment.code(callee).line
        return self.alignment.code(function).line


def compare_sides(sides: Sides) -> Comparison:
    alignment = steady_risks(align(sides.base, sides.head))
    edits = Edits(alignment)
    culprits = Culprits(alignment, edits)
    lost = [*lost_targets(alignment, edits), *lost_fields(alignment, edits)]
    remote = remote_effects(alignment, culprits, lost, sides.settings.assumptions)
    alignment = remote.alignment
    steady, runs = steady_calls(alignment), shared_runs(alignment)
    old = base_model(alignment, sides.settings.assumptions)
    new = head_model(old, alignment, steady.calls)
    base, kept, registered, head = predictions(old, new, runs, sides)
    kept_effects = split_change(base, kept, steady.causes, alignment)
    structure = Structure(alignment, steady.calls)
    return Comparison(
        sides=sides,
        alignment=alignment,
        calls=steady.calls,
        base=base,
        kept=kept,
        registered=registered,
        head=head,
        figure=_figure(base, head, sides.settings),
        kept_effects=kept_effects,
        effects=kept_effects + ([] if head is kept else split_change(kept, head, {}, alignment)),
        operations=changed_operations(alignment, base, head),
        handlers=changed_handlers(alignment),
        structure=structure,
        dependencies=structure.new_dependencies(),
        edits=edits,
        culprits=culprits,
        lost=remote.lost,
        causes=steady.causes,
    )


def _figure(base: Prediction, head: Prediction, settings: Settings) -> Figure:
    """The base's. Masses are compared at the assumed scale, whatever was observed."""
    if not base.mass:
        return head.figure if head.mass else Figure(0.0, 0.0, (1.0, 1.0))
    if not (settings.calibrate and (seen := settings.observed)):
        return base.figure
    profile = msgspec.structs.replace(base.profile, runs=seen.runs, failures=seen.failures)
    return replace(predict(base.model, profile).figure, mass=base.mass)
