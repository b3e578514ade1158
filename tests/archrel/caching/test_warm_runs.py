"""A run with the cache gives the bytes of a run without it, and does no work twice."""

import json
import random
import shutil

import pytest

import archrel
from archrel.analysis import runs, study
from archrel.caching import aside, keys, snapshot

FILES = {
    "pyproject.toml": '[project]\nname = "shop"\n[project.scripts]\nshop = "shop.cli:main"\n',
    "shop/__init__.py": "",
    "shop/cli.py": """
        import sys
        from shop.cart import Cart
        from shop.store import load

        def main():
            cart = Cart(load(sys.argv[1]))
            try:
                print(cart.mean())
            except ZeroDivisionError:
                print("empty")
            return cart.find(sys.argv[2]).upper()

        def fast():
            import shop.native
    """,
    "shop/cart.py": """
        class Cart:
            def __init__(self, items):
                self.items = items

            def mean(self):
                return sum(self.items.values()) / len(self.items)

            def find(self, name):
                if name in self.items:
                    return name

            def total(self):
                return int(self.items["total"])
    """,
    "shop/store.py": """
        import json

        def load(path):
            with open(path) as file:
                return json.load(file)
    """,
}
OTHER_FILES = {
    "shop/native.pyx": "",
    "shop/native.so": "",
    "Makefile": "shop/native.py: native.in\n",
    ".gitignore": "native.py\nstore.py\n",
    "shop/templates/cart.html": "{{ cart.total }}",
    "shop/extra.py": "from shop.cart import Cart\nCart(None).mean()\n",
    "tests/test_cart.py": "def test_it(): pass\n",
    "archrel.toml": 'entry = ["Cart.total"]\n',
    "shop/broken.py": "def",
}
FLAGS = [(), ("--model", "classic"), ("--taken-for", "library"), ("--components", "flat")]


def edit(folder, chance):
    if chance.random() < 0.5:
        path, content = chance.choice(list(OTHER_FILES.items()))
        file = folder / path
        file.parent.mkdir(exist_ok=True)
        file.unlink() if file.exists() else file.write_text(content)
        return
    file = folder / chance.choice(["shop/cli.py", "shop/cart.py", "shop/store.py"])
    text = file.read_text()
    old, new = chance.choice(
        [
            ("\n", "\n# a note\n"),
            ("ZeroDivisionError", "KeyError"),
            ("KeyError", "ZeroDivisionError"),
            ("return ", "return None and "),
            (" / ", " * "),
            ("def ", "def old_"),
        ]
    )
    file.write_text(text.replace(old, new, 1))


