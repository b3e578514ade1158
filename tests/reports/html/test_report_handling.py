"""The report on paper, on a phone, by keyboard, and with what people paste into it."""

import re

import pytest
from playwright.sync_api import expect

from tests.reports.html.shop import SHOP, drawn, study_of, visit, write_report

pytest_plugins = ["tests.browser"]

PAPER = {"width": 703, "height": 1000}  # A4 within margins of 12 mm
PHONE = {"width": 360, "height": 700}
PARTS = 36
FILES = SHOP | {
    f"a_rather_long_name_{i}/__init__.py": "def run(x):\n    return 1 / x\n" for i in range(PARTS)
}
FILES["pricing.py"] = "half = lambda x: x / 2\n"
FILES["orders/tax.py"] = """
    def logged(function):
        def wrapper(*arguments):
            return function(*arguments)

        return wrapper


    @logged
    def added(price):
        return price * 1.2
"""
FILES["orders/pricing.py"] += "".join(
    f"\n        def f{i}():\n            shelf.count(0)\n" for i in "abc"
)
FUNCTIONS = PARTS + 11

BEYOND = """(selector) => [...document.querySelectorAll(selector)]
    .filter((element) => element.getBoundingClientRect().right > innerWidth)
    .map((element) => element.textContent)"""


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    return write_report(study_of(tmp_path_factory.mktemp("wide"), FILES))


def test_paper_gets_every_column_and_row_and_the_screen_gets_its_own_back(open_page, report):
    page = drawn(open_page(report, "#model", viewport=PAPER))
    size = page.locator(".matrix tbody tr").count() - 1
    visits = page.locator(".data-table").first.locator("tbody tr")
    assert visits.count() < size
    page.emulate_media(media="print")
    expect(visits).to_have_count(size)
    assert page.evaluate(BEYOND, "th, td") == []
    columns = page.locator(".matrix thead th:visible").all_text_contents()
    assert columns == [*map(str, range(1, size + 1)), "End"]
    page.emulate_media(media="screen")
    expect(visits).to_have_count(15)
    expect(page.locator(".matrix")).to_have_count(1)


def test_paper_gets_the_end_of_a_long_sum_and_what_is_folded(open_page, report):
    page = drawn(open_page(report, viewport=PAPER))
    page.evaluate(
        """() => document.querySelector("main").insertAdjacentHTML("afterbegin",
            `<pre>${"0.25 x 4 + ".repeat(40)}<b>1</b></pre><details><p id=folded>Text</details>`)"""
    )
    page.emulate_media(media="print")
    expect(page.locator("#folded")).to_be_visible()
    assert page.evaluate(BEYOND, "pre b") == []


def test_paper_gets_a_treemap_with_labels_of_full_size(open_page, report):
    page = drawn(open_page(report, "#treemap", viewport={"width": 1400, "height": 900}))
    label, tile = page.locator(".treemap b").first, page.locator(".treemap .tile").last
    height, on_screen = label.bounding_box()["height"], tile.get_attribute("style")
    page.emulate_media(media="print")
    expect(tile).not_to_have_attribute("style", on_screen)
    assert label.bounding_box()["height"] == pytest.approx(height, rel=0.1)
    page.emulate_media(media="screen")
    expect(tile).to_have_attribute("style", on_screen)


def test_phone_keeps_row_labels_and_values_in_view(open_page, report):
    page = drawn(open_page(report, "#model", viewport=PHONE))
    expect(page.locator(".stacked").first).to_be_visible()
    assert page.evaluate(BEYOND, ".data-table td") == []
    expect(page.locator(".matrix thead th").last).to_have_class("cropped")
    assert page.evaluate(BEYOND, ".matrix td:not(.cropped)") == []
    page.locator(".scroll:has(.matrix)").evaluate("frame => frame.scrollTo(9999, 0)")
    label, last = (page.locator(f".matrix tbody tr > :{end}-child") for end in ("first", "last"))
    label, last = label.last.bounding_box(), last.last.bounding_box()
    assert 0 < label["x"] < label["x"] + label["width"] < last["x"] < PHONE["width"]
    page.set_viewport_size({"width": 1300, "height": 700})
    expect(page.locator(".stacked")).to_have_count(0)


def test_phone_gives_a_search_result_its_whole_width(open_page, report):
    result = (
        drawn(open_page(report, "#search?q=rather", viewport=PHONE)).locator(".results a").first
    )
    assert (
        result.locator("span").first.bounding_box()["width"] > 0.9 * result.bounding_box()["width"]
    )


def test_focus_goes_to_new_rows_and_returns_with_back(open_page, report):
    page = drawn(open_page(report, "#functions"))
    page.get_by_role("button", name="Show more").press("Enter")
    first_new = page.locator("tbody tr").nth(50).locator("a")
    expect(first_new).to_be_focused()
    page.keyboard.press("Enter")
    expect(page.locator(".crumbs")).to_be_visible()
    page.go_back()
    expect(first_new).to_be_focused()

    page.get_by_role("searchbox").fill("run")
    second = page.locator(".results a").nth(1)
    second.press("Enter")
    expect(page.locator(".crumbs")).to_be_visible()
    page.go_back()
    expect(second).to_be_focused()


def test_search_takes_places_and_names_as_they_are_pasted(open_page, report):
    page = drawn(open_page(report))
    line, function = "orders/pricing.py:7", "orders/pricing.py:5"
    for pasted, place in {
        "./orders/pricing.py:7": line,
        "/srv/my shop/orders/pricing.py:7": line,
        "pricing.py:7:5": line,
        "orders/pricing.py:7:5: E501 Line too long": line,
        r"C:\shop\orders\pricing.py:7": line,
        '  File "/srv/orders/pricing.py", line 7, in unit_price': line,
        "orders/pricing.py#L7": line,
        r".\orders\pricing.py": "orders/pricing.py",
        "./orders/pricing.py::unit_price": function,
        "unit_price()": function,
        "def unit_price(order, item):": function,
    }.items():
        page.get_by_role("searchbox").fill(pasted)
        expect(page.locator("h2")).to_have_text(f"1 match for “{pasted.strip()}”")
        assert page.inner_text(".results .place") == place


def test_cuts_name_each_place_once_and_call_an_import_an_import(open_page, report):
    page = drawn(open_page(report, "#findings"))
    expect(page.locator(".card").first).to_contain_text("Cutting 1 call and 1 import ")
    rows = page.locator(".card").first.locator("tbody tr")
    expect(rows.locator("td:first-child")).to_have_text(["stock/shelf.py:9", "stock/shelf.py:11"])
    expect(rows).to_contain_text(["imports orders.tax", "calls added"])
    assert "<module>" not in page.inner_text("main")


def test_what_if_names_the_change_and_functions_have_one_count(open_page, report):
    page = drawn(open_page(report, "#component/orders"))
    page.get_by_role("link", name="What if it healed itself?").click()
    expect(page.locator(".outcome")).to_contain_text("If orders heals 90% of its failures.")
    expect(page.locator(".outcome h1")).to_have_text(re.compile(r"^[\d.]+% fewer runs would fail$"))
    assert "1 in " not in page.inner_text(".outcome")
    expect(visit(page, "#functions").locator("h2")).to_have_text(f"{FUNCTIONS} functions")
    assert re.search(rf"of {FUNCTIONS} functions", visit(page, "#overview").inner_text("#limits"))
