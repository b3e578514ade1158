"""A project of three modules, worked out by hand from the design's formulas."""

import math

import numpy as np
import pytest
from pytest import approx

import archrel
from archrel.analysis.study import study_project
from archrel.settings.loading import load_settings
from reports.analysis.wording import basis_text

FILES = {
    "app.py": """
        import maths
        import store

        def main(table, key, flag):
            value = store.load(table, key)
            if flag:
                value = maths.ratio(value, flag)
            else:
                value = abs(value)
            return value
    """,
    "store.py": """
        def load(table, key):
            return table[key]
    """,
    "maths.py": """
        def ratio(a, b):
            return a / b
    """,
}
SETTINGS = {
    "entry": "main",
    "fixed_components": {"app": "app", "maths": "maths", "store": "store"},
    "assumptions": {"exposure": 0, "priors": {"key": 0.02, "index": 0.02, "division": 0.1}},
}


@pytest.fixture
def project(write_project):
    return write_project(FILES)


def by_name(rows, key):
    return {getattr(row, key): row for row in rows}


def test_functions(project):
    functions = by_name(archrel.analyze(project, **SETTINGS).functions, "qualname")
    main, load, ratio = functions["main"], functions["load"], functions["ratio"]
    assert (main.usage, load.usage, ratio.usage) == approx((1, 1, 0.5))
    assert (main.reliability, load.reliability, ratio.reliability) == approx((1, 0.98, 0.9))
    assert (main.elementary, load.elementary) == (False, True)
    masses = -math.log(1 - 0.02), -math.log(1 - 0.5 * 0.1)
    assert ratio.failure_share == approx(masses[1] / sum(masses))


def test_the_chain_and_its_solution(project):
    # app -> store: an import and a certain call, 2. app -> maths: an import and half a call, 1.5.
    # With the entry, app's fan-in and fan-out come to 4.5, which are also its visits.
    analysis = archrel.analyze(project, **SETTINGS)
    assert analysis.chain["start"] == {"app": 1.0}
    assert analysis.chain["transitions"] == {
        "app": approx({"store": 2 / 4.5, "maths": 1.5 / 4.5, "END": 1 / 4.5}),
        "store": {"app": 1.0},
        "maths": {"app": 1.0},
    }
    store, maths = 0.98 ** (1 / 2), 0.95 ** (1 / 1.5)
    components = by_name(analysis.components, "name")
    assert [components[n].visits for n in ("app", "store", "maths")] == approx([4.5, 2, 1.5])
    assert (components["store"].reliability, components["maths"].reliability) == approx(
        (store, maths)
    )
    # R = 1/4.5 + (2/4.5 x store + 1.5/4.5 x maths) x R
    reliability = 1 / (4.5 - 2 * store - 1.5 * maths)
    assert analysis.system.reliability == approx(reliability, rel=1e-12)
    assert components["store"].sensitivity == approx(2 * reliability**2)
    assert by_name(analysis.methods, "id")["dtmc_3"].value == approx(0.98 * 0.95)


def test_the_interval_scales_every_hazard(project):
    def reliability(scale):
        store = (0.98**scale) ** (1 / 2)
        maths = (1 - 0.5 * (1 - 0.9**scale)) ** (1 / 1.5)
        return 1 / (4.5 - 2 * store - 1.5 * maths)

    system = archrel.analyze(project, **SETTINGS).system
    assert system.interval == approx((reliability(9), reliability(0.3)))
    assert system.basis == "assumed"


def test_the_entry_with_its_callees(project):
    (entry,) = archrel.analyze(project, **SETTINGS).entries
    assert (entry.function, entry.exact) == ("app.py:main", True)
    assert entry.reliability == approx(0.98 * 0.95)


def test_the_classic_model(project):
    # Two sites into each of store and maths, and the entry's edge to END. They call nothing, so
    # they end. Half the calls into each are the import, which cannot fail here.
    analysis = archrel.analyze(project, model="classic", **SETTINGS)
    assert analysis.chain["transitions"] == {
        "app": approx({"store": 0.4, "maths": 0.4, "END": 0.2}),
        "store": {"END": 1.0},
        "maths": {"END": 1.0},
    }
    expected = np.dot([0.4, 0.4, 0.2], [1 - 0.5 * 0.02, 1 - 0.5 * 0.1, 1])
    assert analysis.system.reliability == approx(expected)
    beside = study_project(project, load_settings(project, SETTINGS)).by_model()
    assert beside["classic"] == approx(expected)


def test_a_given_reliability_replaces_the_estimate_and_is_not_scaled(project):
    given = {"store": 0.99, "maths.ratio": 0.8}
    system = archrel.analyze(project, reliability=given, **SETTINGS).system
    expected = 1 / (4.5 - 2 * 0.99 - 1.5 * 0.9 ** (1 / 1.5))
    assert (system.reliability, *system.interval) == approx([expected] * 3)
    assert system.assumed_share == 0
    assert "measured or gave" in basis_text(system)


def test_observed_runs_set_the_scale(project):
    observed = {"runs": 1_000_000, "failures": 3_000}
    system = archrel.analyze(project, observed=observed, **SETTINGS).system
    assert system.basis == "calibrated"
    assert system.failure == approx(0.003, rel=0.005)
    assert 0.9968 < system.interval[0] < system.reliability < system.interval[1] < 0.9972


def test_the_plan_guards_the_worst_line_first_and_stops_at_the_target(project):
    plan = archrel.analyze(project, target=0.97, **SETTINGS).plan
    assert [(s.action, s.path, s.line) for s in plan.steps] == [
        ("guard", "maths.py", 2),
        ("guard", "store.py", 2),
    ]
    assert plan.steps[0].reliability == approx(0.98, abs=0.001)
    assert plan.steps_to_target == 1
