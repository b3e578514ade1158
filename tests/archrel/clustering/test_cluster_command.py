import json
import random
from contextlib import suppress

import pytest

from archrel.clustering.mdg import DependencyFile, read_mdg
from archrel.errors import ArchrelError
from benchmarks.fuzz_sources import damaged

TRIANGLES = "a b\nb c\nc a\nx y\ny z\nz x\nc x\n"


@pytest.fixture
def cluster(run, tmp_path):
    def cluster(content, *options):
        data = content.encode() if isinstance(content, str) else content
        (tmp_path / "in.mdg").write_bytes(data)
        return run("cluster", "in.mdg", *options)

    return cluster


def clusters_in(result):
    return sorted(c["members"] for c in json.loads(result.stdout)["components"])


def test_json_holds_the_score_and_the_members(cluster):
    result = cluster(TRIANGLES, "--json", "-")
    assert json.loads(result.stdout)["mq"] == pytest.approx(12 / 7)
    assert json.loads(result.stdout)["format_version"] == 1
    assert clusters_in(result) == [["a", "b", "c"], ["x", "y", "z"]]


def test_sil_is_written_beside_the_summary(cluster, tmp_path):
    result = cluster(TRIANGLES, "--sil", "out.sil", "--method", "hierarchy")
    assert "TurboMQ 1.7143 (hierarchy): 2 clusters of 6 modules" in result.stdout
    assert (tmp_path / "out.sil").read_text() == "SS(a.ss) = a, b, c\nSS(x.ss) = x, y, z\n"


def test_weights_may_be_fractions_and_repeated_edges_add_up(cluster):
    result = cluster("a b 0.5\nb a .5\nb c 0.25\nc d 1e0\n", "--json", "-")
    assert json.loads(result.stdout)["mq"] == pytest.approx(2 * 2 / 2.25)


def test_lone_modules_and_self_dependencies_are_kept(cluster):
    text = "# made by a script\nalone\nloop loop 3\n\na\tb  2 // two calls\n"
    assert clusters_in(cluster(text, "--json", "-")) == [["a", "b"], ["alone"], ["loop"]]
    assert "Not counted: 1 dependency of a module on itself" in cluster(text).stdout


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_windows_files_and_the_order_of_lines_change_nothing(cluster, encoding):
    saved = "\r\n".join(reversed(TRIANGLES.splitlines())).encode(encoding)
    assert cluster(saved, "--json", "-").stdout == cluster(TRIANGLES, "--json", "-").stdout


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("a b heavy", "'heavy' is not a number"),
        ("a b nan", "'nan' is not a number"),
        ("a b 1,500", "Write 1500 or 1,5000"),
        ("a b 1e308", "from 1e-99 to 1e99"),
        ("a b -2", "negative"),
        ("my module other 3", "4 fields"),
        ("a,b,3", "commas"),
        ("a; b; 3", "semicolons"),
        ("a\0 b", "control character"),
    ],
)
def test_a_bad_line_gets_its_number_and_cause(cluster, line, cause):
    result = cluster(f"a b\n\n{line}\n")
    assert result.exit_code == 2
    assert "in.mdg, line 3" in result.stderr
    assert cause in result.stderr


def test_a_header_without_both_names_is_refused(cluster):
    assert "line 1: this header lacks a column" in cluster("target,weight\na,1\n").stderr


def test_an_empty_or_missing_file_is_refused(cluster, run):
    assert "names no module" in cluster("\n# nothing\n").stderr
    assert "Cannot read the dependency file" in run("cluster", "absent.mdg").stderr


@pytest.mark.parametrize("options", [["--sil", "in.mdg"], ["--sil", "-", "--json", "-"]])
def test_outputs_may_not_overwrite_the_input_or_each_other(cluster, tmp_path, options):
    assert cluster(TRIANGLES, *options).exit_code == 2
    assert (tmp_path / "in.mdg").read_text() == TRIANGLES


def test_omnipresent_modules_can_be_set_aside(cluster):
    text = "".join(f"a{i} b{i}\na{i} log\nb{i} log\n" for i in range(5))
    result = cluster(text, "--set-aside-omnipresent", "--json", "-")
    assert json.loads(result.stdout)["omnipresent"] == ["log"]
    assert clusters_in(result) == [*([f"a{i}", f"b{i}"] for i in range(5)), ["log"]]


@pytest.mark.parametrize(
    "text",
    [
        "source target\na b 1.5\nc d\n",
        "a b 1,5\nc d 1\n",
        "Source,Target,Weight\na,b,1.5\nc,d,\n,,\n",
        'sep=,\n"a", "b", "1,5"\n"c","d"\n',
        "a;b;1,5\nc;d;1 # one call\n",
        "from\tto\tcalls\na\tb\t1,5\nc\td\t1\n",
        "Dependencies;;\nvon;nach;Gewicht\na;b;1,5\nc;d;1\n",
        "```\n,source,target,weight\n,a,b,1.5\n,c,d,1\n```",
        "Weight,Type,Target,Source\n1.5,Directed,b,a\n1,Directed,d,c\n",
    ],
)
def test_a_spreadsheets_forms_give_the_same_graph(tmp_path, text):
    (tmp_path / "in.mdg").write_text(text)
    assert read_mdg(tmp_path / "in.mdg") == DependencyFile(tuple("abcd"), ((0, 1, 3), (2, 3, 2)))


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ('"my a" "b, c" 2\n', ("b, c", "my a")),
        ("my a\tmy b\n", ("my a", "my b")),
        ("Part 1,Part 2\n", ("Part 1", "Part 2")),
        ("Map<a,b> c\n", ("Map<a,b>", "c")),
        ("source target\ntarget c\n", ("c", "source", "target")),
    ],
)
def test_names_stay_whole(tmp_path, text, names):
    (tmp_path / "in.mdg").write_text(text)
    assert read_mdg(tmp_path / "in.mdg").names == names


def test_a_damaged_file_is_read_or_refused(tmp_path):
    chance = random.Random(0)
    for _ in range(400):
        sample = chance.choice(['to,from,weight\na,"b c",1.5\nd,,', 'a\tb 2,5\n"c" d # e', "a;b;1"])
        (tmp_path / "in.mdg").write_text(damaged(sample, chance), encoding="utf-8")
        with suppress(ArchrelError):
            assert all(read_mdg(tmp_path / "in.mdg").names)
