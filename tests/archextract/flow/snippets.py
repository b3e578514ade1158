import ast
import textwrap

from archextract.flow.passes import function_facts
from archextract.ir import operations as op
from archextract.ir.lower import lower
from archextract.ir.queries import called

PLAIN = """
def f(d, k, n=None):
    total = 0
    for x in d[k]:
        if x > 1 and not n.odd:
            total += x / k
        elif x:
            return total
    try:
        g(lambda: 1)
    except Exception:
        pass
    return total
"""
DRESSED = '''
# A comment.


def f(
    d: dict[str, list[int]],
    k: "Key[0]",
    n: Optional[N] = None,
) -> table[0] | None:
    """Adds up.

    At length.
    """
    total: int = (0)
    later: names[3]
    for x in d[
        k
    ]:
        if (x > 1) and not n.odd: total += x/k  # another
        else:
            "An aside."
            if x:
                return total
                "Another."
    try:
        g(lambda: 1,)
    except Exception:
        """Nothing to do."""
    return total
'''


def lowered(source):
    return lower(ast.parse(textwrap.dedent(source)))


def functions(source):
    return function_facts(lowered(source))


def function(source, name="f"):
    return next(f for f in functions(source) if f.qualname == name)


def body(code):
    """The facts of a function with this body."""
    return function(f"def f(a, b, d, k, n, s, x, xs):\n{textwrap.indent(code, '    ')}")


def marked_blocks(source):
    """The block of each call such as `A()`."""
    result = lowered(source)
    facts = function_facts(result)
    calls = [each for each in result.code.operations if type(each) is op.Invoke]
    return {
        name: facts[call.function].control.blocks[call.block]
        for call in calls
        if call.mode == "written" and (name := called(result.code, call.variable).name).isupper()
    }


def chances(code):
    source = "def f():\n" + textwrap.indent(textwrap.dedent(code), "    ")
    return {name: block.chance for name, block in marked_blocks(source).items()}
