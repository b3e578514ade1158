import numpy as np
import pytest

from reliability.chain.read import read_chain
from reliability.chain.solve import solve_chain
from reliability.errors import ModelError
from reliability.markov import sparse, split
from reliability.markov.absorbing import Absorbing
from reliability.markov.graph import strong_parts
from reliability.solution import checked_reliability

SIZE = 600


def steps(shape):
    generator, source = np.random.default_rng(0), np.arange(SIZE).repeat(4)
    noise = generator.integers(0, SIZE, len(source))
    target = {
        "random": noise * 1.02,
        "pipeline": source + 1 + noise % 9,
        "band": np.abs(source + np.tile([-2, -1, 1, 2], SIZE)),
        "clusters": source // 40 * 40 + noise % 45,
    }[shape]
    return source, np.minimum(target, SIZE).astype(np.intp), np.full(len(source), 0.25)


@pytest.mark.parametrize("way", ["eliminated", "split", "iterated"])
@pytest.mark.parametrize("shape", ["random", "pipeline", "band", "clusters"])
def test_every_way_agrees_with_a_plain_inverse(shape, way, monkeypatch):
    if way != "eliminated":
        monkeypatch.setattr(sparse, "eliminate", lambda *_: None)
    if way == "iterated":
        monkeypatch.setattr(split, "LARGEST_DENSE", 100)
    source, target, p = steps(shape)
    matrix = np.zeros((SIZE, SIZE + 1))
    np.add.at(matrix, (source, target), p)
    inverse = np.linalg.inv(np.eye(SIZE) - matrix[:, :-1])
    vector = np.random.default_rng(1).random(SIZE)

    system = Absorbing(source, target, p, np.ones(SIZE, dtype=bool))

    np.testing.assert_allclose(system.backward(vector), inverse @ vector, rtol=1e-8)
    np.testing.assert_allclose(system.forward(vector), vector @ inverse, rtol=1e-8)
    returns = system.returns(source, target)
    if way == "iterated" and shape in ("random", "band"):
        assert returns is None
    else:
        expected = np.vstack([inverse, np.zeros(SIZE)])[target, source]
        np.testing.assert_allclose(returns, expected, rtol=1e-8, atol=1e-12)


@pytest.mark.parametrize("shape", ["pipeline", "clusters"])
def test_scipy_numbers_parts_so_that_no_edge_leads_up(shape):
    source, target, _ = steps(shape)
    shuffle = np.random.default_rng(2).permutation(SIZE + 1)
    part = strong_parts(shuffle[source], shuffle[target], SIZE + 1)[shuffle]
    assert (part[source] >= part[target]).all()
    assert (part[source] > part[target]).any()


@pytest.mark.parametrize("length", [100, 700])
def test_a_loop_that_is_almost_never_left_keeps_its_digits(length):
    """Two equal ladders, each fallen from half the time: by symmetry, the first choice decides."""
    transitions = {"hub": {"good0": 0.7, "bad0": 0.3}}
    for side in ("good", "bad"):
        transitions |= {f"{side}{i}": {f"{side}{i + 1}": 0.5, "hub": 0.5} for i in range(length)}
    components = dict.fromkeys(transitions, 1.0) | {f"good{length}": 1.0, f"bad{length}": 0.0}
    chain = read_chain({"start": "hub", "components": components, "transitions": transitions})

    solution = solve_chain(chain)

    assert solution.reliability == pytest.approx(0.7, rel=1e-13)
    assert solution.components[0].visits == pytest.approx(2.0**length, rel=1e-12)


@pytest.mark.parametrize("success", [0.0, float("nan")])
def test_a_solve_whose_outcomes_do_not_sum_to_one_gives_no_figure(success):
    with pytest.raises(ModelError, match="failed its check"):
        checked_reliability(success, 0.3)
