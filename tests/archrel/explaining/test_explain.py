import json
import math

import pytest

SHOP = {
    "archrel.toml": """
        entry = { "shop.cli:main" = 3, "shop.cli:batch" = 1 }
        components = "packages"
        [assumptions]
        exposure = 0.0
        priors = { division = 0.2, conversion = 0.1 }
    """,
    "shop/__init__.py": "",
    "shop/cli.py": """
        from shop.money import prices

        def main(text):
            try:
                return prices.each(text, 3)
            except ZeroDivisionError:
                return prices.free()

        def batch(text):
            return prices.each(text, 0)
    """,
    "shop/money/__init__.py": "",
    "shop/money/prices.py": '''
        def each(text, count):
            """The price of one."""
            total = int(text)
            return total / count

        def free():
            return 0

        def sign(amount):
            if amount < 0:
                return -1
            return 1

        class Tax:
            def main(self):
                return 1
    ''',
}
DIVISION, CONVERSION = -math.log(0.8), -math.log(0.9)
# Three quarters of the runs have a handler that recovers nine times in ten.
UNCAUGHT = 0.75 * 0.1 + 0.25
ESCAPE = (DIVISION * UNCAUGHT + CONVERSION) / (DIVISION + CONVERSION)
MASS = -math.log(1 - ESCAPE * (1 - 0.8 * 0.9))


@pytest.fixture
def explain(write_project, run):
    def explain(*arguments, files=SHOP):
        return run("explain", *arguments, "--project", write_project(files))

    return explain


def said(result):
    assert result.exit_code == 0, result.output
    return " ".join(result.stdout.split())


def document(result):
    assert result.exit_code == 0, result.output
    return json.loads(result.stdout)


def test_each_factor_is_shown_with_its_sum(explain):
    text = said(explain("each"))
    for expected in (
        "Function each shop/money/prices.py:1 The price of one.",
        "Reliability 0.720 alone, and 0.720 with its callees (elementary",
        "0.75 1 0.75 shop/cli.py:main (named by you) 0.25 1 0.25 shop/cli.py:batch",
        "4 1 0.2 1 0.2 total / count (division, ZeroDivisionError)",
        "3 1 0.1 1 0.1 int(text) (conversion, ValueError)",
        f"exp(-{DIVISION + CONVERSION:.4g} * 1)",
        f"(0.75 * 0.1 * 1 + 0.25 unprotected) / 1 = {UNCAUGHT:.4g}.",
        "0.1 shop/cli.py:6 except ZeroDivisionError: recovers, 1 - 0.9",
        f"Failure mass m = {MASS:.4g}",
        f"-ln(1 - 1 * {ESCAPE:.4g} * 0.28)",
        "4 1 ! return total / count",
        "1 5 shop/cli.py:main followed in the source, under a handler",
        "Guard total / count against a zero divisor",
    ):
        assert expected in text


def test_json_holds_the_same_story(explain):
    told = document(explain("each", "--json", "-"))
    story = told["function"]
    assert (told["format_version"], told["kind"], told["part"]) == (1, "function", None)
    assert story["mass"] == pytest.approx(MASS)
    assert [call["caller"] for call in story["usage"]["path"]] == ["shop/cli.py:main"]
    faults = story["faults"]
    product = math.prod((1 + term["value"]) ** term["power"] for term in faults["terms"])
    expected = story["result"]["expected_faults"]
    assert math.exp(faults["intercept"]) * product == pytest.approx(expected)
    assert {step["function"] for step in told["steps"]} == {"shop/money/prices.py:each"}


def test_with_callees_counts_the_callers_own_handler(explain):
    escape = (DIVISION * 0.1 + CONVERSION) / (DIVISION + CONVERSION)
    for name, expected in (("batch", 0.72), ("cli.main", 1 - escape * 0.28)):
        story = document(explain(name, "--json", "-"))["function"]
        assert story["result"]["reliability"] == 1
        assert story["with_callees"] == pytest.approx(expected)


def test_unreached_code_and_its_basis_paths(explain):
    text = said(explain("sign"))
    assert "No run is seen to reach it." in text
    assert "Basis paths 2" in text
    assert "10 true, return at 11" in text and "10 false, return at 12" in text


def test_a_handler_far_above_and_a_retry_are_both_named(explain):
    source = """
        def main():
            try:
                fetch()
            except OSError:
                use_copy()

        def fetch():
            for attempt in range(3):
                try:
                    return relay()
                except OSError:
                    if attempt == 2:
                        raise

        def relay():
            return load()

        def load():
            return open("a").read()

        def use_copy(): ...
    """
    story = document(explain("load", "--entry", "main", "--json", "-", files={"app.py": source}))
    guards = [(g["line"], g["attempts"], g["passes"]) for g in story["function"]["guards"]]
    assert guards == [(11, 3, 0.25), (4, 1, pytest.approx(0.1))]
    assert story["function"]["escape"][0]["uncaught"] == pytest.approx(0.025)


