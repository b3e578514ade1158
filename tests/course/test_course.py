"""Runs the commands as the pages print them, and redoes the solutions' sums without archrel."""

import ast
import csv
import datetime
import json
import math
import os
import re
import shutil
import subprocess
import sys
import textwrap
import tomllib
from fractions import Fraction
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
COURSE = ROOT / "docs/course"
LIBRARY = ROOT / "fixtures/legacy_library"
PAGES = ("1-architecture", "2-chain", "3-bottleneck", "4-evidence", "5-repair")
CHAIN = tomllib.loads((COURSE / "materials/chain.toml").read_text())
GIVEN = {name: table["reliability"] for name, table in CHAIN["components"].items()}


def blocks(page, language):
    found = re.findall(rf"^ *```{language}\n(.*?)^ *```", page.read_text(), re.M | re.S)
    return [textwrap.dedent(block) for block in found]


def squeezed(text):
    return " ".join(text.split())


def solution(number):
    return squeezed((COURSE / "solutions" / f"{PAGES[number - 1]}.md").read_text())


def shell(script, folder):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        ["sh", "-ec", script],
        cwd=folder,
        env={**os.environ, "PATH": path, "GIT_CEILING_DIRECTORIES": str(folder.parent)},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )
    assert done.returncode == 0, f"{script}\n{done.stdout}"
    return done.stdout


def set_up(tmp_path):
    for folder in (COURSE, LIBRARY):
        shutil.copytree(folder, tmp_path / "archrel" / folder.relative_to(ROOT))
    (script,) = blocks(COURSE / "README.md", "sh")
    assert "Ran 6 tests" in shell(script, tmp_path / "archrel")
    return tmp_path / "library"


@pytest.fixture
def do(tmp_path):
    """Does one exercise, checks the output that its solution quotes, and returns all output."""

    def exercise(number):
        name, library = f"{PAGES[number - 1]}.md", set_up(tmp_path)
        first, *rest = blocks(COURSE / name, "sh")
        answer = COURSE / "solutions" / name
        output = squeezed(shell("".join([first, *blocks(answer, "sh"), *rest]), library))
        quoted = "".join(blocks(answer, "text")).splitlines()
        assert quoted
        assert [line for line in quoted if squeezed(line) not in output] == []
        return output

    return exercise


def iterate(step, start):
    for _ in range(200):
        start = step(start)
    return start


def chances(counts):
    return {i: {j: n / sum(row.values()) for j, n in row.items()} for i, row in counts.items()}


def success(reliability, counts=CHAIN["counts"]):
    p = chances(counts)
    return iterate(
        lambda x: {i: reliability[i] * sum(q * x.get(j, 1) for j, q in p[i].items()) for i in p},
        dict.fromkeys(p, 0),
    )


def visits():
    p = chances(CHAIN["counts"])
    return iterate(
        lambda v: {j: (j == "desk") + sum(v[i] * p[i].get(j, 0) for i in p) for j in p},
        dict.fromkeys(p, 0),
    )


def nodes(path):
    return list(ast.walk(ast.parse((LIBRARY / path).read_text())))


def ties(path, module):
    """The lines that import the module, and those that call it."""
    imports = [
        node.lineno
        for node in nodes(path)
        if isinstance(node, ast.ImportFrom) and module in [alias.name for alias in node.names]
    ]
    calls = [
        node.lineno
        for node in nodes(path)
        if isinstance(node, ast.Call) and ast.unparse(node.func).startswith(f"{module}.")
    ]
    return imports, calls


