import textwrap

import pytest

from tests.archrel.diff.shop import (
    ORDERS,
    RISKY,
    SHOP,
    SIXTY,
    appended,
    edited,
    in_quote,
    places,
    renamed,
    rules,
    sixty_in,
)

UNLISTED = SHOP | {"shop/__init__.py": ""}


def calling(module, files=SHOP):
    return in_quote(f"from shop.{module} import fees\ntotal += fees(order, table)", files)


@pytest.mark.parametrize(
    ("module", "path", "others"),
    [
        ("tests.fees", "shop/tests/fees.py", {"shop/tests/__init__.py": ""}),
        ("tests", "shop/tests/__init__.py", {}),
        ("conftest", "shop/conftest.py", {}),
        ("_fees", "shop/_fees.py", {".gitignore": "_fees.py"}),
        ("env.fees", "shop/env/fees.py", {"shop/env/pyvenv.cfg": ""}),
    ],
)
def test_a_file_that_is_left_out_counts_once_the_system_imports_it(diff, module, path, others):
    result = diff(calling(module) | {path: sixty_in("fees")} | others)
    assert [where for where, _ in places(result, "failure-rise")] == [path]


def test_a_generated_file_that_the_base_imported_too_stays_out(diff):
    base = calling("_fees") | {".gitignore": "_fees.py"}
    assert diff(base | {"shop/_fees.py": sixty_in("fees")}, base)["change"] == 0


def test_the_bases_exclusions_hold_for_imported_files(diff):
    base = SHOP | {"archrel.toml": 'exclude = ["fees.py"]'}
    head = calling("tests.fees", base) | {"shop/tests/fees.py": sixty_in("fees")}
    assert diff(head, base)["findings"] == []


@pytest.mark.parametrize("marker", [{"shop/pyvenv.cfg": ""}, {".gitignore": "orders.py"}])
def test_what_the_base_read_is_still_read(diff, marker):
    assert diff(RISKY | marker)["verdict"] == "fail"


def test_a_module_renamed_to_look_like_a_test_still_counts(diff):
    head = renamed("orders", "test_orders", in_quote(SIXTY, UNLISTED))
    assert diff(head, UNLISTED)["verdict"] == "fail"


def test_a_new_test_beside_a_deleted_module_stays_a_test(diff):
    head = {path.replace("_legacy", "test_orders"): text for path, text in SHOP.items()}
    assert diff(head | {"shop/test_orders.py": sixty_in("test_it")})["findings"] == []


def test_a_new_unreadable_file_fails_if_it_is_imported(diff):
    broken = {"shop/_fees.py": sixty_in("fees") + "def (:"}
    assert diff(calling("_fees") | broken)["verdict"] == "fail"
    unused = diff(SHOP | broken)
    assert (unused["verdict"], rules(unused)) == ("pass", {"unreadable-file"})


def test_a_file_that_is_renamed_and_broken_fails(diff):
    head = renamed("orders", "buying", appended(ORDERS, "def (:", UNLISTED))
    assert diff(head, UNLISTED)["verdict"] == "fail"


def test_making_the_main_function_private_hides_nothing(diff):
    base = edited(ORDERS, "total = quote(order, table)", "total = 1", UNLISTED)
    assert diff(renamed("quote", "_quote", in_quote(SIXTY, base)), base)["verdict"] == "fail"


def test_a_new_front_takes_over_the_runs_of_the_function_behind_it(diff):
    front = sixty_in("pay").replace("return total", "return _checkout(order, table)")
    head = appended(ORDERS, front, renamed("checkout", "_checkout"))
    head["shop/__init__.py"] = SHOP["shop/__init__.py"].replace("checkout", "pay")
    assert diff(head)["verdict"] == "fail"


def test_a_new_decorator_is_on_the_path_of_its_entry_point(diff):
    wrapper = sixty_in("wrapper").replace("return total", "return func(order, table)")
    decorator = f"def _checked(func):\n{textwrap.indent(wrapper, '    ')}    return wrapper\n"
    head = edited(ORDERS, "def checkout", f"{decorator}@_checked\ndef checkout")
    assert diff(head)["verdict"] == "fail"


def test_sixty_operations_fail_where_the_main_path_has_few_of_the_runs(diff):
    # 2% of runs x 4.5e-3 is a rise of 9e-5, against a base of about 98% x 7 x 1.5e-4.
    busy = "def convert(order, table, total):\n" + textwrap.indent(
        "\n".join(SIXTY.splitlines()[:7]), "    "
    )
    base = SHOP | {"shop/_legacy.py": busy, "archrel.toml": "entry = {quote = 1, convert = 49}"}
    result = diff(in_quote(SIXTY, base), base)
    assert 0.03 < result["change"] / result["base"]["failure"] < 0.15
    assert result["verdict"] == "fail"
