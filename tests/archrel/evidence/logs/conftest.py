import subprocess
import sys
import textwrap

import pytest

from archrel.evidence.logs.read import read_logs
from tests.archrel.evidence.programs import name_of, program_of

CART = """\
import json


class Empty(Exception):
    pass


def price(item):
    return {"tea": 3}[item]


def mean(total, count):
    return total / count


def checkout(item):
    try:
        return price(item)
    except KeyError as error:
        raise Empty("for alice@example.org\\nSecond: line") from error


def load(text):
    return json.loads(text)


def both():
    errors = []
    for job in (lambda: checkout("x"), lambda: mean(1, 0)):
        try:
            job()
        except Exception as error:
            errors.append(error)
    raise ExceptionGroup("two", [errors[0], ExceptionGroup("one", errors[1:])])


def unwrapped():
    try:
        both()
    except ExceptionGroup:
        load("")
"""
PRINT = """
    import traceback
    from shop.cart import *
    for call in "price(0)", "mean(1,0)", "checkout(0)", "load('')", "both()", "unwrapped()":
        try: eval(call)
        except Exception: print(traceback.format_exc(), end="\\f")
"""
PRICE, MEAN = ("price", 9, "KeyError"), ("mean", 13, "ZeroDivisionError")
CHECKOUT, LOAD = ("checkout", 20, "shop.cart.Empty"), ("load", 24, "json.decoder.JSONDecodeError")
ALL = {PRICE: 1, MEAN: 2, CHECKOUT: 2, LOAD: 2}


@pytest.fixture(scope="session")
def shop(tmp_path_factory):
    folder = tmp_path_factory.mktemp("logged")
    (folder / "shop").mkdir()
    (folder / "shop/__init__.py").write_text("")
    (folder / "shop/cart.py").write_text(CART)
    return program_of(folder)


@pytest.fixture(scope="session")
def printed(shop):
    """Six tracebacks from Python itself, as if from a server. Together they give ALL."""
    folder = shop.project.folder
    command = [sys.executable, "-B", "-c", textwrap.dedent(PRINT)]
    output = subprocess.run(command, cwd=folder, capture_output=True, text=True).stdout
    return output.replace(str(folder), "/srv/app").split("\f")[:-1]


@pytest.fixture(scope="session")
def read(shop, tmp_path_factory):
    path = tmp_path_factory.mktemp("log") / "app.log"

    def crashes_in(content, program=shop):
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        logged = read_logs([path], program)
        named = {
            (name_of(program, f), line, kind): n for (f, line, kind), n in logged.crashes.items()
        }
        return named, logged

    return crashes_in
