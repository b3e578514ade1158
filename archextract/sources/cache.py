"""A bounded store of values that can be computed again, so no fault of it is ever an error."""

import hashlib
import os
import sys
import tempfile
import zlib
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any, Generic, TypeVar

import msgspec

MAX_BYTES = 256 * 2**20
_BLOCK = 4096  # what the smallest file takes on disk
_SUFFIX = ".entry"

T = TypeVar("T")


def default_cache_folder() -> Path:
    configured = os.environ.get("XDG_CACHE_HOME", "")
    if Path(configured).is_absolute():  # platformdirs does not read it on every system
        return Path(configured, "archrel")
    import platformdirs

    return platformdirs.user_cache_path("archrel", appauthor=False)


def cache_outside(cache_folder: Path | None, analysed: Path) -> Path | None:
    """The cache folder, or None where it would lie in the analysed tree."""
    if cache_folder is None or Path(os.path.realpath(cache_folder)).is_relative_to(
        analysed.resolve()
    ):
        return None
    return cache_folder


def code_fingerprint(paths: Iterable[Path]) -> str:
    """Changes with the interpreter's version and with any source in these files or folders."""
    digest = hashlib.sha256(f"{sys.implementation.name} {sys.version_info}".encode())
    for path in paths:
        for file in sorted(path.rglob("*.py")) if path.is_dir() else [path]:
            digest.update(file.read_bytes())
    return digest.hexdigest()


class Store(Generic[T]):
    """Values of one type by key. With no folder it keeps nothing.

    `version` must name all that decides a value besides its key: see `code_fingerprint`. Use the
    store in a `with` block, whose end drops the least recently used entries over the size limit.
    """

    def __init__(
        self, folder: Path | None, version: str, value_type: Any, max_bytes: int = MAX_BYTES
    ) -> None:
        self._folder = folder
        self._version = version
        self._decoder: msgspec.msgpack.Decoder[T] = msgspec.msgpack.Decoder(value_type)
        self._max_bytes = max_bytes
        self._has_grown = False

    def __enter__(self) -> "Store[T]":
        return self

    def __exit__(self, *error: object) -> None:
        if self._folder and self._has_grown:
            with suppress(OSError):
                _trim(self._folder, self._max_bytes)

    def get(self, key: str) -> T | None:
        if self._folder is None:
            return None
        file = self._folder / self._name(key)
        try:
            entry = memoryview(file.read_bytes())
            if entry[:4] != _checksum(file, entry[4:]):
                return None
            value = self._decoder.decode(entry[4:])
        except (OSError, msgspec.DecodeError, RecursionError):
            return None
        with suppress(OSError):
            os.utime(file)
        return value

    def put(self, key: str, value: T) -> None:
        if self._folder is not None:
            self.put_encoded(key, msgspec.msgpack.encode(value))

    def put_encoded(self, key: str, encoded: bytes) -> None:
        """Keep a value that is msgpack already."""
        if self._folder is None:
            return
        file = self._folder / self._name(key)
        with suppress(OSError):
            if not self._has_grown:
                self._folder.mkdir(mode=0o700, parents=True, exist_ok=True)
                self._has_grown = True
            _write_whole(file, _checksum(file, encoded), encoded)

    def _name(self, key: str) -> str:
        text = f"{self._version}\0{key}".encode("utf-8", "backslashreplace")
        return hashlib.sha256(text).hexdigest()[:40] + _SUFFIX


def _checksum(file: Path, encoded: bytes | memoryview) -> bytes:
    """Covers the name too, so that an entry is worthless under another key."""
    return zlib.crc32(encoded, zlib.crc32(file.name.encode())).to_bytes(4)


def _write_whole(file: Path, *parts: bytes) -> None:
    # A draft that a killed run leaves has an entry's suffix, so it ages out like one.
    handle, name = tempfile.mkstemp(_SUFFIX, "draft-", file.parent)
    try:
        with os.fdopen(handle, "wb") as draft:
            draft.writelines(parts)
        Path(name).replace(file)
    except BaseException:
        Path(name).unlink(missing_ok=True)
        raise


def _trim(folder: Path, max_bytes: int) -> None:
    entries = []
    with os.scandir(folder) as listing:
        for entry in listing:
            if entry.name.endswith(_SUFFIX):
                with suppress(OSError):  # another run may be trimming too
                    status = entry.stat()
                    entries.append((status.st_mtime_ns, max(status.st_size, _BLOCK), entry.name))
    kept = 0
    for _, size, name in sorted(entries, reverse=True):
        kept += size
        if kept > max_bytes:
            with suppress(OSError):
                (folder / name).unlink()
