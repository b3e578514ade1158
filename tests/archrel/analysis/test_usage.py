"""What runs with an entry point, and what runs once."""

import json

import pytest
from pytest import approx


@pytest.fixture
def analysis(write_project, run):
    def analysis(files, *flags):
        return json.loads(run("analyze", write_project(files), *flags, "--json", "-").stdout)

    return analysis


@pytest.fixture
def usage(analysis):
    def usage(files, *flags):
        return {f["qualname"]: f["usage"] for f in analysis(files, *flags)["functions"]}

    return usage


DJANGO = {
    "shop/__init__.py": "",
    "shop/settings.py": "MIDDLEWARE = ['shop.stages.Check', 'shop.stages.timing']",
    "shop/stages.py": """
        class Check:
            def __init__(self, get_response): self.next = get_response
            def __call__(self, request): return self.next(request)
        def timing(get_response):
            def timed(request): return get_response(request)
            return timed
    """,
    "shop/urls.py": """
        from django.urls import path
        def guarded(view):
            def wrapper(request): return view(request)
            return wrapper
        @guarded
        def cart(request): pass
        def home(request): pass
        urlpatterns = [path("cart", cart), path("", home)]
    """,
}


def test_middleware_runs_with_every_view_and_a_wrapper_with_its_own(usage):
    found = usage(DJANGO, "--entry", "cart=1", "--entry", "home=3")
    assert found["Check.__call__"] == found["timing.timed"] == approx(1)
    assert found["guarded.wrapper"] == approx(0.25)


def test_a_blueprints_hook_runs_with_its_own_routes(usage):
    files = {
        "shop/__init__.py": "",
        "shop/app.py": """
            import flask
            app = flask.Flask("shop")
            @app.before_request
            def always(): pass
            @app.errorhandler(500)
            def sorry(error): pass
            @app.get("/")
            def home(): pass
        """,
        "shop/admin.py": """
            import flask
            pages = flask.Blueprint("admin", "admin")
            @pages.before_request
            def check(): pass
            @pages.get("/")
            def panel(): pass
        """,
    }
    found = usage(files)
    hook, page = found["sorry"], found["home"]
    assert hook < page / 10
    assert (found["always"], found["check"]) == approx((2 * page + hook, page + hook))


def test_main_runs_before_whichever_command_is_chosen(usage):
    code = """
        import argparse
        def add(options): pass
        def drop(options): pass
        def main():
            commands = (parser := argparse.ArgumentParser()).add_subparsers()
            commands.add_parser("add").set_defaults(run=add)
            commands.add_parser("drop").set_defaults(run=drop)
            options = parser.parse_args()
            options.run(options)
        if __name__ == "__main__":
            main()
    """
    assert usage({"tool.py": code})["main"] == approx(1)


def test_the_summary_says_what_the_project_was_taken_for(write_project, run, analysis):
    said = " ".join(run("analyze", write_project(DJANGO)).stdout.split())
    assert "Taken for a service (--taken-for corrects it)" in said
    corrected = analysis(DJANGO, "--taken-for", "library")
    assert corrected["system"]["taken_for"] == "library"
    assert "api" in {entry["kind"] for entry in corrected["entries"]}
    assert analysis(DJANGO, "--taken-for", "program")["system"]["startup"] == 1


SERVICE = "import fastapi\nfrom fastapi import Depends\napp = fastapi.FastAPI()\ndef load(): pass\n"


@pytest.mark.parametrize(
    "start_up",
    [
        "import functools\n@functools.cache\ndef settings(): return load()",
        "from functools import lru_cache\n@lru_cache(maxsize=1)\ndef read(name): return load()\n"
        "def settings(): return read('a')",
        "_kept = None\ndef settings():\n global _kept\n if _kept is None: _kept = load()",
        "_done = False\ndef settings():\n global _done\n if _done: return\n _done = True\n load()",
        "class A:\n @classmethod\n def get(cls):\n  if not hasattr(cls, 'a'): cls.a = load()\n"
        "settings = A.get",
    ],
)
def test_what_runs_once_is_a_services_start_up(usage, start_up):
    files = {"app.py": f"{SERVICE}{start_up}\n@app.get('/')\ndef home(): settings()"}
    assert usage(files, "--entry", "home", "--taken-for", "service")["load"] == approx(0.001)


