import os
import subprocess

import pytest

from tests.archrel.diff.shop import SHOP, result_of


@pytest.fixture
def diff(write_project, run):
    """Compares two sets of files, and returns the JSON."""
    count = iter(range(100))

    def compare(head, base=SHOP, *flags):
        folders = [write_project(files, f"side{next(count)}") for files in (base, head)]
        result = result_of(run("diff", *folders, "--json", "-", "--debug", *flags))
        parts = sum(cause["change"] for cause in result["causes"])
        change = result["base"]["reliability"] - result["head"]["reliability"]
        assert parts == pytest.approx(change, rel=1e-6, abs=1e-12)
        return result

    return compare


@pytest.fixture
def git(monkeypatch):
    for name in [name for name in os.environ if name.startswith("GIT_")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("GIT_CONFIG_GLOBAL", os.devnull)

    def call(folder, *arguments):
        command = [
            "git",
            "-c",
            "user.name=t",
            "-c",
            "user.email=t@example.org",
            *map(str, arguments),
        ]
        return subprocess.run(
            command, cwd=folder, check=True, capture_output=True, text=True
        ).stdout

    return call


@pytest.fixture
def commit(write_project, git):
    """Commits these files to the repository `repo`, on `main` unless it has another branch."""

    def make(files):
        root = write_project(files, "repo")
        git(root, "init", "-q", "-b", "main")
        git(root, "add", "-A")
        git(root, "commit", "-q", "--allow-empty", "-m", "change")
        return root

    return make


@pytest.fixture
def diff_in(run, monkeypatch):
    def call(folder, *arguments):
        monkeypatch.chdir(folder)
        return run("diff", *arguments, "--json", "-")

    return call
