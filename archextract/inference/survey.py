"""What is read off the whole project once, before any value is inferred."""

from collections.abc import Collection
from typing import NamedTuple

from archextract.inference.callers import Callers
from archextract.inference.nodes import File, files_of
from archextract.inference.stores import Stores
from archextract.linking.link import Linked


class Survey(NamedTuple):
    linked: Linked
    entries: Collection[int]
    """The functions that code outside the project may call with anything."""
    files: list[File]
    callers: Callers
    stores: Stores


def survey_of(linked: Linked, entries: Collection[int]) -> Survey:
    files = files_of(linked.units)
    return Survey(linked, entries, files, Callers(linked, files, entries), Stores(files))