def test_recovering_the_architecture(do, tmp_path):
    output, text = do(1), solution(1)

    imports, calls = zip(
        *(ties(f"catalog/{m}.py", "isbn") for m in ("books", "search")), strict=True
    )
    assert f"{sum(map(len, imports))} imports and {sum(map(len, calls))} calls" in text
    assert ties("storage/tables.py", "isbn") == ties("storage/audit.py", "isbn") == ([], [])
    for path, module in (("lending/loans.py", "letters"), ("notices/letters.py", "fines")):
        (imported,), (called,) = ties(path, module)
        assert (
            f"`{path}` imports `{module}` in line {imported} and calls it in line {called}" in text
        )
    assert "1 dependency cycle: cutting 1 call and 1 import" in output

    manager = nodes("desk/manager.py")
    decisions = sum(isinstance(node, ast.If | ast.For | ast.BoolOp) for node in manager)
    assert f"With {decisions} decisions it has {decisions + 1} basis paths" in text
    used = sum(len(node.names) for node in manager if isinstance(node, ast.ImportFrom))
    assert f"uses {used} other modules" in text

    shell("python -m desk find sea", tmp_path / "library")
    assert not list(tmp_path.rglob("audit.log"))


def test_solving_the_chain(do):
    output, text, v, x = do(2), solution(2), visits(), success(GIVEN)

    exercise = (COURSE / "2-chain.md").read_text()
    for name, row in CHAIN["counts"].items():
        cells = [row.get(to, "") for to in ("catalog", "lending", "notices", "storage", "END")]
        assert squeezed(" | ".join(map(str, [f"`{name}`", GIVEN[name], *cells]))) in squeezed(
            exercise
        )
    assert " | ".join(str(Fraction(v[name]).limit_denominator(99)) for name in GIVEN) in text
    assert f"product = {math.prod(GIVEN[name] ** v[name] for name in GIVEN):.6f}" in text
    for name in GIVEN:
        assert re.search(rf"\| `x\({name}\)` \|[^|]*\| {x[name]:.6g} \|", text)
    # Once from the model file, and once from the source.
    assert output.count(f"R = 1 * {x['desk']:.6f} =") == 2
    assert output.count("p(desk, lending) = 16 / 27") == 2


def test_finding_the_bottleneck(do):
    output, text, v, now = do(3), solution(3), visits(), success(GIVEN)["desk"]

    losses = sorted(((v[name] * (1 - GIVEN[name]), name) for name in GIVEN), reverse=True)
    assert " | ".join(f"`{name}`" for _, name in losses) in text
    assert " | ".join(f"{loss:.4f}" for loss, _ in losses) in text
    perfect = {name: success({**GIVEN, name: 1})["desk"] for name in GIVEN}
    for name in ("lending", "notices"):
        assert re.search(rf"\| `{name}` \|[^|]*\| {perfect[name]:.6g} \|", text)
    sensitivity = f"{now / GIVEN['desk']:.6f}"
    assert sensitivity in text and sensitivity in output
    assert f"gives the system {perfect['desk'] - now:.4f}" in text
    assert f"gives it {perfect['lending'] - now:.4f}" in text

    init = next(n for n in nodes("lending/loans.py") if getattr(n, "name", "") == "__init__")
    lookups = sum(isinstance(node, ast.Subscript) for node in ast.walk(init))
    assert f"its {lookups} key lookups" in text
    assert f"r = 0.9994^{lookups + 1} * 0.99998 * 0.9999699" in text
    fails = 1 - 0.9994 ** (lookups + 1) * 0.99998 * 0.9999699
    mass = -math.log(1 - 0.7196 * fails)
    assert f"`1 - r` is {fails:.4g}" in text and f"the mass is {mass:.3g}." in text
    assert f"Failure mass m = {mass:.3g}" in output


def runs_that_reach_the_fine(commands):
    with (LIBRARY / "data/loans.csv").open() as file:
        loans = list(csv.DictReader(file))

    def is_late(loan):
        out = datetime.date(2024, 3, 18) - datetime.date.fromisoformat(loan["start"])
        return out.days > 21 * (1 + int(loan["renewals"]))

    late = {loan["card"] for loan in loans if is_late(loan)}
    return [c for c in commands if c[0] == "return" or (c[0] == "account" and c[1] in late)]


