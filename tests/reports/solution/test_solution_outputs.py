import json
from pathlib import Path

import pytest

from reliability.figures import format_reliability

pytest_plugins = ["tests.browser"]

EXAMPLES = Path(__file__).parents[3] / "examples"
NAME = "=</script><img src=x onerror=alert(1)>"


def write_model(name):
    model = {"kind": "chain", "name": name, "start": name, "components": {name: 0.9, "b": 0.5}}
    Path("model.json").write_text(json.dumps(model | {"counts": {name: {"b": 1, "END": 1}}}))


def test_the_page_shows_the_result_and_keeps_names_as_text(run, open_page):
    write_model(NAME)
    run("solve", "model.json", "--html", "page.html", "--worked", "--sweep", f"{NAME}=0.5:1")
    page = open_page(Path("page.html").resolve())

    assert "0.675" in page.inner_text(".figures")
    assert page.locator("img").count() == 0
    for part in ("#components", "#sensitivity", ".plot", ".diagram", "#step-1"):
        assert NAME in page.text_content(part)
    for link in page.locator(".tabs a").all():
        assert page.locator(link.get_attribute("href")).count() == 1


@pytest.mark.parametrize(
    ("example", "figure"),
    [("gokhale-continuous", "0.97519"), ("wang-recursion", "0.995691"), ("fallbacks", "0.98")],
)
def test_each_kind_has_a_page(run, example, figure):
    page = run("solve", EXAMPLES / f"{example}.toml", "--html", "-", "--worked").stdout
    assert f"<dd>{figure}</dd>" in page


def test_names_neither_steer_the_terminal_nor_run_in_a_spreadsheet(run):
    write_model("=\x1b[31m")
    assert "=\\x1b[31m" in run("solve", "model.json", "--csv", "c.csv", "--worked").stdout
    assert Path("c.csv").read_text().splitlines()[1].startswith("'=")


@pytest.mark.parametrize(
    ("value", "text"), [(0.873, "0.873"), (1.0, "1"), (1 - 1.23e-9, "0.99999999877"), (0.0, "0")]
)
def test_a_reliability_is_never_rounded_up_to_one(value, text):
    assert format_reliability(value) == text
