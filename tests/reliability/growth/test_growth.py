"""The growth models against published values, direct maximisation and simulated failures."""

import math
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.optimize import minimize, minimize_scalar
from scipy.stats import hypergeom, poisson

from archrel import ArchrelError, solve
from reliability.growth.incidents import logged_trend
from reports.solution.growth import trend_text
from reports.solution.plot import plot
from reports.solution.terminal import to_text

ROOT = Path(__file__).parents[3]
NTDS = ROOT / "examples/ntds.toml"
DAY = 86400


def growth(**keys):
    return solve({"kind": "growth", **keys})


def fits(result):
    return {fit.id: fit for fit in result.fits}


def goel_okumoto_times(generator, a, b, until):
    times = np.sort(generator.exponential(1 / b, generator.poisson(a)))
    return times[times < until]


def test_ntds_has_its_known_fits():
    result = solve(NTDS).to_dict()
    found = {fit["id"]: fit for fit in result["fits"]}
    assert found["goel_okumoto"]["parameters"] == approx({"a": 33.9935, "b": 0.00579016}, rel=2e-6)
    assert found["jelinski_moranda"]["parameters"] == approx(
        {"N": 31.2159, "phi": 0.00684937}, rel=2e-6
    )
    assert found["goel_okumoto"]["faults_left"] == approx(33.9935 - 26, abs=1e-4)
    assert found["constant_rate"]["aic"] == approx(2 - 2 * (26 * math.log(26 / 250) - 26))
    # The first 25 failures came after 2,242 days in all.
    assert result["growth"]["trend"]["laplace"] == approx((2242 / 25 - 125) / (250 / 300**0.5))
    assert result["growth"]["intensity"] == approx(0.00684937 * 5.2159, rel=1e-4)


def test_the_interval_ends_where_the_profile_likelihood_has_dropped_by_1_92():
    fit = fits(solve(NTDS))["goel_okumoto"]

    def profile(intensity):
        def loss(b):
            scale = intensity * math.exp(250 * b)
            return -(26 * math.log(scale) - b * 2492 + scale / b * math.expm1(-250 * b))

        return -minimize_scalar(loss, bounds=(1e-9, 0.1), options={"xatol": 1e-10}).fun

    assert [fit.log_likelihood - profile(end) for end in fit.interval] == approx(
        [1.92] * 2, abs=0.01
    )


def test_known_parameters_come_back_from_simulated_failures():
    generator = np.random.default_rng(1)
    times = goel_okumoto_times(generator, 5000, 0.02, 150)
    counts = np.histogram(times, np.arange(0, 151, 5))[0]
    for keys in ({"times": times.tolist()}, {"counts": counts.tolist(), "periods": 5}):
        fit = fits(growth(**keys, until=150))["goel_okumoto"]
        assert fit.parameters == approx({"a": 5000, "b": 0.02}, rel=0.05)

    hazards = 0.001 * (3000 - np.arange(2700))
    gaps = {
        "jelinski_moranda": generator.exponential(1 / hazards),
        "schick_wolverton": generator.rayleigh(hazards**-0.5),
    }
    for model, drawn in gaps.items():
        result = growth(gaps=drawn.tolist())
        assert fits(result)[model].parameters == approx({"N": 3000, "phi": 0.001}, rel=0.08)
        assert result.growth.basis == model

    lengths, counts = generator.uniform(1, 6, 40), []
    for length in lengths:
        counts.append(int(generator.poisson(0.02 * (50_000 - sum(counts)) * length**0.7)))
    fit = fits(growth(counts=counts, periods=lengths.tolist()))["generalised_poisson"]
    assert fit.parameters == approx({"N": 50_000, "phi": 0.02, "alpha": 0.7}, rel=0.06)


def test_fits_of_counts_are_the_maxima_of_their_poisson_likelihoods():
    counts, lengths = np.array([20, 31, 9, 12, 3, 5]), np.array([1, 2, 1, 3, 1, 4])
    ends = np.append(0, np.cumsum(lengths))
    means = {
        "constant_rate": lambda rate: rate * lengths,
        "goel_okumoto": lambda a, b: -a * np.diff(np.exp(-b * ends)),
        "generalised_poisson": lambda n, phi, k: phi * (n - counts.cumsum() + counts) * lengths**k,
    }
    found = fits(growth(counts=counts.tolist(), ends=ends[1:].tolist()))
    for model, mean in means.items():
        ours = list(found[model].parameters.values())
        best = minimize(
            lambda x, mean=mean: -poisson.logpmf(counts, mean(*x)).sum(),
            np.array(ours) * 1.1,
            method="Nelder-Mead",
        )
        assert (*ours, found[model].log_likelihood) == approx((*best.x, -best.fun), rel=2e-3)


@pytest.mark.parametrize(
    ("keys", "verdict", "intensity"),
    [
        ({"gaps": [5] * 10}, "none", 0.2),
        ({"counts": [4, 4, 4, 4]}, "none", 4),
        ({"counts": [1, 3, 9, 27]}, "decay", 27),
        ({"gaps": [40, 30, 5, 1, 1, 1, 0.5, 0.5, 0.5, 0.5]}, "decay", 9 / 20),
    ],
)
def test_without_growth_only_the_constant_rate_fits(keys, verdict, intensity):
    result = growth(**keys)
    assert list(fits(result)) == ["constant_rate"]
    assert (result.growth.trend.verdict, result.growth.faults_left) == (verdict, None)
    assert result.growth.intensity == approx(intensity)
    assert "show no growth" in to_text(result, "")


