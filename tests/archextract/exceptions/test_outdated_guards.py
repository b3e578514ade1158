"""Guards that something has outdated, and the less common uses of a None."""

import pytest

from tests.archextract.exceptions.snippets import Table, in_function, operations

ROWS = [
    ("if k in d:\n  del d[k]\n  return d[k]", ["key"]),
    ("if k in d:\n  d.clear()\n  return d[k]", ["key"]),
    ("if k in d:\n  while x:\n    print(d[k])\n    k=g()", ["key"]),
    ("if k in d:\n  try:\n    k=g()\n    g()\n  except E: return d[k]", ["key"]),
    ("while k in d: k=d[k]", []),
    ('if all(k in d for k in ("a","b")): return d["a"]+d["b"]', []),
    ("if len(xs)!=2: raise E\na,b=xs", []),
    ("if len(xs)==3: a,b=xs", ["unpacking"]),
    ("if xs:\n  xs.pop()\n  return xs[0]", ["index"]),
    ("if xs:\n  del xs[0]\n  return xs[0]", ["index"]),
    ("if xs:\n  for j in e: xs.pop()", ["index"]),
    ("while xs: xs.pop()", []),
    ("for j in o: pass", ["none"]),
    ("with o: pass", ["none"]),
    ("return k in o", ["none"]),
    ("return o>1", ["none"]),
    ("return -o", ["none"]),
    ("o += 1", ["none"]),
    ("return g(*o)", ["none"]),
    ("y=g() if x else None\nreturn y.a", ["none"]),
    ("y=None\nif x: y=g()\nreturn y.a", ["none"]),
    (
        'try:\n  try: return d["a"]\n  except KeyError: raise E\nexcept KeyError: return 0',
        ["key"],
    ),
    (
        'try:\n  try: return d["a"]\n  except KeyError: raise E\nexcept E: g()',
        [],
    ),
    ("if xs:\n  while x:\n    xs.append(1)\n    xs.pop()", []),
    ("n = 1\nfor j in e:\n  print(x / n)\n  n += 1", []),
    ("y = None\nif x: y = g()\nif x: return y.a", []),
]
TABLE = Table(dict(ROWS), lambda code: in_function(code, "d, e, k, x, xs, o=None"))


@pytest.mark.parametrize(("code", "kinds"), ROWS)
def test_the_risks_that_remain(code, kinds):
    assert [risk.kind for risk in operations(TABLE[code])] == kinds
