"""Reads another Python's standard library, and compares with that Python's own parser.

    python -m benchmarks.dialects PATH/TO/python2.7 PATH/TO/python3.13

A file agrees when both find the same functions and classes, and the same named calls, on the same
lines. Only files that the other Python accepts and this one rejects count.
"""

import ast
import json
import subprocess
import sys
import warnings
from collections import Counter
from functools import partial
from pathlib import Path

from archextract.sources.limits import UnreadableSource, with_deep_stack
from archextract.sources.parsing import parse_source

# Runs under Python 2 too. Older versions date a decorated definition by its decorator.
LANDMARKS = """
import ast
def landmarks(tree):
    found = []
    for node in ast.walk(tree):
        if hasattr(node, "decorator_list"):
            found.append("%s %d" % (node.name, (node.decorator_list + [node])[0].lineno))
        elif isinstance(node, ast.Call) and isinstance(node.func, ast.Name):
            found.append("%s() %d" % (node.func.id, node.func.lineno))
    return found
"""
ORACLE = """
import json, sys
results = {}
for path in json.load(sys.stdin):
    try:
        results[path] = landmarks(ast.parse(open(path, "rb").read()))
    except (SyntaxError, ValueError):
        pass
json.dump(results, sys.stdout)
"""


def is_foreign(file: Path) -> bool:
    try:
        ast.parse(file.read_bytes())
    except (SyntaxError, ValueError):
        return True
    return False


def compare(python: str) -> bool:
    where = "import os; print(os.path.dirname(os.__file__))"
    library = Path(subprocess.check_output([python, "-c", where], text=True).strip())
    files = [f for f in sorted(library.rglob("*.py")) if "site-packages" not in f.parts]
    foreign = json.dumps([str(file) for file in files if is_foreign(file)])
    oracle = [python, "-W", "ignore", "-c", LANDMARKS + ORACLE]
    truths = json.loads(subprocess.check_output(oracle, input=foreign, text=True))
    shared: dict = {}
    exec(LANDMARKS, shared)
    agreeing = 0
    for path, truth in truths.items():
        try:
            parsed = with_deep_stack(partial(parse_source, Path(path).read_bytes()))
        except UnreadableSource as error:
            print(path, error)
            continue
        # Statements that became calls are extra, so only what is missing counts.
        missing = Counter(truth) - Counter(shared["landmarks"](parsed.tree))
        agreeing += not missing
        if missing:
            print(path, "lacks", *list(missing)[:5])
    print(f"{library.name}: {agreeing} of {len(truths)} foreign files agree")
    return agreeing == len(truths)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    verdicts = [compare(python) for python in sys.argv[1:]]
    sys.exit(not all(verdicts))
