import textwrap

import pytest
from pytest import approx

import archrel

LOOKUP = """
import contextlib, tenacity

def lookup(table):
    return table["name"]

def fallback():
    return "nobody"
"""


@pytest.fixture
def analyse(write_project):
    def analyse(code, **assumptions):
        project = write_project({"app.py": LOOKUP + textwrap.dedent(code)})
        return archrel.analyze(project, entry="main", assumptions={"exposure": 0, **assumptions})

    return analyse


def escape_of(analysis, qualname="lookup"):
    return next(f.escape for f in analysis.functions if f.qualname == qualname)


def trying(*clauses):
    return "def main(t):\n    try:\n        return lookup(t)\n" + "".join(
        f"    except {caught}:\n        {body}\n" for caught, body in clauses
    )


@pytest.mark.parametrize(
    ("clauses", "expected"),
    [
        ([("KeyError", "return fallback()")], 0.1),
        ([("LookupError", "return fallback()")], 0.1),
        ([("(OSError, KeyError)", "return fallback()")], 0.1),
        ([("ValueError", "return fallback()")], 1.0),
        ([("KeyError", "raise")], 1.0),
        ([("KeyError", "raise"), ("Exception", "return fallback()")], 1.0),
        ([("Exception", "pass")], 1.0),
    ],
)
def test_a_handler_counts_for_what_it_catches_and_repairs(analyse, clauses, expected):
    assert escape_of(analyse(trying(*clauses))) == approx(expected)


def test_a_handler_that_swallows_everything_is_reported(analyse):
    (swallowed,) = analyse(trying(("Exception", "pass"))).swallowed
    assert (swallowed.function, swallowed.line) == ("app.py:main", 11)


def test_a_wrong_value_is_not_caught(analyse):
    analysis = analyse(trying(("Exception", "return fallback()")), exposure=0.01, priors={"key": 0})
    assert escape_of(analysis) == approx(0.5 + 0.5 * 0.1)


def test_suppress(analyse):
    code = """
        def main(t):
            with contextlib.suppress(KeyError):
                lookup(t)
    """
    assert escape_of(analyse(code)) == approx(0.1)


def test_a_retry_loop_that_gives_up(analyse):
    code = """
        def main(t):
            for attempt in range(3):
                try:
                    return lookup(t)
                except KeyError:
                    if attempt == 2:
                        raise
    """
    assert escape_of(analyse(code)) == approx(0.5**2)


def test_a_retry_decorator_covers_the_function_and_its_callees(analyse):
    code = """
        @tenacity.retry(stop=tenacity.stop_after_attempt(4))
        def fetch(t):
            return lookup(t), t["other"]

        def main(t):
            return fetch(t)
    """
    analysis = analyse(code)
    assert (escape_of(analysis), escape_of(analysis, "fetch")) == approx((0.5**3, 0.5**3))


def test_a_decorator_of_the_project_protects_only_what_it_wraps(analyse):
    code = """
        def forgiving(function):
            def wrapper(*args):
                try:
                    return function(*args)
                except KeyError:
                    return fallback()
            return wrapper

        @forgiving
        def safe(t):
            return t["other"]

        def main(t):
            return safe(t), lookup(t)
    """
    analysis = analyse(code)
    assert (escape_of(analysis, "safe"), escape_of(analysis)) == approx((0.1, 1.0))


def test_an_entry_with_its_callees_counts_the_handlers_below_it(analyse):
    (entry,) = analyse(trying(("KeyError", "return fallback()")), priors={"key": 0.2}).entries
    assert entry.reliability == approx(1 - 0.2 * 0.1)
