"""Risks from inferred values. Python itself says whether each program fails, and where."""

import sys
import textwrap
import traceback

import pytest

from tests.archextract.exceptions.snippets import Table, function, operations

RETRY = (
    "def get(x, n):\n for i in range({}):\n  try: return x()\n  except TypeError:\n"
    "   if {}: return 0\ndef f(x): return get(x, 3).real"
)

# A program, the argument on which `f` fails, and the risk's kind and grade.
FAILING = [
    ("def find(x):\n if x == 'a': return x\ndef f(x): return find(x).upper()", "b", "none likely"),
    (
        "import os\ndef up(t): return t.upper()\ndef f(x): up(os.getenv(x))",
        "NO_SUCH",
        "none likely",
    ),
    ("def f(x):\n y = [x].sort()\n return len(y)", 1, "none certain"),
    (
        "class S:\n def __init__(s): s.u = None\n def on(s): s.u = 'a'\n def hi(s): s.u.title()\n"
        "def f(x):\n s = S()\n if x: s.on()\n s.hi()",
        0,
        "none possible",
    ),
    (RETRY.format("n", "i == n"), 1, "none likely"),
    (RETRY.format("1, 3", "i >= 3"), 1, "none likely"),
    ("def f(x: str | None): return x + 'a'", None, "none likely"),
    ("def pair(x): return (x, None)\ndef f(x):\n a, b = pair(x)\n b.real", 1, "none possible"),
    ("import shutil\ndef f(x):\n for c in shutil.which(x): pass", "no such", "none possible"),
    (
        "class A: a = 1\nclass B: b = 1\ndef make(x): return A() if x > 1 else B()\n"
        "def f(x): return make(x).a",
        0,
        "attribute likely",
    ),
    ("def f(x): return {'a': x}.iteritems()", 1, "attribute certain"),
    ("class A:\n def m(s): return s.size\ndef f(x): A().m()", 1, "attribute likely"),
    ("def f(x):\n try: x()\n except Exception as e: return e.message", 1, "attribute possible"),
    ("import os\ndef f(x): os.no_such()", 1, "attribute likely"),
    ("def size(x): return len(x)\ndef f(x): return 'n: ' + size(x)", "a", "type certain"),
    ("def f(x): return str(x).encode().split(',')", 1, "type certain"),
    ("def f(x): return {'a': x}.keys()[0]", 1, "type certain"),
    ("def g(a, b=1): pass\ndef f(x): g(x, c=2)", 1, "call certain"),
    ("class A:\n def m(s, a, *, b): pass\ndef f(x): A().m(x)", 1, "call certain"),
    ("class A:\n def __init__(s): pass\ndef f(x): A(x)", 1, "call certain"),
    ("def f(x):\n if x: y = 1\n return y", 0, "name likely"),
    ("def f(x):\n try: y = x()\n except TypeError: pass\n return y", 0, "name likely"),
    ("def f(x):\n for y in x: pass\n return y", (), "name possible"),
    ("def f(x):\n y = y + x", 1, "name certain"),
    ("def f(x):\n d = {1: 1, 2: 2}\n for k in d:\n  if k == x: del d[k]", 1, "mutation likely"),
    ("def f(x): return max(y for y in x if y)", (), "domain possible"),
    ("import os\ndef f(x): return os.environ[x]", "NO_SUCH", "key likely"),
    ("def f(x): return '{} of {}'.format(x)", 1, "call certain"),
    ("def f(x): return '%d items' % str(x)", 1, "type certain"),
    ("def f(x): return '{:>6}'.format({'a': 1}.get(x))", "b", "none possible"),
    ("def f(x):\n for y in x:\n  if y.real: z = y\n  print(z)", [0], "name possible"),
    (
        "import argparse\ndef f(x):\n p = argparse.ArgumentParser()\n p.add_argument('--out-dir')\n"
        " return p.parse_args(x).out_dir.strip()",
        [],
        "none possible",
    ),
    ("def two(): return 1, 2\ndef f(x): a, b, c = two()", 1, "unpacking certain"),
    (
        "class A:\n def two(s): return 1, 2\n def m(s): a, = s.two()\ndef f(x): A().m()",
        1,
        "unpacking certain",
    ),
    ("def two(x): return x or (1, 2)\ndef f(x): a, b, c = two(())", 1, "unpacking possible"),
    ("def two(): return [1, 2]\ndef f(x): a, b, c = two()", 1, "unpacking likely"),
    ("def f(x):\n try: x()\n except TypeError as e: return e[0]", 1, "type certain"),
]

