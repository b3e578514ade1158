"""The edits that earlier runs worked out. Two blobs always differ in the same way."""

import os
import tempfile
from contextlib import suppress
from hashlib import sha256
from pathlib import Path

import msgspec

from archextract.history.edits import Edit
from archextract.sources.cache import code_fingerprint


class EditCache:
    """A file that cannot be read or written only costs time, so that is no error."""

    def __init__(self, cache_folder: Path | None, project_folder: Path) -> None:
        name = sha256(os.fsencode(project_folder.resolve())).hexdigest()[:24]
        self._file = cache_folder and cache_folder / "history" / f"{name}.msgpack"

    def load(self) -> dict[str, Edit]:
        if self._file:
            with suppress(OSError, ValueError, msgspec.DecodeError):
                stored = self._file.read_bytes()
                version, known = msgspec.msgpack.decode(stored, type=tuple[str, dict[str, Edit]])
                if version == _version():
                    return known
        return {}

    def save(self, known: dict[str, Edit]) -> None:
        if self._file:
            with suppress(OSError):
                self._file.parent.mkdir(parents=True, exist_ok=True)
                with tempfile.TemporaryDirectory(dir=self._file.parent) as scratch:
                    draft = Path(scratch, self._file.name)
                    draft.write_bytes(msgspec.msgpack.encode((_version(), known)))
                    draft.replace(self._file)


def _version() -> str:
    """Changes with the interpreter, and with the code that decides what an edit is."""
    package = Path(__file__).parents[1]
    return code_fingerprint(
        [package / "ir", package / "flow/digest.py", package / "history/edits.py"]
    )
