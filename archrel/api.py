"""The functions that `archrel` offers to programs."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

from archrel.errors import ArchrelError, as_archrel_error
from archrel.isolation import check_packages
from archrel.solving.api import solve

if TYPE_CHECKING:
    from reports.analysis.result import Analysis

__all__ = ["ArchrelError", "analyze", "solve"]


def analyze(path: str | os.PathLike[str], **settings: Any) -> "Analysis":
    """What `archrel analyze` finds, with the fields of its JSON as attributes.

    Keyword arguments are settings, and win over the project's own. No report is written.
    """
    check_packages()
    with as_archrel_error():
        from archrel.analysis.study import study_project
        from archrel.settings.loading import load_settings

        return study_project(Path(path), load_settings(Path(path), settings)).analysis
