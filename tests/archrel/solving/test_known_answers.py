"""The papers' examples, against values that were recomputed independently of these solvers."""

import json
from pathlib import Path

import pytest

from archrel.solving.api import solve

ROOT = Path(__file__).parents[3]
EXPECTED = json.loads((ROOT / "tests/reliability/expected.json").read_text())


@pytest.mark.parametrize("name", EXPECTED)
def test_an_example_gives_its_known_values(name):
    result = solve(ROOT / "examples" / name).to_dict()
    result["methods"] = {method["id"]: method["value"] for method in result["methods"]}
    for field in ("sensitivity", "visits", "visit_variance"):
        result[field] = {c["name"]: c.get(field) for c in result["components"]}
    for field, expected in EXPECTED[name].items():
        found = (
            {key: result[field][key] for key in expected}
            if isinstance(expected, dict)
            else result[field]
        )
        assert found == pytest.approx(expected, rel=1e-7, abs=1e-12), field


def test_a_model_of_format_1_still_opens_and_has_wangs_improvement_order():
    result = solve(ROOT / "tests/samples/model-1.toml")
    assert result.reliability == pytest.approx(0.8769, abs=5e-5)
    assert (result.improvement_order[0], result.improvement_order[-1]) == ("c1", "c9")
