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


def page_of(run, open_page, width, model, *options):
    assert run("solve", model, "--html", "page.html", *options).exit_code == 0
    return open_page(Path("page.html").resolve(), viewport={"width": width, "height": 900})


def beyond_the_edge(page, selector):
    """The text of whatever reaches out of the window, or is cut off inside its own box."""
    return page.eval_on_selector_all(
        selector,
        """all => all.filter(e => e.checkVisibility() && (
            e.getBoundingClientRect().right > innerWidth + 1 || e.scrollWidth > e.clientWidth + 1
        )).map(e => e.textContent)""",
    )


def test_a_derivation_fits_on_paper(run, open_page):
    page = page_of(run, open_page, 1200, EXAMPLES / "gokhale-continuous.toml", "--worked")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    page.emulate_media(media="print")
    page.set_viewport_size({"width": 718, "height": 900})  # A4 within margins of 1 cm
    assert beyond_the_edge(page, "pre, td, th, svg") == []
    assert "= 0.97519" in page.inner_text("main")


@pytest.mark.parametrize(
    "arguments", [("gokhale-terminating.toml", "--sweep", "m1=0.9:1"), ("ntds.toml",)]
)
def test_a_plot_and_its_values_can_be_read_on_a_phone(run, open_page, arguments):
    page = page_of(run, open_page, 375, EXAMPLES / arguments[0], *arguments[1:])
    sizes = page.eval_on_selector_all(
        ".plot text",
        "all => all.filter(e => e.checkVisibility()).map(e => 13 * e.getScreenCTM().a)",
    )
    assert min(sizes) >= 11
    assert beyond_the_edge(page, "td.number, .figures dd") == []


def test_a_transition_just_below_one_is_not_drawn_as_one(run, open_page):
    model = {"kind": "chain", "start": "a", "components": {"a": 1, "b": 1}}
    rows = {"transitions": {"a": {"b": 0.9996, "END": 0.0004}}}
    Path("model.json").write_text(json.dumps(model | rows))
    page = page_of(run, open_page, 1200, "model.json")
    assert sorted(page.locator(".arrow text").all_text_contents()) == ["0.0004", "0.9996"]
    assert page.inner_text(".bars").split() == ["a", "1", "b", "0.9996"]
