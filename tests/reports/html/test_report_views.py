import re

import pytest
from playwright.sync_api import expect

from reliability.chain.read import read_chain
from reliability.chain.solve import solve_chain
from reports.figures import percent_text, reliability_text
from tests.reports.html.shop import UNIT_PRICE, drawn, every_view, study_of, visit, write_report

pytest_plugins = ["tests.browser"]


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    return study_of(tmp_path_factory.mktemp("shop"))


@pytest.fixture(scope="module")
def report(study):
    return write_report(study)


@pytest.fixture
def page(open_page, report):
    return drawn(open_page(report))


def card(page, heading):
    return page.locator(".card", has=page.get_by_role("heading", name=heading))


def test_overview_reads_without_javascript(open_page, report, study):
    page = open_page(report, java_script_enabled=False)
    text = page.inner_text("main")
    assert reliability_text(study.analysis.system.reliability) in text
    assert "assumed" in text
    assert study.analysis.plan.steps[0].advice in text
    assert re.search(r"broken\.py syntax error at line 1", text)
    boxes = page.locator(".box[href] .box-title").all_text_contents()
    assert sorted(boxes) == sorted(c.name for c in study.analysis.components)


def test_links_reach_every_view_and_each_fits_a_phone(open_page, report, study):
    page = drawn(open_page(report, viewport={"width": 360, "height": 700}))
    seen = set()
    for address in every_view(page):
        seen.add(address)
        assert page.locator("h1").all_text_contents() != ["Not found"], address
        assert page.evaluate("document.documentElement.scrollWidth") <= 360, address
    assert {"#treemap", "#dependencies", "#what-if", "#model", "#entries", "#findings"} <= seen
    assert sum(a.startswith("#function/") for a in seen) == len(study.analysis.functions)


def test_no_view_is_wider_than_paper(open_page, report):
    page = drawn(open_page(report, viewport={"width": 720, "height": 1000}))
    page.emulate_media(media="print")
    for address in ("#overview", "#architecture", "#functions", "#model", UNIT_PRICE):
        assert visit(page, address).evaluate("document.documentElement.scrollWidth") <= 720, address


def test_clicks_lead_from_component_to_line_and_back(page, study):
    page.locator(".diagram a[href='#component/orders']").click()
    expect(page.locator("h1")).to_have_text("orders")
    page.locator(".diagram a[href='#module/orders.pricing']").click()
    expect(page.locator("h1")).to_have_text("orders.pricing")
    page.get_by_role("link", name="unit_price").click()
    card(page, "risky operation").get_by_role("link", name="7").first.click()
    expect(page.locator(".target")).to_contain_text('order["secret_total"]')
    for heading in ("unit_price", "orders.pricing", "orders", study.program.project.name):
        page.go_back()
        expect(page.locator("h1")).to_have_text(heading)
    page.go_forward()
    expect(page.locator("h1")).to_have_text("orders")


def test_back_keeps_the_order_and_the_scroll(open_page, report):
    page = drawn(open_page(report, "#functions", viewport={"width": 1200, "height": 400}))
    page.get_by_role("button", name="Complexity").click()
    complexities = page.locator("tbody td:last-child")
    order = complexities.all_text_contents()
    assert order == sorted(order, key=int, reverse=True) != sorted(order, key=int)
    page.evaluate("new Promise(done => { onscroll = () => done(); scrollTo(0, 150); })")
    visit(page, "#model").go_back()
    expect(complexities).to_have_text(order)
    assert page.evaluate("scrollY") == 150


def test_overview_tables_sort_by_value(page, study):
    parts = card(page, "What it is made of")
    rising = [c.name for c in sorted(study.analysis.components, key=lambda c: c.failure_share)]
    for expected in (rising[::-1], rising):
        parts.get_by_role("button", name="Share of failure").click()
        expect(parts.locator("tbody a")).to_have_text(expected)


