import json
import math
import textwrap

import pytest

from tests.archrel.tracing.interpreters import INTERPRETERS

RATIO = "def ratio(a, b):\n    return a / b\n"
RATIO_DOMAIN = "domain = { a = { from = 1, to = 5 }, b = { from = -3, to = 4 } }"


@pytest.fixture
def attempt(write_project, run):
    def start(source, target, settings, *options):
        spec = f'[[function]]\ntarget = "{target}"\n{textwrap.dedent(settings)}\n'
        files = source if isinstance(source, dict) else {"calc.py": source}
        return run("measure", write_project(files | {"spec.toml": spec}) / "spec.toml", *options)

    return start


@pytest.fixture
def measure(attempt):
    def result(source, name, settings, *options):
        target = name if ":" in name else f"calc.py:{name}"
        done = attempt(source, target, settings, "--json", "-", *options)
        assert done.exit_code == 0, done.stderr
        return json.loads(done.stdout)["functions"][0]

    return result


@pytest.mark.parametrize("python", INTERPRETERS)
def test_a_small_domain_is_enumerated(measure, python):
    result = measure(RATIO, "ratio", RATIO_DOMAIN, "--python", python)
    assert (result["operational"], result["logical"], result["reliability"]) == (7 / 8, None, 7 / 8)
    assert (result["exact"], result["inputs"], result["interval"]) == (True, 40, [7 / 8, 7 / 8])
    (failure,) = result["failing"]
    assert (failure["cause"], failure["location"]) == ("ZeroDivisionError", "calc.py:2")
    assert [e["input"] for e in failure["examples"]] == [{"a": a, "b": "0"} for a in "12345"]


def test_vermas_power_overflows_sixteen_bits_on_8_of_70(measure):
    settings = """
        domain = { x = { from = 1, to = 10 }, terms = { from = 0, to = 6 } }
        output = { from = -32768, to = 32767 }
    """
    result = measure("def power(x, terms):\n    return x**terms\n", "power", settings)
    assert (result["failures"], result["inputs"]) == (8, 70)


def test_a_large_domain_is_sampled_the_same_way_each_time(measure):
    source = "import math\ndef root(x):\n    return math.sqrt(x)\n"
    settings = "domain.x = { from = -1.0, to = 3.0 }\nsamples = 400"
    result = measure(source, "root", settings)
    low, high = result["operational_interval"]
    assert not result["exact"] and low < 0.75 < high
    assert (high - low) / 2 == pytest.approx(1.96 * math.sqrt(0.75 * 0.25 / 400), rel=0.1)
    assert measure(source, "root", settings) == result


def test_hangs_and_crashes_are_counted_failures(measure):
    source = """
        import os, signal, sys
        def wild(n):
            print("noise")
            while n == 0:
                pass
            if n == 1:
                os._exit(0)
            if n == 2:
                os.kill(os.getpid(), signal.SIGSEGV)
            if n == 3:
                sys.exit(1)
            if n == 4:
                input()
            if n == 5:
                signal.signal(signal.SIGALRM, signal.SIG_IGN)
                signal.pause()
    """
    result = measure(source, "wild", "domain.n = { from = 0, to = 9 }\ntimeout = 0.5")
    kinds = {e["input"]["n"]: f["kind"] for f in result["failing"] for e in f["examples"]}
    assert [kinds[n] for n in "012345"] == [
        "hang",
        "crash",
        "crash",
        "exception",
        "exception",
        "hang",
    ]
    assert result["operational"] == 0.4


def test_many_hangs_end_the_experiment_with_a_note(measure):
    source = "import time\ndef stuck(n):\n    time.sleep(60)\n"
    settings = "domain.n = { from = 1, to = 50 }\ntimeout = 0.02\nmax_hangs = 2"
    result = measure(source, "stuck", settings)
    assert (result["inputs"], result["exact"], result["operational"]) == (2, False, 0)
    assert result["operational_interval"][1] == pytest.approx(1 - 0.025**0.5)
    assert "Stopped after 2 hangs" in result["notes"][0]


def test_logical_reliability_clamps_each_discrepancy(measure):
    source = """
        def rough(n):
            return [0, 1.25, 9, 3, 4][n]
        def exact(n):
            return n
    """
    settings = 'domain.n = { from = 0, to = 5 }\noracle = "calc.py:exact"\ntolerance = 0.5'
    result = measure(source, "rough", settings)
    logical = 1 - (0.25 / 0.5 + 1) / 5
    assert (result["operational"], result["logical"]) == pytest.approx((5 / 6, logical))
    assert result["reliability"] == pytest.approx(5 / 6 * logical)


def test_the_oracle_gets_arguments_that_the_target_has_not_changed(measure):
    source = "def last(items):\n    return items.pop()\ndef truth(items):\n    return items[-1]\n"
    settings = """
        domain.items = { list = [1, 2], length = { from = 0, to = 2 } }
        oracle = "calc.py:truth"
    """
    result = measure(source, "last", settings)
    assert (result["operational"], result["logical"]) == (2 / 3, 1)


def test_paths_that_no_input_reached_are_shown(attempt):
    source = """
        def grade(n):
            if n > 100:
                return "?"
            if n >= 0:
                n += 1
            for _ in range(n):
                n //= 2
            return 1 / n
    """
    done = attempt(source, "calc.py:grade", "domain.n = { from = 0, to = 9 }")
    assert "Basis paths: 2 of 4 reached" in done.stdout
    assert "through line 3" in done.stdout and "through line 4" in done.stdout


