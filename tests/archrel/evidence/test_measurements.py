import json
from pathlib import Path

import pytest

from archrel.errors import ArchrelError
from archrel.evidence.measurements import read_measurements
from archrel.measuring.experiment import measure
from reports.json_document import as_json
from tests.archrel.evidence.programs import by_name, program_of

SAMPLES = Path(__file__).parents[2] / "samples"
# `scaled` over b = 0..9: b = 0 fails in `ratio`, b = 9 in its own code, and b = 1, 2 are wrong.
CALC = """\
def ratio(b):
    return 12 / b if b not in (1, 2) else 0


def scaled(b):
    return ratio(b) * range(2, 11)[b]


def true_ratio(b):
    return 12 / b


def true_scaled(b):
    return 12 / b * (b + 2)
"""


def read(folder, *files):
    program = program_of(folder)
    result = read_measurements(files, program)
    return by_name(program, result.functions), result.warnings


def test_a_saved_measurement_charges_each_failure_once(write_project):
    functions, warnings = read(write_project({"calc.py": CALC}), SAMPLES / "measurement-1.json")
    ratio, scaled = functions["ratio"], functions["scaled"]
    assert (ratio.operational, ratio.logical) == pytest.approx((9 / 10, 7 / 9))
    assert (scaled.failures, scaled.callee_failures, warnings) == (1, 1, ())
    assert ratio.operational * scaled.operational == pytest.approx(8 / 10)
    assert ratio.logical * scaled.logical == pytest.approx(6 / 8)


def test_a_saved_spec_gives_the_saved_measurement(write_project):
    folder = write_project({"calc.py": CALC, "s.toml": (SAMPLES / "spec-1.toml").read_text()})
    (folder / "m.json").write_bytes(as_json(measure(folder / "s.toml")))
    assert read(folder, folder / "m.json") == read(folder, SAMPLES / "measurement-1.json")


def test_a_callee_that_no_spec_names_is_charged_its_failures(write_project):
    spec = '[[function]]\ntarget = "calc.py:scaled"\ndomain.b = { from = 0, to = 9 }\n'
    folder = write_project({"calc.py": CALC, "s.toml": spec})
    (folder / "m.json").write_bytes(as_json(measure(folder / "s.toml")))
    functions, _ = read(folder, folder / "m.json")
    assert functions["ratio"].operational == pytest.approx(9 / 10)
    assert not functions["ratio"].is_target
    assert (functions["scaled"].operational, functions["scaled"].logical) == (8 / 9, None)


def test_only_a_changed_function_loses_its_measurement(write_project):
    folder = write_project({"calc.py": "# Moved.\n" + CALC.replace("else 0", "else 1")})
    functions, warnings = read(folder, SAMPLES / "measurement-1.json")
    assert list(functions) == ["scaled"]
    assert functions["scaled"].operational == pytest.approx(8 / 9)
    assert "calc.py:ratio" in warnings[0]


def test_a_measurement_of_another_project_is_refused(write_project):
    with pytest.raises(ArchrelError, match="another project"):
        read(write_project({"calc.py": "def other(): pass\n"}), SAMPLES / "measurement-1.json")


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"failures": 11}, "do not add up"),
        ({"callees": []}, "do not add up"),
        ({"operational": 2}, "operational"),
    ],
)
def test_a_broken_measurement_names_its_fault(write_project, tmp_path, change, cause):
    document = json.loads((SAMPLES / "measurement-1.json").read_text())
    document["functions"][1] |= change
    (tmp_path / "m.json").write_text(json.dumps(document))
    with pytest.raises(ArchrelError, match=cause):
        read(write_project({"calc.py": CALC}), tmp_path / "m.json")
