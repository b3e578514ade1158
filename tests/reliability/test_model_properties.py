import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from reliability.models import read_model, solve_model
from reliability.reading.reader import Reader
from reliability.simulation.simulate import simulate
from tests.reliability.random_models import chains, grammars, services

RUNS = 10_000
each_kind = pytest.mark.parametrize(
    "models", [chains(), grammars(), services], ids=["chain", "grammar", "services"]
)


def solve(document, overrides=None):
    return solve_model(read_model(document, Reader(overrides)))


def within_five_sigma(estimate, p):
    return abs(estimate - p) <= 5 * math.sqrt(p * (1 - p) / RUNS) + 3 / RUNS


@each_kind
@given(data=st.data())
def test_solver_and_simulator_agree_and_outcomes_sum_to_one(models, data):
    model = read_model(data.draw(models))
    solution = solve_model(model)
    simulation = simulate(model, solution.headline.id, RUNS, seed=1)

    assert simulation.unfinished == 0
    assert within_five_sigma(simulation.value, solution.reliability)
    failures = solution.failures or {}
    for name in {*failures, *simulation.failures}:
        assert within_five_sigma(simulation.failures.get(name, 0), failures[name])
    lost = sum(failures.values()) if failures else solution.failure_probability
    assert solution.reliability + lost == pytest.approx(1, abs=1e-12)


@each_kind
@given(data=st.data())
def test_sensitivities_match_finite_differences(models, data):
    document = data.draw(models)
    solution, step = solve(document), 1e-6
    section = "activities" if document["kind"] == "services" else "components"
    for component in solution.components:
        place = (section, component.name, "reliability")
        low, high = (solve(document, {place: component.reliability + d}) for d in (-step, step))
        slope = (high.reliability - low.reliability) / (2 * step)
        assert component.sensitivity == pytest.approx(slope, rel=1e-5, abs=1e-8)
        for method, below, above in zip(solution.methods, low.methods, high.methods, strict=True):
            if method.sensitivities:
                slope = (above.value - below.value) / (2 * step)
                assert method.sensitivities[component.name] == pytest.approx(
                    slope, rel=1e-5, abs=1e-8
                )
