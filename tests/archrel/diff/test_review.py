"""What a reviewer reads: the order of a comment, the lines of a finding, the page."""

import json
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from archrel.diff.review.patch import Patch
from tests.archrel.diff.shop import (
    ORDERS,
    PRICES,
    RISKY,
    SHOP,
    appended,
    edited,
    in_quote,
    line_of,
    renamed,
    sixty_in,
)

pytest_plugins = ["tests.browser"]

# The callee gains an argument, and its caller in another file is not touched.
BROKEN = edited(PRICES, "def discount(order):", "def discount(order, today):")
EDIT = PRICES, line_of(BROKEN, PRICES, "today")
CALL = ORDERS, line_of(BROKEN, ORDERS, "discount(order)")
ONE_DIVISION = in_quote("total /= order.n")


@pytest.fixture
def outputs(write_project, run):
    def write(head, base=SHOP):
        flags = ("json", "markdown", "html", "sarif", "gitlab")
        arguments = [part for flag in flags for part in (f"--{flag}", f"out.{flag}")]
        folders = write_project(base, "old"), write_project(head, "new")
        done = run("diff", *folders, *arguments, "--github", "--debug")
        assert done.exit_code in (0, 1), done.stderr
        return {flag: Path(f"out.{flag}").read_text() for flag in flags} | {"log": done.stdout}

    return write


def with_settings(text, files):
    return files | {"archrel.toml": f"[diff]\n{text}\n"}


lines = st.lists(st.sampled_from("abcd"), max_size=12)


@given(lines, lines)
def test_a_patch_holds_both_sides(before, after):
    rows = Patch(before, after).rows
    assert [(row.base, row.text) for row in rows if row.base] == list(enumerate(before, 1))
    assert [(row.head, row.text) for row in rows if row.head] == list(enumerate(after, 1))


@pytest.mark.parametrize(
    ("after", "line", "function", "expected"),
    [
        ("abXdefgh", 3, (1, 8), 3),
        ("abXdefgh", 7, (1, 8), 3),
        ("abXdefgY", 4, (4, 8), 8),  # an edit of its own function, before a nearer one
        ("abdefgh", 6, (1, 7), 3),  # beside the deletion
        ("abcdefg", 1, (1, 7), 7),
        ("abcdefgh", 5, (1, 8), None),
    ],
)
def test_the_nearest_edit(after, line, function, expected):
    assert Patch("abcdefgh", after).nearest_edit(line, *function) == expected


def test_a_window_has_the_edit_and_three_lines_around_it():
    patch = Patch("abcdefghijk", "abcdeXghijk")
    shown = "".join(f"{patch.rows[i].sign}{patch.rows[i].text}" for i in patch.window(6))
    assert shown == " c d e-f+X g h i"


def test_a_broken_caller_stands_on_the_edit_with_the_failing_line_beside_it(outputs):
    def place(location):
        where = location["physicalLocation"]
        return where["artifactLocation"]["uri"], where["region"]["startLine"]

    written = outputs(BROKEN)
    results = json.loads(written["sarif"])["runs"][0]["results"]
    (result,) = (each for each in results if each["ruleId"] == "broken-code")
    (related,) = result["relatedLocations"]
    assert (place(result["locations"][0]), place(related)) == (EDIT, CALL)
    assert f"]({related['id']})" in result["message"]["text"]  # or GitHub would not show it
    annotation = "::error file={},line={},title=archrel%3A broken-code::This change affects {}:{}: "
    assert annotation.format(*EDIT, *CALL) in written["log"]
    (issue,) = (each for each in json.loads(written["gitlab"]) if "broken" in each["check_name"])
    assert issue["location"] == {"path": EDIT[0], "lines": {"begin": EDIT[1]}}
    background = "Caused by the change at `{}:{}`. Reached from `orders.checkout`.".format(*EDIT)
    assert background in written["markdown"]


def test_one_edit_that_breaks_two_callers_is_told_once(outputs):
    base = in_quote("total -= discount( order)")
    written = outputs(base | {PRICES: BROKEN[PRICES]}, base)
    lines = line_of(base, ORDERS, "discount(order)"), line_of(base, ORDERS, "discount( order)")
    (annotation,) = (line for line in written["log"].split("\n") if "3A broken-code" in line)
    assert all(f"{ORDERS}:{line}" in annotation for line in lines)
    assert written["markdown"].count("_broken-code_") == 1
    assert written["sarif"].count('"ruleId": "broken-code"') == 2


def test_the_verdict_and_findings_lead_and_the_figure_comes_last(outputs):
    written = outputs(RISKY)
    for text in (written["markdown"], written["log"].lower()):
        words = ("fail", "risky-operation", "touches 2 entry points", "failure probability ")
        found = [text.lower().index(word) for word in words[:3]]
        assert found == sorted(found)
        assert words[3] in text.lower()[found[2] :]


