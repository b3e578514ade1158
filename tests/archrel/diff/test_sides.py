import json
from pathlib import Path

import pytest

from tests.archrel.diff.shop import ORDERS, RISKY, SHOP, below, in_quote, places, result_of


def test_the_working_tree_counts_with_new_files_and_nothing_is_touched(
    commit, write_project, diff_in
):
    root = commit(SHOP)
    head = in_quote("from shop._fees import fee\ntotal += fee(table)")
    write_project(head | {"shop/_fees.py": "def fee(t):\n    return t['fee']\n"}, "repo")

    def state():
        return {p: (p.stat().st_mtime_ns, p.read_bytes()) for p in root.rglob("*") if p.is_file()}

    before = state()
    assert places(result_of(diff_in(root, "main")), "risky-operation") == [("shop/_fees.py", 2)]
    assert state() == before


def test_one_revision_means_its_merge_base_and_two_mean_themselves(commit, git, diff_in):
    root = commit(RISKY)
    git(root, "branch", "feature")
    commit(SHOP)
    git(root, "switch", "-q", "feature")
    commit({"README": "text"})
    assert result_of(diff_in(root, "main"))["change"] == 0
    assert result_of(diff_in(root, "main...feature"))["change"] == 0
    git(root, "branch", "team/topic")
    assert result_of(diff_in(root, "main...team/topic"))["change"] == 0
    direct = result_of(diff_in(root, "main", "feature"))
    assert direct["verdict"] == "fail"
    assert "main...feature" in direct["notes"][0]
    assert result_of(diff_in(root, "feature", "main"))["change"] < 0


def test_a_subfolder_of_a_linked_worktree(commit, git, diff_in, tmp_path):
    root = commit(below("apps/a", SHOP) | below("apps/b", SHOP))
    commit(below("apps/a", RISKY))
    git(root, "worktree", "add", "-q", tmp_path / "linked")
    result = result_of(diff_in(tmp_path / "linked/apps/a", "HEAD~1"))
    assert (result["prefix"], result["findings"][0]["path"]) == ("apps/a/", ORDERS)
    assert result_of(diff_in(tmp_path / "linked", "HEAD~1", "--project", "apps/b"))["change"] == 0


def test_a_package_as_the_project_keeps_its_name_and_the_settings_above(commit, diff_in):
    root = commit(SHOP | {"pyproject.toml": '[tool.archrel.diff.failure-rise]\nseverity = "warn"'})
    commit(RISKY)
    result = result_of(diff_in(root / "shop", "HEAD~1"))
    assert (result["verdict"], len(places(result, "failure-rise"))) == ("pass", 1)
    assert [each["head"] for each in result["functions"]] == ["orders.py:quote"]


def test_links_submodules_and_ignored_files_are_the_same_on_both_sides(
    commit, git, write_project, diff_in
):
    root = write_project(
        below("app", SHOP) | {"lib/util.py": "def f(a):\n    return 1 / a\n"}, "repo"
    )
    (root / "app/shared").symlink_to("../lib")
    inner = write_project({"inner.py": "def g(a):\n    return 1 / a\n"}, "repo/app/inner")
    for step in (("init", "-q"), ("add", "."), ("commit", "-qm", "inner")):
        git(inner, *step)
    commit({".gitignore": "generated.py\n", "app/generated.py": "def h(a):\n    return 1 / a\n"})
    assert result_of(diff_in(root / "app", "HEAD"))["functions"] == []


def test_before_the_first_commit_the_base_is_empty(write_project, git, diff_in):
    git(root := write_project(RISKY), "init", "-q")
    result = result_of(diff_in(root, "HEAD"))
    assert (result["verdict"], result["base"]["reliability"]) == ("pass", 1)


