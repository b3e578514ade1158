import pytest

from tests.archextract.exceptions.snippets import Table, in_function

IMPORTS = "import store\nfrom store import find as search"
STORE = """
def find(xs):
    for x in xs:
        if x: return x
def get(d): return d.get("k")
def sure(xs):
    if xs: return max(xs)
    raise ValueError
class Shelf:
    def lookup(self, k): return k if k else None
"""


USES = [
    ("return store.find(x).name", ["store.find(x).name"]),
    ("y = search(x)\nreturn y.name, y.size", ["y.name"]),
    ("y = store.get(x)\nif x: return y + 1", ["y + 1"]),
    ("y = store.Shelf().lookup(x)\nreturn len(y)", ["len(y)"]),
    ("y = search(x)\nif y is None: return\nreturn y.name", []),
    ("y = search(x)\ny = y or x\nreturn y.name", []),
    ("if search(x): return search(x).name", []),
    ("try: return search(x).name\nexcept AttributeError: return 0", []),
    ("return store.sure(x).name", []),
]
USED = Table(dict(USES), lambda code: in_function(code, "x", IMPORTS), {"store.py": STORE})


@pytest.mark.parametrize(("code", "risky"), USES)
def test_a_none_that_a_function_of_the_project_returns(code, risky):
    assert [risk.text for risk in USED[code].risks] == risky
