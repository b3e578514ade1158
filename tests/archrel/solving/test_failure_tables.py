"""CSV files of failures, as spreadsheets save them."""

import json
from datetime import datetime
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from archrel import ArchrelError, solve
from archrel.solving.failure_table import read_failure_table

GAPS = {"gaps": [1.5, 1200, 3], "components": ["Zoë", "db", "Zoë"]}
DATES = {"times": [datetime(2024, 1, 5), datetime(2024, 1, 13, 15, 30)]}
MONTHS = {"since": datetime(2024, 1, 1), "ends": [datetime(2024, 2, 1), datetime(2024, 3, 1)]}
TABLES = [
    ("gap,component\n1.5,Zoë\n1200,db\n3,Zoë", GAPS),
    ("sep=;\nGaps of March;\n\n Component ;GAP;\nZoë;1,5;\ndb;1.200;\n;;\nzoë;3;\nSum", GAPS),
    ('id,Time between failures,Module\n-,(h),\n1,1.5,Zoë\n2,"1,200",db\n3,3e0,Zoe\u0308', GAPS),
    ("Failure times\ngap (days)\n1,5\n2", {"gaps": [1.5, 2], "unit": "day"}),
    ("time_hours\n1.250\n2.500", {"times": [1.25, 2.5], "unit": "hour"}),
    ("Date\n05/01/2024\n13/01/2024 15:30", DATES),
    ("Date,Time\n1/5/24,12:00 AM\n1/13/24,3:30 PM", DATES),
    ('When\n"Jan 5, 2024"\n"Jan 13, 2024, 3:30 PM"', DATES),
    ("timestamp\n1704412800\n1705159800", DATES),
    ("date\n45296\n45304.6458333", DATES),
    ("time\n2024-01-05T00:00Z\n2024-01-13T16:30+01:00", DATES),
    ("Week\tFailures\n14\t5\n15\t3\n17\t1", {"counts": [5, 3, 0, 1], "periods": 1, "unit": "week"}),
    ("Month,Count\nFeb 2024,2\nJan 2024,7", {"counts": [7, 2], **MONTHS}),
    ("time,cumulative failures\n10,5\n30,8", {"counts": [5, 3], "ends": [10, 30]}),
    ("sprint,hours,bugs\nA,8,4\nB,20,1", {"counts": [4, 1], "periods": [8, 20], "unit": "hour"}),
]  # fmt: skip


@pytest.fixture(scope="module")
def table(tmp_path_factory):
    path = tmp_path_factory.mktemp("tables") / "failures.csv"

    def write(text, encoding="utf-8"):
        path.write_bytes(text.encode(encoding))
        return path

    return write


@pytest.mark.parametrize(("text", "keys"), TABLES)
def test_a_table_is_read_as_it_was_meant(table, text, keys):
    assert read_failure_table(table(text)) == keys


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_excels_encodings(table, encoding):
    assert read_failure_table(table(TABLES[0][0].replace("\n", "\r\n"), encoding)) == GAPS


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("date\n01/02/2024\n03/02/2024", 'line 2, "date": "01/02/2024" could be 2024-02-01'),
        ("id;gap\n1;1.234\n2;7", '"1.234" could be 1.234 or 1234'),
        ("gap\n1\nn/a\n3", 'line 3, "gap": expected a number from 0.* not "n/a"'),
        ("id,gap\n1,2\n2,\n", "line 3.*an empty cell"),
        ("failure,gap\n1,\n2,\n", 'line 2, "gap".*an empty cell'),
        ("week,count\n#REF!,4\n2,3\n3,2", 'line 2, "week": expected a whole number'),
        ("id,gap\n1,2,5\n", "more cells than the header"),
        ("9\n12\n11", 'no column is headed "gap"'),
        ("gap\n", "no rows"),
        ("week,count\n51,4\n52,3\n1,2", "line 4.*not numbered one after another"),
        ("time,failures\n" + "".join(f"{n * n},{n}\n" for n in range(1, 7)), "seems to number"),
    ],
)
def test_what_cannot_be_read_for_sure_is_refused(table, text, message):
    with pytest.raises(ArchrelError, match=message):
        solve(table(text))


def test_a_model_names_its_table_which_no_output_may_replace(run):
    Path("in").mkdir()
    Path("in/f.csv").write_text("gap,note\n1,x\n2,y\n4,z\n")
    Path("in/m.toml").write_text('kind = "growth"\ndata = "f.csv"\nuntil = 30')
    done = run("solve", "in/m.toml", "--json", "-")
    assert json.loads(done.stdout)["fits"][0]["intensity"] == approx(3 / 30)
    assert 'not used: "note"' in done.stderr
    assert "would overwrite its data" in run("solve", "in/m.toml", "--csv", "in/f.csv").stderr


@settings(max_examples=100)
@given(
    st.sampled_from([text for text, _ in TABLES]),
    st.integers(0, 200),
    st.integers(0, 6),
    st.sampled_from(["", "\n", ",", ";", '"', "\0", "-", "0", "9999", "e999", "date,", "٣"]),
)
def test_any_damage_gives_a_result_or_a_clear_error(table, text, position, length, junk):
    position %= len(text)
    try:
        result = solve(table(text[:position] + junk + text[position + length :]))
    except ArchrelError as error:
        assert "failures.csv" in str(error)
    else:
        assert 0 <= result.growth.intensity < float("inf")
