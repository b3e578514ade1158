"""Predicted types and members, against those of real values."""

import builtins
import collections
import datetime
import decimal
import fractions
import io
import operator
import os
import pathlib
import pkgutil
import re
import sys
import uuid
from itertools import product

import pytest

from archextract.library.types import ANYTHING, NONE, UNKNOWN, Type
from tests.archextract.library.real import Call, class_name, library, type_of

TEXT, NUMBER = Type("builtins.str"), Type("builtins.int")
VALUES = [
    *(None, "a", b"a", bytearray(b"a"), 2, 2.5, True, [1], (1,), {1}, {1: 2}, range(2)),
    *(datetime.datetime(2020, 1, 2), datetime.timedelta(1), decimal.Decimal(2), pathlib.Path("a")),
]
MORE_VALUES = [
    *(re.match("", ""), io.StringIO(), io.BytesIO(), uuid.UUID(int=0), 1j),
    *(collections.deque(), collections.OrderedDict(), collections.defaultdict(), frozenset()),
    *(collections.Counter(), fractions.Fraction(1), datetime.time(), datetime.UTC),
]


def is_among(value, types):
    """By the real value's real ancestors, and for containers by their items too."""
    names = {class_name(cls) for cls in type(value).__mro__} if value is not None else {"None"}
    for each in (each for each in types if each.name.rstrip(".") in names):
        if each.name == "builtins.tuple":
            return all(is_among(*pair) for pair in zip(value, each.arguments, strict=True))
        if type(value) in (list, set, tuple, dict):
            return all(is_among(item, library.element(each)) for item in value)
        return True
    return False


# Each row holds calls with arguments of the same classes, and together they give every outcome.
@pytest.mark.parametrize(
    "calls",
    [
        [Call(".get", {"a": 1}, "a"), Call(".get", {"a": 1}, "b")],
        [Call(".get", {"a": 1}, "a", ""), Call(".get", {"a": 1}, "b", "")],
        [Call("os.getenv", "PATH"), Call("os.getenv", "NOT SET")],
        [Call("os.getenv", "PATH", 0), Call("os.getenv", "NOT SET", 0)],
        [Call("os.environ.get", "PATH"), Call("os.environ.get", "NOT SET")],
        [Call("os.environ.get", "NOT SET", "")],
        [Call("re.match", "a", "a"), Call("re.match", "a", "b")],
        [Call("shutil.which", sys.executable), Call("shutil.which", "no such program")],
        [Call("builtins.max", ["a"], default=None)],
        [Call("builtins.max", 1, 2.5), Call("builtins.max", 3, 2.5)],
        [Call("builtins.sorted", {"a": 1})],
        [Call("builtins.tuple", ["a"])],
        [Call("builtins.dict", a=1)],
        [Call("builtins.round", 2.5)],
        [Call("builtins.round", 2.5, 1)],
        [Call("builtins.divmod", 7, 2)],
        [Call("builtins.str.split", "a b")],
        [Call(".partition", b"a=b", b"=")],
        [Call(".pop", ["a"])],
        [Call(".append", ["a"], "b")],
        [Call(".__getitem__", ("a", 1), -1)],
        [Call("random.choice", [b"a"])],
        [Call("os.path.splitext", "a.b")],
        [Call("os.path.dirname", pathlib.Path("a/b"))],
        [Call("os.path.join", b"a", b"b")],
        [Call("datetime.datetime.fromisoformat", "2020-01-02")],
        [Call("collections.OrderedDict")],
    ],
    ids=lambda calls: calls[0].name,
)
def test_a_result_is_what_real_calls_give(calls):
    predicted, results = calls[0].ask(library.result), [call.run() for call in calls]
    if "default" in calls[0].keywords:
        results.append(max([], default=None))
    assert all(is_among(result, predicted) for result in results)
    assert all(any(is_among(result, (each,)) for result in results) for each in predicted)


@pytest.mark.parametrize("mode", ["r", "rb", "w", "ab", "r+b"])
def test_the_mode_decides_what_open_gives_whatever_the_path(mode):
    (file,) = library.result("builtins.open", None, [ANYTHING, (type_of(mode),)], {})
    with open(os.devnull, mode) as real:  # noqa: PTH123
        assert library.entered(file) == (Type(class_name(type(real))),)


def test_where_an_unknown_argument_decides_only_what_all_overloads_give_is_kept():
    assert library.result("builtins.open", None, [ANYTHING, ANYTHING], {}) == ANYTHING
    table = type_of({"a": 1})
    assert NONE not in library.result("builtins.dict.get", table, [ANYTHING, ANYTHING], {})
    assert NONE in library.result("re.match", None, [ANYTHING, ANYTHING], {})


def test_a_none_that_stubs_only_hint_at_is_left_out():
    match = Type("re.Match", ((TEXT,),))
    assert library.result("re.Match.group", match, [(type_of(1),)], {}) == (TEXT,)
    assert NONE not in library.lookup("sys.stdout")


