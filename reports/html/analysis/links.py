"""The addresses of the report's views. scripts/analysis/links.js writes the same."""

from urllib.parse import quote

from reports.text import printable


def link(view: str, name: str, line: int | None = None) -> str:
    address = f"#{view}/" + quote(printable(name), safe="/:!*'()")
    return address if line is None else f"{address}?line={line}"
