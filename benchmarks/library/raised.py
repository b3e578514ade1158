"""Writes archextract/library/tables/raised.json from this Python's standard library.

    python -m benchmarks.library.raised

A function is credited with what it raises itself, and with what the private helpers of its module
raise, two calls deep, unless a handler on the way catches it. Classes that only tell of a
programmer's misuse are left out.
"""

import json
import sys
from collections.abc import Iterator
from functools import cache

import astroid
from astroid import nodes

from archextract.library.outside import Library
from archextract.library.stubs import stub_file, stub_folder
from archextract.library.summary import source_of
from archextract.library.table import FOLDER

DEPTH = 2
MISUSE = {
    f"builtins.{name}Error"
    for name in ("Type", "Attribute", "NotImplemented", "Assertion", "System")
} | {"builtins.Exception", "builtins.BaseException", "builtins.RuntimeError"}
SKIPPED = ("tkinter", "turtle", "lib2to3", "distutils", "typing", "collections.abc", "encodings")
CHECK_ARGUMENTS_ONLY = (
    *("argparse.", "asyncio.", "collections.namedtuple", "concurrent.", "copy.", "dataclasses."),
    *("datetime.", "functools.", "logging.", "multiprocessing.", "os.", "pathlib.", "re."),
    *("subprocess.", "tempfile.", "textwrap.", "threading.", "unittest.", "warnings."),
)
"""Apart from what the table has, their built-in exceptions tell of misuse too."""
NESTED = (nodes.FunctionDef, nodes.ClassDef, nodes.Lambda)

library = Library()


def inferred(node: nodes.NodeNG) -> list:
    try:
        return [each for each in node.infer() if each is not astroid.Uninferable]
    except astroid.InferenceError:
        return []


def class_names(node: nodes.NodeNG) -> Iterator[str]:
    """Of a private class, the nearest ancestor that the stubs know."""
    for part in node.elts if isinstance(node, nodes.Tuple) else [node]:
        found = inferred(part)
        if len(found) == 1 and isinstance(found[0], nodes.ClassDef):
            lineage = (
                library.ancestors(each.qname()) for each in (found[0], *found[0].ancestors())
            )
            yield from next(filter(None, lineage), ())[:1]


def is_caught(name: str, node: nodes.NodeNG) -> bool:
    while not isinstance(node, nodes.FunctionDef):
        child, node = node, node.parent
        for handler in node.handlers if isinstance(node, nodes.Try) and child in node.body else ():
            if handler.type is None or set(class_names(handler.type)) & {*library.ancestors(name)}:
                passes_on = any(each.exc is None for each in handler.nodes_of_class(nodes.Raise))
                if not passes_on:
                    return True
    return False


def helper(call: nodes.Call, cls: nodes.ClassDef | None) -> nodes.NodeNG | None:
    match call.func:
        case nodes.Name(name=name) if name.startswith("_"):
            return call.root().locals.get(name, [None])[0]
        case nodes.Attribute(expr=nodes.Name(name="self" | "cls"), attrname=name):
            return method(cls, name) if cls and name.startswith("_") else None
    return None


def method(cls: nodes.ClassDef, name: str) -> nodes.NodeNG | None:
    owners = (each for each in (cls, *cls.ancestors()) if name in each.locals)
    return next((each.locals[name][0] for each in owners), None)


@cache
def raised_by(function: nodes.NodeNG, cls: nodes.ClassDef | None, depth: int) -> frozenset[str]:
    if not isinstance(function, nodes.FunctionDef) or function.is_abstract(pass_is_abstract=False):
        return frozenset()
    found = set()
    for statement in (each for each in function.body if not isinstance(each, NESTED)):
        for node in statement.nodes_of_class((nodes.Raise, nodes.Call), skip_klass=NESTED):
            if isinstance(node, nodes.Call):
                names = raised_by(helper(node, cls), cls, depth - 1) if depth else ()
            else:
                names = class_names(getattr(node.exc, "func", node.exc)) if node.exc else ()
            found.update(name for name in names if not is_caught(name, node))
    return frozenset(found - MISUSE)


def functions_in(module: str) -> Iterator[tuple[str, frozenset[str]]]:
    tree = astroid.MANAGER.ast_from_file(str(source_of(module)), module, source=True)
    for name, (node, *_) in tree.locals.items():
        full = library.canonical(f"{module}.{name}")
        is_known = library.lookup(full)[0].name in (f"def:{full}", f"class:{full}")
        if name.startswith("_") or not is_known or full.startswith("builtins."):
            continue
        if not isinstance(node, nodes.ClassDef):
            yield full, raised_by(node, None, DEPTH)
            continue
        makers = (raised_by(method(node, each), node, DEPTH) for each in ("__new__", "__init__"))
        yield full, frozenset().union(*makers)
        for member in {name for each in (node, *node.ancestors()) for name in each.locals}:
            dotted = f"{full}.{member}"
            if not member.startswith("_") and library.lookup(dotted)[0].name == f"def:{dotted}":
                yield dotted, raised_by(method(node, member), node, DEPTH)


def modules() -> Iterator[str]:
    for file in sorted(stub_folder().rglob("*.pyi")):
        parts = file.relative_to(stub_folder()).with_suffix("").parts
        module = ".".join(parts).removesuffix(".__init__")
        is_public = not any(part.startswith("_") for part in module.split("."))
        if is_public and not module.startswith(SKIPPED) and stub_file(module) and source_of(module):
            yield module


def main() -> None:
    table = {}
    for name, found in (each for module in modules() for each in functions_in(module)):
        if name.startswith(CHECK_ARGUMENTS_ONLY):
            found = {each for each in found if not each.startswith(("builtins.", "copy."))}
        if found:
            table[name] = sorted(found)
    rows = (f"{json.dumps(name)}: {json.dumps(table[name])}" for name in sorted(table))
    (FOLDER / "raised.json").write_text("{\n" + ",\n".join(rows) + "\n}\n", "utf-8")
    print(f"{len(table)} functions of Python {sys.version.split()[0]}")


if __name__ == "__main__":
    main()