def test_goel_okumoto_exists_only_if_the_mean_time_is_below_half():
    assert "goel_okumoto" not in fits(growth(times=[2, 5, 8], until=10))
    assert "goel_okumoto" in fits(growth(times=[2, 5, 8], until=10.1))
    assert "goel_okumoto" not in fits(growth(counts=[9, 0, 0]))


def test_no_failure_still_bounds_the_rate():
    present = growth(times=[], until=100).growth
    assert (present.trend, present.intensity) == (None, 0)
    assert present.interval == approx((0, -math.log(0.025) / 100))


def test_components_intensities_add_up():
    generator = np.random.default_rng(2)
    old, new = goel_okumoto_times(generator, 3000, 0.05, 60), generator.uniform(0, 60, 2)
    names = ["old"] * len(old) + ["new"] * 2
    present = growth(times=[*old.tolist(), *sorted(new)], components=names, until=60).growth
    alone = fits(growth(times=old.tolist(), until=60))["goel_okumoto"]
    assert present.intensity == approx(alone.intensity + 2 / 60)
    assert present.interval[0] < 150 * math.exp(-3) + 2 / 60 < present.interval[1]


def test_mills_estimate_and_its_interval():
    mills = growth(seeding={"seeded": 20, "seeded_found": 16, "found": 40}).seeding
    assert (mills.faults, mills.faults_left) == (50, 10)
    likelihood = hypergeom.logpmf(16, np.arange(40, 200) + 20, 20, 56)
    plausible = np.flatnonzero(likelihood >= likelihood.max() - 1.9207)
    assert mills.interval == (plausible[0], plausible[-1])


def test_the_time_ahead_and_a_longer_quiet_time():
    result = solve(NTDS, at=10, settings={"until": 400})
    assert fits(result)["constant_rate"].intensity == approx(26 / 400)
    assert result.over_time.series[0].values[-1] == approx(math.exp(-10 * result.growth.intensity))


def test_the_stored_samples_open():
    dated = solve(ROOT / "tests/samples/growth-1.toml")
    assert (dated.growth.failures, dated.growth.observed, dated.seeding.faults) == (7, 30, 10)
    assert dated.growth.trend.laplace == approx((34.5 / 7 - 15) / (30 / 84**0.5))
    weekly = solve(ROOT / "tests/samples/growth-1.csv").growth
    assert {name: part.failures for name, part in weekly.components.items()} == {
        "api": 16,
        "store": 6,
    }
    assert (weekly.observed, weekly.unit) == (4, "week")


def test_an_outage_in_a_log_is_no_trend():
    steady = np.arange(1, 31) * DAY
    logged = logged_trend([*steady, *(2.5 * DAY + np.arange(500))], start=0)
    assert (logged.incidents, logged.growth.trend.verdict) == (31, "none")
    assert "530 failures came in 31 bursts" in trend_text(logged)
    assert logged_trend(steady**2 / DAY).growth.trend.verdict == "growth"
    assert logged_trend([1, 2]) is logged_trend([5] * 9) is None


def test_a_long_log_gives_back_its_intensity():
    times = goel_okumoto_times(np.random.default_rng(1), 50_000, 0.1, 20)
    present = logged_trend(times * DAY, 0, 20 * DAY).growth
    assert (present.failures, present.unit) == (len(times), "day")
    assert present.intensity == approx(50_000 * 0.1 * math.exp(-2), rel=0.03)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({}, 'one of "gaps", "times" and "counts"'),
        ({"gaps": [1, -2]}, r"gaps\[1\]: expected a time"),
        ({"gaps": [1, 2], "until": 2}, "ends after 2, but the data go on to 3"),
        ({"times": [3, 9, 4]}, 'call them "gaps"'),
        ({"times": [1, 2], "components": ["a"]}, "for each of 2 failures"),
        ({"counts": [1.5]}, "whole number"),
        ({"counts": [1, 2], "periods": [1]}, "for each of 2 counts"),
        ({"times": ["2024-01-01", 5]}, "expected a date"),
        ({"seeding": {"seeded": 5, "seeded_found": 0, "found": 3}}, "at least one seeded"),
    ],
)
def test_a_bad_history_names_the_cause(keys, message):
    with pytest.raises(ArchrelError, match=message):
        growth(**keys)


AMOUNTS = st.lists(st.sampled_from([0, 1e-20, 0.001, 1, 1, 2, 7, 40, 1e9, 1e25]), max_size=9)
COUNTS = st.lists(st.sampled_from([0, 0, 1, 2, 9, 500, 10**9]), min_size=6, max_size=6)


@settings(max_examples=40)
@given(
    st.fixed_dictionaries({"gaps": AMOUNTS}, optional={"until": st.sampled_from([0, 99, 1e30])})
    | st.fixed_dictionaries(
        {"counts": COUNTS | st.fixed_dictionaries({"a": COUNTS, "b": COUNTS})},
        optional={"periods": st.lists(st.sampled_from([1e-9, 1, 3, 1e9]), min_size=6, max_size=6)},
    )
)
def test_any_history_gives_finite_figures_or_a_clear_error(keys):
    try:
        result = solve({"kind": "growth", **keys}, worked=True)
    except ArchrelError as error:
        assert str(error).startswith("until: ")
        return
    for found in (result.growth, *result.fits):
        assert 0 <= found.interval[0] <= found.intensity <= found.interval[1] < math.inf
    assert result.to_dict()["growth"]["intensity"] == result.growth.intensity
    words = (to_text(result, "") + plot(result.cumulative)).replace(",", " ").split()
    assert not {"nan", "inf", "-inf"} & set(words)
