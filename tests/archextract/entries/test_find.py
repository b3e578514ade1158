import pytest
from pytest import approx

from archextract.entries.frameworks import FrameworkRule

HELPER = "\ndef helper():\n    pass\n"


def test_a_console_script_is_an_applications_only_entry(entries):
    files = {
        "pyproject.toml": '[project]\nname = "p"\n[project.scripts]\np = "p.cli:main"\n',
        "p/__init__.py": "",
        "p/cli.py": "def main():\n    pass\n" + HELPER,
    }
    assert {name: e.kind for name, e in entries(files).items()} == {"p/cli.py:main": "script"}


@pytest.mark.parametrize("ending", ["if __name__ == '__main__':\n    main()\n", "main()\n"])
def test_a_script_starts_at_its_top_level(entries, ending):
    assert list(entries({"tool.py": f"def main():\n    pass\n{HELPER}\n{ending}"})) == [
        "tool.py:<module>"
    ]


@pytest.mark.parametrize(
    ("set_up", "decorator", "registration", "reason"),
    [
        ("import click", "@click.command()", "", "click command"),
        ("import typer\napp = typer.Typer()", "@app.command()", "", "typer command"),
        ("from flask import Flask\napp = Flask('a')", "@app.route('/')", "", "Flask route"),
        ("import flask\npages = flask.Blueprint('a', 'a')", "@pages.post('/')", "", "Flask route"),
        ("from fastapi import APIRouter\napi = APIRouter()", "@api.get('/')", "", "FastAPI route"),
        ("from celery import shared_task", "@shared_task", "", "Celery task"),
        ("from celery import Celery\napp = Celery()", "@app.task(bind=True)", "", "Celery task"),
        ("from django.urls import path", "", "urlpatterns = [path('', handle)]", "Django view"),
        ("from fastapi import Depends", "", "user = Depends(handle)", "FastAPI dependency"),
        ("import socketio\nio = socketio.Server()", "@io.on('x')", "", "Socket.IO event"),
        ("from discord.ext import commands", "@commands.command()", "", "bot handler"),
        (
            "from PyQt5.QtGui import *",
            "",
            "QAction().triggered.connect(handle)",
            "window event",
        ),
        (
            "import argparse\nsub = argparse.ArgumentParser().add_subparsers().add_parser('x')",
            "",
            "sub.set_defaults(func=handle)",
            "argparse command",
        ),
    ],
)
def test_a_framework_calls_what_it_is_given(entries, set_up, decorator, registration, reason):
    code = f"{set_up}\n{decorator}\ndef handle():\n    pass\n{HELPER}{registration}\n"
    found = entries({"app/__init__.py": "", "app/views.py": code})
    assert {name: e.reason for name, e in found.items()} == {"app/views.py:handle": reason}


def test_a_click_groups_commands(entries):
    code = (
        "import click\n@click.group()\ndef cli(): pass\n@cli.command()\ndef add(): pass\n" + HELPER
    )
    assert set(entries({"tool.py": code})) == {"tool.py:cli", "tool.py:add"}


def test_only_the_known_methods_of_django_classes_are_handlers(entries):
    code = """
        from django.core.management.base import BaseCommand
        from django.views import View

        class Command(BaseCommand):
            def handle(self): pass
            def spare(self): pass

        class Page(View):
            def get(self, request): pass
    """
    found = entries({"app.py": code})
    assert found["app.py:Page.get"].weight == approx(20 * found["app.py:Command.handle"].weight)
    assert {name: e.kind for name, e in found.items()} == {
        "app.py:Command.handle": "handler",
        "app.py:Command.spare": "hook",
        "app.py:Page.get": "handler",
    }


def test_users_can_add_a_framework(entries):
    code = "import bus\n@bus.subscribe('x')\ndef on_x(): pass\n" + HELPER
    found = entries({"app.py": code}, [FrameworkRule("subscriber", ("bus.subscribe",))])
    assert {name: e.reason for name, e in found.items()} == {"app.py:on_x": "subscriber"}