def test_a_figure_that_did_not_move_is_not_given(outputs):
    written = outputs(SHOP | {PRICES: "# Prices.\n" + SHOP[PRICES]})
    for name in ("markdown", "html", "log"):
        assert "Failure probability" not in written[name]
        assert "Reliability 0" not in written[name]
    assert [(f["path"], f["status"]) for f in json.loads(written["json"])["files"]] == [
        (PRICES, "edited")
    ]


def test_only_entry_points_that_run_the_change_are_touched(diff):
    head = edited(PRICES, '["amount"]', '["amount"] + 1')
    head = appended(ORDERS, "def refund(order):\n    return 0\n", head)
    head = edited("shop/__init__.py", "checkout, quote\n", "checkout, quote, refund\n", head)
    head = edited("shop/__init__.py", '"quote"]', '"quote", "refund"]', head)
    touched = {
        entry["name"]: (entry["status"], entry["through"]) for entry in diff(head)["entries"]
    }
    assert touched == {"orders.checkout": ("reaches", "discount"), "orders.refund": ("added", None)}


def test_a_renamed_file_keeps_its_component(diff):
    base = SHOP | {"archrel.toml": '[fixed_components]\nmoney = ["shop._prices"]\n'}
    files = diff(renamed("_prices", "_costs", base) | {"archrel.toml": base["archrel.toml"]}, base)[
        "files"
    ]
    assert files[0] == {
        "path": "shop/_costs.py",
        "status": "renamed",
        "component": "money",
        "renamed_from": PRICES,
    }


@pytest.mark.parametrize(
    ("settings", "head", "reason"),
    [
        ("", in_quote("total /= order.n\ntotal /= order.m"), "under the floor of 1 in 1,000"),
        ('failure-rise = { severity = "off" }', RISKY, "turn failure-rise off"),
        ("failure-rise = { threshold = 999 }", RISKY, "allow a rise up to 1,000 times"),
        ("", in_quote("# archrel: accept failure-rise -- planned", RISKY), "comments"),
        ("", appended(ORDERS, sixty_in("audit")), "new entry points"),
    ],
)
def test_a_pass_beside_a_large_rise_says_why(outputs, settings, head, reason):
    written = outputs(with_settings(settings, head), with_settings(settings, SHOP))
    assert json.loads(written["json"])["verdict"] == "pass"
    assert all(reason in written[name] for name in ("markdown", "html", "log"))


@pytest.mark.parametrize(
    ("base", "head"),
    [
        (
            with_settings("accept-comments = false", SHOP),
            with_settings("accept-comments = false", RISKY),
        ),
        (SHOP, with_settings('new-cycle = { severity = "off" }', SHOP)),
        (SHOP, SHOP | {PRICES: "def price(:\n"}),
    ],
)
def test_no_accept_hint_where_a_comment_would_not_work(outputs, base, head):
    written = outputs(head, base)
    assert json.loads(written["json"])["findings"]
    assert not any("archrel: accept" in text for text in written.values())


def test_the_accept_hint_works_as_it_is_given(outputs):
    comment = "# archrel: accept risky-operation -- REASON"
    line = line_of(ONE_DIVISION, ORDERS, "order.n")
    hint = f"at `{ORDERS}:{line}`, comment that line: `{comment}`"
    assert hint in outputs(ONE_DIVISION)["markdown"]
    followed = edited(ORDERS, "order.n", f"order.n  {comment}", ONE_DIVISION)
    assert json.loads(outputs(followed)["json"])["findings"] == []


def test_the_page_shows_the_code_the_commits_and_the_components(
    commit, git, run, open_page, tmp_path
):
    settings = {"archrel.toml": '[fixed_components]\nmoney = ["shop._prices"]\n'}
    commit(SHOP | settings)
    root = commit(in_quote("\n".join(f"total /= order.n{i}" for i in range(15)), BROKEN))
    run("diff", "HEAD~1", "--project", root, "--html", "page.html", "--json", "out.json")
    page = open_page(Path("page.html").resolve(), java_script_enabled=False)
    for name in ("HEAD~1", "HEAD"):
        assert git(root, "rev-parse", name)[:10] in page.locator(".sides").inner_text()
    broken = page.locator("#findings li", has_text="broken-code")
    assert broken.locator(".removed samp").first.inner_text() == "def discount(order):"
    assert broken.locator(".added samp").first.inner_text() == "def discount(order, today):"
    assert broken.locator("mark").inner_text().strip() == "total -= discount(order)"
    assert "money" in page.locator("#files tr", has_text=PRICES).inner_text()
    assert page.locator(".box.better").count() == 0
    page.emulate_media(media="print")
    findings = json.loads(Path("out.json").read_text())["findings"]
    assert page.locator("#findings li:visible mark").count() == len(findings) > 15
