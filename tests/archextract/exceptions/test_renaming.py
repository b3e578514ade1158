"""The spelling of a local variable or a parameter is no evidence."""

from functools import cache
from pathlib import Path
from string import Template
from tempfile import TemporaryDirectory

import msgspec
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import archrel

SOURCE = Template("""
import json, sys

class Ledger:
    def __init__($a, $b):
        $a.rows = $b
    def share($a, $c, $d=None):
        $e = $a.rows[$c]
        if $d:
            return $e % $d
        return $e / len($a.rows), $d.real

def find($a, $b):
    for $c in $a:
        if $c[1] == $b:
            return $c

def fetch($c):
    for $d in range(3):
        try:
            with open($c) as $e:
                return json.load($e)
        except OSError as $b:
            print($d, $b)
    raise ValueError($c)

def report($a, $b, $c):
    $d, $e = $a.split(":")
    print($a[$b], $b / $c, float($c), find($a, $e)[0], [$f["size"] for $f in $b])
    return sorted($c, key=lambda $f: $b[$f]), int($d)

def main():
    $a = fetch(sys.argv[1])
    try:
        print(Ledger($a).share(sys.argv[2], $d=$a["parts"]))
    except LookupError:
        report(*$a)

if __name__ == "__main__":
    main()
""")
SLOTS = "abcdef"
SUGGESTIVE = """self cls i n idx index key count size path folder template fmt text row config mask
pair items args kwargs data line _ MAX"""
NAMES = st.sampled_from(SUGGESTIVE.split()) | st.from_regex(r"[a-z]{1,6}_[a-z]?", fullmatch=True)


def figures(names):
    """Every number of the result, in its order."""
    with TemporaryDirectory() as folder:
        Path(folder, "app.py").write_text(SOURCE.substitute(dict(zip(SLOTS, names, strict=True))))
        analysis = archrel.analyze(folder)
    assert not analysis.skipped
    assert any(function.risks for function in analysis.functions)
    return list(numbers(msgspec.to_builtins(analysis)))


def numbers(value):
    if isinstance(value, dict | list | tuple):
        for each in value.values() if isinstance(value, dict) else value:
            yield from numbers(each)
    elif isinstance(value, int | float):
        yield value


plain_figures = cache(lambda: figures(SLOTS))


@settings(max_examples=15, phases=[Phase.generate])  # each example is a whole analysis
@given(st.lists(NAMES, min_size=len(SLOTS), max_size=len(SLOTS), unique=True))
def test_renaming_locals_and_parameters_leaves_every_figure_equal(names):
    assert figures(names) == plain_figures()
