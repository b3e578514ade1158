"""Lays out DOT text with the Graphviz that pygraphviz carries."""

import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager

from reports.text import printable


def printable_lines(text: str) -> str:
    """With all that XML cannot hold written out, but line breaks kept."""
    lines = "\n".join(map(printable, text.split("\n")))
    return lines.replace("\ufffe", "\\ufffe").replace("\uffff", "\\uffff")


def quote(text: str) -> str:
    """A DOT string that shows as `text`, as a label. `\\n` breaks the line."""
    # Graphviz reads entities such as `&lt;`, and escapes such as `\N`, in any label.
    escaped = printable_lines(text).replace("&", "&amp;").replace("\\", "\\\\").replace('"', '\\"')
    return '"' + escaped.replace("\n", "\\n") + '"'


def lay_out(dot: str, output: str = "svg", engine: str = "dot") -> str:
    """The drawing in one of Graphviz's text formats: `svg`, or `json` for the coordinates."""
    import pygraphviz

    with _quiet_libraries():
        drawing: bytes = pygraphviz.AGraph(string=dot).draw(format=output, prog=engine)
    return drawing.decode("utf-8")


@contextmanager
def _quiet_libraries() -> Iterator[None]:
    """Fontconfig complains straight to the file descriptor, past `sys.stderr`."""
    sys.stderr.flush()
    terminal = os.dup(2)
    try:
        with tempfile.TemporaryFile() as sink:
            os.dup2(sink.fileno(), 2)
            yield
    finally:
        os.dup2(terminal, 2)
        os.close(terminal)
