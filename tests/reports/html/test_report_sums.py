"""A reader can redo the page's numbers from the sums that stand beside them."""

import math
import re
from dataclasses import replace

import pytest

from archextract.history.read import Changes
from reliability.faults import expected_faults
from reports.html.analysis.links import link
from tests.reports.html.shop import SHOP, UNIT_PRICE, drawn, study_of, visit, write_report

pytest_plugins = ["tests.browser"]

LIBRARY = {
    "shapes/__init__.py": """
        def _ratio(a, b):
            return _plain(a) / b

        def _plain(a):
            return a.real if a else _ratio(1, 2)

        def careful(a, b):
            try:
                return _ratio(a, b)
            except Exception:
                return 0

        def sometimes(a, b):
            return _ratio(a, b) if a > b else careful(a, b)

        def rarely(a, b):
            if a > b:
                return sometimes(a, b)

        def directly(a):
            return _ratio(a, a)

        def twice(a):
            return directly(a) + directly(a)
    """
}


def worked_out(text):
    sum_ = re.match(r"(exp|ln|[-+*/() \d.e])+", _as_python(text))
    return eval(sum_[0].rstrip(". "), {"exp": math.exp, "ln": math.log}) if sum_ else None


def _as_python(text):
    text = re.sub("<sup>(.*?)</sup>", r"**\1", text).replace("&nbsp;", " ")
    return text.replace("\u2212", "-").replace("\u00d7", "*")


def factors_of(page):
    """By name, the value that the page gives and the one that its sum gives."""
    rows = page.eval_on_selector_all(
        ".factors div:not(.sum)", "all => all.map(row => [...row.children].map(c => c.innerHTML))"
    )
    return {name: (float(value), worked_out(working)) for name, value, working in rows}


@pytest.mark.parametrize(("files", "name"), [(SHOP, "count"), (LIBRARY, "_ratio")])
def test_every_factor_follows_from_its_sum(open_page, tmp_path, files, name):
    study = study_of(tmp_path, files)
    page = drawn(open_page(write_report(study)))
    for function in study.analysis.functions:
        factors = factors_of(visit(page, link("function", function.id)))
        redone = {factor: pair for factor, pair in factors.items() if pair[1] is not None}
        for factor, (value, result) in redone.items():
            if factor in ("Operational", "Logical"):
                value, result = 1 - value, 1 - result
            assert result == pytest.approx(value, rel=0.02), (function.id, factor)
        if function.qualname == name:
            assert len(redone) >= 5 + (function.escape < 1)


def test_history_shows_each_of_its_terms(open_page, tmp_path):
    study = study_of(tmp_path)
    changes = Changes(commits=5, fixes=2, recent_commits=3.25, file_fixes=7.5)
    index, function = next(
        (i, f) for i, f in enumerate(study.analysis.functions) if f.qualname == "unit_price"
    )
    report = write_report(replace(study, changes={index: changes}))
    _, result = factors_of(drawn(open_page(report, UNIT_PRICE)))["Expected faults"]
    sizes = {"attributes": function.attributes, "nodes": function.nodes}
    history = {"fixes": 2, "recent_commits": 3.25, "file_fixes": 7.5}
    assert result == pytest.approx(expected_faults(sizes, history))


@pytest.mark.parametrize("model", ["usage", "classic"])
def test_calls_add_up_to_the_transition(open_page, tmp_path, model):
    study = study_of(tmp_path, model=model)
    page = drawn(open_page(write_report(study), "#component/orders"))
    orders = next(c for c in study.analysis.components if c.name == "orders")
    reliability = worked_out(page.inner_text(".figures > :last-child small"))
    assert 1 - reliability == pytest.approx(1 - orders.reliability, rel=0.02)

    leaving = float(re.search(r"all counts, ([\d.]+)\.", page.inner_text("main"))[1])
    visit(page, page.locator("a[href^='#calls/'][href$='stock']").get_attribute("href"))
    count = sum(map(float, page.locator("tbody td:last-child").all_text_contents()))
    chance = study.analysis.chain["transitions"]["orders"]["stock"]
    assert count / leaving == pytest.approx(chance, rel=0.02)
