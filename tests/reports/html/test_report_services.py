import pytest
from playwright.sync_api import expect

from reports.analysis.markdown import analysis_as_markdown
from reports.analysis.terminal import analysis_summary
from tests.archrel.analysis.test_outside import ENTRIES, SHOP
from tests.reports.html.shop import drawn, study_of, visit, write_report

pytest_plugins = ["tests.browser"]


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    return study_of(tmp_path_factory.mktemp("shop"), {"shop.py": SHOP}, entry=ENTRIES)


@pytest.fixture
def page(open_page, study):
    return drawn(open_page(write_report(study), viewport={"width": 360, "height": 700}))


def test_the_terminal_and_markdown_name_services_and_missing_timeouts(study):
    text = analysis_summary(study, 80, []).plain
    assert "mail (3), rates.example.com (1)\n  No timeout at shop.py:41" in text
    page = analysis_as_markdown(study.analysis, "shop")
    assert "| `mail` | mail | 1 | 3 of the 5 that need it | not given |" in page
    assert "| `rates.example.com` | `shop.py:41` | the call itself | none | none | 1 |" in page


def test_the_diagram_leads_to_a_service_and_each_entry_point_names_its_own(page):
    page.locator("#sketch .box.outside", has_text="mail").click()
    expect(page.locator("h1")).to_have_text("mail")
    row = page.locator("tr", has_text="smtplib.SMTP")
    expect(row.locator("td").nth(2)).to_have_text("shop.py:21")
    expect(row.locator("td").nth(3)).to_have_text("shop.py:28")
    expect(page.locator("tr", has_text="with_fallback")).to_contain_text("Carries on")
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    visit(page, "#entries")
    expect(page.locator("tr", has_text="with_fallback")).to_contain_text("carries on without mail")
    visit(page, "#entry/shop.py:bare")
    expect(page.locator("tr", has_text="Goes down")).to_contain_text("mail")


def test_what_if_agrees_with_an_analysis_under_that_setting(page, study, tmp_path):
    def failure():
        return float(page.locator(".outcome").get_attribute("data-failure"))

    given = study_of(tmp_path, {"shop.py": SHOP}, entry=ENTRIES, services={"mail": 0.9})
    visit(page, "#what-if")
    page.get_by_label("Reliability of the service mail").fill("0.9")
    assert failure() == pytest.approx(given.analysis.system.failure, rel=1e-3)
    expect(page.locator(".outcome")).to_contain_text("If mail fails 1 in 10 calls.")
    page.wait_for_url("**service.mail=0.9")
    page.reload()
    drawn(page)
    assert failure() == pytest.approx(given.analysis.system.failure, rel=1e-3)
    page.get_by_role("button", name="Undo all changes").click()
    assert failure() == pytest.approx(study.analysis.system.failure)
