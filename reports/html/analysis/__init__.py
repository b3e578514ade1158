"""The report of an analysis."""

from reports.html.analysis.page import analysis_page

__all__ = ["analysis_page"]
