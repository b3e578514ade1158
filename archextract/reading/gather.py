"""The facts of many files, from the cache where it has them and from workers where it pays."""

import gc
import hashlib
import os
from collections.abc import Generator, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import msgspec

from archextract.progress import Progress
from archextract.project import PackedFacts
from archextract.reading.workers import Result, reduce_in_workers
from archextract.sources.cache import Store, code_fingerprint
from archextract.sources.decoding import read_source
from archextract.sources.limits import UnreadableSource

BYTES_PER_WORKER = 200_000
"""About what one process reads in the time that another needs to start."""

_MOST_WORKERS = 8
_STEP = "Reading files"
_EXTRACTION_CODE = ("facts.py", "project.py", "ir", "flow", "sources", "reading")
_EXTRACTION_LIBRARIES = ("radon",)

Outcome = PackedFacts | str
"""A file's facts, or the reason why it has none."""


def gather_facts(
    folder: Path,
    paths: Sequence[str],
    jobs: int | None,
    cache_folder: Path | None,
    progress: Progress,
) -> dict[str, Outcome]:
    outcomes: dict[str, Outcome] = {}
    digests: dict[str, str] = {}
    by_digest: dict[str, Outcome | None] = {}
    missing: dict[str, bytes] = {}
    version = _version() if cache_folder else ""
    progress(_STEP, 0, len(paths))
    with without_collector(), Store[Outcome](cache_folder, version, Outcome) as store:
        for path in paths:
            try:
                content = _read(folder, path)
            except UnreadableSource as error:
                outcomes[path] = str(error)
                continue
            digest = digests[path] = hashlib.sha256(content).hexdigest()
            if digest not in by_digest:
                by_digest[digest] = store.get(digest)
                if by_digest[digest] is None:
                    missing[digest] = content
        with closing(_reduce(missing, jobs)) as results:
            for done, (digest, encoded) in enumerate(results, len(paths) - len(missing) + 1):
                if encoded is not None:
                    store.put_encoded(digest, encoded)
                    by_digest[digest] = _decoder.decode(encoded)
                progress(_STEP, done, len(paths))
    progress(_STEP, len(paths), len(paths))
    failure = "reading it ran out of memory, or its process was killed"
    return outcomes | {path: by_digest[digest] or failure for path, digest in digests.items()}


def _read(folder: Path, path: str) -> bytes:
    try:
        path.encode()
    except UnicodeEncodeError as error:
        raise UnreadableSource("its name is not valid UTF-8") from error
    return read_source(folder / path)


def _reduce(contents: Mapping[str, bytes], jobs: int | None) -> Generator[Result, None, None]:
    left = dict(contents)
    worthwhile = min(len(contents), sum(map(len, contents.values())) // BYTES_PER_WORKER)
    count = min(jobs or min(processors(), _MOST_WORKERS), worthwhile)
    if count > 1:
        with closing(reduce_in_workers(contents, count)) as results:
            for digest, encoded in results:
                del left[digest]
                yield digest, encoded
    for done, (digest, content) in enumerate(left.items(), 1):
        from archextract.reading.reduce import reduce_source  # a warm read needs none of it

        try:
            yield digest, reduce_source(content)
        except MemoryError:
            yield digest, None
        if done % 16 == 0:
            gc.collect(0)


_decoder: msgspec.msgpack.Decoder[Outcome] = msgspec.msgpack.Decoder(Outcome)


def processors() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@cache
def _version() -> str:
    package = Path(__file__).parents[1]
    specs = [find_spec(library) for library in _EXTRACTION_LIBRARIES]
    libraries = [Path(spec.origin) for spec in specs if spec and spec.origin]  # has its version
    return "files " + code_fingerprint([*(package / name for name in _EXTRACTION_CODE), *libraries])


@contextmanager
def without_collector() -> Iterator[None]:
    """An analysis makes millions of objects and little garbage, so collecting only costs time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
