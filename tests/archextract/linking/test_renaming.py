"""The spelling of a parameter or a local variable is no evidence."""

import pytest

from tests.archextract.linking.graphs import callees, linked

SPELLINGS = ("self", "cls", "func", "it")
"""Each stands in turn for NAME."""

OPTIONAL = """
def target(): return 1
def retry(given=None, *, times=1):
    def decorate(NAME):
        def wrapper(): return NAME()
        return wrapper
    return decorate(given) if given else decorate
"""

CASES = {
    "a receiver is of its own class alone": (
        "class A:\n def go(NAME): NAME.step()\n def step(NAME): return 1\n"
        "class B:\n def step(NAME): return 2\n"
        "A.go(B())",
        "A.go",
        "A.step",
    ),
    "a plain method gets an instance": (
        "class A:\n def __init__(NAME): pass\n def __call__(NAME): return 1\n def go(NAME): NAME()",
        "A.go",
        "A.__call__",
    ),
    "a class property gets the class": (
        "from lib import classproperty as shared\n"
        "class A:\n def __init__(NAME): pass\n def __call__(NAME): return 1\n"
        " @shared\n def made(NAME): return NAME()",
        "A.made",
        "A.__init__",
    ),
    "a method that is rewrapped as a class method": (
        "class A:\n def __init__(NAME): pass\n def made(NAME): return NAME()\n"
        " made = classmethod(made)",
        "A.made",
        "A.__init__",
    ),
    "a helper of the class body takes what it is given": (
        "def f(): return 1\nclass A:\n def run(NAME): return NAME()\n x = run(f)",
        "A.run",
        "f",
    ),
    "a decorator without its optional arguments": (
        OPTIONAL + "@retry\ndef f(): return 1\ndef main(): f()",
        "main",
        "~f retry.decorate.wrapper",
    ),
    "a decorator with its optional arguments": (
        OPTIONAL + "@retry(times=2)\ndef f(): return 1\ndef main(): f()",
        "main",
        "~f retry.decorate.wrapper",
    ),
    "a decorator that calls itself again": (
        "def retry(given=None, times=1):\n"
        " if given is None: return lambda NAME: retry(NAME, times)\n"
        " def wrapper(): return given()\n return wrapper\n"
        "@retry\ndef f(): return 1\ndef main(): f()",
        "main",
        "~f retry.wrapper",
    ),
    "a wrapper with one parameter": (
        "def logged(given):\n def wrapper(NAME):\n  given(NAME)\n  return NAME\n return wrapper\n"
        "@logged\ndef f(x): return 1\ndef main(): f(1)",
        "main",
        "~f logged.wrapper",
    ),
    "a wrapper that leaves the call to a helper": (
        "from lib import run\n"
        "def logged(given):\n def wrapper(NAME): return run(given, NAME)\n return wrapper\n"
        "@logged\ndef f(x): return 1\ndef main(): f(1)",
        "main",
        "~f logged.wrapper",
    ),
}


@pytest.mark.parametrize(("source", "caller", "expected"), CASES.values(), ids=CASES)
def test_every_spelling_gives_the_same_calls(write_project, source, caller, expected):
    first, *others = [linked(write_project, source.replace("NAME", s), s) for s in SPELLINGS]
    assert callees(first, caller) == expected
    assert all(other.calls == first.calls for other in others)