@pytest.fixture
def project(write_project, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    return write_project(FILES)


@pytest.fixture
def outputs(run, tmp_path):
    def of(*arguments):
        names = {"--json": "r.json", "--markdown": "r.md", "--html": "r.html"}
        done = run("analyze", *arguments, *(part for pair in names.items() for part in pair))
        warnings = [line for line in done.stderr.splitlines() if not line.endswith("...")]
        files = [(tmp_path / name).read_bytes() for name in names.values()]
        return done.exit_code, done.stdout, *warnings, *files

    return of


@pytest.fixture
def steps(monkeypatch):
    """The names of the steps that ran."""
    ran = []
    monkeypatch.setattr(aside, "processors", lambda: 1)
    for module, name in ((snapshot, "packed"), (study, "predict")):
        real = getattr(module, name)
        monkeypatch.setattr(module, name, lambda *a, n=name, f=real: ran.append(n) or f(*a))
    return ran


def test_warm_equals_cold_after_random_edits(project, outputs):
    chance, seen = random.Random(1), set()
    outputs(project)
    for _ in range(8):
        edit(project, chance)
        flags = chance.choice(FLAGS)
        cold = outputs(project, *flags, "--no-cache")
        assert outputs(project, *flags) == outputs(project, *flags) == cold
        seen.add(cold)
    assert len(seen) > 4


def test_an_unchanged_project_is_not_analysed_again(project, outputs, steps):
    outputs(project, "--worked")
    assert steps == ["packed", "predict"]
    outputs(project, "--worked", "--jobs", "1")
    assert archrel.analyze(project).functions
    assert steps == ["packed", "predict"]


def test_a_result_from_the_cache_equals_a_fresh_one(project):
    assert archrel.analyze(project) == archrel.analyze(project)


def test_other_commands_and_a_copy_find_the_program(project, run, steps, tmp_path):
    explain = ("explain", "Cart.mean", "--project", project, "--json", "-")
    cold = run(*explain, "--no-cache").stdout
    steps.clear()
    run("analyze", project)
    copy = shutil.copytree(project, tmp_path / "copy")
    assert run(*explain).stdout == cold
    assert run("diff", project, copy).exit_code == 0
    assert steps.count("packed") == 1


def test_explain_finds_the_usage_that_analyze_estimated(project, run, monkeypatch):
    explain = ("explain", "Cart.find", "--project", project)
    cold = run(*explain, "--no-cache").stdout
    run("analyze", project)
    for step in ("estimated_runs", "estimated_usage"):
        monkeypatch.setattr(runs, step, None)
    assert "Cart.find" in cold and run(*explain).stdout == cold


def test_a_file_that_is_no_source_can_change_the_result(project):
    def reasons():
        return [each.reason for each in archrel.analyze(project).unresolved_imports]

    assert reasons() == ["not in the project"]
    (project / "shop/native.so").touch()
    assert reasons() == ["its file is not read"]
    (project / "shop/native.so").unlink()
    assert reasons() == ["not in the project"]


def test_evidence_is_read_again(project, outputs, steps, tmp_path):
    def covering(lines):
        files = {"shop/cart.py": {"executed_lines": lines, "missing_lines": []}}
        (tmp_path / "coverage.json").write_text(json.dumps({"meta": {}, "files": files}))
        return outputs(project, "--coverage", "coverage.json")

    little, much = covering([1, 2]), covering([1, 2, 3, 5, 6, 8, 9, 10, 12, 13])
    assert little[0] == 0 and little != much
    assert covering([1, 2]) == little
    assert steps == ["packed", "predict", "predict"]


def test_another_installation_starts_anew(project, steps, monkeypatch):
    archrel.analyze(project)
    monkeypatch.setattr(keys, "installation", lambda: "newer")
    archrel.analyze(project)
    assert steps == ["packed", "predict"] * 2


def test_the_installation_covers_templates_and_versions_of_packages(write_project, monkeypatch):
    home = write_project({"reports/page.html": "1"})
    monkeypatch.setattr(keys, "_HOME", home)
    monkeypatch.syspath_prepend(home)
    found = set()
    for files in ({}, {}, {"reports/page.html": "2"}, {"numpy-9.dist-info/METADATA": ""}):
        write_project(files)
        found.add(keys.installation.__wrapped__())
    assert len(found) == 3


def test_nothing_is_kept_of_a_project_that_changed_meanwhile(project, outputs, monkeypatch):
    cart, real = project / "shop/cart.py", study.predict
    text = cart.read_text()
    with monkeypatch.context() as patch:
        patch.setattr(study, "predict", lambda *a: cart.write_text("# gone") and real(*a))
        outputs(project)
    cart.write_text(text)
    assert outputs(project) == outputs(project, "--no-cache")


def test_damaged_entries_are_made_again(project, outputs, tmp_path):
    cold = outputs(project)
    for entry in (tmp_path / "cache/archrel/results").iterdir():
        entry.write_bytes(entry.read_bytes()[:-1])
        assert outputs(project) == cold


def test_what_cannot_be_stored_is_analysed_all_the_same(project, monkeypatch):
    expected = archrel.analyze(project, cache=False)
    monkeypatch.setattr(snapshot, "packed", lambda program: "\ud800".encode())
    assert archrel.analyze(project) == expected
