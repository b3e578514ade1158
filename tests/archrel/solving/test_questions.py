import csv
import json
import re
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from pytest import approx

from archrel import ArchrelError
from archrel.solving.api import solve

ROOT = Path(__file__).parents[3]
THREE, RETRY, STYLES = (
    ROOT / "examples" / f"{name}.toml"
    for name in ("three-components", "pham-webscan-retry", "wang-styles")
)


def single(reliability):
    return {"kind": "chain", "start": "a.b c", "components": {"a.b c": reliability}}


@pytest.mark.parametrize(
    ("setting", "expected"),
    [
        ("B=0.5", 0.9 * (0.3 + 0.4)),
        ("components.B.reliability=0.5", 0.9 * (0.3 + 0.4)),
        ("A.B=0.2", 0.9 * (0.19 + 0.8)),
        ("A.C.link=0.5", 0.9 * (0.57 + 0.2)),
    ],
)
def test_set_reaches_any_number(run, setting, expected):
    done = run("solve", THREE, "--set", setting, "--json", "-")
    assert json.loads(done.stdout)["reliability"] == approx(expected)


def test_set_takes_any_name_and_leaves_the_callers_dict_alone():
    model = single(0.9)
    assert solve(model, settings={"a.b c": 0.5}).reliability == 0.5
    assert model == single(0.9)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--set", "A.reliabilty=1"], 'Did you mean "A.reliability"?'),
        (["--set", "reliability=1"], "could be components.A.reliability, components.B"),
        (["--set", "A=2"], "from 0 to 1, not 2"),
        (["--set", "A"], "expected NAME=VALUE"),
        (["--set", "B.C=0.5"], "sum to 0.5"),
        (["--sweep", "A=0:1:2.5"], "whole COUNT"),
        (["--sweep", "A=0:1:0.3"], "lands on TO"),
        (["--sweep", "A=0:1:1e-320"], "lands on TO"),
        (["--sweep", "A=0,1", "--plot", "p.png"], "draws SVG, not .png"),
        (["--sweep", "A=0:1:1e9"], "1 to 1,000 values"),
        (["--at", "5"], 'needs a "time"'),
        (["--at", "nan"], "finite number"),
        (["--plot", "p.svg"], "--sweep or --at"),
        (["--json", THREE], "would overwrite the model"),
        (["--json", "x", "--csv", "x"], "would overwrite the output of"),
    ],
)
def test_a_bad_question_is_refused(run, options, message):
    done = run("solve", THREE, *options)
    assert done.exit_code == 2
    assert message in done.stderr


def test_a_groups_name_is_not_taken_for_the_transition_into_it():
    with pytest.raises(ArchrelError, match='"workers" is a group'):
        solve(STYLES, settings={"workers": 0.5})


def test_a_sweep_may_give_its_step(run):
    done = run("solve", THREE, "--sweep", "A=0.9:1:0.025", "--json", "-")
    assert json.loads(done.stdout)["sweep"]["values"] == [0.9, 0.925, 0.95, 0.975, 1]


def test_a_retry_may_name_its_one_type_without_a_list():
    model = {
        "kind": "services",
        "stopping": ["Down", "Late"],
        "usage": [{"do": {"retry": 1, "on": "Down", "do": "ask"}}],
        "activities": {"ask": {"correct": {"Down": 0.1, "Late": 0.2}}},
    }
    assert solve(model).reliability == approx(0.7 + 0.1 * 0.7)


def test_a_sweep_of_a_retry_count_gives_a_table_csv_and_a_plot(run):
    done = run("solve", RETRY, "--sweep", "retry=0:2", "--csv", "s.csv", "--plot", "s.svg")
    rows = list(csv.reader(Path("s.csv").read_text().splitlines()))
    assert [row[0] for row in rows[1:]] == ["0", "1", "2"]
    assert [float(row[1]) for row in rows[1:3]] == approx([0.998186556, 0.998608569], rel=1e-9)
    assert re.search(r"0 +0\.9981866\n +1 +0\.9986086\n +2 +0\.9986092", done.stdout)
    line = ElementTree.parse("s.svg").find(".//{*}polyline")
    heights = [float(point.split(",")[1]) for point in line.get("points").split()]
    assert heights[0] > heights[1] >= heights[2]


