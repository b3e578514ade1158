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
    line_of,
    places,
    rules,
    sixty_in,
    without,
)

HANDLED = "try:\n        total -= discount(order)\n    except KeyError:\n        total -= 0"
UNHANDLED = edited(ORDERS, HANDLED, "total -= discount(order)")
CONVERTS = edited(
    ORDERS,
    "from shop._p",
    "from shop._legacy import convert\nfrom shop._p",
    in_quote("total += convert(order, table)"),
)
BROKEN = edited(PRICES, "def discount(order):", "def discount(order:")


def with_settings(text, files=SHOP):
    return files | {"archrel.toml": text}


def test_sixty_operations_on_the_main_path_fail(diff):
    result = diff(RISKY)
    assert result["verdict"] == "fail"
    first = line_of(RISKY, ORDERS, "'k0'")
    assert places(result, "failure-rise") == [(ORDERS, first)]
    assert places(result, "risky-operation") == [(ORDERS, first + i) for i in range(30)]
    # Every run quotes, and so meets 30 lookups and 30 divisions.
    assert result["change"] == pytest.approx(30 * (2e-5 + 1e-4), rel=0.1)
    assert result["causes"][0]["name"] == "quote"


def test_a_rise_spread_over_sixty_helpers_fails_once(diff):
    helpers = "".join(f"def _h{i}(d):\n    return d['k{i}']\n" for i in range(60))
    calls = "".join(f"_h{i}(table)\n" for i in range(60))
    assert len(places(diff(appended(ORDERS, helpers, in_quote(calls))), "failure-rise")) == 1


def test_renaming_the_entry_point_does_not_hide_a_rise(diff):
    head = {
        path: text.replace("quote", "estimate").replace("checkout", "pay")
        for path, text in RISKY.items()
    }
    assert diff(head)["verdict"] == "fail"


def test_a_new_command_that_is_far_riskier_fails(diff):
    script = '[project]\nname = "shop"\nscripts = {bulk = "shop.orders:bulk"}'
    head = appended(ORDERS, sixty_in("bulk")) | {"pyproject.toml": script}
    assert diff(head)["verdict"] == "fail"


def test_a_scripts_top_level_is_the_program(diff):
    script = "import json\ntable, order = json.load(open('a')), object()\ntotal = 0\nprint(table)\n"
    assert diff({"job.py": script + SIXTY}, {"job.py": script})["verdict"] == "fail"


def test_the_new_one_of_two_like_operations_is_reported(diff):
    head = edited(PRICES, "    unit =", "    rate = item.tax / item.net\n    unit =")
    head = edited(
        PRICES,
        "    return unit",
        "    item = item.next\n    unit += table[item.name]\n    return unit",
        head,
    )
    assert sorted(places(diff(head), "risky-operation")) == [(PRICES, 2), (PRICES, 5)]


def test_a_removed_handler_is_reported_at_the_call(diff):
    result = diff(UNHANDLED)
    assert places(result, "removed-handler") == [
        (ORDERS, line_of(UNHANDLED, ORDERS, "-= discount"))
    ]
    assert (result["causes"][0]["name"], rules(result)) == ("checkout", {"removed-handler"})
    assert result["causes"][0]["elsewhere"] > 0


@pytest.mark.parametrize("exception", ["Exception", "ShopError", "TypeError"])
def test_a_removed_handler_around_outside_code_is_reported(diff, exception):
    base = in_quote(f"try:\n    order.send()\nexcept {exception}:\n    total = 1")
    head = in_quote("order.send()")
    assert places(diff(head, base), "removed-handler") == [(ORDERS, line_of(head, ORDERS, "send"))]
    assert diff(SHOP, base)["findings"] == []


def test_removing_a_handler_that_hides_everything_is_an_improvement(diff):
    base = in_quote("try:\n    order.send()\nexcept Exception:\n    pass")
    result = diff(in_quote("order.send()"), base)
    assert result["findings"] == []
    assert [each["kind"] for each in result["improvements"]] == ["unhidden-errors"]


def test_a_handler_that_gives_way_to_a_default_is_not_reported(diff):
    base = in_quote("try:\n    total = table['fee']\nexcept KeyError:\n    total = 1")
    assert diff(in_quote("total = table.get('fee', 1)"), base)["findings"] == []


