"""Reads both sides under the same settings."""

from collections.abc import Iterator
from contextlib import nullcontext
from dataclasses import dataclass
from pathlib import Path

from msgspec.structs import replace

from archextract.progress import Progress
from archextract.sources.discovery.patterns import idle_patterns
from archextract.sources.discovery.walk import EXCLUDED
from archrel.analysis.generation import generation
from archrel.diff.sides.locate import Place, Places
from archrel.diff.sides.restate import restated, with_unread_skipped
from archrel.diff.sides.saved import read_saved, version_of
from archrel.diff.sides.settings import (
    EVIDENCE,
    SettingsAt,
    SettingsChange,
    changed_settings,
    settings_of,
)
from archrel.diff.sides.source import base_from_source, begun_head, head_from_source, pattern_for
from archrel.diff.sides.version import Version
from archrel.errors import ArchrelError
from archrel.settings.schema import Settings
from reliability.prediction.assumptions import Assumptions, Priors
from reports.analysis.result import Analysis

_FIRST_PRIORS = {
    "index": 5e-5,
    "key": 5e-5,
    "conversion": 1e-4,
    "unpacking": 2e-5,
    "none": 1e-4,
    "io": 2e-4,
}


@dataclass(frozen=True)
class Sides:
    base: Version
    head: Version
    settings: Settings
    changed_settings: list[SettingsChange]
    notes: list[str]


def _is_same_but_for_defaults(saved: Assumptions, own: Assumptions) -> bool:
    """A result keeps the default priors of the release that saved it."""
    today = Priors()
    updated = {
        kind: getattr(today, kind)
        for kind, first in _FIRST_PRIORS.items()
        if getattr(saved.priors, kind) == first
        and getattr(own.priors, kind) == getattr(today, kind)
    }
    return replace(saved, priors=replace(saved.priors, **updated)) == own


def read_sides(places: Places, settings_at: SettingsAt, progress: Progress) -> Sides:
    base, head = places.base, places.head
    saved_base, saved_head = (read_saved(p.path) if p.is_saved else None for p in (base, head))
    settings = settings_of(_holder_of_settings(places), settings_at)
    left_out = list(places.left_out)
    if saved_base:
        settings = replace(settings, assumptions=saved_base.assumptions)
        left_out += [file.path for file in saved_base.left_out if file.reason == EXCLUDED]
    if saved_head and _is_same_but_for_defaults(saved_head.assumptions, settings.assumptions):
        settings = replace(settings, assumptions=saved_head.assumptions)
    elif saved_head:
        raise ArchrelError(
            f"{head.label} was made with other assumptions than those of {base.label}. "
            "Save it again with the base's settings."
        )
    idle = _idle_patterns(places, settings)
    settings = replace(settings, exclude=(*settings.exclude, *map(pattern_for, left_out)))
    with nullcontext() if saved_head else begun_head(head, settings, progress) as begun:
        before = _saved(saved_base, base) or base_from_source(base, begun, settings, progress)
        after = _saved(saved_head, head) or head_from_source(
            head, begun, before, settings, progress
        )
    if not before.functions and not after.functions:
        raise ArchrelError(f"Neither {base.label} nor {head.label} has Python source to compare.")
    notes = list(places.notes)
    notes += [note for note in after.unread_cells if note not in before.unread_cells]
    notes += [
        f"The exclude pattern {pattern!r} matches nothing on either side." for pattern in idle
    ]
    if before.generation != after.generation:
        if before.generation == generation():
            after, stale = restated(after, before), head
        else:
            before, stale = with_unread_skipped(restated(before, after), after), base
        notes.append(
            f"Another version of archrel saved {stale.label}. Unchanged functions count as they "
            "were, and edited ones are compared less exactly. Save it again for a full comparison."
        )
    notes += _notes(places, settings)
    return Sides(before, after, settings, changed_settings(base, head), notes)


def _idle_patterns(places: Places, settings: Settings) -> list[str]:
    folders = [side.path for side in (places.base, places.head) if side.path.is_dir()]
    patterns = list(settings.exclude) if folders else []
    # The copy of a revision has only the files that matter, so the checkout is searched too.
    for folder in filter(Path.is_dir, (*folders, places.project)):
        patterns = idle_patterns(folder, patterns)
    return patterns


def _holder_of_settings(places: Places) -> Place:
    """A saved result holds its assumptions and entry points, but no gate."""
    sources = (place for place in (places.base, places.head) if not place.is_saved)
    return next(sources, Place("the project", places.project))


def _saved(analysis: Analysis | None, place: Place) -> Version | None:
    return None if analysis is None else version_of(analysis, place.path)


def _notes(places: Places, settings: Settings) -> Iterator[str]:
    unused = [name for name in EVIDENCE if getattr(settings, name)]
    if unused := unused + ["model"] * (settings.model != "usage"):
        yield f"Both sides are judged from source by the usage model, without: {', '.join(unused)}."
    if places.base.is_saved or places.head.is_saved:
        yield "A saved result has no source, so new exceptions and timeouts are not judged."
    if places.base.is_saved and settings.diff != Settings().diff:
        yield "A saved result holds no gate, so the gate's settings are not the base's."
