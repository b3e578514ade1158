"""A result that another generation saved: what it saw differently is not the change's doing."""

import json
from pathlib import Path

import pytest

from archrel.evidence.first_digest import first_digests
from tests.archrel.diff.shop import (
    ORDERS,
    PRICES,
    RISKY,
    SHOP,
    edited,
    in_quote,
    line_of,
    places,
    result_of,
    rules,
)

ROOT = Path(__file__).parents[3]
RELEASED = ROOT / "tests/samples/analysis-1.json"
LIBRARY = ROOT / "fixtures/legacy_library"


def without_risks(result):
    for function in result["functions"]:
        function["risks"] = []


def with_other_risks(result):
    extra = {"kind": "io", "line": 1, "text": "x()", "raises": "OSError", "chance": 1, "failure": 1}
    for function in result["functions"]:
        function["risks"] = [extra | {"failure": 2e-4}]


def without_calls(result):
    result["calls"] = []


def with_more_handlers(result):
    handler = {"line": 2, "catches": ["OSError"], "action": "recovers", "attempts": 3}
    for function in result["functions"]:
        function["handlers"] = [handler]
    for call in result["calls"]:
        call["passes"] = {"KeyError": 0.01, "ZeroDivisionError": 0.01}


def with_other_runs(result):
    result["entries"] = [result["entries"][0] | {"function": result["functions"][-1]["id"]}]


def with_a_file_left_out(result):
    result["left_out"] = [{"path": "storage/", "reason": "tests"}]
    for table, keys in {"functions": ["id"], "calls": ["caller", "callee"]}.items():
        result[table] = [
            row for row in result[table] if not any(row[k].startswith("storage/") for k in keys)
        ]


@pytest.fixture
def compare(run):
    def compare(saved, other, reverse=False):
        Path("saved.json").write_text(json.dumps(saved))
        sides = (other, "saved.json") if reverse else ("saved.json", other)
        return result_of(run("diff", *sides, "--json", "-", "--debug"))

    return compare


@pytest.fixture
def saved_shop(write_project, run):
    """As a generation with other digests would have saved it."""
    result = json.loads(run("analyze", write_project(SHOP, "old"), "--json", "-").stdout)
    for function in result["functions"]:
        function["digest"] = function["digest"][::-1]
    return result | {"generation": "other"}


def test_the_first_digest_is_the_one_that_the_release_saved():
    for function in json.loads(RELEASED.read_bytes())["functions"]:
        digests = first_digests(LIBRARY / function["path"])
        assert digests[function["qualname"], function["line"]] == [function["digest"]]


@pytest.mark.parametrize(
    "seen",
    [
        len,
        without_risks,
        with_other_risks,
        without_calls,
        with_more_handlers,
        with_other_runs,
        with_a_file_left_out,
    ],
)
def test_the_releases_result_finds_nothing_in_the_same_code(compare, seen):
    saved = json.loads(RELEASED.read_bytes())
    seen(saved)
    result = compare(saved, LIBRARY)
    assert result["findings"] == result["improvements"] == result["functions"] == []
    assert result["change"] == pytest.approx(0, abs=1e-15)
    assert "Another version of archrel saved" in result["notes"][0]


def test_nor_does_it_as_the_head(compare):
    saved = json.loads(RELEASED.read_bytes())
    with_other_risks(saved)
    result = compare(saved, LIBRARY, reverse=True)
    assert result["findings"] == result["functions"] == []


def test_a_kind_of_file_that_was_not_read_then_is_not_judged(compare, saved_shop, write_project):
    cells = [{"cell_type": "code", "source": "int(input()) / int(input())", "metadata": {}}]
    notebook = json.dumps({"nbformat": 4, "metadata": {}, "cells": cells})
    head = write_project(SHOP | {"study.ipynb": notebook, "broken.ipynb": "{"}, "new")
    result = compare(saved_shop, head)
    assert result["findings"] == []
    assert any(note.startswith("study.ipynb") for note in result["notes"])


def test_a_real_change_is_still_found(compare, saved_shop, write_project):
    result = compare(saved_shop, write_project(RISKY, "new"))
    assert [function["head"] for function in result["functions"]] == [f"{ORDERS}:quote"]
    assert rules(result) == {"failure-rise", "risky-operation"}


def test_a_kind_that_was_not_looked_for_is_not_new_in_edited_code(
    compare, saved_shop, write_project
):
    for function in saved_shop["functions"]:
        function["risks"] = [r for r in function.get("risks", []) if r["kind"] != "division"]
    head = edited(PRICES, "    unit =", "    print(item)\n    unit =", in_quote("order['fee']"))
    result = compare(saved_shop, write_project(head, "new"))
    assert places(result, "risky-operation") == [(ORDERS, line_of(head, ORDERS, "'fee'"))]
