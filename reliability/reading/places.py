"""The place of a value in a model, and how it is written in messages and in `--set`."""

import difflib
import json
import re
from collections.abc import Iterable
from itertools import islice
from typing import TypeAlias, TypeGuard

Place: TypeAlias = tuple[str | int, ...]

_BARE_KEY = re.compile(r"[\w+-]+")
_SURROGATE = re.compile("[\ud800-\udfff]")
_MOST_CANDIDATES = 2000


def format_place(place: Place) -> str:
    """A place as TOML would write its key, with list positions from 0: `rules.c2[0].p`."""
    text = ""
    for step in place:
        if isinstance(step, int):
            text += f"[{step}]"
        else:
            text += "." + (step if _BARE_KEY.fullmatch(step) else quoted(step))
    return text.removeprefix(".")


def is_text(value: object) -> TypeGuard[str]:
    """JSON can spell half of a surrogate pair, which no output could hold."""
    return isinstance(value, str) and not _SURROGATE.search(value)


def quoted(value: object) -> str:
    """A user's value for a message: on one line, and short."""
    if isinstance(value, dict | list | tuple):
        return "a table" if isinstance(value, dict) else "a list"
    if isinstance(value, int) and abs(value) > 10**30:
        return "a huge number"
    if isinstance(value, str | bool | None):
        text = json.dumps(value, ensure_ascii=False)
        return text if len(text) <= 200 else text[:200] + '..."'
    return str(value)


def suggestion(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known name, or all of a few, or nothing."""
    candidates = {key.casefold(): key for key in islice(known, _MOST_CANDIDATES)}
    if nearest := difflib.get_close_matches(name.casefold()[:200], candidates, 1, 0.5):
        return f" Did you mean {quoted(candidates[nearest[0]])}?"
    if 0 < len(candidates) <= 12:
        return f" Known: {', '.join(map(quoted, candidates.values()))}."
    return ""