def test_search_works_by_keyboard(page):
    page.keyboard.press("/")
    page.keyboard.type("shelf")
    expect(page.locator(".results b").first).to_have_text("stock.shelf")
    page.keyboard.type(" rest")
    expect(page.locator(".results b")).to_have_text(["restock"])
    page.keyboard.press("ArrowDown")
    page.keyboard.press("Enter")
    expect(page.locator("h1")).to_have_text("restock")
    page.go_back()
    expect(page.get_by_role("searchbox")).to_have_value("shelf rest")
    page.go_back()
    expect(page.locator("#leads")).to_be_visible()


def test_search_finds_a_line_and_says_when_nothing_matches(page):
    page.get_by_role("searchbox").fill("nothing like it")
    expect(page.locator("h2")).to_contain_text("0 matches")
    page.get_by_role("searchbox").fill("shelf.py:4")
    page.keyboard.press("Enter")
    expect(page.locator(".target")).to_contain_text("total += int(part)")


@pytest.mark.parametrize("address", ["#function/gone.py:f", "#module/%E0%A4", "#constructor"])
def test_unknown_address_says_so(page, address):
    expect(visit(page, address).locator("h1")).to_have_text("Not found")


def test_function_view_tells_its_story(page, study):
    visit(page, UNIT_PRICE)
    index, function = next(
        (i, f) for i, f in enumerate(study.analysis.functions) if f.qualname == "unit_price"
    )
    whole_call = study.prediction.with_callees.solve([index])[0].value
    figures = page.locator(".figures").inner_text()
    assert reliability_text(function.reliability) in figures
    assert reliability_text(whole_call) in figures
    assert percent_text(function.failure_share) in figures
    # The text before the operation is longer in bytes than in characters.
    expect(page.locator("mark")).to_have_text(['order["secret_total"] / shelf.count(item)'])
    expect(page.locator(".path li > a")).to_have_text(["<module>", "main", "unit_price"])
    expect(card(page, "1 caller").locator("td.name a")).to_have_text(["main"])
    expect(card(page, "2 callees").locator("td.name a")).to_have_text(["count", "added"])
    labels = page.locator(".flow .arrow text").all_text_contents()
    assert sorted(filter(None, labels)) == ["false 0.50", "true 0.50"]


def test_long_docstring_is_folded_until_it_is_asked_for(open_page, tmp_path):
    source = 'def f(x):\n    """Title.\n' + "    More.\n" * 20 + '    """\n    return x\n'
    report = write_report(study_of(tmp_path, {"a.py": source}))
    page = drawn(open_page(report, "#function/a.py:f"))
    expect(page.locator("a.line-number")).to_have_text(["1", "2", "3", "4", "23", "24"])
    page.get_by_role("link", name="18 more lines of the docstring").click()
    expect(page.locator("a.line-number")).to_have_count(24)


def test_keys_step_through_the_risky_lines(page):
    visit(page, "#module/stock.shelf").keyboard.press("j")
    expect(page.locator(".risky:focus")).to_contain_text("int(part)")


def test_what_if_agrees_with_the_python_solver(page, study):
    def expect_solved(**reliabilities):
        chain = study.analysis.chain
        changed = {name: {"reliability": value} for name, value in reliabilities.items()}
        solved = solve_chain(read_chain(chain | {"components": chain["components"] | changed}))
        failure = float(page.locator(".outcome").get_attribute("data-failure"))
        assert failure == pytest.approx(solved.failure_probability, rel=1e-9, abs=0)
        assert reliability_text(solved.reliability) in page.inner_text(".figures > :last-child")

    own = {c.name: c.reliability for c in study.analysis.components}
    visit(page, "#what-if")
    expect_solved()
    page.get_by_label("Failures of stock").fill("1")
    stock = 1 - 10 * (1 - own["stock"])
    expect_solved(stock=stock)
    page.get_by_label("Reliability of orders").fill("0.9")
    expect_solved(stock=stock, orders=0.9)
    page.get_by_label("Self-healing of orders").fill("75")
    expect_solved(stock=stock, orders=0.975)

    expect(page).to_have_url(re.compile(r"heal\.orders=0\.75"))
    page.reload()
    drawn(page)
    expect_solved(stock=stock, orders=0.975)
    page.get_by_role("button", name="Undo all changes").click()
    expect_solved()
    page.get_by_label("Reliability of orders").fill("1.5")
    expect(page.locator(".invalid:visible")).to_have_text("Give a number from 0 to 1.")
    expect_solved()


