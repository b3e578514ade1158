import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from archextract.reading import gather, workers
from archextract.reading.read import read_project

FILES = {f"m{n}.py": f"def f{n}(x):\n    return x[{n}]\n" for n in range(6)}
# A program without a __main__ guard, which says when its workers are at work.
PROGRAM = """
import multiprocessing, pathlib, sys, time
from archextract.reading import gather, read, workers

multiprocessing.set_start_method("spawn")
gather.BYTES_PER_WORKER = 1
start = workers._start_worker
workers._start_worker = lambda: (pids.append((process := start()).pid), process)[1]
pids = []

def progress(step, done, total):
    if done == 1 and "pause" in sys.argv:
        print(*pids, flush=True)
        time.sleep(60)

project = read.read_project(pathlib.Path(sys.argv[1]), jobs=2, progress=progress)
print(len(project.modules), "modules,", "workers" if pids else "alone")
"""


@pytest.fixture
def started(monkeypatch):
    """Makes even a few files worth workers, and lists those that are started."""
    processes, start = [], workers._start_worker

    def start_and_note():
        processes.append(process := start())
        return process

    monkeypatch.setattr(workers, "_start_worker", start_and_note)
    monkeypatch.setattr(gather, "BYTES_PER_WORKER", 1)
    yield processes
    assert all(process.poll() is not None for process in processes)


def sabotage(monkeypatch, condition):
    """Workers die at a file for which the condition holds."""
    trap = (
        "import os, archextract.reading.reduce as r; real = r.reduce_source; "
        f"r.reduce_source = lambda c: os.kill(os.getpid(), 9) if {condition} else real(c); serve()"
    )
    monkeypatch.setattr(workers, "_START", workers._START.replace("serve()", trap))


def test_workers_give_what_one_process_gives(write_project, started):
    folder = write_project(FILES | {"bad.py": "def", "deep.py": "x = 1" + " + y" * 2000})
    alone = read_project(folder, jobs=1)
    assert not started
    assert read_project(folder, jobs=2) == alone
    assert started


def test_a_few_files_start_no_worker(write_project, monkeypatch):
    monkeypatch.delattr(gather, "reduce_in_workers")
    assert len(read_project(write_project(FILES), jobs=4).modules) == 6


def test_a_dead_worker_is_replaced(write_project, tmp_path, started, monkeypatch):
    mark = str(tmp_path / "died")
    sabotage(monkeypatch, f"b'f3' in c and not os.path.exists({mark!r}) and open({mark!r}, 'w')")
    folder = write_project(FILES)
    assert read_project(folder, jobs=2) == read_project(folder, jobs=1)
    assert Path(mark).exists()


def test_a_file_that_kills_every_worker_is_skipped_but_not_for_good(
    write_project, tmp_path, started, monkeypatch
):
    sabotage(monkeypatch, "b'f3' in c")
    folder = write_project(FILES)
    (skipped,) = read_project(folder, jobs=2, cache_folder=tmp_path / "cache").skipped
    assert skipped.path == "m3.py"
    assert read_project(folder, jobs=1, cache_folder=tmp_path / "cache").skipped == ()


@pytest.mark.parametrize("interpreter", ["", "/nowhere/python", "/usr/bin/false"])
def test_without_workers_the_caller_does_the_work(write_project, started, monkeypatch, interpreter):
    monkeypatch.setattr(sys, "executable", interpreter)
    assert len(read_project(write_project(FILES), jobs=2).modules) == 6


def test_workers_import_nothing_from_the_project(write_project, started, monkeypatch):
    trap = "open(__file__ + '.ran', 'w')"
    names = ["ast", "msgspec", "radon", "sitecustomize", "archextract/__init__"]
    folder = write_project(FILES | {f"{name}.py": trap for name in names})
    monkeypatch.chdir(folder)
    monkeypatch.setenv("PYTHONPATH", ".")
    monkeypatch.syspath_prepend(folder)
    assert len(read_project(folder, jobs=2).modules) == 11
    assert list(folder.rglob("*.ran")) == []


def test_a_program_needs_no_main_guard(write_project, tmp_path):
    (tmp_path / "program.py").write_text(PROGRAM)
    command = [sys.executable, tmp_path / "program.py", write_project(FILES)]
    assert subprocess.check_output(command, text=True) == "6 modules, workers\n"


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL])
def test_no_worker_outlives_its_parent(write_project, ending):
    slow = {f"slow{n}.py": f"x = {n}\n" + "y = f(x) + 1\n" * 5000 for n in range(12)}
    program = f"import signal; signal.signal(2, signal.default_int_handler)\n{PROGRAM}"
    command = [sys.executable, "-c", program, write_project(slow), "pause"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as parent:
        pids = list(map(int, parent.stdout.readline().split()))
        assert any(map(is_running, pids))
        os.kill(parent.pid, ending)
    deadline = time.monotonic() + 30
    while any(map(is_running, pids)) and time.monotonic() < deadline:
        time.sleep(0.05)
    assert not any(map(is_running, pids))