def test_the_callers_in_a_cycle_are_averaged(explain):
    source = """
        def main(n):
            try:
                return down(n)
            except ZeroDivisionError:
                return main.__name__

        def down(n):
            return up(1 / n)

        def up(n):
            return down(n) if n else 0
    """
    text = said(explain("down", "--entry", "main", files={"app.py": source}))
    assert "ZeroDivisionError: (1 * 0.1 * 1 + 0.5 * 1 * 0.1) / 1.5 = 0.1. passes" in text


def test_code_that_runs_on_import_has_a_low_exposure(explain):
    files = {"app.py": "import table\n", "table.py": "import os\nSIZE = int(os.sep)\n"}
    text = said(explain("table", "--kind", "function", "--entry", "app.py", files=files))
    assert "It runs on import" in text and "0 + (1 - 0) * 0.01 = 0.01" in text


def test_given_and_observed_figures_are_called_so(explain):
    settings = SHOP["archrel.toml"] + '    [reliability]\n"each" = 0.5\n"shop" = 0.9\n'
    files = {**SHOP, "archrel.toml": settings}
    assert "As given. That replaces this estimate" in said(explain("each", files=files))
    assert "You gave the reliability of shop." in said(explain("batch", files=files))
    assert "from 3 failures in 100 runs" in said(explain("each", "--observed", "3/100"))


def test_a_component_is_its_mass_over_its_visits(explain):
    told = document(explain("shop.money", "--json", "-"))
    part, visit = told["part"], told["part"]["visit"]
    assert part["mass"] == pytest.approx(MASS) and part["failure_share"] == pytest.approx(1)
    assert part["component"]["reliability"] == pytest.approx(math.exp(-MASS / visit["visits"]))
    assert visit["visits"] == pytest.approx(part["component"]["visits"])
    assert [gateway["function"].split(":")[1] for gateway in part["gateways"]] == ["each", "free"]
    assert [caller["name"] for caller in part["callers"]] == ["shop"]
    assert "from the mass of one call into it" in said(explain("money", "--model", "classic"))


@pytest.mark.parametrize(
    ("arguments", "kind", "name"),
    [
        (["shop.money"], "component", "shop.money"),
        (["money"], "component", "shop.money"),
        (["shop.money", "--kind", "module"], "module", "shop/money/__init__.py"),
        (["prices"], "module", "shop/money/prices.py"),
        (["project/shop/cli.py"], "module", "shop/cli.py"),
        (["shop/cli.py:<module>"], "function", "shop/cli.py:<module>"),
        (["prices.py:4"], "function", "shop/money/prices.py:each"),
        (["shop/cli.py:1"], "function", "shop/cli.py:<module>"),
        (["Tax.main"], "function", "shop/money/prices.py:Tax.main"),
    ],
)
def test_what_a_name_means(explain, arguments, kind, name):
    told = document(explain(*arguments, "--json", "-"))
    assert (told["kind"], told["name"]) == (kind, name)


def test_a_component_names_the_module_that_shares_its_name(explain):
    assert said(explain("shop.money")).endswith("module shop/money/__init__.py")


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (["main"], ["any of these", "shop/cli.py:main", "shop/money/prices.py:Tax.main"]),
        (["bacth"], ["Did you mean", "shop/cli.py:batch"]),
        (["shop.mony"], ["Did you mean", "component  shop.money"]),
        (["Tax"], ["is a class", "Tax.main"]),
        (["each", "--kind", "module"], ["No module is named 'each'"]),
        (["prices.py:999"], ["No function, module or component"]),
        (["qqq\x1b[2J"], ["'qqq\\x1b[2J'", "component  shop"]),
        (["shop/cli.py", "--exclude", "cli.py"], ["was not analysed"]),
    ],
)
def test_an_unclear_name_lists_the_candidates(explain, arguments, expected):
    result = explain(*arguments, "--json", "-")
    assert (result.exit_code, result.stdout) == (2, "")
    assert [part for part in expected if part not in result.stderr] == []


def test_long_listings_are_cut_unless_all_is_asked_for(explain):
    files = {"app.py": "def long():\n" + "".join(f"    print({n})\n" for n in range(100))}
    short, full = said(explain("long", files=files)), said(explain("long", "--all", files=files))
    assert "and 21 more, which --all shows" in short and "print(99)" not in short
    assert "print(99)" in full


def test_source_stays_text_and_skipped_files_are_named(explain):
    files = {"app.py": 'def odd():\n    "[red]\\x1b"\n    return "\x1b[2J"\n', "bad.py": "def ("}
    result = explain("odd", files=files)
    assert "\x1b" not in result.stdout and "[red]\\x1b" in result.stdout
    assert "Skipped bad.py" in result.stderr
