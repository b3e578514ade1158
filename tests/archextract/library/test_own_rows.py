"""The setting `library`."""

import re
from pathlib import Path

import pytest

from archextract.library.outside import Library
from archextract.library.types import ANYTHING, NONE, Type
from archrel.errors import ArchrelError
from archrel.settings.loading import load_settings

MANUAL = Path(__file__).parents[3] / "docs" / "library.md"


def library_with(folder, text):
    (folder / "archrel.toml").write_text(text)
    return Library(load_settings(folder).library)


def test_the_example_in_the_manual(tmp_path):
    library = library_with(tmp_path, re.search(r"```toml\n(.*?)```", MANUAL.read_text(), re.S)[1])
    (client,) = library.result("acme.client.Client", None, [], {})
    (charge,) = library.attribute(client, "charge")
    assert library.result(charge.name, client, [], {}) == (Type("acme.Receipt"), NONE)
    assert library.behaviour(charge.name).service.timeout == "timeout"
    assert [each.exception for each in library.raisings(charge.name, client, [], {})] == [
        "acme.Down"
    ]
    assert not library.raisings(charge.name, client, [], {"quiet": ANYTHING})
    assert "builtins.OSError" in library.ancestors("acme.Down")
    assert library.is_refusal("acme.Declined")


def test_a_row_replaces_ours_under_any_spelling(tmp_path):
    library = library_with(
        tmp_path,
        """[[library.functions]]
        names = ["requests.api.get", "shutil.which"]
        returns = "str"
        raises = [{ exception = "IOError", subject = 0 }]""",
    )
    assert [each.exception for each in library.behaviour("requests.get").raises] == [
        "builtins.OSError"
    ]
    assert library.result("shutil.which", None, [ANYTHING], {}) == (Type("builtins.str"),)
    assert Library().behaviour("requests.get").service


def test_a_fault_is_one_for_its_own_class_alone(tmp_path):
    library = library_with(
        tmp_path,
        """[[library.classes]]
        names = ["acme.Bug"]
        bases = ["Exception"]
        fault = true
        [[library.classes]]
        names = ["acme.Known"]
        bases = ["acme.Bug"]""",
    )
    assert library.is_fault("acme.Bug") and library.is_fault("builtins.AssertionError")
    assert not library.is_fault("acme.Known")


def test_circles_do_no_harm(tmp_path):
    library = library_with(
        tmp_path,
        """[library]
        aliases = { "a.X" = "a.Y", "a.Y" = "a.X", "b.c" = "b.c.d" }
        classes = [{ names = "a.P", bases = "a.Q" }, { names = "a.Q", bases = "a.P" }]""",
    )
    assert library.lookup("a.X") == library.lookup("b.c.e") == ANYTHING
    assert library.ancestors("a.P")[:2] == ("a.P", "a.Q")


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ('names = "acme.get()"', "'acme.get\\(\\)' is no dotted name"),
        ('names = "a.b", returns = "list of str"', "'list of str' is no type"),
        ('names = "a.b", returns = "str", holds = "str"', "both 'returns' and 'holds'"),
        ('names = "a.b", raise = []', "Unknown setting 'library.functions.raise'.*'raises'"),
        ('names = "a.b", raises = [{ exception = "E", when = "often" }]', "must be one of"),
        ('names = "a.b", raises = [{ exception = "E", unless = "a b" }]', "'a b' is no condition"),
        ('names = "a.b", raises = [{ exception = "E", subject = -1 }]', ">= 0"),
        ('names = "a.b", raises = [{ exception = "E", subject = "self" }]', "receiver"),
        ('returns = "str"', "missing required field names"),
    ],
)
def test_a_wrong_row_is_explained(tmp_path, row, message):
    with pytest.raises(ArchrelError, match=message):
        library_with(tmp_path, f"library.functions = [{{ {row} }}]")
