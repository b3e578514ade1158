"""The action's script and the GitLab recipe, run as the platforms run them."""

import os
import re
import subprocess
from pathlib import Path

import pytest

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs bash")

TOP = Path(__file__).parents[3]
# Stands in for archrel, whose last argument is the base: prints where it would start.
MERGE_BASE = """#!/bin/bash
base=$(git merge-base "${@: -1}" HEAD) || exit 2
git log -1 --format="base: %s" "$base"
"""


@pytest.fixture
def origin(git, tmp_path):
    """`add` commits to it, with the subject as given, and returns the hash."""
    folder = tmp_path / "origin"
    git(tmp_path, "init", "-q", "-b", "main", folder)

    def add(subject):
        git(folder, "commit", "-q", "--allow-empty", "-m", subject)
        return git(folder, "rev-parse", "HEAD").strip()

    add.folder = folder
    add("first")
    return add


@pytest.fixture
def job(origin, git, tmp_path):
    scripts = tmp_path / "runner/archrel-tool/bin"
    scripts.mkdir(parents=True)
    (scripts / "archrel").write_text(MERGE_BASE)
    (scripts / "archrel").chmod(0o755)

    def run(script, *clone_flags, **variables):
        git(tmp_path, "clone", "-q", *clone_flags, origin.folder.as_uri(), "checkout")
        environment = os.environ | {
            "PATH": f"{scripts}:{os.environ['PATH']}",
            "RUNNER_TEMP": str(tmp_path / "runner"),
            "GITHUB_OUTPUT": str(tmp_path / "outputs"),
            "PYTHON": str(tmp_path / "python/bin/python"),
            "PROJECT": ".",
            "DEFAULT_BRANCH": "main",
        }
        return subprocess.run(
            ["bash", "-ec", script],
            cwd=tmp_path / "checkout",
            env=environment | variables,
            capture_output=True,
            text=True,
            check=False,
        )

    return run


ACTION = (TOP / ".ci/action").read_text()


def test_a_push_is_compared_with_the_commit_before_it(origin, job, tmp_path):
    before = origin("before")
    origin("one"), origin("two")
    assert job(ACTION, BASE=before).stdout == "base: before\n"
    assert (tmp_path / "outputs").read_text().startswith("verdict=pass\nreports=")


@pytest.mark.parametrize("push", ["first", "forced"])
def test_a_new_or_rebased_branch_is_compared_with_the_default_one(origin, git, job, push):
    git(origin.folder, "switch", "-qc", "topic")
    before = origin("old tip") if push == "forced" else "0" * 40
    git(origin.folder, "switch", "-q", "main")
    origin("main moved on")
    git(origin.folder, "switch", "-qC", "topic")
    origin("new tip")
    assert job(ACTION, BASE=before).stdout.endswith("base: main moved on\n")


@pytest.mark.parametrize(("is_served", "base"), [(True, "first"), (False, "one")])
def test_a_force_push_to_the_default_branch(origin, git, job, is_served, base):
    before = origin("old tip") if is_served else "1" * 40
    git(origin.folder, "reset", "-q", "--hard", ":/first")
    origin("one"), origin("two")
    said = job(ACTION, BASE=before).stdout
    assert said.endswith(f"base: {base}\n")
    assert ("::notice" in said) != is_served


def test_a_shallow_clone_is_not_taken_for_a_force_push(origin, job):
    before = origin("before")
    origin("tip")
    assert job(ACTION, "--depth=1", BASE=before).returncode == 2


def test_a_wrong_base_from_the_user_is_not_replaced(job):
    assert job(ACTION, BASE="1" * 40, BASE_INPUT="1" * 40).returncode == 2


def test_a_container_job_trusts_the_checkout_and_finds_pythons_library(origin, job, tmp_path):
    (tmp_path / "python/lib").mkdir(parents=True)
    (tmp_path / "python/lib/libpython3.12.so.1.0").touch()
    with (tmp_path / "runner/archrel-tool/bin/archrel").open("a") as archrel:
        archrel.write('echo "$LD_LIBRARY_PATH"\n')
    another_user = {"GIT_TEST_ASSUME_DIFFERENT_OWNER": "1", "GIT_CONFIG_NOSYSTEM": "1"}
    done = job(ACTION, BASE="origin/main", LD_LIBRARY_PATH="", **another_user)
    assert done.stdout == f"base: first\n{tmp_path}/python/lib\n"


@pytest.mark.parametrize("is_merged_result", [True, False])
def test_gitlab_starts_where_the_pipeline_builds_on(origin, git, job, is_merged_result):
    fork = origin("fork")
    target = origin("target")
    git(origin.folder, "switch", "-qc", "topic", fork)
    origin("request")
    if is_merged_result:
        git(origin.folder, "merge", "-q", "--no-edit", "main")
    steps = re.findall(r"^    - ((?:base=|archrel ).*)", (TOP / "docs/ci.md").read_text(), re.M)
    done = job(
        "\n".join(steps).partition(" --gitlab")[0],
        CI_MERGE_REQUEST_DIFF_BASE_SHA=fork,
        CI_MERGE_REQUEST_TARGET_BRANCH_SHA=target * is_merged_result,
    )
    assert done.stdout == f"base: {'target' if is_merged_result else 'fork'}\n"
