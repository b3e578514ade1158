"""Frames from another machine, and from an earlier version of the code."""

import pytest

from tests.archrel.evidence.logs.conftest import CART, LOAD, MEAN, PRICE
from tests.archrel.evidence.programs import program_of


def traceback(*frames, kind="ZeroDivisionError"):
    lines = [
        f'  File "{path}", line {n}, in {name}\n    {text}\n' for path, n, name, text in frames
    ]
    return f"Traceback (most recent call last):\n{''.join(lines)}{kind}\n"


@pytest.mark.parametrize(
    ("path", "is_own"),
    [
        ("/opt/venv/lib/python3.9/site-packages/shop/cart.py", True),
        ("./shop/cart.py", True),
        ("/var/task/cart.py", True),
        ("/opt/venv/lib/python3.9/site-packages/other/shop/cart.py", False),
        ("/opt/venv/lib/python3.9/site-packages/cart.py", False),
        ("/usr/lib/python3.9/shop/cart.py", False),
    ],
)
def test_which_paths_are_the_projects(read, path, is_own):
    crashes, logged = read(traceback((path, 13, "mean", "return total / count")))
    assert (crashes, logged.unmatched) == (({MEAN: 1}, {}) if is_own else ({}, {"foreign": 1}))


def test_a_namesake_of_a_loose_module_is_not_it(read, write_project):
    program = program_of(write_project({"utils.py": "def half(n):\n    return 1 / n\n"}))
    own = ("/app/utils.py", 2, "half", "return 1 / n")
    log = traceback(own, ("/app/tests/utils.py", 2, "helper", "return 1 / n"))
    assert read(log, program)[0] == {("half", 2, "ZeroDivisionError"): 1}


def test_lines_are_found_after_edits_but_not_after_their_repair(read, printed, write_project):
    edited = (
        CART.replace("import json", "import json\nimport os")
        .replace('{"tea": 3}[item]', "{\n        'tea': 3,\n    }[item]")
        .replace("total / count", "total / (count or 1)")
        .replace("def load", "def parse")
    )
    program = program_of(write_project({"src/shop/__init__.py": "", "src/shop/cart.py": edited}))
    crashes, logged = read(printed[0] + printed[1] + printed[3], program)
    assert crashes == {("price", 10, "KeyError"): 1, ("parse", 27, LOAD[2]): 1}
    assert logged.unmatched == {"changed": 1}


def test_without_source_text_the_function_decides(read):
    log = traceback(("shop/cart.py", 9, "price", ""), kind="KeyError")
    log += traceback(("shop/cart.py", 90, "mean", "")) + traceback(("shop/cart.py", 9, "gone", ""))
    crashes, logged = read(log)
    assert crashes == {PRICE: 1, ("mean", 12, "ZeroDivisionError"): 1}
    assert logged.unmatched == {"changed": 1}


def test_an_interrupt_is_no_failure(read):
    log = traceback(("shop/cart.py", 13, "mean", ""), kind="KeyboardInterrupt")
    assert read(log)[1].unmatched == {"stopped": 1}
