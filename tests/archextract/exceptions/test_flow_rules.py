"""Python itself is the judge: each row is run, and what leaves `f` must be all that we list."""

import pytest

from archextract.exceptions.flow.escapes import ExceptionFlow
from tests.archextract.exceptions.snippets import Table

BEFORE = """\
import asyncio, contextlib, functools, threading
from concurrent.futures import ThreadPoolExecutor
class A(Exception): pass
class B(Exception): pass
class SubA(A): pass
def a(*_): raise A
def b(*_): raise B
async def later(): raise A
"""
SHARED = """
def logged(g):
    @functools.wraps(g)
    def wrapper(): return g()
    return wrapper
@logged
def one(): raise A
@logged
def two(): raise B
"""
BUILDER = """
class P:
    def make(self, cls=B, *rest): return cls(*rest)
    def error(self, cls=B): return self.make(cls, 1)
    def other(self): raise self.error(SubA)
"""
ITEMS = """
class Items:
    def __iter__(self): return self
    def __next__(self): raise StopIteration
"""
ROWS = [
    "def f():\n try: raise SubA\n except A: pass",
    "def f():\n try: a()\n except SubA: pass",
    "def f():\n try: a()\n except A: raise",
    "def f():\n try: a()\n except A as e: raise e",
    "def f():\n try: a()\n except A as e: raise B from e\n except B: pass",
    "def f():\n try: print()\n except A: pass\n else: a()",
    "def f():\n try: a()\n finally: print()",
    "def f():\n try: a()\n finally: return 1",
    "def f():\n try:\n  try: a()\n  finally: return 1\n except A: raise",
    "def f():\n try: raise ExceptionGroup('x', [A()])\n except* A: pass",
    "def f():\n try: raise ExceptionGroup('x', [A()])\n except A: pass",
    "def f():\n try: raise ExceptionGroup('x', [A(), B()])\n except* A: pass",
    "def f():\n try: a()\n except* A: pass",
    "def f():\n error = A()\n raise error",
    "def fail(cls): raise cls()\ndef f(): fail(A)",
    "class K:\n error = A\n def go(self): raise self.error()\ndef f(): K().go()",
    f"{BUILDER}def f(): raise P().error(A)",
    f"{BUILDER}def f(): raise P().error()",
    f"{SHARED}def f(): one()",
    f"{ITEMS}def f():\n for _ in Items(): pass",
    f"{ITEMS}def f(): next(Items())",
    f"{ITEMS}def f(): next(Items(), None)",
    "class K:\n @property\n def x(self): raise AttributeError\ndef f(): getattr(K(), 'x', 1)",
    "def f():\n with contextlib.suppress(A): a()",
    "def f(): asyncio.run(later())",
    "async def g():\n t = asyncio.create_task(later())\n await t\ndef f(): asyncio.run(g())",
    "def f():\n with ThreadPoolExecutor() as p: p.submit(a)",
    "def f():\n with ThreadPoolExecutor() as p: p.submit(a).result()",
    "def f():\n p = ThreadPoolExecutor()\n try: j = p.submit(a)\n except A: return\n j.result()",
    "async def g():\n try:\n  async with asyncio.TaskGroup() as t: t.create_task(later())\n"
    " except* A: b()\ndef f(): asyncio.run(g())",
]
TABLE = Table(ROWS, lambda row: f"{BEFORE}{row}\n")


@pytest.fixture(scope="module")
def flow():
    return ExceptionFlow(TABLE.program)


def really_leaves(row):
    names = {}
    exec(f"{BEFORE}{row}\n", names)
    try:
        names["f"]()
    except Exception as error:
        return {type(error).__name__}
    return set()


@pytest.mark.filterwarnings("ignore::SyntaxWarning")
@pytest.mark.parametrize("row", ROWS)
def test_what_leaves_is_what_python_lets_out(flow, row):
    escapes = flow.escapes(TABLE.program.functions.index(TABLE[row]))
    listed = {e.exception for e in escapes if e.kind == "raise" and not e.has_ended}
    assert {name.rpartition(".")[2] for name in listed} == really_leaves(row)
