# ruff: noqa: E501  (one bad model to a line)
import copy
import tomllib
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from archrel import ArchrelError
from archrel.solving.api import solve

EXAMPLES = Path(__file__).parents[3] / "examples"
CHAIN = 'kind = "chain"\nstart = "a"\n'
SERVICES = 'kind = "services"\nstopping = ["Down"]\nusage = [{do = "a"}]\n'
ACTIVITY = "\nactivities.a.correct = {}"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CHAIN + "components.a = 1\ntransitions.a = {END = 1, a = 0.005}", "transitions.a: the probabilities sum to 1.005"),
        (CHAIN + "components.a.reliabilty = 0.9", 'unknown key "reliabilty". Did you mean "reliability"?'),
        (CHAIN + "components.a.reliability = nan", "components.a.reliability: expected a probability from 0 to 1, not NaN"),
        (CHAIN + "components.a = 1.2", "from 0 to 1, not 1.2"),
        (CHAIN + "components.a = true", "not true"),
        (CHAIN + "components.a = [0.9, 0.8]", "the range starts at 0.9"),
        (CHAIN + "components.a = {runs = 3, failures = 4}", "4 failures in 3 runs"),
        (CHAIN + "components.a = {}", 'components.a: give its "reliability"'),
        (CHAIN + "components.a.failure_rate = 0.1", "no method has the data"),
        (CHAIN + 'components.a = 1\ngroups.g.backup = ["g"]', "the group contains itself"),
        (CHAIN + "components.a = 1\ncounts.a = {END = 0}", "all counts are 0"),
        (CHAIN + "components.a = 1\nformat_version = 2", "Upgrade archrel"),
        (CHAIN + "components.a = ", "not valid TOML"),
        ('kind = "chian"', 'Did you mean "chain"?'),
        (SERVICES + 'services = {x = "y", y = ["x"]}' + ACTIVITY, "the service contains itself: x -> y -> x"),
        (SERVICES + 'services.x = {loop = 1.5, do = "a"}' + ACTIVITY, "services.x.loop: expected a whole number"),
        (SERVICES + 'services.x = {lop = 2, do = "a"}' + ACTIVITY, 'Did you mean "loop"?'),
        (SERVICES + 'services.x.branch = [{p = 0.5, do = "a"}]' + ACTIVITY, "sum to 0.5"),
        (SERVICES + "activities.a.correct = {Dwn = 0.1}", 'Did you mean "Down"?'),
        (SERVICES + 'propagating = ["P"]\nactivities.a.correct = {Down = 0.7, P = 0.7}', "above 1"),
        (SERVICES + f"propagating = {list('ABCDEFGHIJK')}" + ACTIVITY, "the limit is 10"),
        (SERVICES + f"services.x = {'[' * 150}{']' * 150}" + ACTIVITY, "nest deeper than the limit, 100"),
        (SERVICES + f"services.x = {'[' * 5000}{']' * 5000}" + ACTIVITY, "nest deeper than the limit"),
        ('{"kind": "chain", "kind": "grammar"}', 'the key "kind" stands twice'),
        ("", "empty"),
    ],
    ids=lambda value: value[-30:],
)  # fmt: skip
def test_a_bad_model_names_the_place_and_the_cause(run, text, message):
    Path("model.toml").write_text(text)
    done = run("solve", "model.toml")
    assert done.exit_code == 2
    assert done.stderr.startswith("archrel: model.toml: ")
    assert message in done.stderr


def test_all_problems_are_listed_at_once():
    model = {"start": "pars", "components": {"parse": 2}, "transitions": {"parse": {"END": 0.5}}}
    with pytest.raises(ArchrelError) as raised:
        solve(model)
    assert str(raised.value).splitlines() == [
        "4 problems:",
        '  "kind" is missing. It is "chain", "grammar", "services" or "growth".',
        '  start: unknown component "pars". Did you mean "parse"?',
        "  components.parse.reliability: expected a probability from 0 to 1, not 2.",
        "  transitions.parse: the probabilities sum to 0.5, not 1.",
    ]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
def test_encodings_and_line_ends_change_nothing(tmp_path, encoding):
    text = (EXAMPLES / "three-components.toml").read_text().replace("\n", "\r\n")
    (tmp_path / "model.toml").write_bytes(text.encode(encoding))
    assert solve(tmp_path / "model.toml").reliability == pytest.approx(0.873)


def slots(value):
    keys = value if isinstance(value, dict) else range(len(value))
    for key in keys:
        yield value, key
        if isinstance(value[key], dict | list):
            yield from slots(value[key])


DOCUMENTS = [
    tomllib.loads(path.read_text())
    for path in sorted(EXAMPLES.glob("*.toml"))
    if path.stem != "uncertain"
]
JUNK = [
    None,
    True,
    -1,
    0,
    1,
    1e-300,
    1e99,
    10**400,
    float("inf"),
    "",
    "END",
    [],
    [[]],
    [{}],
    {},
    {"x": 1},
]


@settings(max_examples=300)
@given(st.sampled_from(DOCUMENTS), st.integers(0, 10_000), st.sampled_from([*JUNK, "delete"]))
def test_any_damage_gives_a_result_or_a_clear_error(document, position, junk):
    damaged = copy.deepcopy(document)
    found = list(slots(damaged))
    holder, key = found[position % len(found)]
    if junk == "delete":
        del holder[key]
    else:
        holder[key] = junk
    try:
        assert 0 <= solve(damaged).headline.value < float("inf")
    except ArchrelError as error:
        assert str(error).endswith((".", "?"))
