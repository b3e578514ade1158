"""What Docker, journald or CI put before each line, and which program's line that makes it."""

import re
from functools import lru_cache

_CHANGING = re.compile(r"\d[\d/-]*[T ]?\d\d?:\d\d[\d:.,]*|\d+\.\d+|\d{10,}")
_PARTS = re.compile(r"\w+|\s+|.")
_ZEROS = str.maketrans("123456789", "000000000")


@lru_cache(maxsize=1024)
def writer_of(prefix: str) -> str:
    """The prefix without its times: a container's name or a process's number remains."""
    return _CHANGING.sub("", prefix).strip()


@lru_cache(maxsize=1024)
def pattern_of(prefix: str) -> re.Pattern[str]:
    """Matches the prefixes that differ from this one only in numbers. Groups hold all but times."""
    return _pattern(prefix.translate(_ZEROS).strip())


@lru_cache(maxsize=1024)
def _pattern(shape: str) -> re.Pattern[str]:
    changing = {place for found in _CHANGING.finditer(shape) for place in range(*found.span())}
    pattern = r"\s*+" * bool(shape)
    for part in _PARTS.finditer(shape):
        if "0" in part[0]:
            pattern += r"(\w++)" if changing.isdisjoint(range(*part.span())) else r"\w++"
        else:
            pattern += r"\s++" if part[0].isspace() else re.escape(part[0])
    return re.compile(pattern)
