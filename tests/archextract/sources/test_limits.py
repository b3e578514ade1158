import subprocess
import sys

import pytest

from archextract.reading import reduce
from archextract.reading.read import read_project
from archextract.sources.limits import MAX_FILE_BYTES, MAX_NESTING, MAX_TOKENS

GENERATED = {
    "sum": lambda n: "return g()" + " + 1" * n,
    "elif chain": lambda n: "if x: g()" + "\n elif x: pass" * n,
    "conditionals": lambda n: "return " + "1 if x else " * n + "g()",
    "method chain": lambda n: "return g()" + ".a()" * (n // 2),
    "powers": lambda n: "return " + "x ** " * n + "g()",
}


def generated(kind, levels):
    return f"def f(x):\n {GENERATED[kind](levels)}\n"


@pytest.mark.parametrize("kind", GENERATED)
def test_generated_code_is_read_up_to_the_limit(write_project, tmp_path, kind):
    folder, limit = (
        write_project({"m.py": generated(kind, MAX_NESTING - 10)}),
        sys.getrecursionlimit(),
    )
    for _ in ("fresh", "cached"):
        (module,) = read_project(folder, cache_folder=tmp_path / "cache").modules
        assert [function.qualname for function in module.facts.functions] == ["<module>", "f"]
    assert sys.getrecursionlimit() == limit


@pytest.mark.parametrize("levels", [MAX_NESTING + 10, 50_000])
@pytest.mark.parametrize("kind", GENERATED)
def test_deeper_code_is_refused(write_project, kind, levels):
    (skipped,) = read_project(
        write_project({"m.py": "", "deep.py": generated(kind, levels)})
    ).skipped
    assert skipped.reason == "nested deeper than the limit of 2,900 levels"


@pytest.mark.parametrize(
    "source", ["x = 0x" + "f" * 9000, "def f():\n '\\ud800'\n return g['\\udc80']", "x = 1e999j"]
)
def test_odd_constants_are_read(write_project, source):
    assert len(read_project(write_project({"m.py": source})).modules) == 1


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the cap")
def test_huge_files_are_refused_under_a_cap_on_memory(write_project):
    files = {
        "m.py": "",
        "large.py": "#" * (MAX_FILE_BYTES + 1),
        "long.py": "x = [" + "1," * MAX_TOKENS + "]",
        "tight.py": "x = [" + "1," * (MAX_TOKENS // 2 - 10) + "]",
        "brackets.py": "(" * 50_000 + ")" * 50_000,
    }
    script = (
        "import pathlib, resource, sys\n"
        "from archextract.reading.read import read_project\n"
        "resource.setrlimit(resource.RLIMIT_AS, (300 * 2**20,) * 2)\n"
        "for file in read_project(pathlib.Path(sys.argv[1]), jobs=1).skipped: print(file.reason)"
    )
    printed = subprocess.check_output(
        [sys.executable, "-c", script, write_project(files)], text=True
    )
    assert printed.splitlines() == [
        "syntax error at line 1: too many nested parentheses",
        "larger than the limit of 8 MiB",
        "longer than the limit of 1,000,000 tokens",
        "reading it ran out of memory, or its process was killed",
    ]


def test_a_fault_in_extraction_costs_only_that_file(write_project, monkeypatch):
    lower = reduce.lower
    monkeypatch.setattr(reduce, "lower", lambda tree, *_: 1 / 0 if tree.body else lower(tree))
    (skipped,) = read_project(write_project({"m.py": "", "odd.py": "x"})).skipped
    assert skipped.path == "odd.py"
    assert "internal error" in skipped.reason
    assert "ZeroDivisionError" in skipped.reason
