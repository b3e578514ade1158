"""The `--fail-under` gate."""

from archrel.errors import ArchrelError
from reports.analysis.result import Analysis
from reports.figures import counted, reliability_text
from reports.text import printable


def gate_failure(analysis: Analysis, fail_under: float) -> str | None:
    """Why the gate fails, or None. Breaking a file must never be a way to pass it."""
    if analysis.skipped:
        first = analysis.skipped[0]
        raise ArchrelError(
            "--fail-under cannot judge a project with "
            f"{counted(len(analysis.skipped), 'skipped file')} "
            f"({printable(f'{first.path}: {first.reason}')}). "
            "Repair what was skipped, or leave it out with --exclude."
        )
    if analysis.system.reliability >= fail_under:
        return None
    return f"The reliability {reliability_text(analysis.system.reliability)} is below {fail_under}."
