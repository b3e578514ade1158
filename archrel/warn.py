"""Warnings, which go to standard error so that standard output can be a document."""

import sys

from reports.text import printable


def warn(message: str) -> None:
    print(f"archrel: warning: {printable(message)}", file=sys.stderr)
