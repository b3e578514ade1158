"""What a program offers besides its calls, and what must not change it."""

import random

import pytest

from archextract.facts import NOWHERE
from tests.archextract.linking.graphs import callees, linked, name_of

HANDOFFS = {
    "flask.Flask.route": "import flask\napp = flask.Flask('x')\n@app.route('/')\ndef f(): pass",
    "click.command": "import click\n@click.command()\n@click.option('-x')\ndef f(): pass",
    "click.group.command": (
        "import click\n@click.group()\ndef cli(): pass\n@cli.command()\ndef f(): pass"
    ),
    "celery.shared_task": "from celery import shared_task\n@shared_task\ndef f(): pass",
    "django.urls.path": "from django.urls import path\ndef f(): pass\nurls = [path('', f)]",
    "argparse.ArgumentParser.add_subparsers.add_parser.set_defaults": (
        "import argparse\ndef f(): pass\n"
        "def add(sub): sub.add_parser('x').set_defaults(func=f)\n"
        "add(argparse.ArgumentParser().add_subparsers())"
    ),
    "fastapi.APIRouter.post": (
        "import fastapi\nclass R(fastapi.APIRouter): pass\nr = R()\n@r.post('/')\ndef f(): pass"
    ),
    "?.route": "def register(app):\n @app.route('/')\n def f(): pass",
}


@pytest.mark.parametrize(("receiver", "source"), HANDOFFS.items(), ids=HANDOFFS)
def test_a_handoff_names_its_receiver_and_is_no_call(write_project, receiver, source):
    program = linked(write_project, source)
    handed = [h.function for h in program.handoffs if h.receiver == receiver]
    assert [name_of(program, function).rpartition(".")[2] for function in handed] == ["f"]
    assert not any(call.callee == handed[0] for call in program.calls)


def test_a_class_based_view_is_handed_off_as_a_class(write_project):
    source = """
        from django.urls import path
        from django.views import View
        class Home(View): pass
        urls = [path("", Home.as_view())]
    """
    (handoff,) = linked(write_project, source).handoffs
    assert (handoff.receiver, handoff.function, handoff.cls) == ("django.urls.path", NOWHERE, 0)


def test_exports_and_classes(write_project):
    source = """
        import os
        __all__ = ["Sub"]
        def wrap(f): return lambda: f()
        @wrap
        def run(): pass
        class Base(os.PathLike):
            def go(self): pass
        class Sub(Base):
            def stop(self): pass
        default = Sub()
    """
    program = linked(write_project, source)
    exports = {
        e.name: (e.listed, [name_of(program, f) for f in e.functions], e.classes)
        for e in program.exports
    }
    assert exports == {
        "wrap": (False, ["wrap"], ()),
        "run": (False, ["run"], ()),
        "Base": (False, [], (0,)),
        "Sub": (True, [], (1,)),
        "default": (False, [], (1,)),
    }
    sub = program.classes[1]
    assert (sub.name, sub.bases, sub.outside_bases) == ("m.Sub", (0,), ("os.PathLike",))
    assert {n: name_of(program, f) for n, f in sub.methods} == {"go": "Base.go", "stop": "Sub.stop"}


def test_the_order_of_functions_changes_nothing_where_a_cell_overflows(write_project):
    hub = "kept = []\ndef keep(x): kept.append(x)\ndef main():\n for x in kept: x.go()\n"
    parts = [f"class K{i}:\n def go(self): return {i}\n" for i in range(12)]
    parts += [f"def near{i}(): keep(K{i}())\n" for i in range(3)]
    parts += [f"def far{i}(x=None): keep(x)\ndef from{i}(): far{i}(K{i}())\n" for i in range(3, 12)]
    found = set()
    for seed in range(4):
        random.Random(seed).shuffle(parts)
        found.add(callees(linked(write_project, hub + "".join(parts), f"p{seed}"), "main"))
    assert found == {"K0.go K1.go K2.go"}


@pytest.mark.parametrize(
    "source",
    [
        "class K:\n def __init__(self): self.__call__ = self\n __call__ = K()\nK()()",
        "class A(B): pass\nclass B(A): pass\nB().x",
        "class A: pass\nclass B(A): pass\nclass C(A, B): pass\nC().x",
        "import functools\nf = print\nwhile f: f = functools.partial(f, f)\nf()",
        "def w(f): return lambda: f()\ndef g(): pass\nwhile g: g = w(g)\ng()",
        "import other\nx = other\nwhile x: x = x.a() or x.b()",
        "X = list['X'] | dict[str, 'X']\ndef f(x: X): x[0][0]()",
        "x = [f]\nwhile x: x = [x, x[1:]]\nx[0]()",
        "class K:\n def __getattr__(self, n): return self.__getattr__.y\nK().x.y()",
    ],
)
def test_values_that_feed_themselves_come_to_an_end(write_project, source):
    program = linked(write_project, source + "\ndef b(): return 1\ndef main(): b()")
    assert callees(program, "main") == "b"


def test_long_chains_need_no_deep_recursion(write_project):
    branches = "".join(f" elif x == {i}: f = b\n" for i in range(1000))
    classes = "".join(f"class K{i + 1}(K{i}): pass\n" for i in range(1500))
    aliases = "".join(f"f{i + 1} = f{i}\n" for i in range(1500))
    source = f"class K0:\n def go(self): return 1\n{classes}def b(): return 1\nf0 = b\n{aliases}"
    source += f"def main(x):\n if x: f = f1500\n{branches} return f() + K1500().go(){' + x' * 900}"
    assert callees(linked(write_project, source), "main") == "K0.go b"
