import json
from xml.etree import ElementTree

import pytest

FILES = {
    "main.py": """
        from lib import total
        def main(items):
            if items:
                return total(items)
            return total([]) + 1
        if __name__ == "__main__":
            main([1])
    """,
    "lib.py": """
        def total(items):
            return first(items) + 1
        def first(items):
            return items[0]
    """,
}


@pytest.fixture
def graph(run, write_project):
    project = write_project(FILES)
    return lambda *options: run("graph", project, *options)


def edges(result):
    assert result.exit_code == 0, result.stderr
    return {(e["source"], e["target"]): e["weight"] for e in json.loads(result.stdout)["edges"]}


def test_calls_are_weighted_by_their_sites(graph):
    assert edges(graph("--of", "calls", "--format", "json")) == {
        ("main.py:<module>", "lib.py:<module>"): 1,
        ("main.py:<module>", "main.py:main"): 1,
        ("main.py:main", "lib.py:total"): 2,
        ("lib.py:total", "lib.py:first"): 1,
    }


def test_calls_around_a_function_stop_at_the_depth(graph):
    around = ["--of", "calls", "--format", "json", "--function", "first"]
    assert list(edges(graph(*around))) == [("lib.py:total", "lib.py:first")]
    assert len(edges(graph(*around, "--depth", "2"))) == 2


def test_modules_as_mdg_can_be_clustered(graph, run, tmp_path):
    graph("-o", "out.mdg")
    assert (tmp_path / "out.mdg").read_text() == "main lib 3\n"
    assert "1 cluster of 2 modules" in run("cluster", "out.mdg").stdout


def test_components_carry_their_profile_and_follow_the_flags(graph):
    lib, _ = json.loads(graph("--format", "json").stdout)["nodes"]
    assert (lib["id"], lib["interface"], lib["fan_in"]) == ("lib", ["lib.py:total"], 3)
    (one,) = json.loads(graph("--format", "json", "--components", "packages").stdout)["nodes"]
    assert one["members"] == ["lib", "main"]


def test_control_flow_has_one_decision_and_shows_the_source(graph):
    flow = json.loads(graph("--function", "main.main", "--format", "json").stdout)
    assert len(flow["edges"]) - len(flow["nodes"]) + 2 == 2
    assert sum(e["chance"] for e in flow["edges"] if e["source"] == "entry") == pytest.approx(1)
    assert "5  return total([]) + 1" in graph("--function", "main.main").stdout


@pytest.mark.parametrize("name", ["model.toml", "model.json"])
def test_the_model_solves_to_the_analysed_reliability(graph, run, name):
    graph("--of", "model", "-o", name)
    solved = json.loads(run("solve", name, "--json", "-").stdout)["reliability"]
    analysed = json.loads(run("analyze", "project", "--json", "-").stdout)["system"]["reliability"]
    assert 1 - solved == pytest.approx(1 - analysed, rel=1e-6)


def test_the_suffix_picks_the_format(graph, tmp_path):
    for name in ("g.svg", "g.graphml", "g.mmd", "g.gv"):
        assert graph("-o", name).stdout == ""
    assert ElementTree.parse(tmp_path / "g.svg").getroot().tag.endswith("svg")
    assert ElementTree.parse(tmp_path / "g.graphml").getroot().tag.endswith("graphml")
    assert (tmp_path / "g.mmd").read_text().startswith("flowchart")
    assert (tmp_path / "g.gv").read_text() == graph().stdout


def test_an_unreadable_file_and_an_idle_pattern_are_named_beside_the_graph(graph, write_project):
    write_project({"broken.py": "def (((", "archrel.toml": "fixed_components.x = ['typo']"})
    result = graph("--format", "json")
    assert "broken.py" in result.stderr
    assert "'typo' of x matches no module" in result.stderr
    assert edges(result) == {("main", "lib"): 3}


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--of cfg", "needs --function"),
        ("--of cfg --function total --format mdg", "cannot be written as mdg"),
        ("--of model -o m.svg", "Choose from: toml, json"),
        ("--of modules --function total", "--function goes with"),
        ("--depth 2", "--depth goes with"),
        ("--function totl", "no function or module is named 'totl'"),
        ("-o graph.png", "Cannot tell the format"),
        ("-o absent/graph.dot", "does not exist"),
    ],
)
def test_a_request_that_cannot_be_met_says_why(graph, options, cause):
    result = graph(*options.split())
    assert result.exit_code == 2
    assert cause in result.stderr
