import json
import os
import subprocess
import sys

import msgspec
import pytest

import archrel

APP = {
    "shop/__init__.py": "",
    "shop/__main__.py": "from shop.cart import total\n\nprint(total({}, []))\n",
    "shop/cart.py": """
        from shop.prices import price

        def total(prices, items):
            return sum(price(prices, item) for item in items) / len(items)
    """,
    "shop/prices.py": "def price(prices, item):\n    return prices[item]\n",
}


@pytest.fixture
def project(write_project):
    return write_project(APP)


def test_by_default_it_prints_a_summary_and_writes_the_report(run, project, tmp_path):
    done = run("analyze", project)
    assert done.exit_code == 0
    assert "shop/cart.py:3 total" in done.stdout
    assert "unguarded division at line 4" in done.stdout
    assert "assumed" in done.stdout
    assert "<html" in (tmp_path / "archrel-report.html").read_text()


def test_json_on_standard_output_stands_alone_and_has_the_contract(run, project, tmp_path):
    result = json.loads(run("analyze", project, "--json", "-").stdout)
    contract = {
        "components": "name members reliability visits sensitivity",
        "functions": "id path line qualname kind usage escape expected_faults operational logical "
        "reliability failure_share",
        "calls": "caller callee indirect",
    }
    for table, fields in contract.items():
        assert result[table]
        assert all(set(fields.split()) <= row.keys() for row in result[table])
    low, high = result["system"]["interval"]
    assert low < result["system"]["reliability"] < high < 1
    assert (result["format_version"], result["skipped"]) == (1, [])
    assert sum(f["failure_share"] for f in result["functions"]) == pytest.approx(1)
    assert all(component["visits"] > 0 for component in result["components"])
    assert not (tmp_path / "archrel-report.html").exists()


def test_the_api_gives_the_same_result(run, project):
    printed = json.loads(run("analyze", project, "--json", "-").stdout)
    assert json.loads(msgspec.json.encode(archrel.analyze(project))) == printed


@pytest.mark.parametrize("model", ["usage", "classic"])
def test_the_chain_solves_to_the_same_figure(run, project, tmp_path, model):
    result = json.loads(run("analyze", project, "--model", model, "--json", "-").stdout)
    (tmp_path / "chain.json").write_text(json.dumps(result["chain"]))
    solved = json.loads(run("solve", "chain.json", "--json", "-").stdout)
    assert solved["reliability"] == result["system"]["reliability"]


def test_hash_seeds_and_the_cache_change_nothing(project):
    def output(seed, *flags):
        command = [sys.executable, "-m", "archrel", "analyze", project, "--json", "-", *flags]
        environment = os.environ | {"PYTHONHASHSEED": seed}
        return subprocess.run(command, env=environment, capture_output=True, check=True).stdout

    first = output("1")
    assert output("2") == first == output("3", "--no-cache")
    assert str(project).encode() not in first


def test_dead_code_is_labelled_and_does_not_improve_the_figure(write_project, project):
    dead = "".join(f"\ndef spare_{n}():\n    return {n}\n" for n in range(50))
    padded = write_project(APP | {"shop/prices.py": APP["shop/prices.py"] + dead}, "padded")
    before, after = archrel.analyze(project), archrel.analyze(padded)
    assert {f.reached for f in after.functions if "spare" in f.qualname} == {"unreached"}
    assert before.system.failure <= after.system.failure < before.system.failure * 1.01


@pytest.mark.parametrize(("threshold", "status"), [(0.5, 0), (0.9999999, 1)])
def test_fail_under(run, project, threshold, status):
    assert (
        run("analyze", project, "--json", "r.json", "--fail-under", threshold).exit_code == status
    )


def test_breaking_a_file_cannot_pass_the_gate(run, project):
    (project / "shop/broken.py").write_text("def f(:\n")
    assert run("analyze", project, "--json", "-").exit_code == 0
    gated = run("analyze", project, "--json", "-", "--fail-under", 0.5)
    assert (gated.exit_code, "shop/broken.py" in gated.stderr) == (2, True)
    excluded = run("analyze", project, "--json", "-", "--fail-under", 0.5, "--exclude", "broken.py")
    assert excluded.exit_code == 0


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--json", "missing/r.json"], "missing does not exist"),
        (["--html", "."], "is a folder"),
        (["--json", "r", "--markdown", "r"], "same place"),
        (["--entry", "totl"], "Did you mean 'total'"),
        (["--entry", "total=heavy"], "not a weight"),
        (["--entry", "total=0"], "'entry' is wrong"),
        (["--fail-under", "99"], "'fail_under' is wrong"),
        (["--fail-under", "nan"], "'fail_under' is wrong"),
        (["--observed", "5/3"], "more failures than runs"),
    ],
)
def test_bad_options_name_their_cause(run, project, flags, cause):
    done = run("analyze", project, *flags)
    assert (done.exit_code, done.stdout) == (2, "")
    assert cause in done.stderr
    assert "Traceback" not in done.stderr


def test_a_missing_path_and_a_folder_without_python(run, write_project):
    for path, cause in (("nowhere", "does not exist"), (write_project({"a.txt": ""}), "Python")):
        done = run("analyze", path)
        assert (done.exit_code, cause in done.stderr) == (2, True)


def test_a_failed_write_keeps_the_previous_report(run, project, tmp_path, monkeypatch):
    def full_disk(path, data):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    (tmp_path / "r.json").write_text("earlier")
    monkeypatch.setattr("pathlib.Path.write_bytes", full_disk)
    done = run("analyze", project, "--json", "r.json", "--no-cache")
    assert (done.exit_code, "No space left" in done.stderr) == (2, True)
    assert (tmp_path / "r.json").read_text() == "earlier"
    assert {path.name for path in tmp_path.iterdir()} == {"project", "r.json"}


def test_names_stay_text_on_the_terminal_and_in_markdown(run, write_project, tmp_path):
    project = write_project({"[red]a|<b>\x1b.py": "def f(d):\n    return d['`x`|<i>']\n"})
    done = run("analyze", project, "--markdown", "r.md")
    assert "[red]a|<b>\\x1b.py:1" in done.stdout
    page = (tmp_path / "r.md").read_text()
    assert "`[red]a\\|<b>\\x1b.py:1`" in page
    assert "\\`x\\`\\|\\<i\\>" in page


def test_a_librarys_broad_functions_weigh_more_and_its_imports_run_rarely(write_project):
    code = """
        def small():
            pass

        def broad():
            return _a(), _b()

        def _a(): pass
        def _b(): pass
        def _table(): pass

        TABLE = _table()
    """
    functions = archrel.analyze(write_project({"lib/__init__.py": code})).functions
    usage = {function.qualname: function.usage for function in functions}
    # Breadths of 1 and 3, each with half of their mean. A run makes two calls.
    small, broad = 1 - (4 / 6) ** 2, 1 - (2 / 6) ** 2
    expected = {"small": small, "broad": broad, "_a": broad, "_b": broad, "_table": 0.001}
    assert usage == pytest.approx(expected | {"<module>": 0.001})
