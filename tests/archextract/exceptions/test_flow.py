from archextract.entries.entry import Entry
from archextract.exceptions.flow.escapes import ExceptionFlow
from tests.archextract.exceptions.snippets import assessed

SOURCE = """\
import sys
def low(x):
    if x: raise KeyError(x)
    raise ValueError(x)
def other(): raise ValueError
def f(x):
    try: low(x)
    except LookupError: sys.exit("no such key")
    if x: other()
"""


def test_classes_endings_and_witnesses():
    program = assessed({"m.py": SOURCE})
    number = {f.facts.qualname: i for i, f in enumerate(program.functions)}
    flow = ExceptionFlow(program, [Entry(number["f"], 1.0, "script", "")])
    escapes = {each.exception: each for each in flow.escapes(number["f"])}
    assert {name: each.ends for name, each in escapes.items()} == {
        "SystemExit": "refusal",
        "ValueError": "crash",
    }
    origins = flow.origins(escapes["ValueError"])
    assert sorted([step.line for step in each.steps] for each in origins) == [[7, 4], [9, 5]]
    assert flow.witness(escapes["ValueError"]).cost == origins[0].cost