def test_tracing_and_measuring(do, run):
    output, text = do(4), solution(4)

    script = (COURSE / "materials/monday.sh").read_text()
    commands = [line.split() for line in re.findall(r"^desk (.*)", script, re.M)]
    bugs = re.findall(r"\| `([^`]+)` \| `(\S+):(\d+)` \|", text)
    assert len(bugs) == output.count("FAILED: ") == 4
    assert f"{len(commands) - 4} of {len(commands)} runs" in text
    result = json.loads(
        run("analyze", "library", "--trace", "library/monday.trace", "--json", "-").stdout
    )
    marked = {(f["path"], r["line"]) for f in result["functions"] for r in f.get("risks", [])}
    for command, path, line in bugs:
        assert re.search(rf'{path}", line {line},(?:(?!File ").)*FAILED: {command}', output)
        assert (path, int(line)) in marked
        assert f"{path}:{line} in " in output.partition("FAILED: ")[0]  # as `raises` writes it
    system = result["system"]
    assert (system["basis"], system["reliability"]) == ("calibrated", pytest.approx(0.8, abs=0.01))
    assert system["interval"][0] < 0.65 and system["interval"][1] > 0.9
    logged = run("analyze", "library", "--failures", "library/monday.log", "--json", "-")
    for plan in (result["plan"], json.loads(logged.stdout)["plan"]):
        leading = {(step["path"], step["line"], step["count"]) for step in plan["steps"][:4]}
        assert leading == {(path, int(line), 1) for _, path, line in bugs}

    usage = len(runs_that_reach_the_fine(commands)) / len(commands)
    inputs, raising = 40 * 4, len(range(4, 40))
    wrong = sum((days - 3) * 20 > 500 for days in range(31))
    results, right = inputs - raising, inputs - raising - wrong
    mass = -math.log(1 - usage * (1 - right / inputs))
    assert f"/20 = {usage}" in text
    assert f"{results}/{inputs} = {results / inputs}" in text
    assert f"{right}/{results} = {right / results:.4f}" in text
    assert (
        f"Operational {results / inputs} {raising} failed Logical {right / results:.4f}" in output
    )
    assert f"Failure mass m = {mass:.4g}" in text
    assert f"late, {(30 - 3) * 20 / 100:.2f}" in output


def test_repairing(do, tmp_path):
    output, text = do(5), solution(5)

    gain, loss = (
        json.loads((tmp_path / f"library/{n}.json").read_text()) for n in ("gain", "loss")
    )
    assert gain["verdict"] == "pass"
    assert " warn " not in output.split("PASS . against")[1].split("PASS ../before")[0]
    assert gain["head"]["reliability"] > gain["base"]["reliability"] > 0.99
    risky = {
        (finding["path"], finding["line"])
        for finding in loss["findings"]
        if finding["rule"] == "risky-operation"
    }
    assert risky == {
        ("catalog/search.py", 20),
        ("desk/manager.py", 50),
        ("notices/letters.py", 13),
        ("storage/isbn.py", 18),
    }
    assert f"{len(risky)} risky operations" in text
    assert f"PASS ../before against .: {len(risky) + 1} warnings" in output  # and the cycle
    x = success(GIVEN, {**CHAIN["counts"], "notices": {"END": 1}})
    assert f"= {x['lending']:.6f}" in text and f"R = 1 * {x['desk']:.6f}" in text

    shell("python -m desk --today 2024-03-18 remind", tmp_path / "library")
    assert (tmp_path / "library/data/audit.log").read_text() == "2024-03-18 remind \n"
    assert "is 7 days overdue. The fine so far is 40" in squeezed(
        (tmp_path / "library/data/outbox/S300-0000001015.txt").read_text()
    )


def test_every_link_of_the_course_leads_to_a_file():
    links = [
        (page.parent / target.partition("#")[0])
        for page in COURSE.rglob("*.md")
        for target in re.findall(r"\]\(([^)]+)\)", page.read_text())
    ]
    assert len(links) > 10
    assert [link for link in links if not link.exists()] == []
