import networkx as nx
import pytest

import archrel

APP = """
    def main():
        load()

    def load():
        return parse()

    def parse(): ...
    def unused(): ...

    if __name__ == "__main__":
        main()
"""


def test_the_call_graph_is_a_networkx_graph_of_every_function(write_project):
    graph = archrel.call_graph(archrel.analyze(write_project({"app.py": APP})))
    path = [f"app.py:{name}" for name in ("<module>", "main", "load", "parse")]
    assert type(graph) is nx.DiGraph
    assert set(graph) == {*path, "app.py:unused"}
    assert set(graph.edges) == set(nx.utils.pairwise(path))
    assert graph.nodes["app.py:load"]["line"] == 4
    assert graph.nodes["app.py:load"]["component"] == "app"
    assert graph.edges["app.py:load", "app.py:parse"]["line"] == 5


def test_a_path_is_no_analysis():
    with pytest.raises(archrel.ArchrelError, match="not a str"):
        archrel.call_graph("project")
