import ast
from pathlib import Path

import msgspec
import pytest

from archextract.control.outline import outline
from archextract.values import facts
from archextract.values.extract import extract_values

ODD = r"""
table = {"\udc80": 1, 2**70: 2, True: 3}
table["\udc80"], table[2**70], table[-1]
def f(x: "not valid(", y: "\0" = lambda: 1) -> (lambda: 2): return getattr(x, "\udc80")
class K(*bases, **options): pass
"""


def extracted(source):
    tree = ast.parse(source)
    return extract_values(tree, outline(tree))


@pytest.mark.parametrize("source", [ODD, Path(ast.__file__).read_text()], ids=["odd", "real"])
def test_facts_survive_the_cache(source):
    values = extracted(source)
    assert msgspec.msgpack.decode(msgspec.msgpack.encode(values), type=facts.ValueFacts) == values


def test_relative_imports_stay_unresolved():
    (found,) = [o for o in extracted("from ..a import b").operations if type(o) is facts.Import]
    assert (found.level, found.module, found.name, found.runs) == (2, "a", "b", True)


def test_a_site_lies_in_the_block_that_runs_it():
    tree = ast.parse("def f(x):\n a()\n return x and b()")
    shape = outline(tree)
    sites = [o for o in extract_values(tree, shape).operations if type(o) is facts.Invoke]
    always, sometimes = (shape.functions[1].control.blocks[site.block].chance for site in sites)
    assert always == 1
    assert 0 < sometimes < 1
