"""Does the prediction come true? `python -m benchmarks.validation [PROJECT...]`

Functions chosen at random raise with known probabilities. The share of test runs that then fail
is compared with what `archrel analyze` predicts from a trace of the unchanged project and those
reliabilities. docs/validation.md gives the method and the figures.
"""

import argparse
import ast
import json
import math
import random
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import msgspec
import tomli_w

from archextract.linking.link import link
from archextract.program import Function
from archextract.reading.read import read_project
from archrel.evidence.traces import read_traces
from benchmarks.harness import ARCHREL, result
from benchmarks.suites import SUITES, Suite
from reliability.prediction.assumptions import Priors

FAULTS = 40
CHANCES = (0.002, 0.03)
PROJECTS = ("click", "jinja2", "toolz")
MOST_ERROR = 0.10
MOST_NOISE = 0.03

Faults = list[tuple[Function, float]]


def record(suite: Suite, folder: Path, trace: Path) -> None:
    command = [ARCHREL, "trace", "-o", str(trace), "--", *suite.command()]
    subprocess.run(command, cwd=folder, env=suite.environment(), check=True, capture_output=True)


def choose_faults(package: Path, trace: Path, seed: int) -> tuple[Faults, int]:
    """Among the functions that some test reaches. Also gives the number of tests."""
    program = link(read_project(package, jobs=1)).program
    usage = read_traces([trace], program)
    reached = [program.functions[index] for index in usage.reached]
    generator = random.Random(seed)
    chosen = generator.sample([f for f in reached if f.facts.kind == "function"], FAULTS)
    low, high = map(math.log, CHANCES)
    return [(function, math.exp(generator.uniform(low, high))) for function in chosen], usage.runs


def predict(package: Path, faults: Faults, scratch: Path, *flags: object) -> float:
    """With every estimate switched off, since only the injected faults can fail a run."""
    priors = dict.fromkeys(msgspec.structs.asdict(Priors()), 0)
    settings = {
        "reliability": {function.id: 1 - chance for function, chance in faults},
        "assumptions": {"exposure": 0, "priors": priors},
    }
    file = scratch / "settings.toml"
    file.write_text(tomli_w.dumps(settings))
    analysis = result("analyze", package, "--settings", file, "--no-calibrate", *flags)
    return 1 - analysis["system"]["reliability"]


def inject(package: Path, faults: Faults) -> None:
    """Puts a call before each chosen function's first statement."""
    sites: dict[str, dict[int, int]] = {}
    for number, (function, _) in enumerate(faults):
        sites.setdefault(function.id.partition(":")[0], {})[function.facts.line] = number
    for path, numbers in sites.items():
        tree = ast.parse((package / path).read_bytes())
        for node in ast.walk(tree):
            if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef) and node.lineno in numbers:
                # A test's child process has no plugin.
                call = f"__builtins__.get('fault_site', id)({numbers.pop(node.lineno)})"
                site = ast.parse(call).body[0]
                node.body.insert(ast.get_docstring(node) is not None, site)
        assert not numbers
        (package / path).write_text(ast.unparse(tree), encoding="utf-8")


def observe(suite: Suite, folder: Path, job: dict[str, object]) -> tuple[list[float], int]:
    """Each test's share of failed runs, and the number of runs that were really made."""
    plugins = folder.parent / "plugins"
    plugins.mkdir()
    shutil.copy(Path(__file__).with_name("fault_plugin.py"), plugins)
    job_file, output = plugins / "job.json", plugins / "output.json"
    job_file.write_text(json.dumps(job | {"output": str(output)}))
    environment = suite.environment(plugins) | {"FAULT_JOB": str(job_file)}
    command = [*suite.command(), "-p", "fault_plugin"]
    # The ordinary runs have no fault armed, so they must all pass.
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(f"{suite.release} fails without a fault:\n{done.stdout[-2000:]}")
    observed = json.loads(output.read_text())
    return observed["shares"], observed["real_runs"]


def validate(suite: Suite, seed: int, draws: int, reuse: bool) -> bool:
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        folder = Path(shutil.copytree(suite.folder(), scratch / "project"))
        package, trace = folder / suite.package, scratch / "tests.trace"
        record(suite, folder, trace)
        faults, tests = choose_faults(package, trace, seed)
        traced = predict(package, faults, scratch, "--trace", trace)
        untraced = predict(package, faults, scratch)
        inject(package, faults)
        chances = [chance for _, chance in faults]
        job = {"seed": seed, "chances": chances, "draws": draws, "reuse": reuse}
        shares, real_runs = observe(suite, folder, job)
    assert len(shares) == tests
    observed = sum(shares) / tests
    # Each test is a stratum. This is half the width of the 95% interval.
    noise = 1.96 * math.sqrt(sum(s * (1 - s) for s in shares) / (draws - 1)) / tests / observed
    error = traced / observed - 1
    print(
        f"{suite.release} seed {seed}: {tests} tests, {tests * draws:,} draws, {real_runs:,} run; "
        f"observed {observed:.3%} (noise {noise:.1%}), from the trace {traced:.3%} ({error:+.1%}), "
        f"untraced {untraced:.3%} ({untraced / observed - 1:+.0%})",
        flush=True,
    )
    return abs(error) <= MOST_ERROR and noise < MOST_NOISE


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("projects", nargs="*", default=PROJECTS, help=f"of {', '.join(SUITES)}")
    parser.add_argument("--seed", type=int, default=0, help="chooses the faults and the draws")
    parser.add_argument("--draws", type=int, default=3000, help="for each test")
    parser.add_argument("--no-reuse", action="store_true", help="really run every draw")
    options = parser.parse_args()
    passed = [
        validate(SUITES[name], options.seed, options.draws, not options.no_reuse)
        for name in options.projects
    ]
    sys.exit(not all(passed))


if __name__ == "__main__":
    main()
