"""Which analysis made a result, so that `diff` can tell our changes from the project's."""

import hashlib
from functools import cache
from pathlib import Path

_HOME = Path(__file__).parents[2]
_PARTS = ("archextract", "archrel/analysis", "reliability/prediction")


@cache
def generation() -> str:
    """A digest of the analysis's own code and tables: a number could be left as it was."""
    files = [file for part in _PARTS for file in (_HOME / part).rglob("*")]
    digest = hashlib.sha256()
    for file in sorted(files, key=lambda file: file.parts):
        if file.suffix in (".py", ".toml"):
            digest.update(file.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:12]
