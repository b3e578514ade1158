"""Python 3.12's type parameters and aliases, on every interpreter."""

import pytest

from tests.archextract.exceptions.snippets import Table

BASE = "class Base:\n    def __class_getitem__(cls, item): return cls\n"
SOUND = [
    "type Entry = list[Later]\nclass Later: pass",
    "type Pair[K, *Ts, **P] = tuple[K, *Ts]",
    "if True: type Tree = dict[str, Tree]",
    "class Box[T: (int, str), *Ts, **P](Base[T, *Ts, P]): pass",
    "class Box[\n    T,\n    U: dict[T, int],\n](Base[U]):\n    def f(self): return list[T]()",
    "async def f[T](x: T): return list[T]()",
    "def f():\n    class Box[T](Base[T]): pass\n    type Own[U] = list[U]\n    return Box, Own",
]
UNDEFINED = "def f[T: dict[int, U]](x): return list[U]()"
ALIASED = "type Found = Item\nclass Item: pass\ndef f(x: Found): return x.size, Item()"
TABLE = Table([*SOUND, UNDEFINED, ALIASED], lambda row: BASE + row, {"__init__.py": ""})


def kinds(row):
    return [risk.kind for function in TABLE.functions(row).values() for risk in function.risks]


@pytest.mark.parametrize("row", SOUND)
def test_they_define_their_names_and_run_nothing(row):
    assert "name" not in kinds(row)


def test_a_name_in_a_bound_is_no_parameter():
    assert kinds(UNDEFINED) == ["name"]


def test_an_alias_names_a_class_that_follows_it():
    assert kinds(ALIASED) == ["attribute"]
