import ast
import textwrap

from archextract.control.outline import outline


def outlined(source):
    return outline(ast.parse(textwrap.dedent(source)))


def function(source, name="f"):
    return next(f for f in outlined(source).functions if f.qualname == name)


def body(code, parameters="a, b, d, k, n, s, x, xs", before=""):
    """The facts of a function with this body."""
    indented = textwrap.indent(textwrap.dedent(code), "    ")
    return function(f"{before}\ndef f({parameters}):\n{indented}")


def marked_blocks(source):
    """The block of each call such as `A()`, found the way that the call graph finds it."""
    tree = ast.parse(textwrap.dedent(source))
    result, found = outline(tree), {}
    pending = [(tree, 0, 0)]
    while pending:
        node, owner, block = pending.pop()
        block = result.block_of.get(node, block)
        if isinstance(node, ast.Call) and getattr(node.func, "id", "").isupper():
            found[node.func.id] = result.functions[owner].control.blocks[block]
        owner = result.function_of.get(node, owner)
        pending += [(child, owner, block) for child in ast.iter_child_nodes(node)]
    return found


def chances(code):
    source = "def f():\n" + textwrap.indent(textwrap.dedent(code), "    ")
    return {name: block.chance for name, block in marked_blocks(source).items()}
