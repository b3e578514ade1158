"""Warnings, which go to standard error so that standard output can be a document."""

import sys

from reports.text import printable


def warn(message: str) -> None:
    print(warning_text(message), file=sys.stderr)


def warning_text(message: str) -> str:
    return f"archrel: warning: {printable(message)}"
