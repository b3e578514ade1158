import json
import os
import subprocess

import pytest

from archextract.errors import ExtractionError
from archextract.history.edits import compare
from archextract.history.fixes import is_fix
from archextract.history.git import Commit, FileChange
from archextract.history.read import read_history
from archextract.reading.read import read_project

PADDING = "".join(f"LIMIT_{i} = {i}\n" for i in range(20))


def source(f=0, g=0, name="f"):
    return f"{PADDING}def {name}(a):\n    return a + {f}\n\n\ndef g(b):\n    return b * {g}\n"


class Repository:
    def __init__(self, folder):
        self.folder = folder
        folder.mkdir()
        self.git("init", "-q", "-b", "main")

    def git(self, *arguments, date="2024-06-01"):
        environment = {"PATH": os.environ["PATH"], "GIT_CONFIG_NOSYSTEM": "1"}
        for role in ("AUTHOR", "COMMITTER"):
            environment |= {f"GIT_{role}_NAME": "test", f"GIT_{role}_EMAIL": "test@example.org"}
            environment[f"GIT_{role}_DATE"] = f"{date}T12:00:00Z"
        subprocess.run(["git", *arguments], cwd=self.folder, env=environment, check=True)

    def commit(self, message, files, date="2024-06-01"):
        for path, text in files.items():
            file = self.folder / path
            file.parent.mkdir(parents=True, exist_ok=True)
            file.unlink() if text is None else file.write_text(text)
        self.git("add", "-A")
        self.git("commit", "-qm", message, date=date)

    def history(self, subfolder="", cache=None, **options):
        return read_history(read_project(self.folder / subfolder, jobs=1), cache, **options)

    def counts(self, path, qualname, subfolder=""):
        changes = self.history(subfolder).of(path, qualname)
        return changes.commits, changes.fixes


@pytest.fixture
def repository(tmp_path):
    made = Repository(tmp_path / "my repo")
    made.commit("Start", {"app/a.py": source()}, date="2020-01-01")
    return made


def test_commits_and_fixes_of_the_last_two_years_are_counted_per_function(repository):
    repository.commit("Fix too long ago", {"app/a.py": source(1)}, date="2022-05-01")
    repository.commit("Fix the sum", {"app/a.py": source(2)}, date="2022-07-01")
    repository.commit("Tune both", {"app/a.py": source(3, 1)})
    dressed = source(3, 1).replace("(a):", "(\n    a: int,\n):  # the sum\n    'Adds.'")
    repository.commit("Fix the look", {"app/a.py": dressed})
    history = repository.history()
    counted = [history.of("app/a.py", name) for name in ("f", "g", "<module>", "absent")]
    assert [(c.commits, c.fixes) for c in counted] == [(2, 1), (1, 0), (0, 0), (0, 0)]
    assert (history.commits, history.fixes) == (2, 1)


def test_a_commit_fades_with_age_and_a_sweep_is_not_recent(repository):
    repository.commit("Fix the sum", {"app/a.py": source(1)}, date="2023-10-05")  # 240 days before
    repository.commit("Tune", {"app/a.py": source(2)})
    repository.commit("Sweep", {"app/a.py": source(3)} | {f"m{i}.py": "x = 1" for i in range(10)})
    changes = repository.history().of("app/a.py", "f")
    assert (changes.commits, changes.recent_commits) == (3, 1.5)
    assert changes.file_fixes == pytest.approx(10 / 3)


def test_the_past_follows_a_file_into_the_analysed_subfolder(repository):
    repository.commit("Fix the sum", {"app/a.py": source(1)})
    repository.commit("Move", {"app/a.py": None, "src/app/b é.py": source(1)})
    repository.commit("Fix it again", {"src/app/b é.py": source(2)})
    assert repository.counts("app/b é.py", "f", subfolder="src") == (2, 2)


def test_the_past_follows_a_function_to_a_new_name_and_a_new_file(repository):
    repository.commit("Fix the sum", {"app/a.py": source(1)})
    repository.commit("Rename", {"app/a.py": source(1, name="add")})
    moved = {"app/a.py": PADDING, "app/b.py": "def add(a):\n    return a + 1\n"}
    repository.commit("Split", moved)
    assert repository.counts("app/b.py", "add") == (1, 1)


def test_a_fix_on_a_branch_that_predates_a_rename_is_found(repository):
    repository.git("branch", "side")
    repository.commit("Move", {"app/a.py": None, "app/b.py": source()}, date="2024-01-01")
    repository.git("checkout", "-q", "side")
    repository.commit("Fix the sum", {"app/a.py": source(1)}, date="2024-02-01")
    repository.git("checkout", "-q", "main")
    repository.git("merge", "-q", "--no-edit", "side")
    assert repository.counts("app/b.py", "f") == (1, 1)


