"""Clones, git settings and signals as CI and developers' machines have them."""

import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from tests.archrel.diff.shop import ORDERS, RISKY, SHOP, below, in_quote, result_of


@pytest.fixture
def partial_clone(git, tmp_path):
    def clone(origin, *flags):
        git(origin, "config", "uploadpack.allowFilter", "true")
        git(tmp_path, "clone", "-q", *flags, origin.as_uri(), "clone")
        return tmp_path / "clone"

    return clone


def packs(clone):
    return len(list(clone.glob(".git/objects/pack/*.pack")))


def lacks(git, clone, name):
    blob = git(clone, "rev-parse", name).strip()
    return f"?{blob}" in git(clone, "rev-list", "--objects", "--all", "--missing=print")


OLD = {path: f"{text}# old\n" for path, text in SHOP.items()} | {"logo.png": "old"}


@pytest.mark.parametrize(("kind", "requests"), [("blob:none", 1), ("tree:0", 2)])
def test_a_partial_clone_fetches_what_is_needed_together(
    commit, git, partial_clone, diff_in, kind, requests
):
    commit(OLD)
    origin = commit(RISKY | {"logo.png": "new"})
    clone = partial_clone(origin, f"--filter={kind}")
    before = packs(clone)
    assert result_of(diff_in(clone, "HEAD~1")) == result_of(diff_in(origin, "HEAD~1"))
    assert packs(clone) == before + requests
    assert lacks(git, clone, "HEAD~1:logo.png")


def test_a_sparse_partial_clone_fetches_nothing_outside_itself(commit, git, partial_clone, diff_in):
    other = {"b/other.py": "def f(a):\n    return 1 / a\n"}
    commit(below("a", SHOP) | other)
    clone = partial_clone(commit(below("a", RISKY)), "--filter=blob:none", "--sparse")
    git(clone, "sparse-checkout", "set", "a")
    result = result_of(diff_in(clone, "HEAD~1"))
    assert [each["head"] for each in result["functions"]] == [f"a/{ORDERS}:quote"]
    assert lacks(git, clone, "HEAD:b/other.py")


def test_a_new_import_of_what_a_sparse_checkout_lacks_is_not_broken(commit, git, diff_in):
    old_use = {"shop/_vat.py": "import shop.tax\n"}
    commit(SHOP | old_use | {"shop/tax/__init__.py": "rate = 1\n"})
    root = commit(in_quote("from shop.tax import rate\nimport shop.tax"))
    git(root, "sparse-checkout", "set", "--no-cone", "/*", "!/shop/tax/")
    result = result_of(diff_in(root, "HEAD~1"))
    assert (result["findings"], result["improvements"]) == ([], [])


@pytest.mark.parametrize("cause", ["does not appear to be a git repository", "GIT_NO_LAZY_FETCH"])
def test_a_fetch_that_fails_says_why(commit, partial_clone, diff_in, monkeypatch, cause):
    commit(SHOP)
    clone = partial_clone(origin := commit(RISKY), "--filter=blob:none")
    if cause.startswith("GIT_"):
        monkeypatch.setenv(cause, "1")
    else:
        origin.rename(origin.with_name("gone"))
    done = diff_in(clone, "HEAD~1")
    assert done.exit_code == 2
    assert "partial clone lacks 1 of the files" in done.stderr
    assert cause in done.stderr


def commits_of_quote(run, root):
    done = run("analyze", root, "--history", "--json", "-")
    assert done.exit_code == 0, done.stderr
    functions = json.loads(done.stdout)["functions"]
    return next(f["history"][0] for f in functions if f["qualname"] == "quote")


def test_history_in_a_partial_clone(commit, partial_clone, run):
    commit(OLD)
    clone = partial_clone(commit(RISKY), "--filter=blob:none")
    before = packs(clone)
    assert (commits_of_quote(run, clone), packs(clone)) == (2, before + 1)


@pytest.mark.parametrize("mode", ["LITERAL", "GLOB"])
def test_pathspec_variables_do_not_silence_history(commit, run, monkeypatch, mode):
    commit(SHOP)
    root = commit(RISKY)
    monkeypatch.setenv(f"GIT_{mode}_PATHSPECS", "1")
    assert commits_of_quote(run, root) == 2


@pytest.mark.parametrize("source", ["setting", "default", "worktree"])
def test_privately_ignored_files_are_no_change(
    commit, git, write_project, diff_in, monkeypatch, tmp_path, source
):
    root = commit(SHOP)
    home = write_project({"git/ignore": "notes_*.py\n_prices.py\n"}, "home")
    if source == "setting":
        git(root, "config", "core.excludesFile", home / "git/ignore")
    elif source == "default":
        monkeypatch.setenv("XDG_CONFIG_HOME", str(home))
    else:
        (root / ".git/info").mkdir(exist_ok=True)
        (home / "git/ignore").rename(root / ".git/info/exclude")
        git(root, "worktree", "add", "-q", tmp_path / "linked")
        root = tmp_path / "linked"
    for name in ("notes_a.py", "fees.py"):
        (root / "shop" / name).write_text("rate = 1\n")
    added = result_of(diff_in(root, "main"))["functions"]
    assert [each["head"].partition(":")[0] for each in added] == ["shop/fees.py"]


def test_gits_advice_on_another_users_repository_is_passed_on(commit, run, diff_in, monkeypatch):
    root = commit(SHOP)
    monkeypatch.setenv("GIT_TEST_ASSUME_DIFFERENT_OWNER", "1")
    monkeypatch.setenv("GIT_CONFIG_NOSYSTEM", "1")
    for done in (diff_in(root, "main"), run("analyze", root, "--history")):
        assert done.exit_code == 2
        assert done.stderr.endswith(f"git config --global --add safe.directory {root}\n")


@pytest.mark.skipif(os.name != "posix", reason="needs signals and named pipes")
def test_sigterm_leaves_no_temporary_folder(commit, tmp_path):
    root, temporary = commit(SHOP), tmp_path / "temporary"
    temporary.mkdir()
    os.mkfifo(tmp_path / "saved.json")  # reading it waits, with the base exported
    command = [Path(sys.executable).with_name("archrel"), "diff", "main", tmp_path / "saved.json"]
    with subprocess.Popen(command, cwd=root, env=os.environ | {"TMPDIR": str(temporary)}) as child:
        while not list(temporary.glob("*/base/repo/shop/orders.py")) and child.poll() is None:
            time.sleep(0.01)
        child.terminate()
    assert (child.returncode, list(temporary.iterdir())) == (-signal.SIGTERM, [])
