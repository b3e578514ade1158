"""The real command, with outputs that misbehave."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest


@pytest.fixture
def analyze(write_project, tmp_path):
    project = write_project({"größe.py": "def f(d):\n    return d['é']\n"})

    def analyze(*flags, **options):
        command = [sys.executable, "-m", "archrel", "analyze", project, *flags]
        done = subprocess.run(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True, **options)
        # On a busy machine the run lasts long enough to tell its progress.
        done.stderr = re.sub(r"(?m)^[A-Z][a-z ]+\.\.\.\n", "", done.stderr)
        return done

    return analyze


@pytest.mark.parametrize("destination", ["-", "r.json"])
def test_a_closed_pipe_ends_quietly_and_is_no_failed_gate(analyze, destination):
    reader, writer = os.pipe()
    os.close(reader)
    done = analyze("--json", destination, stdout=writer)
    os.close(writer)
    assert (done.returncode, done.stderr) == (2, "")


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_a_full_disk_is_named(analyze):
    with Path("/dev/full").open("w") as full:
        done = analyze("--json", "-", stdout=full)
    assert done.returncode == 2
    assert done.stderr == "archrel: Input or output failed: No space left on device.\n"


def test_a_closed_standard_output_still_gets_the_file_written(analyze, tmp_path):
    done = analyze("--json", "r.json", preexec_fn=lambda: os.close(1))
    assert (done.returncode, done.stderr) == (0, "")
    assert b'"format_version"' in (tmp_path / "r.json").read_bytes()


def test_a_terminal_that_is_not_utf_8(analyze):
    ascii_only = os.environ | {"PYTHONIOENCODING": "ascii"}
    done = analyze("--json", "r.json", stdout=subprocess.PIPE, env=ascii_only)
    assert (done.returncode, "gr\\xf6\\xdfe.py:1" in done.stdout) == (0, True)


def test_source_is_never_overwritten_by_a_mistyped_output(analyze, tmp_path):
    done = analyze("--json", "project/größe.py")
    assert (done.returncode, "is Python source" in done.stderr) == (2, True)
    assert (tmp_path / "project/größe.py").read_bytes().startswith(b"def f")