@pytest.mark.parametrize(
    ("code", "expected"),
    [
        ("import functools\n@functools.cache\ndef find(key): return load()", 1),
        ("def find(key):\n if not hasattr(app, 'a'): app.a = load()", 0.5),
        ("_on = 0\ndef find(key):\n global _on\n if not _on:\n  _on = 1\n  load()\n _on = 0", 0.5),
    ],
)
def test_what_runs_for_each_key_or_is_reset_is_no_start_up(usage, code, expected):
    files = {"app.py": f"{SERVICE}{code}\n@app.get('/')\ndef home(key): find(key)"}
    assert usage(files, "--entry", "home", "--taken-for", "service")["load"] == approx(expected)


@pytest.mark.parametrize(
    "page",
    [
        "@app.get('/')\ndef mine(a=Depends(user)): pass",
        "@app.get('/')\ndef mine(a: Annotated[int, Depends(user)]): pass",
        "User = Annotated[int, Depends(user)]\n@app.get('/')\ndef mine(a: User): pass",
        "@app.get('/', dependencies=[Depends(user)])\ndef mine(): pass",
        "class Base:\n a: int = Depends(user)\nclass C(Base):\n @app.get('/')\n def mine(self): 0",
    ],
)
def test_a_dependency_runs_with_the_handlers_that_ask_for_it(usage, page):
    shared = "from typing import Annotated\ndef user(a=Depends(load)): pass\n"
    files = {"app.py": f"{SERVICE}{shared}{page}\n@app.get('/open')\ndef home(): pass"}
    found = usage(files, "--entry", "mine=1", "--entry", "home=3")
    assert found["user"] == found["load"] == approx(0.25)


def test_the_options_that_a_parser_keeps_as_constants_are_alternatives(usage):
    code = """
        import argparse
        def encrypt(): pass
        def decrypt(): pass
        parser = argparse.ArgumentParser()
        parser.add_argument("--encrypt", action="store_const", const=encrypt, dest="command")
        parser.add_argument("--decrypt", action="store_const", const=decrypt, dest="command")
        if __name__ == "__main__":
            parser.parse_args().command()
    """
    found = usage({"tool.py": code})
    assert found["encrypt"] == found["decrypt"] == approx(0.05)


SHARED = """
    class Plain:
        def parse(self): pass
    class Admin:
        def parse(self): pass
    def fetch(n): return 1 / n
    def manage(n): pass
    def run(parser, program, n):
        parser.parse()
        try:
            program(n)
        except ZeroDivisionError:
            return None
    def main(n): run(Plain(), fetch, n)
    def admin(n): run(Admin(), n=n, program=manage)
"""


def test_a_shared_helper_calls_what_its_own_caller_gave_it(analysis):
    result = analysis({"tool.py": SHARED}, "--entry", "main=9", "--entry", "admin=1")
    found = {f["qualname"]: f for f in result["functions"]}
    usages = [found[name]["usage"] for name in ("Plain.parse", "fetch", "Admin.parse", "manage")]
    assert usages == approx([0.9, 0.9, 0.1, 0.1])
    assert found["fetch"]["escapes"]["ZeroDivisionError"] == approx(0.1)


def test_a_site_reaches_more_of_its_targets_in_a_run_than_in_one_call(usage):
    steps = "".join(f"def {name}(): pass\n" for name in "abcd") + "STEPS = [a, b, c, d]\n"
    code = f"{steps}def one(n): STEPS[n]()\ndef each():\n for step in STEPS: step()"
    assert usage({"tool.py": code}, "--entry", "one")["a"] == approx(0.25**0.5)
    assert usage({"tool.py": code}, "--entry", "each")["a"] == approx(0.9 * (1 - 0.5**4))


