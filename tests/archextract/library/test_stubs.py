"""Cutting stubs by indentation, against Python's own parser."""

import ast
from collections import defaultdict

import pytest

from archextract.library.stubs import Import, stub_file, stub_scope

MODULES = "builtins typing os socket subprocess urllib.parse asyncio pathlib _io enum sqlite3"


def parsed(statements, found):
    for node in statements:
        if isinstance(node, ast.If):
            parsed(node.body + node.orelse, found)
        elif isinstance(node, ast.Import | ast.ImportFrom):
            for alias in (each for each in node.names if each.name != "*"):
                found[alias.asname or alias.name.partition(".")[0]].append(node)
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            found[(getattr(node, "targets", None) and node.targets[0].id) or node.target.id].append(
                node
            )
        elif hasattr(node, "name"):
            found[node.name].append(node)
    found.pop("__all__", None)
    return found


def outline(node):
    if isinstance(node, Import | ast.Import | ast.ImportFrom):
        return "import"
    if isinstance(node, ast.ClassDef):
        return repr([ast.dump(base) for base in node.bases])
    if isinstance(node, ast.Assign | ast.AnnAssign):
        return ast.dump(node)
    return f"{len(node.decorator_list)} {ast.dump(node.args)} {ast.unparse(node.returns or [])}"


def assert_same(scope, statements):
    expected = parsed(statements, defaultdict(list))
    assert scope.names.keys() == expected.keys()
    for name, nodes in expected.items():
        assert sorted(map(outline, scope.bindings(name))) == sorted(map(outline, nodes))
        if bodies := [s for node in nodes if isinstance(node, ast.ClassDef) for s in node.body]:
            assert_same(scope.body_of(name), bodies)


@pytest.mark.parametrize("module", MODULES.split())
def test_every_binding_is_found(module):
    assert_same(stub_scope(module), ast.parse(stub_file(module).read_bytes()).body)


@pytest.mark.parametrize("name", ["Queue", "", "..", "os.nothing", "os.path.join", "a/b.py:C"])
def test_other_names_have_no_stub(name):
    assert stub_file(name) is None