def test_a_range_gives_the_middle_95_percent_and_the_extremes():
    result = solve(single([0.8, 1.0]))
    assert result.reliability == approx(0.9)
    assert result.interval == approx((0.805, 0.995))
    assert result.uncertainty.extremes == approx((0.8, 1.0))


def test_counts_give_jeffreys_interval():
    """The 2.5% and 97.5% quantiles of Beta(1.5, 9.5) are 0.011 and 0.381."""
    result = solve(single({"runs": 10, "failures": 1}))
    assert result.reliability == approx(0.9)
    assert result.interval == approx((1 - 0.381, 1 - 0.011), abs=1e-3)
    assert solve(single({"runs": 10, "failures": 0})).interval[0] < 0.8


def test_uncertain_transitions_still_sum_to_one():
    rows = {"a": {"b": [0.2, 0.6], "END": [0.5, 0.7]}}
    result = solve(
        {"kind": "chain", "start": "a", "components": {"a": 1, "b": 0}, "transitions": rows}
    )
    assert result.uncertainty.extremes == approx((0.5 / 1.1, 0.7 / 0.9))


def test_the_simulation_follows_its_seed_and_brackets_the_answer():
    first, again, other = (solve(STYLES, simulate=50_000, seed=s).simulation for s in (1, 1, 2))
    assert first == again != other
    low, high = first.interval
    assert low < 0.876868 < high
    assert high - low == approx(2 * 1.96 * (0.877 * 0.123 / 50_000) ** 0.5, rel=0.02)


def test_runs_too_long_to_simulate_are_refused():
    model = {"kind": "services", "usage": [{"do": {"loop": 2**40, "do": []}}], "activities": {}}
    with pytest.raises(ArchrelError, match="too long to simulate"):
        solve(model, simulate=1)


def test_the_prism_export_has_the_same_reliability(run):
    text = run("solve", STYLES, "--prism", "-").stdout
    matrix = np.zeros((20, 20))
    for source, updates in re.findall(r"\[\] s=(\d+) -> (.*);", text):
        for p, target in re.findall(r"(\S+):\(s'=(\d+)\)", updates):
            matrix[int(source), int(target)] += float(p)
    start, success = (
        int(re.search(mark + r"(\d+)", text)[1]) for mark in ("init ", '"success" = s=')
    )
    assert np.linalg.matrix_power(matrix, 1000)[start, success] == approx(0.876868159)


@pytest.mark.parametrize(
    ("example", "lines"),
    [
        (
            "tarinejad-tsp",
            ["p(A, B) = 1 / 3", "V(B) = 1 * 2.66667", "product = 0.894858", "= 0.903375"],
        ),
        ("wang-styles", ["R(store) = 1 - (1 - 0.99) * (1 - 0.998) = 0.99998", "= 0.876868"]),
        ("gokhale-continuous", ["Steady state", "= 0.97519"]),
        ("wang-recursion", ["x(c4) = 0.997 * (x(c2) * x(c5))", "= 0.995691"]),
        ("fallbacks", ["load = primary; on Down, replica; on Corrupt, backup", "R = 1 * 0.98"]),
    ],
)
def test_worked_shows_the_models_own_numbers(run, example, lines):
    derivation = run("solve", ROOT / "examples" / f"{example}.toml", "--worked").stdout.split(
        "Step 1."
    )[1]
    assert [line for line in lines if line not in derivation] == []


def test_an_analysis_solves_to_its_own_figure(run, write_project):
    project = write_project(
        {"a.py": "import b\nprint(b.f(2))\n", "b.py": "def f(x):\n    return 1 / x\n"}
    )
    assert run("analyze", project, "--json", "analysis.json").exit_code == 0
    figure = json.loads(Path("analysis.json").read_text())["system"]["reliability"]
    assert solve("analysis.json").reliability == approx(figure, rel=1e-12)


def test_a_small_chain_needs_no_scipy():
    code = "from archrel.solving.api import solve; import sys; "
    code += f"solve({str(THREE)!r}); print('scipy' in sys.modules)"
    done = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True)
    assert done.stdout == "False\n"
