import pytest
from pytest import approx

SCRIPT = {"manage.py": "if __name__ == '__main__':\n    print()", "shop/__init__.py": ""}


@pytest.fixture
def hooks(entries):
    def hooks(files):
        found = entries({**SCRIPT, **files})
        return {name.partition(":")[2]: e.reason for name, e in found.items() if e.kind == "hook"}

    return hooks


def test_another_packages_base_may_call_public_and_special_methods(hooks):
    code = """
        from django.db import models
        class Book(models.Model):
            def __str__(self): return self.title()
            def title(self): pass
            def save(self): pass
            def _spare(self): pass
        class Plain(dict):
            def dead(self): pass
    """
    reason = "method of a subclass of Model"
    assert hooks({"shop/models.py": code}) == {"Book.__str__": reason, "Book.save": reason}


def test_what_another_package_is_handed_but_not_the_standard_library(hooks):
    code = """
        import functools, pydantic
        from django.urls import register_converter
        @pydantic.field_validator("a")
        def _check(value): pass
        @functools.cache
        def dead(): pass
        class Hex:
            def to_python(self, text): pass
        register_converter(Hex, "hex")
    """
    assert hooks({"shop/a.py": code}) == {
        "_check": "handed to pydantic",
        "Hex.to_python": "handed to django",
    }


def test_what_settings_name_in_a_string(hooks):
    code = "class Check:\n    def __call__(self): pass\ndef handle(): pass\ndef dead(): pass"
    settings = "MIDDLEWARE = ['shop.auth.Check']\nHANDLER = \"shop.auth:handle\""
    found = hooks({"shop/auth.py": code, "shop/settings.py": settings})
    assert set(found) == {"Check.__call__", "handle"}


def test_the_projects_wrapper_around_a_handler(hooks):
    code = """
        from django.urls import path
        def guarded(view):
            def wrapper(request):
                return view(request)
            return wrapper
        @guarded
        def page(request): pass
        urlpatterns = [path("", page)]
    """
    assert hooks({"shop/urls.py": code}) == {"guarded.wrapper": "wrapper of a handler"}


def test_a_hook_behind_the_projects_wrapper(hooks):
    code = """
        import typer
        def once(function):
            def wrapper(value):
                return function(value)
            return wrapper
        @once
        def show(value): pass
        option = typer.Option(callback=show)
    """
    assert set(hooks({"shop/options.py": code})) == {"show", "once.wrapper"}


def test_a_base_from_a_framework_of_the_standard_library(hooks):
    code = "import argparse\nclass Manual(argparse.Action):\n    def __call__(self): pass"
    assert set(hooks({"shop/options.py": code})) == {"Manual.__call__"}


def test_members_that_only_templates_use(hooks):
    code = (
        "class Order:\n    def total(self): pass\n    def lines(self): pass\n    def dead(self): 0"
    )
    page = "{% for line in order.lines %}{{ order.total|floatformat }}{% endfor %} order.dead"
    found = hooks({"shop/orders.py": code, "shop/templates/shop/order.html": page})
    assert found == dict.fromkeys(("Order.total", "Order.lines"), "used in a template")


def test_what_is_called_by_convention(hooks):
    files = {
        "shop/alembic/versions/a1.py": "def upgrade(): pass",
        "shop/extension.py": "def setup(bot): pass\ndef downgrade(): pass",
    }
    assert hooks(files) == {"upgrade": "database migration", "setup": "setup of an extension"}


@pytest.mark.parametrize(("count", "share"), [(1, 0.1 / 1.1), (20, 0.1 / 1.1)])
def test_hooks_stay_light_however_many(entries, count, share):
    methods = "".join(f"\n    def m{number}(self): pass" for number in range(count))
    found = entries({**SCRIPT, "shop/a.py": f"import orm\nclass A(orm.Model):{methods}"})
    assert found["manage.py:<module>"].weight == approx(1 - share)
