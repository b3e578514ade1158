"""The exception classes that an expression names."""

import ast

from archextract.control.names import ModuleNames

_MAX_NESTED_TUPLES = 4


def named_classes(node: ast.expr | None, names: ModuleNames, depth: int = 0) -> tuple[str, ...]:
    if node is None:
        return ("BaseException",)
    value = names.constant(node.value if isinstance(node, ast.Starred) else node)
    parts: list[ast.expr] = []
    if isinstance(value, ast.Tuple | ast.List | ast.Set):
        parts = value.elts
    elif isinstance(value, ast.BinOp):
        parts = [value.left, value.right]
    else:
        return (names.dotted(value) or names.dotted(node) or "?",)
    if depth > _MAX_NESTED_TUPLES:
        return ("?",)
    return tuple(name for part in parts for name in named_classes(part, names, depth + 1))


def evident_classes(node: ast.expr, names: ModuleNames) -> tuple[str, ...]:
    """Empty unless the value looks like exception classes, for nothing else says that it is."""
    value = names.constant(node)
    first = value.elts[0] if type(value) is ast.Tuple and value.elts else value
    if type(first) not in (ast.Name, ast.Attribute, ast.Starred):
        return ()
    classes = named_classes(value, names)
    endings = ("error", "exception", "timeout", "iteration")
    return classes if any(name.lower().endswith(endings) for name in classes) else ()


def exception_aliases(names: ModuleNames) -> tuple[tuple[str, tuple[str, ...]], ...]:
    """Globals such as `RETRYABLE = (OSError, TimeoutError)`, which another module may import."""
    single = ((name, values[0]) for name, values in names.globals.items() if len(values) == 1)
    return tuple(
        (name, classes) for name, value in single if (classes := evident_classes(value, names))
    )
