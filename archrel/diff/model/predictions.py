"""The predictions that a comparison needs, each made once."""

from archrel.analysis.starts import calls_per_run, startup_share
from archrel.caching.aside import LARGE_LINES, meanwhile, pays_to_share
from archrel.caching.runs import StoredUsage
from archrel.diff.model.profile import SharedRuns
from archrel.diff.sides.read import Sides
from reliability.prediction.model import Model, Profile
from reliability.prediction.predict import Prediction, predict, usage_under
from reliability.prediction.usage import Entries


def predictions(
    old: Model, new: Model, runs: SharedRuns, sides: Sides
) -> tuple[Prediction, Prediction, Prediction, Prediction]:
    """One for each of the `runs`, in their order. Another process finds the base's usage."""
    settings, program = sides.settings, sides.head.program
    starts = sides.base.entries or sides.head.entries
    startup, calls = startup_share(starts, settings), calls_per_run(starts, settings)

    def profile(entries: Entries) -> Profile:
        return Profile(dict(sorted(entries.items())), startup, calls=calls)

    before = profile(runs.base)

    def estimate() -> StoredUsage:
        return StoredUsage.of(usage_under(old.system, before, old.assumptions.faint_usage))

    def of_head(entries: Entries) -> Prediction:
        prediction = predict(new, profile(entries))
        if program and program.project.lines >= LARGE_LINES:
            prediction.usage.reach.forget()
        return prediction

    pays = program is not None and pays_to_share(program, settings.jobs)
    with meanwhile(estimate, StoredUsage, pays) as usage:
        kept = of_head(runs.kept)
        registered = kept if runs.registered == runs.kept else of_head(runs.registered)
        head = registered if runs.head == runs.registered else of_head(runs.head)
        base_usage = usage().restored(old.system, before)
    base_usage.reach.forget()
    return predict(old, before, base_usage), kept, registered, head