@pytest.mark.parametrize(
    "decorator",
    [
        "from tenacity import retry, stop_after_attempt\n@retry(stop=stop_after_attempt(3))\n",
        "@safe\n",
    ],
)
def test_a_removed_protecting_decorator_is_reported(diff, decorator):
    safe = (
        "def safe(f):\n    def wrapper(*a):\n        try:\n            return f(*a)\n"
        "        except KeyError:\n            return 0\n    return wrapper\n"
    )
    head = SHOP | {PRICES: safe + SHOP[PRICES]}
    result = diff(head, SHOP | {PRICES: safe + decorator + SHOP[PRICES]})
    assert places(result, "removed-handler") == [(PRICES, line_of(head, PRICES, "def price"))]


def test_code_that_became_reachable_is_reported_at_the_new_call(diff):
    result = diff(CONVERTS)
    assert places(result, "reachable-code") == [(ORDERS, line_of(CONVERTS, ORDERS, "+= convert"))]
    assert {finding["path"] for finding in result["findings"]} == {ORDERS}
    assert result["causes"][0]["name"] == "quote"


def test_a_swapped_import_is_the_cause_of_what_it_reaches(diff):
    base = appended(
        "shop/_legacy.py", "def price(item, t):\n    return t[0] / t[1] / t[2] / t[3]\n"
    )
    head = edited(
        ORDERS, "import discount, price", "import discount\nfrom shop._legacy import price", base
    )
    assert places(diff(head, base), "reachable-code") == [(ORDERS, 2)]


def test_a_new_dependency_is_reported_at_its_import(diff):
    assert places(diff(CONVERTS), "new-dependency") == [(ORDERS, 1)]


def test_a_dependency_through_a_new_module_counts(diff):
    bridge = "from shop._legacy import convert as old\ndef convert(a, b):\n    return old(a, b)\n"
    head = edited(ORDERS, "shop._legacy", "shop._bridge", CONVERTS) | {"shop/_bridge.py": bridge}
    assert places(diff(head), "new-dependency") == [("shop/_bridge.py", 1)]


def test_a_new_cycle_is_reported_where_it_closes(diff):
    head = edited(
        PRICES,
        "    return order[",
        "    from shop.orders import quote\n    quote(order, {})\n    return order[",
    )
    result = diff(head)
    assert places(result, "new-cycle") == [(PRICES, line_of(head, PRICES, "import quote"))]
    assert "new-dependency" not in rules(result)


def test_improvements_are_reported(diff):
    def kinds(head, base):
        result = diff(head, base)
        assert result["findings"] == []
        assert result["change"] < 0
        return [each["kind"] for each in result["improvements"]]

    assert kinds(SHOP, RISKY) == ["fewer-risks"]
    assert kinds(SHOP, UNHANDLED) == ["new-handler"]
    assert kinds(SHOP, CONVERTS) == ["removed-dependency"]


@pytest.mark.parametrize("path", [PRICES, ORDERS, "shop/__init__.py"])
def test_a_file_that_stops_parsing_fails_and_improves_nothing(diff, path):
    result = diff(appended(path, "def (:\n"))
    assert places(result, "unreadable-file")[0][0] == path
    assert result["verdict"] == "fail"
    assert (result["change"], result["improvements"]) == (0, [])


def test_a_file_that_is_renamed_and_broken_improves_nothing(diff):
    result = diff(without(PRICES) | {"shop/_costs.py": BROKEN[PRICES]})
    assert (result["change"], rules(result)) == (0, {"unreadable-file"})


def test_breaking_the_file_that_declares_a_script_improves_nothing(diff):
    declared = "[options.entry_points]\nconsole_scripts =\n    shop = shop._legacy:convert\n"
    result = diff(SHOP | {"setup.cfg": "[" + declared[1:9]}, SHOP | {"setup.cfg": declared})
    assert result["change"] == 0


def test_many_operations_count_on_a_quiet_path(diff):
    base = with_settings("entry = {quote = 1, convert = 499}")
    assert diff(in_quote("total /= order.n", base), base)["findings"] == []
    assert len(places(diff(in_quote(SIXTY, base), base), "risky-operation")) == 30


def test_repairing_a_file_does_not_make_its_old_problems_new(diff):
    assert diff(RISKY, appended(ORDERS, "def (:\n", RISKY))["findings"] == []
    assert diff({"a.py": "def f(a):\n    return 1 / a\n"}, {"a.py": "def f(:\n"})["findings"] == []