def test_a_decorator_that_registers_its_wrapper_registers_each_function(usage):
    code = f"""{SERVICE}
def endpoint(function):
    @app.get(function.__name__)
    def wrapper(): return function()
    return wrapper
@endpoint
def a(): pass
@endpoint
def b(): pass
"""
    found = usage({"app.py": code})
    assert found["a"] == found["b"] > 0.45
    assert found["endpoint.wrapper"] == approx(1)


STEPS = "import sys\ndef aside(): pass\ndef parse(): pass\ndef wanted(a): return '--daemon' in a\n"


@pytest.mark.parametrize(
    ("body", "aside", "parse"),
    [
        ("if '--version' in a: return aside()", 0.05, 0.95),
        ("if a[1] in ('-h', '--help'): return aside()", 0.05, 0.95),
        ("if wanted(a): return aside()", 0.05, 0.95),
        ("quiet = '-q' not in a\n if not quiet: aside()", 0.05, 1),
        ("if '--debug' in a:\n  aside()\n  if a == ['--debug']: return", 0.05, 1 - 0.05**2),
        ("if '--all' in a:\n  for each in a: aside()", 0.05 * 0.9, 1),
        ("if '--input' not in a: raise SystemExit(aside())", 0.05, 0.95),
        ("if 'version' in a: return aside()", 0.25, 0.75),
    ],
)
def test_few_runs_give_the_option_that_a_test_looks_for(usage, body, aside, parse):
    code = f"{STEPS}def main(a):\n {body}\n parse()\n return 0"
    found = usage({"tool.py": code}, "--entry", "main")
    assert (found["aside"], found["parse"]) == approx((aside, parse))


def test_a_program_runs_main_also_where_a_hook_is_called(usage):
    code = """
        import argparse
        class Formatter(argparse.HelpFormatter):
            def add_usage(self, *parts): pass
        def main(): pass
        if __name__ == "__main__":
            main()
    """
    found = usage({"tool.py": code})
    assert (found["main"], found["Formatter.add_usage"]) == approx((1, 0.1 / 1.1))


def test_python_m_weighs_a_twentieth_of_the_script_in_its_module(analysis):
    scripts = "[project]\nname='a'\n[project.scripts]\na='a.__main__:main'\nb='a.b.__main__:main'"
    files = {"pyproject.toml": scripts, "a/__init__.py": "", "a/b/__init__.py": ""}
    files |= dict.fromkeys(("a/__main__.py", "a/b/__main__.py"), "def main(): pass")
    weights = sorted(entry["weight"] for entry in analysis(files)["entries"])
    assert weights == approx([weight / 1.155 for weight in (0.005, 0.05, 0.1, 1)])


def test_a_branch_in_a_loop_has_four_rounds_to_be_taken(usage):
    code = "def odd(): pass\ndef each(numbers):\n for n in numbers:\n  if n % 2: odd()"
    assert usage({"tool.py": code}, "--entry", "each")["odd"] == approx(0.9 * (1 - 0.5**4))


def test_a_loop_makes_no_subclass_likelier_that_is_not_seen_to_arrive(usage):
    code = """
        class Step:
            def run(self): pass
            def once(self): self.run()
            def often(self, rounds):
                for _ in rounds: self.run()
        class Other(Step):
            def run(self): pass
    """
    once, often = (usage({"tool.py": code}, "--entry", entry) for entry in ("once", "often"))
    assert often["Other.run"] == approx(0.9 * once["Other.run"])


LIBRARY = {"pair/__init__.py": "def left(): pass\ndef right(): pass"}


def test_a_use_of_a_library_makes_two_calls(usage, write_project, run):
    assert usage(LIBRARY)["left"] == approx(1 - 0.5**2)
    said = " ".join(run("explain", "left", "--project", write_project(LIBRARY)).stdout.split())
    assert "A run makes 2 such calls (`library_calls`): 1 - (1 - 0.5)^2 = 0.75." in said


def test_a_run_is_one_call_where_the_user_says_so(usage):
    assert usage(LIBRARY, "--entry", "left", "--entry", "right")["left"] == approx(0.5)
    settings = {"pyproject.toml": "[tool.archrel.assumptions]\nlibrary_calls = 1"}
    assert usage(LIBRARY | settings)["left"] == approx(0.5)
