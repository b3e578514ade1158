"""Projects of kinds that break other tools, through the whole analysis: `a` must call `b`."""

import json
from pathlib import Path

import pytest

import archrel

PROJECTS = json.loads((Path(__file__).parents[2] / "benchmarks/data/inputs.json").read_bytes())
B = "def b(*arguments):\n    return 1\n"
BOTH = f"# it\u2019s old\ndef a():\n    return b()\n{B}"


def calling(imports, callee="b"):
    return f"{imports}\ndef a():\n    return {callee}()\n"


# The first file holds `a`, and the second, if there is one, holds `b`.
KINDS = {
    "Windows-1252": {"m.py": BOTH.encode("cp1252")},
    "UTF-16": {"m.py": BOTH.replace("\n", "\r\n").encode("utf-16")},
    "Python 2": {"m.py": f"def a():\n    print `b(0777)`\n{B}"},
    "Python 3.14": {"m.py": f'type X[T = int] = T\ndef a[T](d):\n    t"{{b(d["k"])}}"\n{B}'},
    "no extension": {"bin/tool": f"#!/usr/bin/env python\n{BOTH}"},
    "a long sum": {"m.py": "def a():\n    return b()" + " + 1" * 2500 + f"\n{B}"},
    "a long table": {"m.py": "T = {" + "".join(f"{n}: 0,\n" for n in range(3000)) + f"}}\n{BOTH}"},
    "a long elif chain": {
        "m.py": "def a(x):\n if x: pass\n" + " elif x: pass\n" * 2500 + f" else: b()\n{B}"
    },
    "an implicit relative import": {
        "p/app.py": calling("import util", "util.b"),
        "p/util.py": B,
        "p/__init__.py": "",
    },
    "awkward names": {"old one/01-load.py": calling("from x import b"), "old one/x.py": B},
    "a script's sibling, also imported from the top": {
        "tools/run.py": calling("from helper import b"),
        "tools/helper.py": B,
        "main.py": "import tools.helper",
    },
    "a split namespace": {
        "one/src/corp/one/__init__.py": calling("from corp.two import b"),
        "two/src/corp/two/__init__.py": B,
    },
    "two services": {
        "jobs/main.py": calling("from app import b"),
        "jobs/app/__init__.py": B,
        "api/app/__init__.py": B,
    },
    "two services of loose modules": {
        "jobs/main.py": calling("from db import b"),
        "jobs/db.py": B,
        "api/db.py": B,
    },
    "two services of namespace packages": {
        "jobs/main.py": calling("from app.db import b"),
        "jobs/app/db.py": B,
        "api/app/db.py": B,
    },
    "a package imported from the top": {
        "main.py": calling("from libs.p.x import b"),
        "libs/p/x.py": B,
        "libs/p/__init__.py": "import p.x",
    },
    "a package under another folder's name": {
        "run.py": calling("from tool.x import b"),
        "lib/x.py": B,
        "setup.py": "setup(package_dir={'tool': 'lib'})",
    },
    "relative imports with no package": {"m.py": calling("from .x import b"), "x.py": B},
    "packages called build and env": {
        "build/__init__.py": calling("from env import b"),
        "env/__init__.py": B,
    },
}


@pytest.mark.parametrize("kind", KINDS)
def test_the_call_is_found(write_project, kind):
    paths = list(KINDS[kind])[:2]
    analysis = archrel.analyze(write_project(KINDS[kind]))
    callees = [call.callee for call in analysis.calls if call.caller == f"{paths[0]}:a"]
    assert callees == [f"{paths[-1]}:b"]
    assert not analysis.skipped


@pytest.mark.parametrize("case", PROJECTS.values(), ids=PROJECTS)
def test_an_ordinary_project_is_read_as_python_reads_it(write_project, case):
    encoding = case.get("encoding", "utf-8")
    files = {path: text.encode(encoding) for path, text in case["files"].items()}
    analysis = archrel.analyze(write_project(files, "my project"))
    name = {f.id: f"{f.path}:{f.qualname}" for f in analysis.functions}
    calls = {f"{name[call.caller]} -> {name[call.callee]}" for call in analysis.calls}
    entries = {name[entry.function] for entry in analysis.entries if entry.kind != "unreached"}
    assert calls >= set(case["calls"])
    assert calls.isdisjoint(case.get("not_calls", ()))
    assert entries >= set(case.get("entries", ()))
    assert {file.path for file in analysis.skipped} == set(case.get("skipped", ()))
    assert not [f for f in name.values() if f.startswith(tuple(case.get("ignored", ())))]
