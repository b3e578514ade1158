import base64
import re
import zlib

import pytest
from playwright.sync_api import expect

from reliability.prediction.assumptions import Assumptions
from reports.html.analysis import analysis_page
from reports.html.analysis.assumptions import assumption_rows
from reports.html.analysis.details import module_details
from tests.reports.html.shop import UNIT_PRICE, drawn, every_view, study_of, visit, write_report

pytest_plugins = ["tests.browser"]

MARKUP = "<img src=x onerror=alert(1)>"
ODD_NAME = f"{MARKUP}&amp;\"'\\N #?%41{{{{7}}}}"
ENDS_SCRIPT = "</script><script>alert(2)</script><!--"


def all_text(page_source):
    """The page, and all that is packed in it."""
    packed = re.findall(r'id="packed-[^"]*">([^<]*)<', page_source)
    return page_source + "".join(zlib.decompress(base64.b64decode(p)).decode() for p in packed)


def test_markup_in_names_and_source_stays_text(open_page, tmp_path):
    source = f'''
        import helper

        def run(table):
            """{ENDS_SCRIPT}"""
            if table["{MARKUP}"]:
                return helper.go("{ENDS_SCRIPT}")

        run({{}})
    '''
    files = {f"{ODD_NAME}.py": source, "helper.py": "def go(x): pass", f"{MARKUP}bad.py": "def ("}
    study = study_of(
        tmp_path / f"{MARKUP} project", files, fixed_components={ENDS_SCRIPT: ("helper",)}
    )
    page = drawn(open_page(write_report(study)))
    text = ""
    for address in every_view(page):
        assert page.locator("img, main script").count() == 0, address
        text += page.text_content("main")
    assert "Not found" not in text
    assert f'"""{ENDS_SCRIPT}"""' in text
    assert f"{ODD_NAME}.py" in text
    visit(page, "#overview")
    assert f"{MARKUP}bad.py" in page.inner_text("#limits")
    assert MARKUP in page.inner_text("#plan")
    assert ENDS_SCRIPT in page.locator(".box title").all_text_contents()


def test_source_can_be_left_out(open_page, tmp_path):
    study = study_of(tmp_path)
    for words in ("secret_total", "confidential", "größe"):
        assert words in all_text(analysis_page(study, include_source=True))
        assert words not in all_text(analysis_page(study, include_source=False))
    page = drawn(open_page(write_report(study, include_source=False)))
    expect(page.locator("#plan")).to_contain_text("Guard the division against a zero divisor")
    expect(visit(page, UNIT_PRICE).locator("main")).to_contain_text("The source was left out")
    expect(page.locator(".flow .box-title").first).to_have_text(re.compile("^lines 5.8$"))


def test_every_assumption_has_its_meaning():
    assert [name for name, _, meaning in assumption_rows(Assumptions()) if not meaning] == []


def test_page_is_the_same_wherever_the_project_stands(tmp_path):
    first, second = (analysis_page(study_of(tmp_path / p / "shop"), True) for p in ("a", "b"))
    assert first == second


def test_source_that_changed_since_the_analysis_is_not_shown(tmp_path):
    study = study_of(tmp_path)
    (tmp_path / "orders/pricing.py").write_text("edited_later = 1")
    (tmp_path / "orders/tax.py").unlink()
    text = all_text(analysis_page(study, include_source=True))
    assert "edited_later" not in text
    assert "changed during the analysis" in text
    assert "could not be read again" in text


def test_large_report_keeps_the_functions_that_it_names(open_page, tmp_path, monkeypatch):
    study = study_of(tmp_path)
    modules = study.analysis.modules
    riskiest = max(range(len(modules)), key=lambda i: modules[i].failure_share)
    room = len(module_details(study, True, 10**6, ()).packed[riskiest])
    assert list(module_details(study, True, room, ()).packed) == [riskiest]

    monkeypatch.setattr("reports.html.analysis.page.DATA_BYTES", 0)
    monkeypatch.setattr("reports.html.analysis.page.DETAIL_BYTES_AT_LEAST", 0)
    monkeypatch.setattr("reports.html.analysis.page.ROWS_WITH_SOURCE", 0)
    monkeypatch.setattr("reports.html.analysis.overview._FUNCTIONS_LISTED", 1)
    report = write_report(study)
    assert "def forgotten" not in all_text(report.read_text())
    page = drawn(open_page(report))
    expect(page.locator("#limits")).to_contain_text("leaves out the source")
    expect(visit(page, f"{UNIT_PRICE}?line=7").locator(".target")).to_contain_text("secret_total")
    expect(page.locator(".flow")).to_be_visible()
    visit(page, "#function/orders/pricing.py:forgotten")
    expect(page.locator("main")).to_contain_text("archrel explain orders/pricing.py:forgotten")
    expect(visit(page, "#module/orders.pricing").locator("main")).to_contain_text("archrel explain")


@pytest.mark.parametrize(
    ("source", "settings"),
    [("", {}), ("while input():\n    f = lambda: 1 / x\nprint 'old'\n", {"model": "classic"})],
)
def test_smallest_projects_have_every_view(open_page, tmp_path, source, settings):
    page = drawn(open_page(write_report(study_of(tmp_path, {"only.py": source}, **settings))))
    seen = set()
    for address in every_view(page):
        seen.add(address)
        assert not re.search(r"NaN|undefined|Infinity|\bnull\b|\[object", page.inner_html("main"))
    assert {"#function/only.py:%3Cmodule%3E", "#what-if", "#treemap"} <= seen