def test_a_version_that_does_not_parse_is_counted_as_unreadable(repository):
    repository.commit("Break", {"app/a.py": source() + "def ("})
    repository.commit("Mend", {"app/a.py": source()})
    assert repository.history().unreadable == 2


def test_a_second_run_reads_only_new_commits_and_survives_a_broken_cache(repository, tmp_path):
    def run():
        steps = []
        history = repository.history(cache=tmp_path / "c", progress=lambda *s: steps.append(s))
        return history.of("app/a.py", "f").fixes, len(steps)

    repository.commit("Fix one", {"app/a.py": source(1)})
    assert [run(), run()] == [(1, 1), (1, 0)]
    repository.commit("Fix two", {"app/a.py": source(2)})
    assert run() == (2, 1)
    next((tmp_path / "c").rglob("*.msgpack")).write_bytes(b"junk")
    assert run() == (2, 2)


def test_a_shallow_clone_is_refused(repository, tmp_path):
    repository.commit("More", {"app/a.py": source(1)})
    repository.git("clone", "-q", "--depth=1", repository.folder.as_uri(), str(tmp_path / "thin"))
    with pytest.raises(ExtractionError, match=r"shallow clone.*--unshallow"):
        read_history(read_project(tmp_path / "thin", jobs=1), None)


def test_no_repository_no_commit_and_no_git_each_have_a_message(write_project, monkeypatch):
    folder = write_project({"a.py": source()})
    monkeypatch.setenv("GIT_CEILING_DIRECTORIES", str(folder.parent))
    project = read_project(folder, jobs=1)
    with pytest.raises(ExtractionError, match="needs a git repository"):
        read_history(project, None)
    subprocess.run(["git", "init", "-q"], cwd=folder, check=True)
    with pytest.raises(ExtractionError, match="no commit"):
        read_history(project, None)
    monkeypatch.setenv("PATH", "")
    with pytest.raises(ExtractionError, match="git could not be run"):
        read_history(project, None)


def test_a_folder_that_git_does_not_track_is_refused(repository):
    (repository.folder / "new").mkdir()
    (repository.folder / "new" / "b.py").write_text(source())
    with pytest.raises(ExtractionError, match="no committed file"):
        repository.history("new")


def test_a_string_at_the_margin_does_not_confuse_the_comparison():
    old = b'def f():\n    x = """\ntext"""\n    return 1\ndef g():\n    return 1\n'
    assert compare(old, old.replace(b"1", b"2", 1)).changed == ("f",)


def test_methods_of_a_renamed_class_keep_their_digests():
    old = b"class A:\n    def f(self): return 1\n    def g(self): return 2\n"
    edit = compare(old, old.replace(b"A", b"B"))
    assert edit.removed["A.f"] == edit.added["B.f"] != edit.added["B.g"]


@pytest.mark.parametrize(
    ("subject", "body", "files", "expected"),
    [
        ("Fixed #12 -- Empty input", "", 1, True),
        ("fix(parser): empty input", "", 10, True),
        ("Handle empty input", "Fixes #12", 1, True),
        ("Add a flag", "Fixes #12", 1, False),
        ("Fix a typo", "", 1, False),
        ("Use a prefix in the fixture", "", 1, False),
        ("Fix everything", "", 11, False),
    ],
)
def test_what_reads_as_a_fix(subject, body, files, expected):
    paths = [f"m{i}.py" for i in range(files)] + ["tests/test_m.py"]
    changes = tuple(FileChange(path, path, "a", "b") for path in paths)
    assert is_fix(Commit(0, subject, changes, body)) is expected


def test_an_old_version_may_be_python_2():
    assert compare(b"def f():\n    print 1\n", b"def f():\n    print(2)\n").changed == ("f",)


def test_the_command_ranks_a_fixed_function_above_its_twin(repository, run):
    def faults(*flags):
        result = run("analyze", repository.folder, "--json", "-", *flags)
        rows = json.loads(result.stdout)["functions"]
        return {row["qualname"]: row["expected_faults"] for row in rows}, result.stderr

    repository.commit("Break", {"app/a.py": source() + "def ("})
    repository.commit("Mend", {"app/a.py": source()})
    repository.commit("Fix the sum", {"app/a.py": source(1)})
    plain, _ = faults()
    weighed, warnings = faults("--history")
    assert plain["f"] == plain["g"]
    assert weighed["f"] > weighed["g"]
    assert "left out 2 past changes" in warnings
