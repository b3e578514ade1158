"""SARIF 2.1.0, within the limits of GitHub's code scanning."""

import re
from collections.abc import Callable, Mapping, Sequence
from importlib.metadata import version
from typing import Any, Literal, NamedTuple
from urllib.parse import quote

from reports.diff.wording import shortened
from reports.json_document import as_json
from reports.text import printable

MOST_RESULTS = 5_000
"""GitHub keeps no more of one run."""

_SCHEMA = (
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"
)

Level = Literal["error", "warning", "note"]


class Location(NamedTuple):
    path: str
    """From the top of the repository."""
    line: int
    remark: str = ""


class Result(NamedTuple):
    rule: str
    level: Level
    message: str
    location: Location
    fingerprint: str
    related: Sequence[Location] = ()


def as_sarif(
    rules: Mapping[str, str],
    help_for: Callable[[str], str],
    results: Sequence[Result],
    notes: Sequence[str],
) -> bytes:
    """GitHub opens an alert for a suppressed result too, so what was accepted goes in `notes`."""
    notes = list(notes)
    if len(results) > MOST_RESULTS:
        notes.append(f"Only the first {MOST_RESULTS:,} of {len(results):,} findings are listed.")
    described = [
        {
            "id": rule,
            "name": rule.title().replace("-", ""),
            "shortDescription": {"text": meaning},
            "fullDescription": {"text": meaning},
            "help": {"text": help_for(rule)},
            "properties": {"tags": ["reliability"]},
        }
        for rule, meaning in rules.items()
    ]
    notifications = [{"level": "note", "message": _message(note)} for note in notes]
    run = {
        "tool": {"driver": {"name": "archrel", "version": version("archrel"), "rules": described}},
        "invocations": [{"executionSuccessful": True, "toolExecutionNotifications": notifications}],
        "results": [_result(each, list(rules)) for each in results[:MOST_RESULTS]],
    }
    return as_json({"$schema": _SCHEMA, "version": "2.1.0", "runs": [run]})


def _result(result: Result, rules: Sequence[str]) -> dict[str, Any]:
    related = [{"id": n, **_location(each)} for n, each in enumerate(result.related, 1)]
    # GitHub shows a related location only where the message links to it.
    links = "".join(f" [{_link_text(each)}]({n})" for n, each in enumerate(result.related, 1))
    return {
        "ruleId": result.rule,
        "ruleIndex": rules.index(result.rule),
        "level": result.level,
        "message": {"text": _message(result.message)["text"] + links},
        "locations": [_location(result.location)],
        **({"relatedLocations": related} if related else {}),
        "partialFingerprints": {"archrel/v1": result.fingerprint},
    }


def _link_text(location: Location) -> str:
    text = _message(location.remark or f"{location.path}:{location.line}")["text"]
    return re.sub(r"[\\\[\]]", r"\\\g<0>", text)


def _location(location: Location) -> dict[str, Any]:
    uri = quote(location.path, errors="backslashreplace")
    place = {
        "artifactLocation": {"uri": uri, "uriBaseId": "%SRCROOT%"},
        "region": {"startLine": location.line},
    }
    remark = {"message": _message(location.remark)} if location.remark else {}
    return {"physicalLocation": place, **remark}


def _message(text: str) -> dict[str, str]:
    """In SARIF's plain text `{0}` is a placeholder and `[a](b)` a link, as in `table[key](0)`."""
    text = printable(shortened(text, 1_000))
    return {"text": text.replace("{", "{{").replace("}", "}}").replace("](", "] (")}
