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
