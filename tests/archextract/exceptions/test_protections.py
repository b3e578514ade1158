import pytest

from archextract.exceptions.catching import catches
from archextract.library.outside import Library
from tests.archextract.exceptions.snippets import (
    UNKNOWN,
    Table,
    assessed,
    functions_of,
    in_function,
)

BEFORE = "import stamina, sys, time\nfrom time import sleep\nTRIES = 5\ncache = g()"


CLAUSES = [
    ("except KeyError: pass", "recovers"),
    ("except Exception: return fallback()", "recovers"),
    ("except Exception: x = cache[k]", "recovers"),
    ("except Exception:\n try: g()\n except E: raise", "recovers"),
    ("except Exception: pass", "swallows"),
    ("except Exception as e:\n text = f'lost {e}'\n log.warning(text)", "swallows"),
    ("except: return None", "swallows"),
    ("except (E, Exception): return []", "swallows"),
    ("except BaseException as e:\n log.exception(e)\n return -1", "swallows"),
    ("except Exception: sys.exit(0)", "swallows"),
    ("except KeyError: raise", "reraises"),
    ("except KeyError as e: raise Other from e", "reraises"),
    ("except OSError:\n if a: raise", "reraises"),
    ("except OSError:\n print(a)\n sys.exit(1)", "reraises"),
    ("except OSError: raise SystemExit('no file')", "reraises"),
]
HANDLED = Table(dict(CLAUSES), lambda clause: in_function(f"try: g()\n{clause}", before=BEFORE))


@pytest.mark.parametrize(("clause", "action"), CLAUSES)
def test_what_a_handler_does(clause, action):
    assert HANDLED[clause].protections[0].handlers[0].action == action


def test_names_are_resolved_through_imports_and_constants():
    before = "import json as j\nfrom .errors import Mine\nBAD = (KeyError, j.JSONDecodeError)"
    source = in_function("try: g()\nexcept (*BAD, Mine): pass", before=before)
    files = {"p/__init__.py": "", "p/errors.py": "class Mine(Exception): pass", "p/m.py": source}
    (protection,) = functions_of(assessed(files), "p/m.py")["f"].protections
    decoding = Library().canonical("json.JSONDecodeError")
    assert protection.handlers[0].catches == ("KeyError", decoding, "p.errors.Mine")


RETRIES = [
    ("for _ in range(4):\n try: return g()\n except E: pass\nraise F", 4, "reraises"),
    (
        "for i in range(1, TRIES + 1):\n try: g(); break\n except E:\n  if i == TRIES: raise",
        5,
        "reraises",
    ),
    (
        "for _ in range(2):\n try: g()\n except E: continue\n else: break\nelse: h()",
        2,
        "recovers",
    ),
    ("for _ in range(2):\n try: return g()\n except Exception: time.sleep(1)", 2, "swallows"),
    (
        "for delay in (1, 2, 4, 8):\n try: return g()\n except E: sleep(delay)\nraise F",
        4,
        "reraises",
    ),
    ("i = 0\nwhile i < 6:\n try: return g()\n except E: i += 1\nraise F", 6, "reraises"),
    (
        "i = 0\nwhile True:\n try: return g()\n except E:\n  i += 1\n  if i >= 7: raise",
        7,
        "reraises",
    ),
    ("for _ in range(n):\n try: return g()\n except E: pass\nraise F", 3, "reraises"),
    (
        "for attempt in stamina.retry_context(on=E, attempts=4):\n with attempt: g()",
        4,
        "reraises",
    ),
]


@pytest.mark.parametrize(("code", "attempts", "exhausted"), RETRIES)
def test_retry_loops(code, attempts, exhausted):
    (retry,) = LOOPS[code].protections
    assert (retry.kind, retry.attempts, retry.exhausted) == ("retry", attempts, exhausted)
    assert retry.handlers[0].action == "recovers"


OTHER_LOOPS = [
    "for x in xs:\n try: return g(x)\n except E: pass",
    "for i in range(3):\n try: return g(i)\n except E: pass",
    "for _ in range(3):\n try: g()\n except E: pass",
    "for _ in range(3):\n try: return g()\n except E: raise",
    "while xs:\n try: return g(xs.pop())\n except E: pass",
    "while True:\n try: g()\n except E: break",
]
LOOPS = Table([*(row[0] for row in RETRIES), *OTHER_LOOPS], lambda c: in_function(c, before=BEFORE))


@pytest.mark.parametrize("code", OTHER_LOOPS)
def test_other_loops_are_no_retries(code):
    assert [p.kind for p in LOOPS[code].protections] == ["try"]


DECORATORS = [
    ("from tenacity import retry\n@retry", ("Exception",), 3),
    (
        "import tenacity as t\n"
        "@t.retry(stop=t.stop_after_attempt(5), retry=t.retry_if_exception_type(OSError))",
        ("OSError",),
        5,
    ),
    (
        "import backoff\n@backoff.on_exception(backoff.expo, (A, B), max_tries=8)",
        ("elsewhere.A", "elsewhere.B"),
        8,
    ),
    ("from retry import retry\n@retry(KeyError, tries=2)", ("KeyError",), 2),
    ("from retry import retry\n@retry(tries=-1)", ("Exception",), 3),
    ("import stamina\n@stamina.retry(on=OSError)", ("OSError",), 10),
]
DECORATED = Table([row[0] for row in DECORATORS], lambda header: f"{UNKNOWN}{header}\ndef f(): g()")


@pytest.mark.parametrize(("header", "caught", "attempts"), DECORATORS)
def test_library_decorators(header, caught, attempts):
    (retry,) = DECORATED[header].wrapping
    assert (retry.handlers[0].catches, retry.attempts) == (caught, attempts)


def test_a_decorator_of_the_project_is_not_taken_for_a_librarys():
    files = {
        "retry.py": "def retry(f): return f",
        "m.py": "from retry import retry\n@retry\ndef f(): pass",
    }
    assert functions_of(assessed(files), "m.py")["f"].wrapping == ()


HIERARCHY = [
    ("LookupError", "KeyError", True),
    ("KeyError", "LookupError", False),
    ("IOError", "FileNotFoundError", True),
    ("socket.error", "urllib.error.URLError", True),
    ("ValueError", "json.JSONDecodeError", True),
    ("json.decoder.JSONDecodeError", "json.JSONDecodeError", True),
    ("requests.exceptions.RequestException", "requests.ConnectionError", True),
    ("OSError", "requests.ConnectionError", True),
    ("Exception", "KeyboardInterrupt", False),
    ("BaseException", "Exception", True),
    ("Exception", "mine.Error", True),
    ("ValueError", "Exception", False),
    ("mine.Error", "mine.Error", True),
    ("antigravity.Error", "KeyError", False),
]
MODULES = "import antigravity, json, mine, requests, socket, urllib.error"
CAUGHT = Table(
    [row[:2] for row in HIERARCHY],
    lambda row: f"{MODULES}\ndef f():\n try: raise {row[1]}\n except {row[0]}: raise",
)


@pytest.mark.parametrize(("clause", "raised", "expected"), HIERARCHY)
def test_catches_follows_the_hierarchy(clause, raised, expected):
    function = CAUGHT[clause, raised]
    (handler,) = function.protections[0].handlers
    raising = next(each for each in function.raisings if each.kind == "raise" and each.line == 3)
    assert catches(handler.catches, raising.exception, CAUGHT.program.lineages) is expected
