"""Models as people type them from a textbook, and the derivations that they check by hand."""

import re
from pathlib import Path
from xml.etree import ElementTree

import pytest
from pytest import approx

from archrel import ArchrelError, solve
from reports.solution.plot import plot
from reports.solution.terminal import to_text

EXAMPLES = Path(__file__).parents[3] / "examples"


def chain(**rows):
    components = {"a": 0.9, "b": 0.8, "c": 0.5}
    return {"kind": "chain", "start": "a", "components": components, "transitions": rows}


@pytest.mark.parametrize(("third", "notes"), [("1/3", 0), (0.33, 1), (0.333, 1)])
def test_thirds_as_fractions_or_rounded(third, notes):
    result = solve(chain(a={"b": third, "c": third, "END": third}))
    assert result.reliability == approx(0.9 * 2.3 / 3)
    assert sum(note.startswith("transitions.a: ") for note in result.notes) == notes


@pytest.mark.parametrize("row", [(0.6, 0.3), (0.5, 0.49), (0.331, 0.33, 0.33), ("1/3", "1/2")])
def test_a_slip_is_not_taken_for_rounding(row):
    with pytest.raises(ArchrelError, match="not 1"):
        solve(chain(a=dict(zip(("b", "c", "END"), row, strict=False))))


@pytest.mark.parametrize(("variables", "expected"), [({}, 0.875), ({"1/4": 0.5}, 0.75)])
def test_a_branch_takes_a_fraction_unless_a_variable_has_that_name(variables, expected):
    usage = [{"do": {"branch": [{"p": "1/4", "do": "a"}, {"do": []}]}, "variables": variables}]
    model = {"kind": "services", "stopping": ["Down"], "usage": usage}
    result = solve(model | {"activities": {"a": {"correct": {"Down": "1/2"}}}})
    assert result.reliability == approx(expected)


@pytest.mark.parametrize(("row", "then"), [({"c": 1}, 0.45), ({"c": 0.5, "END": 0.5}, 0.675)])
def test_a_textbooks_end_is_pointed_out_first(row, then):
    text = " ".join(to_text(solve(chain(a=row, c={"c": 1})), "m").split())
    assert text.startswith('m (chain) Warning: "c" loops to itself')
    assert f"c = {{ END = 1 }}. The reliability is then {then}." in text
    assert solve(chain(a={"a": 1})).warning is solve(chain(a={"a": 0.5, "c": 0.5})).warning is None


def test_the_derivation_has_matrices_unknowns_and_sensitivities():
    steps = {
        s.title: s for s in solve(chain(a={"b": 1}, b={"a": 0.5, "END": 0.5}), worked=True).worked
    }
    assert steps["Q"].table[1:] == (("a", "0", "1"), ("b", "0.5", "0"))
    assert steps["I - Q"].table[1:] == (("a", "1", "-1"), ("b", "-0.5", "1"))
    assert steps["Equations of the visits"].lines == ("V(a) = 1 + 0.5 * V(b)", "V(b) = V(a)")
    assert steps["Equations of success"].lines == ("x(a) = 0.9 * x(b)", "x(b) = 0.4 + 0.4 * x(a)")
    # R = 0.4 a / (1 - 0.4 a), whose derivative at 0.9 is 0.4 / 0.64^2.
    assert steps["Sensitivities"].lines[0] == "S(a) = 1.5625 * (1 * 0.625) = 0.976562"


@pytest.mark.parametrize("example", ["wang-styles", "gokhale-continuous", "tarinejad-tsp"])
def test_the_sensitivities_arithmetic_gives_the_solvers_values(example):
    result, values = solve(EXAMPLES / f"{example}.toml", worked=True), {}
    lines = [line.split(" = ") for line in result.worked[-1].lines if line.startswith("S(")]
    printed = {name: value for name, _, value in lines}
    for name, formula, _ in lines:
        values[name] = eval(re.sub(r"S\(\w+\)", lambda found: printed[found[0]], formula))
    for component in result.components:
        assert values[f"S({component.name})"] == approx(component.sensitivity, rel=1e-4)


def test_a_grammars_sensitivity_is_derived_too():
    rules = {"a": [{"p": 0.25, "calls": ["a", "a"]}, {"calls": []}]}
    model = {"kind": "grammar", "start": "a", "components": {"a": 1}, "rules": rules}
    assert solve(model, worked=True).worked[-1].lines == (
        "y(a) = 1 + 0.5 * y(a)",
        "S(a) = y(a) * 1 = 2",
    )


def test_vermas_sweep_over_the_deadline():
    sweep = solve(EXAMPLES / "verma-series.toml", sweep=("deadline", range(1, 8))).sweep
    assert sweep.series[0].values == approx(
        [0.174, 0.367, 0.37, 0.372, 0.374, 0.374, 0.374], abs=6e-4
    )


def test_a_sweep_has_names_for_headings_and_whole_ticks():
    result = solve(EXAMPLES / "kinds-of-user.toml", sweep=("pages", [1, 2]))
    table = to_text(result, "").partition("Sweep of")[2]
    assert "usage[" not in table
    assert all(user.name in table for user in result.users)
    ticks = ElementTree.fromstring(plot(result.sweep)).findall("{*}g[@text-anchor]/{*}text")
    assert [tick.text for tick in ticks] == ["1", "2", "pages"]