@pytest.mark.parametrize(
    "settings", ['[diff.failure-rise]\nseverity = "off"', 'exclude = ["orders.py"]', "nonsense = 1"]
)
def test_a_change_cannot_switch_off_its_own_gate(diff, settings):
    result = diff(with_settings(settings, RISKY))
    assert result["verdict"] == "fail"
    assert places(result, "changed-settings") == [("archrel.toml", settings.count("\n") + 1)]


@pytest.mark.parametrize(
    ("settings", "head", "verdict", "found"),
    [
        ('failure-rise = {severity = "warn"}', RISKY, "pass", {"failure-rise", "risky-operation"}),
        ("failure-rise = {threshold = 100}", RISKY, "pass", {"risky-operation"}),
        ("failure-rise = {floor = 0}", UNHANDLED, "fail", {"failure-rise", "removed-handler"}),
        ('removed-handler = {severity = "fail"}', UNHANDLED, "fail", {"removed-handler"}),
        ("removed-handler = {threshold = 0.9}", UNHANDLED, "pass", set()),
        (
            "reachable-code = {threshold = 9}\nnew-dependency = {threshold = 2}",
            CONVERTS,
            "pass",
            set(),
        ),
        ('unreadable-file = {severity = "off"}', BROKEN, "pass", set()),
    ],
)
def test_thresholds_and_severities_can_be_set(diff, settings, head, verdict, found):
    settings = f"[diff]\n{settings}"
    result = diff(with_settings(settings, head), with_settings(settings))
    assert (result["verdict"], rules(result)) == (verdict, found)


def test_named_entry_points_follow_a_rename(diff):
    base = with_settings('entry = ["quote"]')
    head = {
        p: text.replace("quote", "estimate")
        for p, text in with_settings('entry = ["quote"]', RISKY).items()
    }
    assert diff(head, base)["verdict"] == "fail"


def test_observed_runs_set_the_scale(diff):
    settings = "observed = {runs = 100000, failures = 1000}"
    result = diff(with_settings(settings), with_settings(settings))
    assert result["basis"] == "calibrated"
    assert result["base"]["failure"] == pytest.approx(0.01, rel=0.05)


class TestAccepting:
    def test_a_comment_accepts_its_line_or_the_next(self, diff):
        head = in_quote(
            "total += table['a']  # archrel: accept risky-operation -- the schema has it\n"
            "# archrel: accept risky-operation: always set\n"
            "total += table['b']\ntotal += table['c']"
        )
        result = diff(head)
        assert [each["reason"] for each in result["accepted"]] == [
            "the schema has it",
            "always set",
        ]
        assert places(result, "risky-operation") == [(ORDERS, line_of(head, ORDERS, "'c'"))]

    def test_on_a_def_it_covers_the_function_and_its_part_of_the_rise(self, diff):
        comment = "# archrel: accept risky-operation -- validated\ndef quote"
        result = diff(edited(ORDERS, "def quote", comment, RISKY))
        assert (result["findings"], len(result["accepted"])) == ([], 30)

    def test_a_rise_is_accepted_for_one_change_only(self, diff):
        comment = "# archrel: accept failure-rise -- agreed"
        result = diff(in_quote(comment, RISKY))
        assert (result["verdict"], result["accepted"][0]["rule"]) == ("pass", "failure-rise")
        assert diff(in_quote(comment, RISKY), in_quote(comment))["verdict"] == "fail"

    @pytest.mark.parametrize(
        ("line", "note"),
        [
            ("# archrel: accept failure-rise", "needs a reason"),
            ("# archrel: accept failure-rize -- typo", "Did you mean 'failure-rise'"),
            ("print('# archrel: accept failure-rise -- in a string')", ""),
        ],
    )
    def test_what_is_no_proper_comment_accepts_nothing(self, diff, line, note):
        result = diff(in_quote(line, RISKY))
        assert result["verdict"] == "fail"
        assert note in "".join(result["notes"])

    def test_the_base_can_forbid_it(self, diff):
        base = with_settings("[diff]\naccept-comments = false")
        head = in_quote(SIXTY + "# archrel: accept failure-rise -- trust me", base)
        assert diff(head, base)["verdict"] == "fail"
