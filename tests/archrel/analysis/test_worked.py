import json
import math

import pytest

PROJECT = {
    "archrel.toml": """
        entry = ["main"]
        fixed_components = { front = ["front.py"], back = ["back.py"] }
        [assumptions]
        exposure = 0.0
        priors = { division = 0.2 }
    """,
    "front.py": "import back\n\ndef main(n):\n    return back.share(n)\n",
    "back.py": "def share(n):\n    return 1 / n\n",
}


def test_both_models_are_derived_with_their_own_numbers(write_project, run):
    result = run("analyze", write_project(PROJECT), "--worked", "--json", "result.json")
    classic, usage = " ".join(result.stdout.split()).split(
        "The usage model, which gives the figure"
    )

    # One import and one call, each with its return. `front` also ends the run.
    per_visit = math.sqrt(0.8)
    composite = (1 / 3) / (1 - 2 / 3 * per_visit)
    expected = (
        f"back.py:share 1 1 0.2 {-math.log(0.8):.6f}",
        "calls(front, back) = 1 * 1 + 1 * 1 = 2",
        "p(front, back) = 2 / 3",
        "Transition matrix",
        "Fundamental matrix",
        "V(back) = 1 * 2 = 2",
        f"R(back) = exp(-{-math.log(0.8):.6f} / 2) = {per_visit:.6f}",
        f"R = 1 * {composite:.6f}",
        "(assumed)",
    )
    places = [usage.index(line) for line in expected]
    assert places == sorted(places)

    # Half of the calls into `back` are the import, which cannot fail.
    assert "n(front, back) = 2 n(back, END) = 1 n(front, END) = 1" in classic
    assert f"R = 1 * {2 / 3 * 0.9 + 1 / 3:.6f}" in classic


def test_it_keeps_out_of_json_on_standard_output(write_project, run):
    result = run("analyze", write_project(PROJECT), "--worked", "--model", "classic", "--json", "-")
    assert json.loads(result.stdout)["system"]["reliability"] == pytest.approx(2 / 3 * 0.9 + 1 / 3)
    assert "The classic model, which gives the figure" in result.stderr


def test_one_component_has_no_calls_to_count(write_project, run):
    result = run("analyze", write_project({"a.py": "print(1)\n"}), "--worked", "--json", "a.json")
    assert "No call crosses." in result.stdout and result.stdout.count("Composite reliability") == 2


def test_a_large_project_is_told_the_limit(write_project, run):
    files = {f"p{n}/__init__.py": "def f(): ...\n" for n in range(61)}
    result = run(
        "analyze", write_project(files), "--worked", "--components", "packages", "--json", "-"
    )
    assert result.exit_code == 0
    assert "up to 60 components; this project has 61" in result.stderr
