"""What the terminal and the page open with, and the entry points' views."""

import io

import pytest
from msgspec.structs import replace
from playwright.sync_api import expect
from rich.cells import cell_len
from rich.console import Console

from reliability.prediction.assumptions import Assumptions, Priors
from reports.analysis.leads import leads_of
from reports.analysis.terminal import analysis_summary
from reports.analysis.wording import also_text
from reports.figures import odds_text, reliability_text
from tests.reports.html.shop import drawn, study_of, visit, write_report

pytest_plugins = ["tests.browser"]

DESK = {
    "desk.py": """
        import sys


        def parse(text):
            first = len("größe") + int(text)
            return first + int(text.strip())


        def bare():
            return parse(sys.argv[1])


        def repaired():
            try:
                return parse(sys.stdin.read())
            except ValueError:
                return 0


        def hidden():
            try:
                parse(sys.stdin.read())
            except Exception:
                pass


        def both():
            return repaired(), parse(sys.stdin.read())


        def apart():
            return 0
    """
}
ENTRIES = tuple(f"desk.py:{name}" for name in ("bare", "repaired", "hidden", "both", "apart"))


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    assumptions = Assumptions(Priors(conversion=2e-4))  # so that `int` leads, and not `argv[1]`
    return study_of(tmp_path_factory.mktemp("desk"), DESK, entry=ENTRIES, assumptions=assumptions)


def summary(study, following=()):
    console = Console(file=io.StringIO(), width=80)
    console.print(analysis_summary(study, console.width, following), soft_wrap=True)
    return console.file.getvalue()


def test_a_lead_has_its_line_and_the_entry_points_with_no_handler_on_the_way(study):
    (lead,) = [lead for lead in leads_of(study, 5) if lead.function.qualname == "parse"]
    assert lead.quote == ('first = len("größe") + ', "int(text)", "")
    assert {entry.name for entry in lead.entries} == {"desk.bare", "desk.both"}
    assert [place.line for place in lead.step.also] == [6, 10]  # all use `sys.argv[1]`


def test_further_lines_are_named_while_they_are_few_and_counted_once(study):
    step = leads_of(study, 1)[0].step
    place = step.also[0]

    def told(lines, path=step.path, advice=""):
        also = tuple(replace(place, path=path, line=line) for line in lines)
        return also_text(replace(step, also=also, advice=advice), {})

    assert (told([]), told([6, 10])) == ("", "The same on lines 6, 10.")
    assert told([6], path="other.py") == "The same at other.py:6."
    assert told([1, 2, 3, 4]) == "The same on 4 more lines."
    assert told([1, 2, 3, 4], advice="Check it here and on 4 more lines") == ""


def test_one_function_does_not_crowd_out_the_rest(tmp_path):
    lookups = "".join(f"    print(d['k{i}'])\n" for i in range(12))
    code = f"def many(d):\n{lookups}\ndef one(d):\n    if d.flag:\n        return d['k']\n"
    study = study_of(tmp_path, {"a.py": code}, entry=("a.py:many", "a.py:one"))
    many, one = leads_of(study, 5)
    lines = sorted(place.line for place in (many.step, *many.step.also))
    assert (lines, one.step.line) == ([*range(2, 14)], 17)


@pytest.mark.parametrize(("last", "leading"), [("d['k']", "last"), ("d", "fetch")])
def test_what_is_caught_leads_only_where_nothing_crashes(tmp_path, last, leading):
    code = f"""
        def fetch(path):
            return open(path).read()

        def quiet(path):
            try:
                fetch(path)
            except Exception:
                pass

        def last(d):
            return {last}
    """
    study = study_of(tmp_path, {"a.py": code}, entry=("a.py:quiet", "a.py:last"))
    assert {lead.function.qualname for lead in leads_of(study, 5)} == {leading}


def test_what_fails_on_import_takes_down_all_that_imports_it(tmp_path):
    files = {
        "config.py": "import os\nPORT = int(os.environ['PORT'])\n",
        "web.py": "import config\ndef serve(): pass\n",
        "tool.py": "def run(): pass\n",
    }
    lead = leads_of(study_of(tmp_path, files, entry=("web.py:serve", "tool.py:run")), 1)[0]
    assert (lead.step.path, [entry.name for entry in lead.entries]) == ("config.py", ["web.serve"])


def test_entry_points_of_one_name_are_told_apart(tmp_path):
    files = {f"{name}/cli.py": "import core\ndef main(x): core.read(x)\n" for name in "ab"}
    files |= {"a/__init__.py": "", "b/__init__.py": "", "core.py": "def read(x): return int(x)\n"}
    lead = leads_of(study_of(tmp_path, files, entry=("a/cli.py:main", "b/cli.py:main")), 1)[0]
    assert {entry.name for entry in lead.entries} == {"a.cli.main", "b.cli.main"}


def test_terminal_opens_with_the_crashes_and_gives_an_assumed_figure_as_a_range(study):
    text, system = summary(study), study.analysis.system
    low, high = map(reliability_text, system.interval)
    assert f"Reliability {low} to {high} (assumed)" in text
    assert odds_text(system.failure) not in text
    assert 'desk.py:5 ValueError in parse\n     | first = len("größe") + int(text)\n' in text
    assert text.index("Takes down desk.b") < text.index("Components")


def test_terminal_keeps_within_80_by_40(tmp_path):
    code = f"def a_function_with_a_long_name(x):\n    return [{'1234567, ' * 30}1 / int(x)]\n"
    files = {f"a_rather_long_package_name_{i}/部品の名前.py": code for i in range(14)}
    files |= {f"broken_{i}.py": "def (" for i in range(9)}
    following = ["Wrote a.html", "a warning " * 20]
    lines = summary(study_of(tmp_path, files), following).splitlines()
    assert len(lines) + 1 + 3 < 40
    assert max(map(cell_len, lines)) <= 80
    assert sum("int(x)" in line for line in lines if line.startswith("     | ")) >= 2


def test_page_opens_with_the_leads_and_the_diagram_and_entry_points_agree(open_page, study):
    page = drawn(open_page(write_report(study), viewport={"width": 1280, "height": 800}))
    lead = page.locator(".leads li", has_text="ValueError in parse")
    for part in (lead, page.locator("#sketch svg"), page.locator(".figures")):
        expect(part).to_be_in_viewport(ratio=1)
    expect(lead.locator("mark")).to_have_text("int(text)")
    assert odds_text(study.analysis.system.failure) not in page.inner_text(".figures")
    lead.get_by_role("link", name="desk.both").click()
    expect(page.locator(".card", has_text="can take it down")).to_contain_text("int(text)")
    rows = visit(page, "#entries").locator("tbody tr")
    assert rows.count() == len(ENTRIES)
    raising = rows.filter(has_text="ValueError").locator("td:first-child > a")
    assert sorted(raising.all_text_contents()) == ["bare", "both"]
    visit(page, "#entry/desk.py:hidden")
    expect(page.locator(".card", has_text="take it down")).not_to_contain_text("ValueError")
