"""Reads results from the cache, and holds the new ones until it is known that they are sound."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from msgspec import ValidationError

from archextract.sources.cache import Store
from archrel.caching import keys

MAX_BYTES = 512 * 2**20
UNSTORABLE = (UnicodeEncodeError, OverflowError, ValidationError)
"""Half of a surrogate pair or a huge number, from a name or a literal, only costs the cache."""
_FOLDER = "results"
"""Apart from the files' facts, which these few large entries would push out."""

Key = Callable[[], str]
"""Asked for late, since most keys cannot be told before the program is made."""


class Shelf:
    """With no folder it keeps nothing, and asks for no key."""

    def __init__(self, cache_folder: Path | None) -> None:
        self._folder = cache_folder and cache_folder / _FOLDER
        self._new: list[tuple[Key, object]] = []

    def get(self, key: Key, value_type: Any) -> Any:
        return self._store(value_type).get(key()) if self._folder else None

    def add(self, key: Key, value: object) -> None:
        if self._folder:
            self._new.append((key, value))

    def close(self, is_sound: Callable[[], bool]) -> None:
        new, self._new = self._new, []
        if new and is_sound():
            with self._store(Any) as store:
                for key, value in new:
                    with suppress(*UNSTORABLE):
                        store.put(key(), value)

    def _store(self, value_type: Any) -> Store[Any]:
        return Store(self._folder, keys.installation(), value_type, MAX_BYTES)
