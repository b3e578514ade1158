import pytest

from reliability.faults import expected_faults

METRICS = {"attributes": 5, "nodes": 60, "lines": 12}
QUIET = {"recent_commits": 0, "fixes": 0, "file_fixes": 0}


def test_a_known_answer():
    # exp(-7.93) = 3.598e-4, 6 ** 0.23 = 1.510, 61 ** 0.85 = 32.92
    assert expected_faults(METRICS) == pytest.approx(0.01789, rel=1e-3)


def test_lines_do_not_count():
    assert expected_faults(METRICS | {"lines": 500}) == expected_faults(METRICS)


def test_an_empty_function_is_not_perfect():
    assert expected_faults({"attributes": 0, "nodes": 0}) > 0


@pytest.mark.parametrize("feature", QUIET)
def test_a_troubled_past_raises_the_figure(feature):
    assert expected_faults(METRICS, QUIET | {feature: 2}) > expected_faults(METRICS, QUIET)
