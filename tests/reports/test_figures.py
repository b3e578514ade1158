import pytest

from reports.figures import number_text, odds_text, percent_text, reliability_text


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (0.873, "0.873"),
        (0.99731, "0.99731"),
        (1 - 2.5e-9, "0.99999999750"),
        (0.0, "0.000"),
        (1.0, "1"),
    ],
)
def test_a_reliability_shows_three_digits_of_its_failure(value, text):
    assert reliability_text(value) == text


def test_the_largest_reliability_below_1_is_not_rounded_up():
    assert reliability_text(1 - 2**-53).startswith("0.9")


def test_odds_and_percentages():
    assert [odds_text(p) for p in (0.00293, 0.45, 1e-6)] == [
        "1 in 340",
        "45 in 100",
        "1 in 1,000,000",
    ]
    shares = (0.0, 1e-9, 0.0123, 0.5, 0.9999, 1.0)
    assert [percent_text(s) for s in shares] == ["0%", "<0.01%", "1.2%", "50%", ">99%", "100%"]


def test_a_chance_below_1_is_not_shown_as_1():
    values = 0.9996, 0.9999994, 1.0, 0.1 + 0.2 + 0.7, 0.5554
    assert [number_text(v) for v in values] == ["0.9996", "0.999999", "1", "1", "0.555"]
