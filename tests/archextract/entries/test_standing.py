import pytest
from pytest import approx

from archextract.entries.find import kind_of_project

WORK = "    return [a * b + c for c in range(a) if c > b and c % 2], {a: b}, (a - b) * 2\n"
TOOL = {
    "pyproject.toml": '[project]\nname = "p"\n[project.scripts]\np = "p.cli:main"\n',
    "p/__init__.py": "",
    "p/cli.py": "def main(): pass",
}


def site(routes, body="    pass\n"):
    pages = (f"@app.get('/{n}')\ndef page{n}(a, b):\n{body}" for n in range(routes))
    return "import flask\napp = flask.Flask('a')\n" + "".join(pages)


@pytest.mark.parametrize("path", ["pplug/web.py", "p/plugins/web.py", "p/web.py"])
def test_many_routes_do_not_make_a_plugin_the_product(entries, path):
    found = entries({**TOOL, path: site(20), path.replace("web", "__init__"): ""})
    assert found["p/cli.py:main"].weight == approx(1 / 1.1)
    assert kind_of_project(found.values()) == "program"


def test_a_script_that_only_starts_the_routes_belongs_to_a_service(entries):
    cli = "from p.web import app\ndef main(): app.run()"
    found = entries({**TOOL, "p/cli.py": cli, "p/web.py": site(3)})
    assert found["p/cli.py:main"].weight == approx(0.05 / 1.05)
    assert kind_of_project(found.values()) == "service"


def test_a_large_service_leads_a_small_script_that_ignores_it(entries):
    assert kind_of_project(entries({**TOOL, "p/web.py": site(30, WORK)}).values()) == "service"


def test_the_commands_of_a_release_script_stand_beside_the_product(entries):
    commands = "".join(f"@click.command()\ndef c{n}(): pass\n" for n in range(9))
    found = entries({**TOOL, "extra/release.py": f"import click\n{commands}"})
    assert found["p/cli.py:main"].weight == approx(1 / 1.02)


def test_the_routes_of_copied_code_stand_beside_the_product(entries):
    found = entries({**TOOL, "p/_vendor/__init__.py": "", "p/_vendor/web.py": site(1)})
    assert found["p/cli.py:main"].weight == approx(1 / 1.01)


def test_a_second_way_in_and_a_subpackages_script_weigh_little(entries):
    files = {
        **TOOL,
        "pyproject.toml": TOOL["pyproject.toml"] + 'admin = "p.admin.cli:main"',
        "p/__main__.py": "from p.cli import main\nmain()",
        "p/admin/__init__.py": "",
        "p/admin/cli.py": "def main(): pass",
    }
    assert entries(files)["p/cli.py:main"].weight == approx(1 / (1 + 0.05 + 0.1))


@pytest.mark.parametrize(
    ("task", "expected"),
    [
        ("'p.tasks.send'", {"send"}),
        ("f'p.tasks.{name}'", {"send", "export"}),
        ("'p.tasks.' + name", {"send", "export"}),
    ],
)
def test_tasks_that_are_queued_by_name(entries, task, expected):
    files = {
        "p/__init__.py": "",
        "p/web.py": f"import rq\n{site(1)}def launch(queue, name): queue.enqueue({task})",
        "p/tasks.py": "def send(): step()\ndef export(): pass\ndef step(): pass",
    }
    tasks = {name for name, entry in entries(files).items() if entry.reason == "queue task"}
    assert tasks == {f"p/tasks.py:{name}" for name in expected}
