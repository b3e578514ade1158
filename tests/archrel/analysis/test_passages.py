"""Escape through translations, retries and decorators. Each further attempt passes a half."""

import textwrap

import pytest
from pytest import approx

import archrel

TOOLS = """
MISSES = (KeyError, OSError)
class AppError(Exception): pass
class Missing(AppError): pass
class Absent(KeyError): pass
def other(): return 1
def give_up(message): raise RuntimeError(message)

def retry(times=4, on=Exception):
    def decorate(f):
        def wrapper(*args):
            for i in range(times):
                try: return f(*args)
                except on as error: last = error
            raise last
        return wrapper
    return decorate

def insist(*classes, tries=3):
    def decorate(f):
        def wrapper(*args):
            left, delay = tries, 1
            while left > 1:
                try: return f(*args)
                except classes: left -= 1
            return f(*args)
        return wrapper
    return decorate

class Retry:
    def __init__(self, n): self.n = n
    def __call__(self, f):
        def wrapper(*args):
            for i in range(self.n):
                try: return f(*args)
                except KeyError: pass
            raise AppError
        return wrapper
"""
HEAD = """
import asyncio, contextlib, sys, tenacity, threading
from . import tools
from .tools import MISSES, AppError, other
def stop(): sys.exit(1)
"""
LEAF = "def leaf(d):\n return d['k']"


@pytest.fixture
def escape(write_project):
    def escape(code, leaf=LEAF):
        app = f"{HEAD}{leaf}\ndef main(d):\n{textwrap.indent(code, ' ')}\n"
        files = {"shop/__init__.py": "", "shop/tools.py": TOOLS, "shop/app.py": app}
        analysis = archrel.analyze(write_project(files), entry="main", assumptions={"exposure": 0})
        return next(f.escape for f in analysis.functions if f.qualname == "leaf")

    return escape


@pytest.mark.parametrize(
    ("clause", "expected"),
    [
        ("KeyError: stop()", 0),
        ("Exception as e: return {'error': str(e)}", 1),
        ("Exception as e: d.append(e)", 1),
        ("MISSES: other()", 0.1),
        ("tools.MISSES: other()", 0.1),
        ("tools.Absent: other()", 1),
        ("KeyError: tools.give_up('no')", 1),
    ],
)
def test_clauses(escape, clause, expected):
    assert escape(f"try: leaf(d)\nexcept {clause}") == approx(expected)


@pytest.mark.parametrize("in_one_function", [True, False])
@pytest.mark.parametrize(
    ("raised", "caught", "expected"),
    [
        ("ValueError", "ValueError", 0.1),
        ("ValueError", "KeyError", 1),
        ("tools.Missing('k')", "AppError", 0.1),
        ("AppError()", "tools.Missing", 1),
        ("tools.Absent()", "LookupError", 0.1),
    ],
)
def test_a_translated_exception_meets_the_handlers_of_its_new_class(
    escape, in_one_function, raised, caught, expected
):
    inner = f" try: leaf(d)\n except KeyError as e: raise {raised} from e\n"
    start = f"try:\n{inner}" if in_one_function else f"def load():\n{inner}try: load()\n"
    assert escape(f"{start}except {caught}: other()") == approx(expected)


@pytest.mark.parametrize(
    ("loop", "attempts"),
    [
        ("for i in range(4):\n with contextlib.suppress(KeyError): return leaf(d)", 4),
        ("for i in range(4):\n with d:\n  try: return leaf(d)\n  except KeyError: pass", 4),
        (
            "n = 5\nwhile True:\n try: return leaf(d)\n except KeyError:\n"
            "  n -= 1\n  if not n: raise",
            5,
        ),
        (
            "done, n = False, 0\nwhile not done and n < 4:\n try:\n  leaf(d)\n  done = True\n"
            " except KeyError: n += 1",
            4,
        ),
    ],
)
def test_retry_loops(escape, loop, attempts):
    assert escape(f"{loop}\nraise AppError") == approx(0.5 ** (attempts - 1))


@pytest.mark.parametrize(
    ("decorator", "attempts"),
    [
        ("tools.retry()", 4),
        ("tools.retry(6)", 6),
        ("tools.retry(times=1)", 1),
        ("tools.retry(5, OSError)", 1),
        ("tools.retry(on=(OSError, LookupError))", 4),
        ("tools.insist(OSError, KeyError, tries=5)", 5),
        ("tools.Retry(2)", 2),
        ("tenacity.retry(retry=tenacity.retry_if_not_exception_type(OSError))", 3),
        ("tenacity.retry(retry=tenacity.retry_if_not_exception_type(KeyError))", 1),
    ],
)
def test_a_decorator_retries_as_it_is_told(escape, decorator, attempts):
    assert escape("leaf(d)", f"@{decorator}\n{LEAF}") == approx(0.5 ** (attempts - 1))


GENERATOR, COROUTINE = "def leaf(d):\n yield d['k']", f"async {LEAF}"


@pytest.mark.parametrize(
    ("leaf", "call", "expected"),
    [
        (GENERATOR, "return list(leaf(d))", 0.1),
        (GENERATOR, "return leaf(d)", 1),
        (f"@tools.retry()\n{GENERATOR}", "list(leaf(d))", 0.1),
        (COROUTINE, "asyncio.run(leaf(d))", 0.1),
        (COROUTINE, "asyncio.create_task(leaf(d))", 1),
        (LEAF, "threading.Thread(target=leaf, args=[d]).start()", 1),
    ],
)
def test_a_handler_counts_only_for_what_runs_under_it(escape, leaf, call, expected):
    assert escape(f"try: {call}\nexcept KeyError: other()", leaf) == approx(expected)
