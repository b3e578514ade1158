import pytest

RUN = "from p.cli import main\nmain()"
WORK = "def work(): pass"


@pytest.fixture
def is_library(entries):
    return lambda files: any(entry.kind == "api" for entry in entries(files).values())


@pytest.mark.parametrize(
    ("top", "expected"),
    [
        (WORK, False),
        ("from config import work", False),
        (f"__all__ = ['work']\n{WORK}", True),
        (f"{WORK}\ndef for_users(): pass", True),
        ("from p.core import work", True),
    ],
)
def test_a_tool_is_a_library_only_if_its_package_offers_more(is_library, top, expected):
    files = {
        "run.py": RUN,
        "config.py": WORK,
        "p/__init__.py": top,
        "p/core.py": WORK,
        "p/cli.py": "import p\ndef main(): p.work()",
    }
    assert is_library(files) == expected


def test_an_api_module_that_gathers_names_makes_a_library(is_library):
    files = {"run.py": RUN, "p/__init__.py": "", "p/core.py": WORK, "p/cli.py": "def main(): pass"}
    assert not is_library(files)
    assert is_library({**files, "p/api.py": "from p.core import work"})


def test_a_service_that_can_be_launched_is_no_library_whatever_it_exports(is_library):
    files = {
        "p/__init__.py": "from p.core import work",
        "p/core.py": WORK,
        "p/cli.py": "import flask\napp = flask.Flask('p')\n@app.get('/')\ndef page(): pass\n"
        "def main(): app.run()",
    }
    assert is_library(files)
    assert not is_library({**files, "run.py": RUN})


SCHEDULER = {
    "p/__init__.py": "",
    "p/jobs.py": "def add_job(): pass",
    "p/stores.py": "class Memory:\n    def add(self): pass",
}


@pytest.mark.parametrize(
    "beside",
    [
        {
            "pyproject.toml": '[project]\nname = "p"\n'
            '[project.entry-points."p.stores"]\nmemory = "p.stores:Memory"'
        },
        {"p/show.py": "def show(): pass\nif __name__ == '__main__':\n    show()"},
        {"example/calc.py": "from p.stores import Memory\nMemory().add()"},
    ],
    ids=["its own plug-ins", "a demonstration", "an example"],
)
def test_what_comes_with_a_library_does_not_make_it_a_program(entries, beside):
    assert entries(SCHEDULER | beside)["p/jobs.py:add_job"].weight > 0.25
