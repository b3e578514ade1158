"""The conditions in `unless` and `only_with`, written `keyword@position=pattern|pattern`."""

import re
from fnmatch import fnmatchcase
from functools import cache
from typing import NamedTuple

from archextract.library.types import NONE, Types

_FORM = re.compile(r"(?=[\w@])(?P<keyword>[^\W\d]\w*)?(?:@(?P<position>\d+))?(?:=(?P<globs>.+))?")
_SWITCHED_OFF = (False, "", "strict")  # `errors="strict"` is every codec's default


class Condition(NamedTuple):
    keyword: str
    position: int | None
    patterns: tuple[str, ...]

    def holds(self, argument: Types | None, when_unsure: bool) -> bool:
        """With no pattern, it holds for any argument that is not plainly false or None."""
        if argument is None:
            return False
        if not self.patterns:
            return any(each != NONE and each.literal not in _SWITCHED_OFF for each in argument)
        if self.patterns == ("*",):
            return True
        matches = [
            when_unsure and each != NONE
            if each.literal is None
            else any(fnmatchcase(str(each.literal).lower(), glob) for glob in self.patterns)
            for each in argument
        ]
        return any(matches) if when_unsure else all(matches)


@cache
def parse_condition(text: str) -> Condition:
    found = _FORM.fullmatch(text)
    if not found or not (found["keyword"] or found["position"]):
        raise ValueError(
            f"{text!r} is no condition: write 'keyword', 'keyword@position' or 'keyword=value'"
        )
    patterns = tuple(found["globs"].lower().split("|")) if found["globs"] else ()
    position = int(found["position"]) if found["position"] else None
    return Condition(found["keyword"] or "", position, patterns)
