"""What users stored with a release must open, whole, in every later one. Never rewrite a sample."""

import json
import tomllib
from pathlib import Path

import msgspec
from pytest import approx

from archrel.settings.loading import load_settings
from reports.analysis.result import Analysis

SAMPLES = Path(__file__).parents[1] / "samples"


def assert_holds(opened, stored):
    """Later releases may add fields, but must keep every stored value."""
    if isinstance(stored, dict):
        for key, value in stored.items():
            assert_holds(opened[key if key in opened else key.replace("-", "_")], value)
    elif isinstance(stored, list):
        for kept, value in zip(opened, stored, strict=True):
            assert_holds(kept, value)
    else:
        assert opened in (stored, str(SAMPLES.resolve() / str(stored)))  # paths become absolute


def test_settings(tmp_path):
    sample = SAMPLES / "settings-1.toml"
    opened = msgspec.to_builtins(load_settings(tmp_path, file=sample))
    assert_holds(opened, tomllib.loads(sample.read_text()))


def test_a_saved_analysis_opens_whole():
    content = (SAMPLES / "analysis-1.json").read_bytes()
    opened = msgspec.to_builtins(msgspec.json.decode(content, type=Analysis))
    assert_holds(opened, json.loads(content))


def test_a_saved_analysis_can_be_solved_and_compared(run):
    sample = SAMPLES / "analysis-1.json"
    system = json.loads(sample.read_bytes())["system"]
    stored, (low, high) = system["reliability"], system["interval"]
    assert json.loads(run("solve", sample, "--json", "-").stdout)["reliability"] == approx(stored)
    compared = json.loads(run("diff", sample, sample, "--json", "-").stdout)
    assert (compared["verdict"], compared["findings"]) == ("pass", [])
    # A comparison predicts both sides anew, so that they rest on one estimate of usage.
    assert low < compared["base"]["reliability"] == compared["head"]["reliability"] < high
