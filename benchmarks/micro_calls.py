"""Counts the cases of PyCG's micro-benchmark whose call graph comes out exactly.

python -m benchmarks.micro_calls PYCG_CHECKOUT/micro-benchmark/snippets
"""

import json
import sys
from pathlib import Path

from benchmarks.calls import direct_calls
from benchmarks.naming import Names


def as_pycg_names_it(name: str) -> str:
    path, _, qualname = name.partition(":")
    module = path.removesuffix(".py").removesuffix("__init__").strip("/").replace("/", ".")
    return ".".join(filter(None, [module, qualname.removeprefix("<module>")]))


def is_exact(case: Path) -> bool:
    """Calls into built-ins and other packages, which the cases list too, are not compared."""
    names = Names(case)
    functions = {as_pycg_names_it(n) for n in (*names.defs.values(), *names.lambdas.values())}
    modules = {as_pycg_names_it(file.relative_to(case).as_posix()) for file in case.rglob("*.py")}
    expected = {
        (caller, callee)
        for caller, callees in json.loads((case / "callgraph.json").read_text()).items()
        for callee in callees
        if callee in functions and caller in functions | modules
    }
    found = {tuple(map(as_pycg_names_it, call)) for call in direct_calls(case)}
    if found != expected:
        print(case.parent.name, case.name, "differs in", sorted(found ^ expected))
    return found == expected


if __name__ == "__main__":
    cases = sorted(file.parent for file in Path(sys.argv[1]).resolve().glob("*/*/callgraph.json"))
    print(f"{sum(map(is_exact, cases))} of {len(cases)} exact")
