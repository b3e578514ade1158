import json
import re
from pathlib import Path
from urllib.parse import unquote

import msgspec
import pytest
from markdown_it import MarkdownIt
from msgspec.structs import replace

from reports.diff.github import annotations
from reports.diff.markdown import diff_as_markdown
from reports.diff.result import Diff
from reports.diff.sarif import diff_as_sarif
from tests.archrel.diff.shop import ORDERS, RISKY, SHOP, appended, in_quote, line_of

pytest_plugins = ["tests.browser"]

SAMPLE = Path(__file__).parents[2] / "samples/diff-1.json"
ODD_PATH = "a b,c::%0A`<img src=x>@team.py"
ODD_KEY = "table['<b>`@me [x](y) {0} ##[e]']"
ODD = {ODD_PATH: f"def f(table):\n    return {ODD_KEY}\n"}
PLAIN = {ODD_PATH: "def f(table):\n    return 0\n"}


@pytest.fixture
def written(write_project, run):
    def write(flag, head=RISKY, base=SHOP):
        done = run("diff", write_project(base, "old"), write_project(head, "new"), flag, "out")
        assert done.exit_code in (0, 1), done.stderr
        return Path("out").read_text()

    return write


@pytest.fixture
def huge():
    sample = msgspec.json.decode(SAMPLE.read_bytes(), type=Diff)
    long, first = "\U0001d54f`" * 500, sample.findings[0]
    many = tuple(
        replace(first, function=str(i), path=long, names=(long,) * len(first.names), message=long)
        for i in range(6_000)
    )
    accepted = tuple(replace(finding, reason=long) for finding in many[:50])
    return replace(sample, findings=many, accepted=accepted, notes=(long,) * 50)


def test_the_saved_sample_opens():
    assert msgspec.json.decode(SAMPLE.read_bytes(), type=Diff).findings[0].rule == "failure-rise"


def test_the_terminal_says_it_in_ten_lines(write_project, run):
    done = run("diff", write_project(SHOP, "old"), write_project(RISKY, "new"))
    assert done.exit_code == 1
    assert done.stdout.startswith("FAIL")
    assert len(done.stdout.splitlines()) <= 10
    assert f"{ORDERS}:{line_of(RISKY, ORDERS, 'k0')}" in done.stdout


def test_fingerprints_are_distinct_and_survive_line_shifts(diff):
    twice = in_quote("total /= order.n\norder = order.next\ntotal /= order.n", RISKY)
    shifted = twice | {ORDERS: "# a note\n\n\n" + twice[ORDERS]}
    first, second = (diff(head)["findings"] for head in (twice, shifted))
    assert [f["line"] + 3 for f in first] == [f["line"] for f in second]
    assert [f["fingerprint"] for f in first] == [f["fingerprint"] for f in second]
    assert len({f["fingerprint"] for f in first}) == len(first)


def test_markdown_keeps_names_as_text(written):
    tokens = MarkdownIt().enable("table").parse(written("--markdown", ODD, PLAIN))
    inline = [child for token in tokens for child in token.children or ()]
    assert {ODD_KEY, f"{ODD_PATH}:2"} <= {t.content for t in inline if t.type == "code_inline"}
    assert not any("@" in t.content for t in inline if t.type != "code_inline")
    (diagram,) = (token for token in tokens if token.info == "mermaid")
    assert re.search(r'c0\["[\w.#;]+<br>[+\d,%]+"\]', diagram.content)


def test_size_limits_hold(huge):
    assert len(diff_as_markdown(huge).encode()) < 65_536
    assert len(json.loads(diff_as_sarif(huge))["runs"][0]["results"]) == 5_000
    assert [line.split()[0] for line in annotations(huge)] == ["::error"] * 10 + ["::notice"]


def test_sarif(written):
    head = appended(
        ODD_PATH, "def g(a):\n    return 1 / a  # archrel: accept risky-operation -- never 0\n", ODD
    )
    (run,) = json.loads(written("--sarif", head, PLAIN))["runs"]
    (found,) = run["results"]
    assert run["tool"]["driver"]["rules"][found["ruleIndex"]]["id"] == found["ruleId"]
    place = found["locations"][0]["physicalLocation"]
    assert re.fullmatch(r"[\w%./-]+", place["artifactLocation"]["uri"])
    assert (unquote(place["artifactLocation"]["uri"]), place["region"]) == (
        ODD_PATH,
        {"startLine": 2},
    )
    assert "[x] (y) {{0}}" in found["message"]["text"]
    (accepted,) = run["invocations"][0]["toolExecutionNotifications"]
    assert re.fullmatch("Accepted risky-operation at .*: never 0", accepted["message"]["text"])


def test_code_quality_paths_start_at_the_repository(commit, run, monkeypatch):
    for files in (SHOP, RISKY):
        root = commit({f"app/{path}": text for path, text in files.items()})
    monkeypatch.chdir(root / "app")
    first = json.loads(run("diff", "HEAD~1", "--gitlab", "-").stdout)[0]
    assert first.keys() == {"description", "check_name", "fingerprint", "severity", "location"}
    assert first["location"] == {
        "path": f"app/{ORDERS}",
        "lines": {"begin": line_of(RISKY, ORDERS, "k0")},
    }


def test_github_gets_annotations_and_a_summary(write_project, run, monkeypatch):
    Path("summary.md").write_text("earlier\n")
    monkeypatch.setenv("GITHUB_STEP_SUMMARY", "summary.md")
    done = run("diff", write_project(PLAIN, "old"), write_project(ODD, "new"), "--github")
    pause, *_, resume, annotation = done.stdout.splitlines()
    assert resume == f"::{pause.removeprefix('::stop-commands::')}::"
    assert annotation.startswith("::warning file=a b%2Cc%3A%3A%250A`<img src=x>@team.py,line=2,")
    assert Path("summary.md").read_text().startswith("earlier\n<!-- archrel-diff -->")


def test_the_page_keeps_names_as_text(written, open_page, tmp_path):
    (tmp_path / "diff.html").write_text(written("--html", ODD, PLAIN))
    page = open_page(tmp_path / "diff.html")
    assert page.locator("#findings code").first.inner_text() == ODD_KEY
    assert page.locator("main img, #findings b").count() == 0


def test_two_outputs_cannot_share_a_place(run):
    assert "same place" in run("diff", "a", "b", "--json", "-", "--github").stderr