def test_a_class_of_the_project_passes_through():
    own = Type("shop/cart.py:Cart")
    assert library.result("copy.copy", None, [(own,)], {}) == (own,)
    assert library.mismatch("builtins.len", None, [(own,)], {}) is None
    assert library.attribute(own, "total") == library.element(own) == ANYTHING


def test_what_never_returns_gives_nothing():
    assert library.result("sys.exit", None, [], {}) == ()
    assert library.result("flask.abort", None, [(NUMBER,)], {}) == ()


def test_a_coroutine_is_awaited():
    (coroutine,) = library.result("asyncio.sleep", None, [(NUMBER,), (TEXT,)], {})
    assert library.awaited(coroutine) == (TEXT,)


@pytest.mark.parametrize("word", ["add", "sub", "mul", "truediv", "lt", "iadd", "or"])
def test_operators_agree_with_python(word):
    function, refused = getattr(operator, f"__{word}__"), 0
    for left, right in product(VALUES, repeat=2):
        predicted = library.operation(f"__{word}__", type_of(left), type_of(right))
        try:
            result = function(left.copy() if hasattr(left, "copy") else left, right)
        except TypeError:
            refused += predicted is None
            continue
        assert predicted is not None, (left, right)
        names = {class_name(cls) for cls in type(result).__mro__}
        assert UNKNOWN in predicted or names & {t.name.rstrip(".") for t in predicted}, (
            left,
            right,
        )
    assert refused > 100


def test_a_number_and_an_unknown_give_an_unknown():
    assert library.operation("__add__", NUMBER, UNKNOWN) == ANYTHING


@pytest.mark.parametrize("value", VALUES, ids=lambda value: type(value).__name__)
def test_elements_are_those_of_a_real_loop(value):
    predicted = library.element(type_of(value))
    if hasattr(value, "__iter__"):
        assert is_among(next(iter(value)), predicted)
    else:
        assert predicted is None


@pytest.mark.parametrize("value", VALUES + MORE_VALUES, ids=lambda value: type(value).__name__)
def test_a_closed_class_lacks_only_what_it_really_lacks(value):
    assert [name for name in dir(value) if library.attribute(type_of(value), name) is None] == []
    assert library.attribute(type_of(value), "colour") is None


@pytest.mark.parametrize(
    "name", ["argparse.Namespace", "builtins.ValueError", "typing.Mapping", "requests.Response"]
)
def test_an_open_class_may_have_anything(name):
    assert library.attribute(Type(name), "colour") == ANYTHING


@pytest.mark.parametrize("name", ["os", "os.path", "re", "time", "socket", "datetime", "logging"])
def test_a_module_lacks_only_what_it_really_lacks(name):
    module = Type(f"module:{name}")
    assert [n for n in dir(pkgutil.resolve_name(name)) if not library.attribute(module, n)] == []
    assert library.attribute(module, "colour") is None


def test_members_of_other_versions_and_platforms_exist():
    assert library.attribute(Type("module:os"), "startfile")
    assert library.attribute(Type("module:itertools"), "batched")
    assert library.attribute(Type("pathlib.Path"), "walk")


@pytest.mark.parametrize(
    "names",
    [
        "builtins.OSError builtins.IOError socket.error os.error",
        "os.path.join posixpath.join",
        "json.JSONDecodeError json.decoder.JSONDecodeError",
        "csv.Error _csv.Error",
        "builtins.open io.open",
        "pathlib.Path.read_text pathlib.PosixPath.read_text",
    ],
)
def test_one_thing_has_one_name(names):
    first, *others = names.split()
    assert all(pkgutil.resolve_name(name) is pkgutil.resolve_name(first) for name in others)
    assert {library.canonical(name) for name in names.split()} == {first}


@pytest.mark.parametrize("name", ["encodings.aliases.aliases", "distutils.command.build.build"])
def test_a_member_that_is_named_as_its_module_keeps_its_full_name(name):
    """The package's stub says `from . import build`, which leads back to the package."""
    assert library.canonical(name) == name


def test_ancestors_of_exceptions_are_the_real_ones():
    classes = [c for c in vars(builtins).values() if isinstance(c, type)]
    for cls in (*classes, io.UnsupportedOperation, decimal.DivisionByZero):
        if issubclass(cls, BaseException):
            assert library.ancestors(class_name(cls)) == tuple(map(class_name, cls.__mro__))


def test_calls_share_an_answer_only_where_their_text_does_not_decide():
    def opened(mode):
        return library.result("builtins.open", None, [(type_of("a"),), (type_of(mode),)], {})

    assert [opened(mode)[0].name for mode in ("r", "rb")] == [
        "io.TextIOWrapper",
        "io.BufferedReader",
    ]
