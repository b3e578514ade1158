"""Finding revisions in a git repository, with messages that say how to fix what is missing."""

import os
import shutil
from contextlib import suppress
from pathlib import Path

from archextract.history.git import GitError, Repository, run_git
from archrel.errors import ArchrelError

_DEEPEN = "Run `git fetch --unshallow`, or in CI check out with `fetch-depth: 0` (GIT_DEPTH: 0)."


def repository_around(folder: Path) -> Repository | str:
    """The repository, or why there is none."""
    if shutil.which("git") is None:
        return "git is not on the PATH. Install git, or compare two folders."
    try:
        top = _answer(folder, "rev-parse", "--show-toplevel")
        return Repository(Path(top), _answer(folder, "rev-parse", "--show-prefix"))
    except GitError as error:
        if error.is_distrust:
            return f"git does not trust the repository. It says:\n{error.reason}"
        return (
            f"git cannot use {folder} ({error.reason}). "
            "Run archrel in a git repository, or compare two folders."
        )


def commit_named(repository: Repository, name: str) -> str | None:
    with suppress(GitError):
        found = _answer(repository.top, "rev-parse", "--verify", "-q", "--end-of-options", name)
        return _answer(repository.top, "rev-parse", "--verify", "-q", f"{found}^{{commit}}")
    return None


def subject_of(repository: Repository, commit: str) -> str:
    flags = ("--max-count=1", "--encoding=UTF-8", "--format=%s")
    answer = run_git(repository.top, "rev-list", *flags, commit, "--").decode(errors="replace")
    return answer.partition("\n")[2].strip()  # the first line names the commit


def unknown_revision(repository: Repository, name: str) -> ArchrelError:
    if commit_named(repository, f"origin/{name}"):
        remedy = f"Did you mean 'origin/{name}'?"
    else:
        branch = name.removeprefix("origin/")
        remedy = "Check its spelling with `git branch --all`, or fetch it first"
        is_branch = not (set(branch) & set("~^@: ") or branch.startswith("-"))
        remedy += (
            f": `git fetch origin {branch}:refs/remotes/origin/{branch}`." if is_branch else "."
        )
        if _is_shallow(repository):
            remedy += f" This is a shallow clone, which may lack it. {_DEEPEN}"
    return ArchrelError(f"Unknown revision {name!r}, and no such folder or file. {remedy}")


def common_ancestor(repository: Repository, first: str, *others: str) -> str | None:
    """Of the first commit and a merge of the others."""
    with suppress(GitError):
        return _answer(repository.top, "merge-base", first, *others)
    return None


def no_merge_base(repository: Repository, base: str, head: str) -> ArchrelError:
    if _is_shallow(repository):
        return ArchrelError(
            f"This shallow clone lacks the merge base of {base} and {head}. {_DEEPEN}"
        )
    return ArchrelError(
        f"{base} and {head} share no history, so they have no merge base. "
        f"`archrel diff {base} {head}` compares them as they are."
    )


def _is_shallow(repository: Repository) -> bool:
    return _answer(repository.top, "rev-parse", "--is-shallow-repository") == "true"


def _answer(folder: Path, *arguments: str) -> str:
    return os.fsdecode(run_git(folder, *arguments)).removesuffix("\n")