def test_matrix_marks_the_call_that_closes_the_cycle(page, study):
    (cut,) = [d for d in study.analysis.architecture.dependencies if d.cut]
    cell = visit(page, "#dependencies").locator("td.cut")
    expect(cell).to_have_attribute("title", re.compile(f"^{cut.source} to {cut.target}:"))
    expect(page.locator(".matrix .badge")).to_have_count(2)


def test_model_view_shows_a_matrix_whose_rows_sum_to_one(page, study):
    rows = visit(page, "#model").locator(".matrix tbody tr").all()
    sums = [sum(float(c or 0) for c in row.locator("td").all_text_contents()) for row in rows]
    assert sums == pytest.approx([1] * (len(study.analysis.components) + 1), abs=0.005)
    for method in study.analysis.methods:
        assert method.name in page.inner_text("main")


def test_diagram_zooms_and_pans_without_following_a_link(page):
    window, picture = page.locator(".window"), page.locator(".diagram svg")
    whole = picture.bounding_box()
    for _ in range(4):
        page.get_by_role("button", name="Zoom in").click()
    zoomed = picture.bounding_box()
    assert zoomed["width"] == pytest.approx(whole["width"] * 1.4**4, rel=0.02)
    page.locator(".box[href='#component/orders']").hover()
    box, scrolled = window.bounding_box(), window.evaluate("w => w.scrollTop")
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] - 10, steps=4)
    page.mouse.up()
    dragged = window.evaluate("w => new Promise(done => setTimeout(done, 50, w.scrollTop))")
    assert 0 < dragged < scrolled
    assert "#" not in page.url
    visit(page, "#model").locator(".matrix").screenshot()  # waits for a frame
    page.go_back()
    expect(window).to_have_js_property("scrollTop", dragged)
    window.press("0")
    assert picture.bounding_box()["width"] == pytest.approx(whole["width"], abs=2)


def test_wide_diagram_stays_legible_on_a_phone_until_it_is_fitted(open_page, tmp_path):
    names = [f"a_rather_long_name_{i}" for i in range(12)]
    files = {f"{name}/__init__.py": "def run(x):\n    return 1 / x\n" for name in names}
    report = write_report(study_of(tmp_path, files))
    page = drawn(open_page(report, "#architecture", viewport={"width": 300, "height": 700}))
    window, picture = page.locator(".window"), page.locator(".diagram svg")
    assert picture.evaluate("svg => svg.getScreenCTM().a") >= 0.74
    assert picture.bounding_box()["width"] > window.bounding_box()["width"]
    page.get_by_role("button", name="Fit the diagram").click()
    for side in ("width", "height"):
        assert picture.bounding_box()[side] <= window.bounding_box()[side] + 1


def test_theme_follows_the_system_and_the_switch_and_prints_light(open_page, report):
    page = open_page(report, color_scheme="dark")

    def text_is_light():
        colour = page.evaluate("getComputedStyle(document.body).color")
        return int(re.findall(r"\d+", colour)[0]) > 128

    assert text_is_light()
    page.get_by_role("button", name="Switch between").click()
    assert not text_is_light()
    page.get_by_role("button", name="Switch between").click()
    page.emulate_media(media="print")
    assert not text_is_light()
    expect(page.locator(".tabs")).to_be_hidden()
