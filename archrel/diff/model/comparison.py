"""All that is known of a change, for the rules and the report to read."""

from collections.abc import Mapping
from dataclasses import dataclass

from archrel.analysis.runs import startup_share
from archrel.diff.model.alignment import Alignment, LinkKey, align
from archrel.diff.model.blame import Effect, Origin, split_change
from archrel.diff.model.calls import steady_calls
from archrel.diff.model.components import Dependency, Structure
from archrel.diff.model.figures import Figures, figures_from
from archrel.diff.model.handlers import HandlerChanges, changed_handlers
from archrel.diff.model.operations import OperationChanges, changed_operations
from archrel.diff.model.outcome import Outcome, own_hazards, predict_side, system_of
from archrel.diff.model.profile import shared_profile
from archrel.diff.model.risks import steady_risks
from archrel.diff.sides.read import Sides
from archrel.diff.sides.version import Call
from reliability.prediction.escape import Escapes
from reliability.prediction.usage import Entries


@dataclass(frozen=True)
class Comparison:
    sides: Sides
    alignment: Alignment
    calls: Mapping[LinkKey, Call]
    """The head's, as the model uses them."""
    base: Outcome
    kept: Outcome
    """The head, in the runs that the base has too."""
    registered: Outcome
    """And in those of new commands, routes and plug-ins."""
    head: Outcome
    figures: Figures
    kept_effects: list[Effect]
    effects: list[Effect]
    """With those in the runs that only the head has."""
    operations: OperationChanges
    handlers: HandlerChanges
    structure: Structure
    dependencies: list[Dependency]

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
    assumptions = sides.settings.assumptions
    alignment = steady_risks(align(sides.base, sides.head))
    steady, profile = steady_calls(alignment), shared_profile(alignment)
    old_hazards, new_hazards = own_hazards(alignment, assumptions)
    startup = startup_share(sides.base.entries or sides.head.entries, sides.settings)
    old_system = system_of(alignment.base, alignment.base.calls, alignment.base.entry_passes)
    new_system = system_of(alignment.head, steady.calls, _entry_passes(alignment))

    base = predict_side(old_system, profile.base, old_hazards, assumptions, startup)

    def head_in(runs: Entries) -> Outcome:
        return predict_side(new_system, runs, new_hazards, assumptions, startup)

    kept = head_in(profile.kept)
    registered = kept if profile.registered == profile.kept else head_in(profile.registered)
    head = registered if profile.head == profile.registered else head_in(profile.head)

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
        figures=figures_from(base, alignment, sides.settings),
        kept_effects=kept_effects,
        effects=kept_effects + ([] if head is kept else split_change(kept, head, {}, alignment)),
        operations=changed_operations(alignment, base, head),
        handlers=changed_handlers(alignment),
        structure=structure,
        dependencies=structure.new_dependencies(),
    )


def _entry_passes(alignment: Alignment) -> dict[int, Escapes]:
    """The head's where the function or its wrapper was edited, and else the base's."""
    base, head = alignment.base, alignment.head
    passes = {}
    for function in base.entry_passes.keys() | head.entry_passes.keys():
        edited = not alignment.changed.isdisjoint({function, *base.wrappers.get(function, ())})
        if through := (head if edited else base).entry_passes.get(function):
            passes[function] = through
    return passes
