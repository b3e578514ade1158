"""Which commits are bug fixes."""

import re

from archextract.history.git import Commit

MOST_FILES = 10
"""A commit that changes more source files is a sweep, whatever it calls itself."""

_FIX = re.compile(
    r"\b(fix(e[sd]|ing)?|bug(fix)?(e?s)?|hotfix|crash(e[sd])?|regression|incorrect(ly)?|wrong(ly)?)\b",
    re.IGNORECASE,
)
_CLOSES = re.compile(r"\bfix(e[sd])?:? +(#|gh-|https?:)", re.IGNORECASE)
_FEATURE = re.compile(r"\b(add(s|ed)?|feat(ure)?|support|implement|allow|new)\b", re.IGNORECASE)
_NOT_A_BUG = re.compile(
    r"\b(typos?|spelling|docs?|docstrings?|documentation|comments?|lint(er|ing)?|flake8?|pep ?8|"
    r"mypy|pyright|pylint|ruff|typing|type ?hints?|annotations?|formatting|whitespace)\b",
    re.IGNORECASE,
)
_NOT_SOURCE = re.compile(
    r"(^|/)(tests?|docs?|examples?|benchmarks?)/|(^|/)(test_[^/]*|[^/]*_test|tests|conftest)\.py$"
)


def is_source(path: str) -> bool:
    return not _NOT_SOURCE.search(path)


def is_fix(commit: Commit) -> bool:
    closes_bug = _CLOSES.search(commit.body) and not _FEATURE.search(commit.subject)
    if not (closes_bug or _FIX.search(commit.subject)) or _NOT_A_BUG.search(commit.subject):
        return False
    return not is_sweep(commit)


def is_sweep(commit: Commit) -> bool:
    return sum(is_source(change.path) for change in commit.changes) > MOST_FILES