def test_reliability_is_given_against_the_deadline(measure):
    source = "import time\ndef wait(n):\n    time.sleep(0.5 if n == 1 else 0)\n    1 / n\n"
    result = measure(source, "wait", "domain.n = [0, 1, 2, 3]\ndeadline = 0.3\ntimeout = 5")
    assert (result["operational"], result["reliability"]) == (0.75, 0.5)
    assert [point["reliability"] for point in result["deadline"]["curve"]][3::3] == [0.5, 0.75]


@pytest.mark.parametrize("callee", ["fetch", "shop/prices.py:fetch"])
def test_replaced_callees_leave_the_glue_code_alone(measure, callee):
    files = {
        "shop/__init__.py": "",
        "shop/prices.py": "def fetch(item):\n    raise OSError\n",
        "shop/cart.py": "from .prices import fetch\ndef share(n):\n    return n / fetch(n)\n",
    }
    settings = f'domain.n = [1, 2]\nreplace."{callee}" = {{ from = 0, to = 3 }}'
    result = measure(files, "shop/cart.py:share", settings)
    assert (result["operational"], result["origins"]) == (3 / 4, [])


@pytest.mark.parametrize("name", ["Box.method", "Box.static", "waits", "yields", "wrapped", "Made"])
def test_every_kind_of_function_is_run_to_its_end(measure, name):
    source = """
        def logged(function):
            def wrapper(*args, **kwargs):
                return function(*args, **kwargs)
            return wrapper
        class Box:
            def method(self, n): return 1 / n
            @staticmethod
            def static(n, /): return 1 / n
        class Made:
            def __init__(self, n): 1 / n
        async def waits(*, n): return 1 / n
        def yields(n): yield 1 / n
        @logged
        def wrapped(n): return 1 / n
    """
    result = measure(source, name, "domain.n = { from = -0.3, to = 0.1, step = 0.1 }")
    assert (result["operational"], result["origins"]) == (4 / 5, [])
    assert result["function"]["qualname"].startswith(name)


def test_an_installed_target_has_its_own_package_as_callees(measure, write_project, monkeypatch):
    files = {
        "shop/__init__.py": "import other\ndef g(n): 1 / n\ndef outer(n): g(n), other.f(n)\n",
        "other.py": "def f(n): 1 / (n - 1)\n",
    }
    monkeypatch.setenv("PYTHONPATH", str(write_project(files, "site-packages")))
    result = measure({}, "shop:outer", "domain.n = [0, 1, 2]")
    assert (result["failures"], result["origins"]) == (2, [{"through": [0], "count": 1}])
    assert [callee["function"]["path"] for callee in result["callees"]] == ["shop/__init__.py"]


def test_an_allowed_exception_is_an_answer(measure):
    settings = """
        domain.text = { values = ["1", "x"], python = ["None", "b'2'"] }
        allow = ["ValueError"]
    """
    result = measure("def parse(text):\n    return int(text)\n", "parse", settings)
    assert [(f["cause"], f["count"]) for f in result["failing"]] == [("TypeError", 1)]


@pytest.mark.parametrize(
    ("target", "settings", "cause"),
    [
        ("calc.py:ratio", "domain = {", "not valid TOML"),
        ("ratio", RATIO_DOMAIN, "must look like"),
        ("absent.py:ratio", RATIO_DOMAIN, "absent.py does not exist"),
        ("calc.py:absent", RATIO_DOMAIN, "has no `absent`"),
        ("bad.py:f", "", "importing bad.py raised ModuleNotFoundError"),
        ("calc.py:ratio", "domian = {}", "Did you mean `domain`"),
        ("calc.py:ratio", "domain.a = 1", "no values for the parameter `b`"),
        ("calc.py:ratio", "domain = { a = 1, b = 1, c = 1 }", "`c`, which is no parameter"),
        ("calc.py:ratio", "domain.a = { from = 2, to = 1 }", "domain.a: the range is empty"),
        ("calc.py:ratio", "domain.a = { from = 1 }", "`to` is missing"),
        ("calc.py:ratio", "domain.a = { from = 1, to = inf }", "finite number"),
        ("calc.py:ratio", "domain.a = []", "holds no value"),
        ("calc.py:ratio", "domain = { a = 1, b.python = 'nope' }", "nope raised NameError"),
        ("calc.py:ratio", "samples = 0", "`samples` must be"),
        ("calc.py:ratio", "tolerance = 1", "needs an `oracle`"),
        ("calc.py:ratio", f"{RATIO_DOMAIN}\noracle = 'math:sqrt'", "does not take the target's"),
        ("calc.py:ratio", f"{RATIO_DOMAIN}\nreplace.absent = 1", "has no `absent`"),
    ],
)
def test_a_broken_spec_names_its_fault(attempt, target, settings, cause):
    done = attempt({"calc.py": RATIO, "bad.py": "import not_installed\n"}, target, settings)
    assert done.exit_code == 2
    assert cause in done.stderr


def test_the_projects_own_environment_is_used(attempt):
    done = attempt({"calc.py": RATIO, ".venv/bin/python": ""}, "calc.py:ratio", RATIO_DOMAIN)
    assert done.exit_code == 2
    assert ".venv/bin/python" in done.stderr


def test_an_input_that_closes_standard_output_harms_no_other(measure):
    source = "import sys\ndef f(n):\n    print(n)\n    sys.stdout.close()\n"
    assert measure(source, "f", "domain = { n = [1, 2, 3] }")["operational"] == 1
