"""What `pip install --target` put into a folder, by the records that it left there."""

from collections.abc import Iterable
from pathlib import Path

from archextract.sources.decoding import decode_source
from archextract.sources.limits import UnreadableSource, read_limited

INSTALLER_FILES = ("INSTALLER", "RECORD", "installed-files.txt", "top_level.txt")


def installed_names(folder: Path, names: Iterable[str]) -> set[str]:
    """Those among the folder's entries. An unpacked wheel names no installer, and has none."""
    found: set[str] = set()
    for name in names:
        if name.endswith(".dist-info") and (folder / name / "INSTALLER").is_file():
            paths = [line.rsplit(",", 2)[0].strip('"') for line in _lines(folder / name / "RECORD")]
            # Scripts are recorded where they would lie in an environment, and moved to `bin`.
            tops = {path.replace("../", "").partition("/")[0] for path in paths}
        elif name.endswith(".egg-info") and (folder / name / "installed-files.txt").is_file():
            tops = set()
        else:
            continue
        modules = _lines(folder / name / "top_level.txt")
        found |= {name, *tops, *modules, *(f"{module}.py" for module in modules)}
    return found


def _lines(file: Path) -> list[str]:
    try:
        return decode_source(read_limited(file)).replace("\\", "/").split("\n")
    except UnreadableSource:
        return []
