import errno
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from archextract.reading import gather, reduce
from archextract.reading.read import read_project
from archextract.sources import cache
from archextract.sources.cache import Store, code_fingerprint, default_cache_folder

FILES = {"a.py": "def f(x):\n    return 1 / x\n", "b.py": "print 'b'", "bad.py": "def"}


@pytest.fixture
def parsed(monkeypatch):
    """The contents that were parsed, and so did not come from the cache."""
    contents, parse = [], reduce.parse_source
    monkeypatch.setattr(reduce, "parse_source", lambda c: contents.append(c) or parse(c))
    return contents


@pytest.fixture
def read(write_project, tmp_path):
    folder = write_project(FILES)
    return lambda: read_project(folder, cache_folder=tmp_path / "cache")


def test_cached_equals_fresh_and_only_an_edit_is_parsed_again(read, write_project, parsed):
    fresh = read()
    parsed.clear()
    assert read() == fresh
    write_project({"b.py": "edited", "moved.py": FILES["a.py"]})
    edited = read()
    assert parsed == [b"edited"]
    assert edited == read_project(edited.folder)


@pytest.mark.parametrize(
    "damage",
    [lambda b: b"", lambda b: b[:-3], lambda b: b[:-2] + bytes([b[-2] ^ 1]) + b[-1:], bytes.upper],
)
def test_a_corrupt_entry_is_made_again(read, tmp_path, parsed, damage):
    fresh = read()
    for entry in (tmp_path / "cache").iterdir():
        entry.write_bytes(damage(entry.read_bytes()))
    assert read() == read() == fresh
    assert len(parsed) == 2 * len(FILES)


def test_entries_of_other_code_are_not_used(read, parsed, monkeypatch):
    read()
    monkeypatch.setattr(gather, "_version", lambda: "newer")
    read()
    assert len(parsed) == 2 * len(FILES)


def test_the_fingerprint_follows_the_code_and_the_interpreter(write_project, monkeypatch):
    prints = {code_fingerprint([write_project({"sub/a.py": text})]) for text in ("1", "1", "2")}
    monkeypatch.setattr("sys.version_info", (3, 99, 0))
    assert len(prints | {code_fingerprint([write_project({})])}) == 3


def test_a_cache_that_cannot_be_made_is_done_without(read, tmp_path):
    (tmp_path / "cache").write_text("a file")
    assert len(read().modules) == 2


@pytest.mark.parametrize("code", [errno.ENOSPC, errno.EROFS])
def test_a_full_or_read_only_disk_leaves_no_draft(read, tmp_path, monkeypatch, code):
    def refuse(*arguments):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr(cache.Path, "replace", refuse)
    assert len(read().modules) == 2
    assert list((tmp_path / "cache").iterdir()) == []


def test_nothing_is_written_into_the_analysed_tree(write_project):
    folder = write_project(FILES)
    read_project(folder, cache_folder=folder / ".cache")
    assert not (folder / ".cache").exists()


def test_stores_that_share_a_folder_never_see_half_an_entry(tmp_path):
    def hammer(letter):
        seen = set()
        for _ in range(40):
            with Store(tmp_path, "1", str) as store:
                store.put("key", letter * 100_000)
                seen.add(store.get("key"))
        return seen

    with ThreadPoolExecutor() as pool:
        assert set().union(*pool.map(hammer, "abc")) <= {letter * 100_000 for letter in "abc"}


def test_the_least_recently_used_entries_make_room(tmp_path):
    (tmp_path / "not ours").write_bytes(bytes(50_000))
    with Store(tmp_path, "1", bytes, max_bytes=25_000) as store:
        store.put("used", bytes(10_000))
        store.put("unused", bytes(10_000))
        for entry in tmp_path.iterdir():
            os.utime(entry, (0, 0))
        store.get("used")
        store.put("new", bytes(10_000))
    assert [key for key in ("used", "unused", "new") if store.get(key)] == ["used", "new"]
    assert (tmp_path / "not ours").exists()


def test_the_folder_follows_xdg(monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    assert default_cache_folder() == tmp_path / "archrel"


def test_the_fingerprint_covers_all_code_that_makes_facts():
    script = "import sys, archextract.reading.reduce; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    used = {name.split(".")[1] for name in loaded if name.startswith("archextract.")}
    assert used - {"errors"} <= {name.removesuffix(".py") for name in gather._EXTRACTION_CODE}
