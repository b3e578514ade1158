import ast

import msgspec
import pytest
from radon.complexity import cc_visit
from radon.metrics import h_visit

from archextract.facts import FunctionFacts
from archextract.flow.passes import function_facts
from archextract.ir.lower import lower
from archextract.sources.limits import with_deep_stack
from tests.archextract.flow.snippets import DRESSED, PLAIN, function, functions


def test_functions_come_in_source_order_with_their_names_and_parents():
    source = """
    @decorate(lambda: 1)
    async def a(x=lambda: 2):
        def b():
            return [lambda: 3 for _ in x]
    class C:
        key: Annotated[int, Check(lambda v: v)] = lambda: 4
        class D:
            def m(self): "  First line.\\n Second."
    """
    found = functions(source)
    assert [(f.qualname, f.kind, f.line, f.parent) for f in found] == [
        ("<module>", "module", 1, -1),
        ("<lambda>", "lambda", 2, 0),
        ("a", "function", 3, 0),
        ("<lambda>", "lambda", 3, 0),
        ("a.b", "function", 4, 2),
        ("a.b.<lambda>", "lambda", 5, 4),
        ("C.<lambda>", "lambda", 7, 0),
        ("C.<lambda>", "lambda", 7, 0),
        ("C.D.m", "function", 9, 0),
    ]
    assert (found[2].first_line, found[-1].summary) == (2, "First line.")


def test_comments_docstrings_annotations_and_format_change_nothing():
    def essence(source):
        f = function(source)
        chances = {block.chance for block in f.control.blocks}
        handlers = [clause.outcome for region in f.regions for clause in region.clauses]
        return f.digest, msgspec.structs.replace(f.metrics, lines=0), chances, handlers

    assert essence(PLAIN) == essence(DRESSED)
    assert essence(PLAIN)[-1] == ["idles"]


def test_the_digest_is_blind_to_the_own_name_and_to_nested_bodies():
    def digest(source):
        return functions(source)[1].digest

    original = "def f(a):\n def g(): return 1\n return f(a - 1)"
    assert digest(original) == digest("def h(a):\n def g(): return 2\n return h(a - 1)")
    for old, new in [("-", "+"), ("- 1", "- 2"), ("f(a)", "f(a=0)"), ("return f", "yield f")]:
        assert digest(original) != digest(original.replace(old, new))
    assert digest("def f():\n if a:\n  b()\n  c()") != digest("def f():\n if a:\n  b()\n c()")


def test_metrics_agree_with_radon_on_the_whole_tree():
    metrics = function(PLAIN).metrics
    assert metrics.complexity == cc_visit(PLAIN)[0].complexity
    assert metrics.halstead_volume == pytest.approx(h_visit(PLAIN).total.volume)


def test_names_and_nodes_by_hand():
    metrics = function("def f(a, b):\n    return a.c + a").metrics
    # def, two parameters, return, +, the attribute and two names
    assert (metrics.names, metrics.nodes, metrics.lines) == (3, 8, 2)
    assert metrics.attributes == 1


def test_a_new_def_leaves_the_modules_size_alone():
    before, after = (function("x = g(1)\n" + more, "<module>").metrics for more in ("", PLAIN))
    assert (before.names, before.nodes, before.complexity) == (
        after.names,
        after.nodes,
        after.complexity,
    )


@pytest.mark.parametrize(
    ("source", "complexity"),
    [
        ("x = " + " + ".join(["a"] * 900), 1),
        ("x = (" + " + ".join(["a"] * 900) + ") / b", 1),
        ("if a: g()\n" + "".join(f"elif {i} not in d: g()\n" for i in range(1999)), 2001),
        ("t = {" + "".join(f"{i}: (a, 'b')," for i in range(3000)) + "}\nt[1]", 1),
        ("x = 0x" + "f" * 5000 + " / y\n'\\ud800'\nd['\\ud800']", 1),
    ],
    ids=["sum", "divided sum", "elif", "table", "odd constants"],
)
def test_huge_code_can_be_lowered_and_stored(source, complexity):
    (module,) = with_deep_stack(lambda: function_facts(lower(ast.parse(source))))
    assert module.metrics.complexity == complexity
    assert msgspec.msgpack.decode(msgspec.msgpack.encode(module), type=FunctionFacts) == module
