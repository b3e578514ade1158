"""A pytest plugin that notes which functions of one source tree call which, and in which tests."""

import inspect
import json
import os
import sys
import threading
from collections import Counter
from pathlib import Path

import pytest

from benchmarks.naming import Names

ROOT = os.environ["RECORD_ROOT"] + os.sep
COMPREHENSIONS = ("<listcomp>", "<setcomp>", "<dictcomp>", "<genexpr>")

# Code objects compare by content, so they are kept by identity.
codes, edges, reached = {}, set(), set()
tests_reaching = []


def on_event(frame, event, _):
    if event != "call" or not frame.f_code.co_filename.startswith(ROOT):
        return
    code, back = frame.f_code, frame.f_back
    codes[id(code)] = code
    reached.add(id(code))
    if back and back.f_code.co_filename.startswith(ROOT):
        edges.add((id(back.f_code), id(code)))


def start():
    threading.setprofile(on_event)
    sys.setprofile(on_event)


start()


@pytest.hookimpl(wrapper=True)
def pytest_runtest_protocol():
    reached.clear()
    start()  # a RecursionError in a test switches profiling off
    try:
        return (yield)
    finally:
        tests_reaching.append(frozenset(reached))


def name_codes(names):
    """A comprehension gets the name of the function around it."""
    named = {}

    def visit(code, around):
        path = Path(code.co_filename).relative_to(ROOT).as_posix()
        kind = {"<module>": "module", "<lambda>": "lambda"}.get(code.co_name, "function")
        if kind == "function" and not code.co_flags & inspect.CO_OPTIMIZED:
            kind = "class"
        own = names.of(path, code.co_firstlineno, kind)
        named[id(code)] = around if code.co_name in COMPREHENSIONS else own
        for inner in filter(inspect.iscode, code.co_consts):
            visit(inner, named[id(code)])

    for code in list(codes.values()):
        if code.co_name not in COMPREHENSIONS:
            visit(code, None)
    return named


def is_function(code):
    return code.co_flags & inspect.CO_OPTIMIZED and code.co_name not in COMPREHENSIONS


def pytest_sessionfinish():
    sys.setprofile(None)
    name = name_codes(Names(Path(ROOT)))
    counts = Counter({name.get(code): 0 for code in codes})
    for test in tests_reaching:
        counts.update({name.get(code) for code in test if is_function(codes[code])})
    calls = {(name.get(a), name.get(b)) for a, b in edges if is_function(codes[b])}
    trace = {
        "tests": len(tests_reaching),
        "tests_reaching": {key: counts[key] for key in sorted(filter(None, counts))},
        "calls": sorted(pair for pair in calls if all(pair)),
    }
    Path(os.environ["RECORD_OUTPUT"]).write_text(json.dumps(trace, indent=0) + "\n")