def test_a_saved_result_is_as_good_as_its_source(write_project, run):
    base, head = write_project(SHOP, "old"), write_project(RISKY, "new")
    run("analyze", base, "--json", "old.json")
    run("analyze", head, "--json", "new.json")
    expected = result_of(run("diff", base, head, "--json", "-"))
    for sides in (("old.json", head), (base, "new.json"), ("old.json", "new.json")):
        result = result_of(run("diff", *sides, "--json", "-"))
        for field in ("findings", "causes", "change"):
            assert result[field] == expected[field]


def test_past_fixes_in_a_saved_result_are_left_out(commit, run):
    root = commit(SHOP)
    assert run("analyze", root, "--history", "--json", "old.json").exit_code == 0
    saved, source = (
        result_of(run("diff", base, root, "--json", "-")) for base in ("old.json", root)
    )
    assert saved["base"]["failure"] == pytest.approx(source["base"]["failure"], rel=1e-9)


def test_what_a_saved_base_excluded_stays_excluded(write_project, run):
    project = write_project(SHOP)
    run("analyze", project, "--exclude", "_legacy.py", "--json", "old.json")
    assert result_of(run("diff", "old.json", project, "--json", "-"))["functions"] == []


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("[1]", "is no result of"),
        ("", "is no result of"),
        (json.dumps({"format_version": 99}), "Upgrade archrel"),
    ],
)
def test_a_bad_saved_result_is_refused(write_project, run, content, message):
    Path("old.json").write_text(content)
    done = run("diff", "old.json", write_project(SHOP))
    assert done.exit_code == 2
    assert message in done.stderr


class TestCouldNotRun:
    def check(self, done, *words):
        assert (done.exit_code, done.stdout) == (2, "")
        assert all(word in done.stderr for word in words), done.stderr

    def test_an_unknown_revision(self, commit, diff_in):
        self.check(diff_in(commit(SHOP), "mian"), "'mian'", "git fetch origin")

    def test_a_shallow_clone_without_the_merge_base(self, commit, git, diff_in, tmp_path):
        root = commit(SHOP)
        git(root, "branch", "feature")
        commit({"a": "1"})
        git(root, "switch", "-q", "feature")
        commit({"b": "1"})
        git(tmp_path, "clone", "-q", "--depth=1", "--no-single-branch", root.as_uri(), "clone")
        self.check(diff_in(tmp_path / "clone", "origin/main"), "shallow", "--unshallow")
        self.check(diff_in(tmp_path / "clone", "HEAD~1"), "shallow", "fetch-depth: 0")
        self.check(diff_in(tmp_path / "clone", "main"), "Did you mean 'origin/main'")

    def test_no_repository(self, write_project, diff_in):
        self.check(diff_in(write_project(SHOP), "main"), "git repository", "two folders")

    def test_no_git(self, commit, diff_in, monkeypatch):
        root = commit(SHOP)
        monkeypatch.setenv("PATH", "")
        self.check(diff_in(root, "main"), "Install git")

    def test_bad_settings_in_the_base(self, commit, diff_in):
        root = commit(SHOP | {"archrel.toml": "[diff.failure-rize]"})
        self.check(diff_in(root, "main"), "main:archrel.toml", "failure_rise", "--settings")


def test_what_a_sparse_checkout_lacks_is_not_deleted(commit, git, diff_in):
    root = commit(below("a", SHOP) | below("b", RISKY))
    git(root, "sparse-checkout", "set", "a")
    result = result_of(diff_in(root, "main"))
    assert (result["change"], result["functions"]) == (0, [])
    assert "sparse checkout" in result["notes"][0]


def test_a_worktree_inside_the_working_tree_is_not_new_code(commit, git, diff_in):
    root = commit(SHOP)
    git(root, "worktree", "add", "-q", "trees/other")
    assert result_of(diff_in(root, "main"))["functions"] == []


def test_a_merge_under_way_does_not_answer_for_what_it_brings_in(commit, git, diff_in):
    root = commit(SHOP)
    git(root, "branch", "feature")
    commit(RISKY)
    git(root, "switch", "-q", "feature")
    commit({"README": "text"})
    git(root, "merge", "-q", "--no-commit", "main")
    assert result_of(diff_in(root, "main"))["change"] == 0
