"""Asks about every call in a project that names an outside function, with its literal arguments.

    python -m benchmarks.library.questions PROJECT

Prints the CPU time of the first and of a repeated round, and each mismatch or lacking member. In
released code nearly all of these would be false alarms.
"""

import ast
import builtins
import gc
import sys
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path


def calls_in(file: Path) -> Iterator[tuple[str, str, list, dict]]:
    from archextract.library.types import ANYTHING, NONE, Type

    def types(node: ast.expr) -> tuple:
        if not isinstance(node, ast.Constant) or node.value is ...:
            return ANYTHING
        literal = node.value if isinstance(node.value, str | bytes | int) else None
        kind = Type(f"builtins.{type(node.value).__name__}", (), literal)
        return (NONE if node.value is None else kind,)

    try:
        nodes = list(ast.walk(ast.parse(file.read_bytes())))
    except (SyntaxError, ValueError):
        return
    meanings = {name: f"builtins.{name}" for name in dir(builtins)}
    for node in nodes:
        if isinstance(node, ast.Import):
            meanings |= {each.asname or each.name: each.name for each in node.names}
        elif isinstance(node, ast.ImportFrom):
            module = "." * node.level + (node.module or "")
            meanings |= {each.asname or each.name: f"{module}.{each.name}" for each in node.names}
    for node in nodes:
        is_bound = isinstance(getattr(node, "ctx", None), ast.Store) and isinstance(node, ast.Name)
        if is_bound or isinstance(node, ast.arg | ast.FunctionDef | ast.ClassDef):
            meanings.pop(getattr(node, "id", "") or getattr(node, "arg", "") or node.name, None)
    for node in (each for each in nodes if isinstance(each, ast.Call)):
        first, dot, rest = ast.unparse(node.func).partition(".")
        name = f"{meanings.get(first, '')}{dot}{rest}"
        if first in meanings and all(map(str.isidentifier, name.split("."))):
            stars = [i for i, each in enumerate(node.args) if isinstance(each, ast.Starred)]
            keywords = {each.arg or "**": types(each.value) for each in node.keywords}
            arguments = [types(each) for each in node.args[: min(stars, default=None)]]
            yield f"{file}:{node.lineno}", name, arguments, keywords | ({"*": ()} if stars else {})


def main(project: Path) -> None:
    gc.disable()  # as in an analysis
    from archextract.library.outside import Library
    from archextract.library.types import Type

    calls = [call for file in sorted(project.rglob("*.py")) for call in calls_in(file)]
    calls = [call for call in calls if call[1].partition(".")[0] != project.name]
    start = time.process_time()
    for file in project.rglob("*.py"):
        with suppress(SyntaxError, ValueError):
            ast.parse(file.read_bytes())
    print(f"a bare parse: {time.process_time() - start:.2f} CPU s")
    library, alarms = Library(), {}
    for round_ in ("first", "repeated"):
        start = time.process_time()
        for place, name, arguments, keywords in calls:
            library.result(name, None, arguments, keywords)
            library.raisings(name, None, arguments, keywords)
            library.raised(name)
            owner, _, member = name.rpartition(".")
            if reason := library.mismatch(name, None, arguments, keywords):
                alarms[place] = f"{name} {reason}"
            elif library.attribute(Type(library.lookup(owner)[0].name), member) is None:
                alarms[place] = f"{owner} lacks {member}"
        print(f"{round_}: {time.process_time() - start:.2f} CPU s for {len(calls)} calls")
    print(
        *(f"{place}: {alarm}" for place, alarm in alarms.items()), f"{len(alarms)} alarms", sep="\n"
    )


if __name__ == "__main__":
    main(Path(sys.argv[1]))
