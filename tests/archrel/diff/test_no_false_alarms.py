import ast
import json
import textwrap

import pytest

from tests.archrel.diff.shop import (
    ORDERS,
    PRICES,
    RISKY,
    SHOP,
    SIXTY,
    appended,
    edited,
    in_quote,
    renamed,
    rules,
    sixty_in,
    without,
)

PRICE, DISCOUNT = SHOP[PRICES].split("\n\n\n")
EXACTLY_EQUAL = {
    "comments": {
        path: "# a note\n\n" + text.replace(":\n", ":  # why\n") for path, text in SHOP.items()
    },
    "formatting": {path: ast.unparse(ast.parse(text)) for path, text in SHOP.items()},
    "docstring": edited(PRICES, "table):\n", 'table):\n    """Of one item."""\n'),
    "annotations": edited(PRICES, "(item, table):", "(item: object, table: dict | None) -> float:"),
    "reordering": SHOP | {PRICES: f"{DISCOUNT}\n\n{PRICE}\n"},
    "tests": appended("tests/test_shop.py", "def test(d):\n    assert d['a'] / d['b']\n"),
}
NO_FINDING = {
    "function renamed": renamed("discount", "rebate"),
    "public function renamed": renamed("quote", "estimate"),
    "file renamed": renamed("_prices", "_costs"),
    "package renamed": renamed("shop", "store"),
    "moved to src": {f"src/{path}": text for path, text in SHOP.items()},
    "variables renamed": renamed("table", "lookup", renamed("order[", "(order)[")),
    "moved to an old module": edited(
        ORDERS,
        "import discount, price",
        "import price\nfrom shop._legacy import discount",
        appended("shop/_legacy.py", DISCOUNT, SHOP | {PRICES: PRICE}),
    ),
    "moved to a new module": edited(
        ORDERS,
        "import discount, price",
        "import price\nfrom shop._coupons import discount",
        SHOP | {PRICES: PRICE, "shop/_coupons.py": DISCOUNT},
    ),
    "helper extracted": appended(
        PRICES,
        "def _unit(t, key):\n    return t[key]\n",
        edited(PRICES, "table[item.name]", "_unit(table, item.name)"),
    ),
    "handler extracted": appended(
        ORDERS,
        "def _off(o):\n    try:\n        return discount(o)\n"
        "    except KeyError:\n        return 0\n",
        edited(
            ORDERS,
            "try:\n        total -= discount(order)\n    except KeyError:\n        total -= 0",
            "total -= _off(order)",
        ),
    ),
    "handler widened": edited(ORDERS, "except KeyError", "except LookupError"),
    "handler gone with its code": edited(
        ORDERS,
        "    try:\n        total -= discount(order)\n    except KeyError:\n        total -= 0\n",
        "",
    ),
    "guarded lookup": in_quote("if 'fee' in table:\n    total += table['fee']"),
    "file deleted": without("shop/_legacy.py"),
    "import for an annotation": edited(
        PRICES, "def price(", "from shop import _legacy\n\ndef price("
    ),
    "dead risky function": appended(PRICES, "def _unused(d, k):\n    return d[k] / d['n']\n"),
}


@pytest.mark.parametrize("change", EXACTLY_EQUAL)
def test_the_figure_stays_exactly_equal(diff, change):
    result = diff(EXACTLY_EQUAL[change])
    assert result["head"]["reliability"] == result["base"]["reliability"]
    assert result["findings"] == result["improvements"] == result["causes"] == []


@pytest.mark.parametrize("change", NO_FINDING)
def test_a_harmless_change_has_no_finding(diff, change):
    result = diff(NO_FINDING[change])
    assert result["findings"] == []
    assert result["head"]["failure"] < 1.1 * result["base"]["failure"]


def test_functions_are_matched_across_a_move_and_a_rename(diff):
    result = diff(renamed("discount", "rebate", NO_FINDING["moved to a new module"]))
    moved = {"status": "moved", "base": f"{PRICES}:discount", "head": "shop/_coupons.py:rebate"}
    assert moved in result["functions"]


def test_a_function_is_matched_when_renamed_and_edited_at_once(diff):
    head = edited(PRICES, "return unit *", "return abs(unit) *", renamed("price(", "cost("))
    result = diff(edited(ORDERS, ", price", ", cost", head))
    assert {"status": "edited", "base": f"{PRICES}:price", "head": f"{PRICES}:cost"} in result[
        "functions"
    ]


@pytest.mark.parametrize("path", ["shop/__init__.py", ORDERS, "shop/extra.py", "loose.py"])
@pytest.mark.parametrize("body", ["return 1", "return d['a'] / d['b']"])
@pytest.mark.parametrize("name", ["pad", "_pad"])
def test_padding_neither_improves_the_figure_nor_fails(diff, path, body, name):
    base = edited("shop/__init__.py", '__all__ = ["checkout", "quote"]', "")
    padding = "".join(f"def {name}{i}(d):\n    {body}\n" for i in range(60))
    result = diff(appended(path, padding, base), base)
    assert result["verdict"] == "pass"
    assert result["head"]["reliability"] <= result["base"]["reliability"]


