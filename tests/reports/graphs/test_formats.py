import json
import re
from itertools import combinations
from urllib.parse import unquote
from xml.etree import ElementTree

import networkx as nx
import pytest

from archrel.clustering.mdg import read_mdg
from reports.graphs import dot
from reports.graphs.diagram import Diagram, Link, Node
from reports.graphs.graphml import as_graphml
from reports.graphs.mdg import as_mdg
from reports.graphs.mermaid import as_mermaid
from reports.graphs.node_link import as_json

NAMES = ['say "hi"', "<b>&amp;</b>", "back\\N\\", "#1;a,b", "__init__ `x` *y*", "é日本 %20", "end"]
ODD = Diagram(
    "modules",
    'A "title" {x}',
    tuple(Node(name, name, {"lines": 3, "members": ("a", name)}) for name in NAMES),
    tuple(Link(i, i + 1, weight=i + 1, data={"cut": i == 0}) for i in range(len(NAMES) - 2)),
)
EDGES = [(NAMES[link.source], NAMES[link.target], link.weight) for link in ODD.links]


def texts_in(svg):
    return [e.text for e in ElementTree.fromstring(svg).iter("{http://www.w3.org/2000/svg}text")]


@pytest.mark.parametrize("most_layered", [0, 100])
def test_svg_shows_names_as_they_are_and_keeps_quiet(capfd, monkeypatch, most_layered):
    monkeypatch.setattr(dot, "MOST_LAYERED_LINKS", most_layered)
    assert sorted(texts_in(dot.as_svg(ODD))) == sorted([ODD.title, *NAMES])
    assert capfd.readouterr().err == ""


def test_characters_that_xml_forbids_are_spelled_out():
    diagram = Diagram("calls", "", (Node("a\x01\uffff", "a\x01\uffff"),), ())
    assert texts_in(dot.as_svg(diagram)) == ["a\\x01\\uffff"]
    assert nx.parse_graphml(as_graphml(diagram)).nodes["n0"]["name"] == "a\\x01\\uffff"


def test_networkx_reads_the_graphml():
    graph = nx.parse_graphml(as_graphml(ODD))
    graph = nx.relabel_nodes(graph, dict(graph.nodes(data="name")))
    assert (list(graph), list(graph.edges(data="weight"))) == (NAMES, EDGES)
    assert graph.nodes["end"]["lines"] == 3
    assert graph.edges[NAMES[0], NAMES[1]]["cut"] is True


def test_networkx_reads_the_json():
    graph = nx.node_link_graph(json.loads(as_json(ODD)), edges="edges")
    assert (list(graph), list(graph.edges(data="weight"))) == (NAMES, EDGES)


def test_mdg_reads_back_with_names_percent_encoded(tmp_path):
    (tmp_path / "odd.mdg").write_text(as_mdg(ODD), encoding="utf-8")
    file = read_mdg(tmp_path / "odd.mdg")
    names = [unquote(name) for name in file.names]
    assert sorted(names) == sorted(NAMES)
    assert [(names[a], names[b], weight) for a, b, weight in file.edges] == EDGES


def test_mermaid_labels_hold_no_markup_and_decode_to_the_names():
    labels = re.findall(r'^  n\d+\["(.*)"\]$', as_mermaid(ODD), re.MULTILINE)
    assert [re.sub(r"#(\d+);", lambda m: chr(int(m[1])), label) for label in labels] == NAMES
    assert not any(re.search(r'["<>&`*\\]|__', label) for label in labels)


def test_nodes_placed_by_forces_do_not_overlap(monkeypatch):
    monkeypatch.setattr(dot, "MOST_LAYERED_LINKS", 0)
    nodes = tuple(Node(f"m{i}", f"m{i}") for i in range(20))
    links = tuple(Link(a, b) for a, b in combinations(range(20), 2))
    svg = dot.as_svg(Diagram("modules", "", nodes, links))
    centres = [map(float, xy) for xy in re.findall(r'<text [^>]* x="(\S+)" y="(\S+)"', svg)]
    pairs = list(combinations(map(tuple, centres), 2))
    assert len(pairs) == len(links)
    # Graphviz's smallest box is 54 by 36 points.
    assert all(abs(x - u) > 53 or abs(y - v) > 35 for (x, y), (u, v) in pairs)