# A program that no argument makes fail, and arguments that take each of its paths.
SOUND = [
    ("def same(x):\n if x is None: return None\n return 'a'\ndef f(x): same(1).upper()", [0]),
    (
        "def get(x, must=False):\n if x: return 'a'\n if must: raise SystemExit\n"
        "def f(x): get(1 + bool(x), must=True).upper()",
        [0, 1],
    ),
    ("def stop(): raise SystemExit\ndef f(x):\n if x: y = 1\n else: stop()\n return y", [1]),
    ("def f(x):\n ok = x == 1\n if ok: y = 1\n print()\n if ok: return y", [0, 1]),
    ("def f(x):\n y, has = None, False\n if x: y, has = 'a', True\n if has: y.upper()", [0, 1]),
    (
        "def read(x):\n if x: return True, 'a'\n return False, None\n"
        "def f(x):\n ok, y = read(x)\n if ok: y.upper()",
        [0, 1],
    ),
    (
        "class S:\n def __init__(s):\n  s.u = None\n  s.load()\n def load(s): s.u = 'a'\n"
        " def hi(s): s.u.title()\ndef f(x): S().hi()",
        [0],
    ),
    (
        "class O:\n def __init__(s, **v):\n  for k in v: setattr(s, k, v[k])\ndef f(x): O(a=x).a",
        [0],
    ),
    ("class O:\n def __getattr__(s, n): return 1\ndef f(x): O().a", [0]),
    (
        "def make(x): return 'a' if x else 1\n"
        "def f(x):\n y = make(x)\n if isinstance(y, str): y.upper()\n else: y + 1",
        [0, 1],
    ),
    (
        "def make(x): return 'a' if x else 1\n"
        "def f(x):\n y = make(x)\n hasattr(y, 'upper') and y.upper()",
        [0, 1],
    ),
    ("def g(y, strict):\n if strict: y.real\ndef f(x): g(None, False), g(1, True)", [0]),
    ("T = {'a': 1}\ndef g(k): return T[k]\ndef f(x):\n if x in T: g(x)", ["a", "b"]),
    ("def g(d): return {**{'a': 1}, **d}\ndef f(x): g({})['a']", [0]),
    ("def f(x):\n for i, y in enumerate(x):\n  if i == 0: z = y\n  print(z)", [[], [1, 2]]),
    ("def f(x): return f'%d {x}', '{0}{0:{1}}{a}'.format(1, 2, a=x)", ["a"]),
    ("def f(x): return '{p}{!r}{:.{p}f}'.format(x, 1, p=2)", ["a"]),
    ("def f(x): return [min(y, key=lambda k: len(y)) for y in [(x,)]]", [1]),
    (
        "from dataclasses import dataclass\nfrom typing import ClassVar\ndef two(a, b): pass\n"
        "@dataclass\nclass A:\n fit: object = lambda a: a.real\n add: object = two\n"
        " own: ClassVar = lambda s, a: a\ndef f(x): A().fit(1), A().add(1, 2), A().own(1)",
        [1],
    ),
    (
        "import dataclasses, enum\n@dataclasses.dataclass(frozen=True)\nclass I: a: int; b: int\n"
        "class E(I, enum.Enum): X = 1, 2\ndef f(x): return [e.value.a for e in E]",
        [1],
    ),
    (RETRY.format("n", "i == n - 1"), [1, int]),
    (RETRY.format("n", "i + 1 >= n"), [1, int]),
    (RETRY.format("1, 4", "not i < 3"), [1, int]),
    (
        "def f(x):\n n = 0\n while n < 3:\n  try:\n   y = x()\n   break\n  except TypeError:\n"
        "   n += 1\n   if n == 3: return 0\n return y",
        [1, int],
    ),
    ("import abc\nclass B(abc.ABC): pass\ndef f(x): B.register(int)", [1]),
    (
        "class A:\n def __init__(s, a): pass\nclass B(A):\n def __init__(s): pass\n"
        "class C(B):\n def __init__(s): super(B, s).__init__(a=1)\ndef f(x): C()",
        [1],
    ),
    ("def g(mode):\n if mode == 'old': 1 / 0\ndef f(x): g('new')", [0]),
    ("import re\ndef f(x):\n if m := re.match(r'a(\\d+)', x): int(m[1])", ["a1", "b"]),
    ("def f(x):\n d = {1: 1, 2: 2}\n for k in d:\n  if k == x:\n   del d[k]\n   break", [1, 3]),
    ("import sys\ndef f(x):\n if sys.version_info < (3,): return {}.iteritems()", [0]),
    (
        "from contextlib import suppress\ndef quiet(): return suppress(KeyError)\n"
        "def f(x):\n with quiet(): x['a']",
        [{}],
    ),
]

PROGRAMS = Table([row[0] for row in (*FAILING, *SOUND)], source_of=textwrap.dedent)


def run(source, argument):
    names = {}
    exec(compile(source, "<row>", "exec"), names)
    names["f"](argument)


def risks(source):
    return [risk for each in PROGRAMS.functions(source).values() for risk in operations(each)]


@pytest.mark.parametrize(("source", "argument", "expected"), FAILING)
def test_the_line_that_fails_is_listed_with_its_class(source, argument, expected):
    try:
        run(source, argument)
    except Exception as error:
        raised, frames = type(error).__name__, traceback.extract_tb(sys.exc_info()[2])
    line = [frame.lineno for frame in frames if frame.filename == "<row>"][-1]
    listed = [(r.line, r.raises, f"{r.kind} {r.grade}") for r in risks(source)]
    assert listed == [(line, raised, expected)]


@pytest.mark.parametrize(("source", "arguments"), SOUND)
def test_a_program_that_cannot_fail_has_no_risk(source, arguments):
    for argument in arguments:
        run(source, argument)
    assert [risk.because for risk in risks(source)] == []


def test_a_reason_names_the_place_of_the_bad_value():
    (risk,) = risks(FAILING[0][0])
    assert risk.because == "`find(x)` can be None: `find` ends without a `return` at row0.py:2"
    assert risk.cause.line == 2


def test_a_call_is_not_judged_by_one_of_several_classes_that_share_a_field():
    source = """
        class A:
            def go(self): pass
        class B: pass
        class Entry: pass
        def put(data):
            entry = Entry()
            entry.data = data
            return entry
        def f(x):
            put(A()), put(B()), put(x).data.go(1)
    """
    assert "call" not in [risk.kind for risk in function(source).risks]