def test_padding_does_not_hide_a_rise(diff):
    padding = "".join(f"def pad{i}():\n    return 1\n" for i in range(300))
    head = edited("shop/__init__.py", '__all__ = ["checkout", "quote"]', padding, RISKY)
    assert diff(head)["verdict"] == "fail"


def test_methods_of_the_same_name_do_not_dilute_a_guessed_call(diff):
    base = {
        "app.py": "class A:\n    def frobnicate(self, d):\n        return d['a'] / d['b']\n\n"
        "def main(thing):\n    return thing.frobnicate({})\n\n"
        "if __name__ == '__main__':\n    import plugin\n    main(plugin.thing)\n"
    }
    twin = "class B:\n    def frobnicate(self, d):\n        return 0\n"
    result = diff(appended("app.py", twin, base), base)
    assert result["head"]["reliability"] <= result["base"]["reliability"]


def test_an_annotation_that_reveals_an_old_call_is_no_rise(diff):
    body = "".join(f"        {line}\n" for line in SIXTY.splitlines())
    base = {
        "lib/__init__.py": f"class _Store:\n    def get(self, table, order, total):\n{body}\n"
        "def read(store):\n    return store.get(1, 2, 3)\n"
    }
    result = diff(edited("lib/__init__.py", "read(store)", "read(store: _Store)", base), base)
    assert result["change"] == 0


def test_a_new_public_wrapper_of_risky_old_code_passes(diff):
    head = edited("shop/__init__.py", '"quote"]', '"quote", "offer"]', RISKY)
    head = appended("shop/__init__.py", "def offer(o, t):\n    return quote(o, t)\n", head)
    result = diff(head, RISKY)
    assert result["findings"] == []
    assert result["from_new_entries"] >= 0


def test_calling_a_callback_is_no_dependency(diff):
    base = edited(ORDERS, "price(item, table)", "price(item, table, checkout)")
    base = edited(
        PRICES, "def price(item, table)", "import shop\ndef price(item, table, done)", base
    )
    base = edited("shop/__init__.py", "from shop.orders import checkout, quote", "", base)
    head = edited(PRICES, "    unit =", "    done(item, table)\n    unit =", base)
    assert not rules(diff(head, base)) & {"new-cycle", "new-dependency"}


def test_old_problems_are_not_the_changes_findings(diff):
    assert diff(in_quote("print(total)", RISKY), RISKY)["findings"] == []


def test_one_division_in_a_tiny_project_only_warns(diff):
    base = {"tiny.py": "def mean(a, b):\n    return a + b\n"}
    result = diff(edited("tiny.py", "a + b", "a / b", base), base)
    assert result["head"]["failure"] > 5 * result["base"]["failure"]
    assert (result["verdict"], rules(result)) == ("pass", {"risky-operation"})


@pytest.mark.parametrize("base", [{}, {"shop/__init__.py": ""}])
def test_an_empty_base_passes_with_warnings(diff, base):
    result = diff(RISKY, base)
    assert (result["verdict"], rules(result)) == ("pass", {"risky-operation"})


def test_deleting_everything_passes(diff):
    result = diff({})
    assert (result["findings"], result["head"]["reliability"]) == ([], 1)


def test_the_base_has_the_figure_of_analyze(diff, write_project, run):
    analysis = json.loads(run("analyze", write_project(SHOP), "--json", "-").stdout)
    assert diff(RISKY)["base"]["failure"] == pytest.approx(analysis["system"]["failure"], rel=1e-9)


@pytest.mark.parametrize(
    ("path", "ending"),
    [
        (ORDERS, ""),
        ("shop/old.py", ""),
        ("bench.py", "if __name__ == '__main__':\n    unused(1, 2)"),
    ],
)
def test_risky_code_that_nothing_calls_does_not_fail(diff, path, ending):
    result = diff(appended(path, sixty_in("unused") + ending))
    assert result["verdict"] == "pass"
    assert result["change"] > 0


def test_an_early_return_in_place_of_a_branch_is_no_rise(diff):
    nested = in_quote("if order:\n" + textwrap.indent(SIXTY, "    "))
    flat = in_quote(f"if not order:\n    return 0\n{SIXTY}")
    assert diff(flat, nested)["findings"] == []


def test_operations_that_lose_their_branch_are_a_rise(diff):
    assert (
        diff(RISKY, in_quote("if order:\n" + textwrap.indent(SIXTY, "    ")))["verdict"] == "fail"
    )


@pytest.mark.parametrize(("guard", "found"), [("if order.size:", set()), ("", {"risky-operation"})])
def test_an_extracted_operation_keeps_its_guard_unless_that_goes(diff, guard, found):
    base = in_quote("if order.size: total = table.sum / order.size")
    head = in_quote(f"{guard} total = _mean(table.sum, order.size)".strip())
    head = appended(ORDERS, "def _mean(amount, count):\n    return amount / count", head)
    assert rules(diff(head, base)) == found


def test_inlining_a_helper_that_stays_adds_no_operation(diff):
    head = edited(ORDERS, "price(item, table)", "table[item.name] * item.count / item.pack")
    assert diff(head)["findings"] == []
