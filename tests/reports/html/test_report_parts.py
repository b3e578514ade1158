import dataclasses

from msgspec.structs import replace
from playwright.sync_api import expect

from reports.analysis.result import PartResult
from tests.reports.html.shop import drawn, study_of, visit, write_report

pytest_plugins = ["tests.browser"]


def test_components_open_level_by_level(open_page, tmp_path):
    study = study_of(tmp_path, fixed_components={"all": ("*",)})
    (component,) = study.analysis.components
    prices = PartResult("prices", ("orders.pricing", "orders.tax"), 0.5)
    own = PartResult("orders", ("orders",), 0.0)
    parts = (
        PartResult("sales", (*own.members, *prices.members), 0.5, (own, prices)),
        PartResult("the rest", ("main", "stock", "stock.shelf"), 0.5),
    )
    analysis = replace(study.analysis, components=(replace(component, parts=parts),))
    report = write_report(dataclasses.replace(study, analysis=analysis))
    page = drawn(open_page(report, "#component/all"))
    expect(page.locator(".box-title")).to_have_count(2)
    for name in ("sales", "prices", "orders.tax"):
        page.locator("tbody a").get_by_text(name, exact=True).click()
        expect(page.locator("h1")).to_have_text(name)
    expect(page.locator(".crumbs a")).to_have_text(["Components", "all", "sales", "prices"])
    expect(visit(page, "#search?q=prices").locator(".results .badge")).to_have_text(["part"])
    expect(visit(page, "#component/all?part=gone").locator("h1")).to_have_text("Not found")
