import ast
from pathlib import Path

import msgspec
import pytest

from archextract.facts import ENTRY_BLOCK
from archextract.ir import operations as op
from archextract.ir.code import Code
from archextract.ir.lower import lower

ODD = r"""
table = {"\udc80": 1, 2**70: 2, True: 3}
table["\udc80"], table[2**70], table[-1]
def f(x: "not valid(", y: "\0" = lambda: 1) -> (lambda: 2): return getattr(x, "\udc80")
class K(*bases, **options): pass
"""


def code_of(source):
    return lower(ast.parse(source)).code


@pytest.mark.parametrize("source", [ODD, Path(ast.__file__).read_text()], ids=["odd", "real"])
def test_the_code_survives_the_cache(source):
    code = code_of(source)
    assert msgspec.msgpack.decode(msgspec.msgpack.encode(code), type=Code) == code


def test_relative_imports_stay_unresolved():
    (found,) = [o for o in code_of("from ..a import b").operations if type(o) is op.Import]
    assert (found.level, found.module, found.name, found.runs) == (2, "a", "b", True)


def test_a_site_lies_in_the_block_that_runs_it():
    code = code_of("def f(x):\n a()\n return x and b()")
    always, sometimes = (each.block for each in code.operations if type(each) is op.Invoke)
    assert always == ENTRY_BLOCK != sometimes