def test_a_library_is_entered_by_its_api_and_most_by_what_the_top_exports(entries):
    found = entries(
        {
            "lib/__init__.py": "from lib._core import parse\n",
            "lib/_core.py": "def parse(): pass\ndef internal(): pass\n",
            "lib/extras.py": "def deep(): pass\ndef _private(): pass\n",
        }
    )
    assert set(found) == {"lib/_core.py:parse", "lib/extras.py:deep"}
    assert found["lib/_core.py:parse"].weight > 2 * found["lib/extras.py:deep"].weight


def test_a_closure_that_a_library_returns_is_an_entry(entries):
    code = "def cached(f):\n    def wrapper():\n        return f()\n    return wrapper\n"
    assert set(entries({"lib.py": code})) == {"lib.py:cached", "lib.py:cached.wrapper"}


def test_a_demonstration_or_an_example_does_not_make_a_library_an_application(entries):
    guard = "\nif __name__ == '__main__':\n    parse()\n"
    found = entries(
        {
            "lib/__init__.py": "from lib.core import parse\n",
            "lib/core.py": "def parse(): pass\n" + guard,
            "examples/show.py": "from lib import parse\n" + guard,
        }
    )
    assert found["lib/core.py:parse"].weight == approx(1 / (1.02 * (1 + 3 * 0.05)))


def test_with_nothing_public_runs_start_at_what_nothing_calls(entries):
    assert list(entries({"m.py": "def _a():\n    _b()\ndef _b():\n    pass\n"})) == ["m.py:_a"]


@pytest.mark.parametrize("name", ["main", "wsgi", "train"])
def test_a_package_module_that_is_there_to_be_run(entries, name):
    code = "from p.core import build\napp = build()\n"
    files = {"p/__init__.py": "", "p/core.py": "def build(): pass", "p/other.py": code}
    assert list(entries({**files, f"p/{name}.py": code})) == [f"p/{name}.py:<module>"]


def test_a_script_may_end_by_registering_a_function(entries):
    code = """
        from site_ import build
        app = build()
        @app.shell_context_processor
        def context(): pass
    """
    factory = "import flask\ndef build(): return flask.Flask('a')"
    assert "serve.py:<module>" in entries({"serve.py": code, "site_.py": factory})


@pytest.mark.parametrize(
    "path", ["lib/examples/a.py", "lib/vendor/a.py", "lib/a_pb2.py", "deploy/scripts/a.py"]
)
def test_what_stands_beside_the_product_counts_a_hundredth(entries, path):
    code = "def parse(): pass"
    found = entries({"lib/__init__.py": "", "lib/tools/core.py": code, path: code})
    assert found[f"{path}:parse"].weight == approx(1 / 101)


def test_beside_a_console_script_a_script_in_another_folder_is_a_tool(entries):
    guard = "if __name__ == '__main__':\n    print()"
    files = {"p/__init__.py": "", "p/cli.py": "def main(): pass", "extras/pack.py": guard}
    assert entries(files)["extras/pack.py:<module>"].weight == 1
    files["pyproject.toml"] = '[project]\nname = "p"\n[project.scripts]\np = "p.cli:main"\n'
    assert entries(files)["extras/pack.py:<module>"].weight == approx(1 / 101)


@pytest.mark.parametrize(("called", "kinds"), [(38, {"script"}), (20, {"script", "api"})])
def test_a_command_that_uses_only_half_of_its_package_belongs_to_a_library(entries, called, kinds):
    body = "    return [a * b + c for c in range(a) if c > b and c % 2], {a: b}, (a - b) * 2\n"
    files = {
        "pyproject.toml": '[project]\nname = "p"\n[project.scripts]\np = "p.cli:main"\n',
        "p/__init__.py": "",
        "p/core.py": "".join(f"def f{n}(a, b):\n{body}" for n in range(40)),
        "p/cli.py": "from p import core\ndef main():\n"
        + "".join(f"    core.f{n}(1, 2)\n" for n in range(called)),
    }
    assert {entry.kind for entry in entries(files).values()} == kinds


def test_a_module_that_ends_by_registering_something_is_still_a_library(entries):
    body = "    return [a * b + c for c in range(a) if c > b and c % 2], {a: b}, (a - b) * 2\n"
    code = "".join(f"def f{n}(a, b):\n{body}" for n in range(12)) + "f0(1, 2)\n"
    assert entries({"compat.py": code})["compat.py:f7"].kind == "api"
