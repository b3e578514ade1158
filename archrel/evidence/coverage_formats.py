"""coverage.py's JSON, Cobertura XML and LCOV, each reduced to lines and missed branches."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from xml.etree.ElementTree import ParseError

import msgspec
from defusedxml import DefusedXmlException, ElementTree

from archrel.errors import ArchrelError
from archrel.evidence.line_paths import LineData
from archrel.files import read_text

_ADVICE = "Export one with `coverage json`, `coverage xml` or `coverage lcov`."
_SQLITE = b"SQLite format 3"
_LCOV_START = re.compile(r"^(TN|SF):", re.MULTILINE)
_CONDITIONS = re.compile(r"\((\d+)/(\d+)\)")
_LCOV_TARGET = re.compile(r"jump to line (\d+)|(?:return from|exit) .*")
_EXIT = 0


@dataclass(frozen=True)
class CoveredFile:
    path: str
    data: LineData
    missed_targets: Mapping[int, set[int]]
    """By line, where the branches that were never taken lead, as far as the report says."""
    sources: tuple[str, ...] = ()
    """XML names a file relative to any of these folders."""


@dataclass(frozen=True)
class CoverageReport:
    files: tuple[CoveredFile, ...]
    has_branches: bool


def parse_coverage(path: Path) -> CoverageReport:
    if path.is_file() and _is_database(path):
        raise ArchrelError(f"{path} is coverage.py's own data file, not a report. {_ADVICE}")
    text = read_text(path, "coverage file").lstrip()
    if not text:
        raise ArchrelError(f"The coverage file {path} is empty. {_ADVICE}")
    try:
        if text[0] in "{[":
            return _parse_json(text)
        if text[0] == "<":
            return _parse_xml(text)
        if _LCOV_START.search(text):
            return _parse_lcov(text)
    except (ValueError, RecursionError, msgspec.DecodeError, ParseError) as error:
        is_unsafe = isinstance(error, DefusedXmlException)
        cause = "it declares XML entities" if is_unsafe else error
        raise ArchrelError(f"Cannot use the coverage file {path}: {cause}. {_ADVICE}") from error
    raise ArchrelError(f"The coverage file {path} is not JSON, XML or LCOV. {_ADVICE}")


def _is_database(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return file.read(len(_SQLITE)) == _SQLITE
    except OSError:
        return False  # read_text names the cause


class _JsonFile(msgspec.Struct):
    executed_lines: list[int]
    missing_lines: list[int]
    missing_branches: list[tuple[int, int]] | None = None


class _JsonReport(msgspec.Struct):
    files: dict[str, _JsonFile]


def _parse_json(text: str) -> CoverageReport:
    report = msgspec.json.decode(text, type=_JsonReport)
    files = []
    for name, file in report.files.items():
        ran = dict.fromkeys(file.missing_lines, False) | dict.fromkeys(file.executed_lines, True)
        missed = Counter(source for source, _ in file.missing_branches or ())
        targets = defaultdict(set)
        for source, target in file.missing_branches or ():
            targets[source].add(max(target, _EXIT))
        files.append(CoveredFile(name, LineData(ran, missed), targets))
    has_branches = any(file.missing_branches is not None for file in report.files.values())
    return CoverageReport(tuple(files), has_branches)


def _parse_xml(text: str) -> CoverageReport:
    root = ElementTree.fromstring(text)
    if root.tag != "coverage":
        raise ValueError(f"its outermost element is <{root.tag}>, not <coverage>")
    sources = tuple(source.text.strip() for source in root.iter("source") if source.text)
    files, has_branches = [], False
    for element in root.iter("class"):
        name = element.get("filename", "")
        ran, missed, targets = {}, {}, {}
        for line in element.iterfind("lines/line"):
            number = _whole_number(line.get("number"), f"a line of {name}")
            ran[number] = _whole_number(line.get("hits"), f"the hits of {name}:{number}") > 0
            if conditions := _CONDITIONS.search(line.get("condition-coverage", "")):
                missed[number] = int(conditions[2]) - int(conditions[1])
                named = re.findall(r"\d+|exit", line.get("missing-branches", ""))
                targets[number] = {_EXIT if target == "exit" else int(target) for target in named}
                has_branches = True
        files.append(CoveredFile(name, LineData(ran, missed), targets, sources))
    return CoverageReport(tuple(files), has_branches)


def _parse_lcov(text: str) -> CoverageReport:
    files, has_branches = [], False
    name: str | None = None
    ran: dict[int, bool] = {}
    missed: Counter[int] = Counter()
    targets: dict[int, set[int]] = {}
    for number, line in enumerate(text.split("\n"), 1):
        key, _, value = line.strip().partition(":")
        fields, place = value.split(","), f"line {number}"
        if key == "SF":
            name, ran, missed, targets = value, {}, Counter(), {}
        elif key in ("DA", "BRDA") and (name is None or len(fields) < 2):
            raise ValueError(f"{place} is incomplete, or follows no SF line")
        elif key == "DA":
            ran[_whole_number(fields[0], place)] = _whole_number(fields[1], place) > 0
        elif key == "BRDA":
            source, is_missed = _whole_number(fields[0], place), fields[-1] in ("0", "-")
            missed[source] += is_missed
            if is_missed and (target := _LCOV_TARGET.fullmatch(fields[-2])):
                targets.setdefault(source, set()).add(int(target[1] or _EXIT))
            has_branches = True
        elif key == "end_of_record" and name is not None:
            files.append(CoveredFile(name, LineData(ran, missed), targets))
            name = None
    if name is not None:
        raise ValueError(f"it ends in the middle of the record for {name}")
    return CoverageReport(tuple(files), has_branches)


def _whole_number(text: str | None, place: str) -> int:
    try:
        return int(text or "")
    except ValueError:
        raise ValueError(f"{place} has {text!r} where a whole number belongs") from None
