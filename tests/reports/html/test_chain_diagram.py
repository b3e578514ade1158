import itertools
import random

import networkx as nx
import pytest

from reports.html.chain_diagram import chain_diagram
from reports.html.diagram import Box


def test_small_chain_shows_every_transition_in_its_direction():
    chain = {"start": {"A": 1}, "transitions": {"A": {"B": 0.6, "END": 0.4}, "B": {"A": 1}}}
    diagram = chain_diagram(chain, {"A": Box("A"), "B": Box("B")}, {"A": 2.5, "B": 1.5})
    start, a, b = diagram.drawing.boxes
    assert start.y < a.y < b.y
    labels = [arrow.label for arrow in diagram.drawing.arrows]
    assert labels == ["▼ 1.00\n▲ 0.40", "▼ 0.60\n▲ 1.00"]
    assert (diagram.links_drawn, diagram.links) == (2, 2)
    assert diagram.traffic_drawn == pytest.approx(1)


def test_dense_chain_is_thinned_but_stays_connected():
    rng, names = random.Random(1), [f"component {i}" for i in range(30)]
    transitions = {}
    for name in names:
        weights = {other: rng.random() ** 4 for other in [*names, "END"] if other != name}
        transitions[name] = {other: w / sum(weights.values()) for other, w in weights.items()}
    chain = {"start": {names[0]: 1}, "transitions": transitions}
    diagram = chain_diagram(chain, {n: Box(n, "1%") for n in names}, dict.fromkeys(names, 1.0))

    drawn = nx.Graph((p.arrow.source, p.arrow.target) for p in diagram.drawing.arrows)
    assert len(drawn) == 31
    assert nx.is_connected(drawn)
    assert diagram.links == 31 * 30 // 2
    assert diagram.links_drawn == drawn.number_of_edges() < 40
    for a, b in itertools.combinations(diagram.drawing.boxes, 2):
        assert abs(a.x - b.x) >= (a.width + b.width) / 2 or abs(a.y - b.y) >= a.height
