"""What `pip install --target` put into a folder, by the records that it left there."""

from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from archextract.sources.decoding import decode_source
from archextract.sources.limits import UnreadableSource, read_limited

INSTALLER_FILES = ("INSTALLER", "RECORD", "installed-files.txt", "top_level.txt")


def installed_names(folder: Path, names: Iterable[str]) -> set[str]:
    """Those among the folder's entries. An unpacked wheel names no installer, and has none."""
    found: set[str] = set()
    scripts = {"__pycache__"}
    for name in names:
        if name.endswith(".dist-info") and (folder / name / "INSTALLER").is_file():
            paths = [line.rsplit(",", 2)[0].strip('"') for line in _lines(folder / name / "RECORD")]
            tops = {path.partition("/")[0] for path in paths}
            # Scripts are recorded where they would lie in an environment, and moved to `bin`.
            scripts.update(path.rpartition("/")[2] for path in paths if path.startswith("../"))
        elif name.endswith(".egg-info") and (folder / name / "installed-files.txt").is_file():
            tops = set()
        else:
            continue
        modules = _lines(folder / name / "top_level.txt")
        found |= {name, *tops, *modules, *(f"{module}.py" for module in modules)}
    with suppress(OSError):
        if found and all(file.name in scripts for file in (folder / "bin").iterdir()):
            found.add("bin")
    return found


def _lines(file: Path) -> list[str]:
    try:
        return decode_source(read_limited(file)).replace("\\", "/").split("\n")
    except UnreadableSource:
        return []
