import ast
import re
import sys

import pytest

from archextract.sources.dialects import fstrings
from archextract.sources.limits import UnreadableSource
from archextract.sources.parsing import parse_source
from tests.archextract.sources.samples import NEWER, PYTHON_2, PYTHON_36, SHARED_F_STRINGS

before_312 = pytest.mark.skipif(sys.version_info >= (3, 12), reason="this syntax is native")
before_314 = pytest.mark.skipif(sys.version_info >= (3, 14), reason="this syntax is native")


def meaning(source):
    return ast.dump(ast.parse(source))


def with_plain_aliases(tree):
    """Python 3.11 has no statement to compare an alias with."""
    alias = r"TypeAlias\(name=(Name\(.*?\)\)), type_params=\[\]"
    return re.sub(alias, r"Assign(targets=[\1]", ast.dump(tree))


def line_of(name, tree):
    return next(n.lineno for n in ast.walk(tree) if isinstance(n, ast.Name) and n.id == name)


@pytest.mark.parametrize(("old", "new"), PYTHON_2)
def test_python_2_means_what_its_translation_does(old, new):
    parsed = parse_source(f"{old}\nprint 0".encode())
    assert ast.dump(parsed.tree) == meaning(f"{new}\nprint(0)")
    assert parsed.python2


@pytest.mark.parametrize(("old", "new"), PYTHON_36)
def test_names_that_became_keywords(old, new):
    assert ast.dump(parse_source(old.encode()).tree) == meaning(new)


@before_312
@pytest.mark.parametrize(("newer", "older"), NEWER)
def test_newer_syntax_means_what_its_translation_does(newer, older):
    parsed = parse_source(newer.encode())
    assert with_plain_aliases(parsed.tree) == meaning(older)
    assert not parsed.python2


@pytest.mark.parametrize("source", [pair[0] for pair in [*PYTHON_2, *PYTHON_36, *NEWER]])
def test_what_follows_keeps_its_line(source):
    tree = parse_source(f"{source}\nlandmark".encode()).tree
    assert line_of("landmark", tree) == source.count("\n") + 2


def test_a_field_keeps_its_line():
    tree = parse_source(b"x = (t'''\n{a}\n\n{ # why\n b['k']}'''\n  # note\n  t'{c:{\nd}}')").tree
    assert [line_of(name, tree) for name in "abcd"] == [2, 5, 7, 8]


def test_a_printed_expression_keeps_its_columns():
    division = parse_source(b"print a / b").tree.body[0].value.args[0]
    assert (division.col_offset, division.end_col_offset) == (6, 11)


@before_312
@pytest.mark.parametrize("source", SHARED_F_STRINGS)
def test_a_rewritten_f_string_is_what_python_makes_of_it(source, monkeypatch):
    monkeypatch.setattr(fstrings, "_parses", lambda *arguments: False)
    parsed = parse_source(f"{source}\ntype X = int".encode())
    assert with_plain_aliases(parsed.tree) == meaning(f"{source}\nX = int")


@before_314
@pytest.mark.parametrize(
    ("clause", "rest", "python2"),
    [
        ("KeyError, error", "", True),
        ("KeyError, E", "", True),
        ("KeyError, self.error", "", True),
        ("KeyError, IndexError", "", False),
        ("KeyError, socket.timeout", "", False),
        ("KeyError, IndexError", "print x", True),
        ("KeyError, timeout", "x: int", False),
    ],
)
def test_an_except_with_a_comma_is_read_by_its_company(clause, rest, python2):
    parsed = parse_source(f"try: a\nexcept {clause}: b\n{rest}".encode())
    assert parsed.python2 == python2
    assert isinstance(parsed.tree.body[0].handlers[0].type, ast.Tuple) != python2


@pytest.mark.parametrize(
    ("source", "reason"),
    [
        ("print 'a'\nprint 'b'\nx = = 1\n", "syntax error at line 3"),
        ("type X = int\n\nx = = 1\n", "syntax error at line 3"),
        ("def f(x: int):\n    print x\n", "syntax error at line 2"),
        ("def f[](): pass\n", "syntax error at line 1"),
        ("x = f'{a b}'\n", "syntax error at line 1"),
        ("x = 1\n<<<<<<< HEAD\n=======\n", "unresolved merge conflict at line 2"),
        ("\x7fELF\2\1\1\0\0\0", "binary file"),
    ],
)
def test_what_no_python_reads_is_refused_with_its_true_cause(source, reason):
    with pytest.raises(UnreadableSource, match=reason):
        parse_source(source.encode())


def test_dubious_source_raises_no_warning(recwarn):
    parse_source(b"x = '\\d' if 1else 2")
    assert not recwarn.list
