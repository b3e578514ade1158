"""The result of a comparison. Its JSON has the same names; docs/diff-outputs.md explains them."""

import posixpath
from typing import Literal, NamedTuple

from msgspec import UNSET, Struct, UnsetType

from archextract.project import Skipped
from reports.places import Notebooks, place_text

FORMAT_VERSION = 1

Status = Literal["added", "removed", "edited", "moved", "renamed", "unchanged"]
EntryStatus = Literal["added", "removed", "edited", "reaches"]


class SideResult(Struct, frozen=True):
    label: str
    commit: str | None
    reliability: float
    failure: float
    interval: tuple[float, float]
    checked_out: str | None = None
    """The commit that a working tree stands on."""
    subject: str | None = None
    """Of the one commit or the other."""


class Location(Struct, frozen=True):
    """A line of the head."""

    path: str
    line: int


class EntryPoint(Struct, frozen=True):
    function: str
    name: str
    path: str
    line: int


class Finding(Struct, frozen=True):
    rule: str
    severity: Literal["fail", "warn"]
    path: str
    line: int
    """The line that would fail, which the change may not have touched."""
    message: str
    function: str | None
    fingerprint: str
    wording: str
    """The message with `{}` for each of the `names`, which are text from the project."""
    names: tuple[str, ...]
    reason: str | None = None
    """Why a comment accepts it."""
    changed: Location | None = None
    """The edit that causes it, where that is another line than the finding's own."""
    entries: tuple[EntryPoint, ...] = ()
    """The first of the entry points that reach it, the busiest first."""
    entry_count: int = 0
    """All that reach it."""


class Row(NamedTuple):
    """A line of a unified diff, with its number on each side that has it."""

    base: int | None
    head: int | None
    text: str

    @property
    def sign(self) -> str:
        return " " if self.base and self.head else "+" if self.head else "-"


class Excerpt(Struct, frozen=True):
    path: str
    component: str | None
    rows: tuple[Row, ...]


class View(Struct, frozen=True):
    """How a finding is shown to a reviewer."""

    anchor: Location
    """A line that the pull request shows, if the change has one in that file."""
    excerpts: tuple[Excerpt, ...] = ()
    can_accept: bool = False


class Improvement(Struct, frozen=True):
    kind: str
    path: str
    line: int
    message: str
    wording: str
    names: tuple[str, ...]


class Cause(Struct, frozen=True):
    """One function's part of the change in failure probability."""

    function: str
    path: str
    line: int
    name: str
    component: str
    status: Status
    change: float
    own: float
    elsewhere: float
    """Through the code that it now calls more or less often, or protects more or less."""


class FunctionChange(Struct, frozen=True):
    status: Status
    base: str | None
    head: str | None


class FileChange(Struct, frozen=True):
    path: str
    status: Status
    component: str
    renamed_from: str | None


class EntryChange(EntryPoint, frozen=True):
    status: EntryStatus
    through: str | None
    """The changed function that it is likeliest to reach."""


class ComponentChange(Struct, frozen=True):
    name: str
    change: float


class DependencyChange(Struct, frozen=True):
    source: str
    target: str
    status: Literal["new", "removed", "kept"]


class Diff(Struct, frozen=True, kw_only=True):
    format_version: int = FORMAT_VERSION
    verdict: Literal["pass", "fail"]
    base: SideResult
    head: SideResult
    basis: Literal["assumed", "calibrated"]
    change: float
    """In failure probability. The causes' changes sum to it."""
    from_new_entries: float
    """The part of `change` in runs that the base does not have."""
    findings: tuple[Finding, ...]
    accepted: tuple[Finding, ...]
    improvements: tuple[Improvement, ...]
    causes: tuple[Cause, ...]
    functions: tuple[FunctionChange, ...]
    components: tuple[ComponentChange, ...]
    dependencies: tuple[DependencyChange, ...]
    skipped: tuple[Skipped, ...]
    notes: tuple[str, ...]
    prefix: str
    """The project's folder in its repository, with a final `/` unless it is the top."""
    notebooks: Notebooks = {}
    files: tuple[FileChange, ...] = ()
    entries: tuple[EntryChange, ...] = ()
    passes_because: str | None = None
    """Why a large rise does not fail."""
    views: dict[str, View] | UnsetType = UNSET
    """By fingerprint. They quote source, and are no part of the JSON."""

    def place(self, path: str, line: int) -> str:
        return place_text(self.notebooks, path, line)

    def view(self, finding: Finding) -> View:
        if self.views is UNSET:
            return View(finding.changed or Location(finding.path, finding.line))
        return self.views[finding.fingerprint]

    def repository_place(self, path: str, line: int) -> str:
        return self.repository_path(self.place(path, line))

    def repository_path(self, path: str) -> str:
        return posixpath.normpath(self.prefix + path)
