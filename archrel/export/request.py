"""What to export and in which format, checked before the project is read."""

from dataclasses import dataclass
from pathlib import Path

from archrel.errors import ArchrelError
from archrel.files import STANDARD_OUTPUT, check_writable

_ANY_GRAPH = ("dot", "svg", "mermaid", "graphml", "json")
FORMATS = {
    "components": (*_ANY_GRAPH, "mdg"),
    "modules": (*_ANY_GRAPH, "mdg"),
    "calls": (*_ANY_GRAPH, "mdg"),
    "cfg": _ANY_GRAPH,
    "model": ("toml", "json"),
}
"""For each subject, the formats that fit it. The first is the default."""
ALL_FORMATS = tuple(dict.fromkeys(name for names in FORMATS.values() for name in names))

_SUFFIXES = {f".{name}": name for name in ALL_FORMATS} | {".gv": "dot", ".mmd": "mermaid"}


@dataclass(frozen=True)
class Request:
    subject: str
    format: str
    function: str | None
    depth: int


def checked_request(
    subject: str | None, format: str | None, output: str, function: str | None, depth: int | None
) -> Request:
    """Fills in what the other options imply, and refuses what does not go together."""
    format = format or _format_of(output)
    subject = subject or _implied_subject(format, function, depth)
    format = format or FORMATS[subject][0]
    if format not in FORMATS[subject]:
        choices = ", ".join(FORMATS[subject])
        raise ArchrelError(f"--of {subject} cannot be written as {format}. Choose from: {choices}.")
    if subject == "cfg" and function is None:
        raise ArchrelError("--of cfg needs --function NAME.")
    if function is not None and subject not in ("cfg", "calls"):
        raise ArchrelError("--function goes with --of cfg or --of calls.")
    if depth is not None and (subject != "calls" or function is None):
        raise ArchrelError("--depth goes with --of calls --function NAME.")
    check_writable(output)
    return Request(subject, format, function, depth or 1)


def _format_of(output: str) -> str | None:
    suffix = Path(output).suffix.lower()
    if output == STANDARD_OUTPUT or not suffix:
        return None
    if suffix not in _SUFFIXES:
        raise ArchrelError(
            f"Cannot tell the format of {output} from its name. "
            f"Give --format, or end the name in one of: {' '.join(_SUFFIXES)}"
        )
    return _SUFFIXES[suffix]


def _implied_subject(format: str | None, function: str | None, depth: int | None) -> str:
    if function is not None:
        return "cfg" if depth is None else "calls"
    return {"toml": "model", "mdg": "modules"}.get(format or "", "components")
