"""What Docker, journald or CI put before each line, and which program's line that makes it."""

import re
from functools import lru_cache

_CHANGING = re.compile(r"\d[\d/-]*[T ]?\d\d?:\d\d[\d:.,]*|\d+\.\d+|\d{10,}")
_PARTS = re.compile(r"(\w+|\s+)")
_ZEROS = str.maketrans("123456789", "000000000")


def writer_of(prefix: str) -> str:
    """The prefix without its times: a container's name or a process's number remains."""
    return _CHANGING.sub("", prefix).strip()


def pattern_of(prefix: str) -> re.Pattern[str]:
    """Matches the prefixes that differ from this one only in their numbers."""
    return _pattern(prefix.translate(_ZEROS).strip())


@lru_cache(maxsize=1024)
def _pattern(shape: str) -> re.Pattern[str]:
    parts = [
        r"\s++" if part.isspace() else r"\w++" if "0" in part else re.escape(part)
        for part in _PARTS.split(shape)
    ]
    return re.compile(r"\s*+" * bool(shape) + "".join(parts))
