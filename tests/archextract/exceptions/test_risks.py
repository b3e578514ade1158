import pytest

from tests.archextract.exceptions.snippets import Table, assessed, function, in_function, operations
from tests.archextract.flow.snippets import DRESSED, PLAIN

IMPORTS = """
import contextlib, fractions, json, os, re, typing
from collections import Counter, defaultdict
from pathlib import Path
SIZE = 8
TABLE = {"a": 1}
PAIR = (1, 2)
FORM = "%d items"
WORD = re.compile("a")
"""

RISKY = {
    "d[k]": "key",
    "d['a'] += 1": "key",
    "del d[k]": "key",
    "d.pop(k)": "key",
    "TABLE['b']": "key",
    "d[k] + d[k]": "key",
    "xs[0]": "index",
    "xs[1]": "index",
    "xs[n + 1]": "index",
    "xs.pop()": "index",
    "PAIR[2]": "index",
    "s.split(',')[1]": "index",
    "s.split()[0]": "index",
    "a / b": "division",
    "a // b": "division",
    "a % b": "division",
    "a /= b": "division",
    "fractions.Fraction(a, b)": "division",
    "a / 0": "division",
    "sum(xs) / len(xs)": "division",
    "int(s)": "conversion",
    "float(input())": "conversion",
    "json.loads(s)": "conversion",
    "a, b = xs": "unpacking",
    "a, b = s.split('=')": "unpacking",
    "next(x)": "next",
    "next(y for y in xs if y)": "next",
    "open(s)": "io",
    "Path(s).read_bytes()": "io",
    "re.match(a, s).group()": "none",
    "m = WORD.search(s)\nm.group()": "none",
    "y = d.get(k)\ny + 1": "none",
    "o.name": "none",
    "y = None\nfor x in xs:\n if x: y = x\nif a: y = g()\nelse: y.name": "none",
    "y = None\nfor x in xs:\n if x: y = x\ny.name": "none",
    # A guard that is about something else, on the wrong side, too weak, or out of date
    "if a in d: d[k]": "key",
    "if k not in d: d[k]": "key",
    "if k in d or a: d[k]": "key",
    "if k in d: g()\nd[k]": "key",
    "if k not in d: print(k)\nd[k]": "key",
    "if k in d:\n k = g()\n d[k]": "key",
    "if len(xs) > 1: xs[2]": "index",
    "if xs:\n xs.pop()\n xs[0]": "index",
    "if n <= len(xs): xs[n]": "index",
    "for i in range(len(xs)): xs[i + 1]": "index",
    "if b >= 0: a / b": "division",
    "if b is not None: a / b": "division",
    "if o is None: o.name": "none",
    "if o is not None: g()\no.name": "none",
    "if '=' in s: a, b = s.split('=')": "unpacking",
    "found = k in d\nif not found: d[k]": "key",
    "found = k in d\nk = g()\nif found: d[k]": "key",
    "found = k in d\nfound = g()\nif found: d[k]": "key",
    "found = k in d or a\nif found: d[k]": "key",
    "some = len(xs) > 0\nxs.clear()\nif some: xs[0]": "index",
    "float(s) / 100": "conversion",
    "xs[~n]": "index",
    # A handler that does not match, recover or cover
    "try: d[k]\nexcept ValueError: g()": "key",
    "try: d[k]\nexcept KeyError: raise": "key",
    "try: d[k]\nexcept Exception: pass": "key",
    "try: d[k]\nexcept KeyError: raise\nexcept Exception: g()": "key",
    "try: g()\nexcept KeyError: d[k]": "key",
    "try: g()\nexcept KeyError: pass\nelse: d[k]": "key",
    "with contextlib.suppress(Exception): d[k]": "key",
    "for _ in range(3):\n try: return open(s)\n except OSError: pass": "io",
}

SAFE = [
    "if k in d: d[k]",
    "if k in d.keys(): d[k]",
    "d[k] if k in d else 0",
    "k in d and d[k]",
    "if k not in d: return\nd[k]",
    "if k not in d: d[k] = 0\nd[k] += 1",
    "if k not in d: x.fail(k)\nd[k]",
    "assert k in d\nd[k]",
    "if d.get(k): d[k]",
    "d.setdefault(k, [])\nd[k].append(1)",
    "for k in d: d[k]",
    "for k in sorted(d): d[k]",
    "for k, x in d.items(): d[k]",
    "[d[k] for k in xs if k in d]",
    "sorted(d, key=lambda k: d[k])",
    "d[k] = 1",
    "d = defaultdict(list)\nd[k].append(1)",
    "d = Counter(xs)\ndef g(k): return d[k]",
    "d = {'a': 1}\nd['a']",
    "TABLE['a'], PAIR[1], PAIR[n % 2]",
    "xs[1:], xs[:n], xs[::2]",
    "if xs: xs[0], xs[-1]",
    "while xs: xs.pop()",
    "if not xs: raise E\nsum(xs) / len(xs)",
    "if len(xs) == 0: return\nxs[0]",
    "if len(xs) < 3: return\nxs[2]",
    "if len(xs) != 2: raise E\na, b = xs",
    "n = len(xs)\nif n > 1: xs[1], xs[n - 1], a / (n - 1)",
    "if 0 <= n < len(xs): xs[n]",
    "if n >= len(xs): return\nxs[n]",
    "for i in range(len(xs) - 1): xs[i], xs[i + 1]",
    "for i in range(len(xs) - 1, -1, -1): xs[i]",
    "for i, x in enumerate(xs): xs[i]",
    "if len(a) == len(b):\n for i in range(len(a)): b[i]",
    "xs.append(1)\nxs[-1]",
    "s.split(',')[0], s.partition(',')[2], os.path.splitext(s)[1]",
    "if '=' in s: a, b = s.split('=', 1)",
    "if s.startswith('-'): s[0]",
    "match xs:\n case [_, _]: xs[1]",
    "a, b = b, a",
    "a, b = g()",
    "a / 2, a / SIZE, a / -1.5, a / max(b, 1), a / (b or 1), a / (len(xs) + 1), a / 2**n",
    "if b: a / b",
    "if b == 0: return\na / b",
    "if b <= 0: raise E\na / b",
    "if a != b: 1 / (a - b)",
    "for i in range(1, n): a / i",
    "'%s' % a, FORM % n, s % (a, b)",
    "Path(s) / a, a / 'b', a / b / 'c'",
    "int('3'), int(a * b), int(len(s)), float('inf')",
    "if s.isdigit(): int(s)",
    "next(x, None)",
    "if xs: next(iter(xs))",
    "if os.path.exists(s): open(s)",
    "y: list[int] = typing.cast(dict[str, int], typing.Optional[a])",
    "if o is not None: o.name",
    "if o is None: o = g()\no.name",
    "o = o or g()\no.name",
    "o and o.name",
    "y = None\nfor x in xs:\n if x: y = x\nif y is None: return\ny.name",
    "y = None\nif a: y = g()\nif a: y.name",
    "y = None\nfor x in xs:\n if n: y.name\n y = x",
    "if isinstance(o, str): o.lower()",
    "if m := re.match(a, s): int(m.group(1)), m[2]",
    "d.get(k, '').lower()",
    "try: d[k]\nexcept KeyError: pass",
    "try: d[k]\nexcept LookupError: return",
    "try: a / b\nexcept Exception: return g()",
    "try: json.loads(s)\nexcept ValueError: g()",
    "try: open(s)\nexcept FileNotFoundError: g()",
    "try:\n try: d[k]\n except ValueError: pass\nexcept KeyError: pass",
    "with contextlib.suppress(KeyError): del d[k]",
    "return\nd[k]",
    "found = k in d\nif found: d[k]",
    "empty = not xs\nif empty: return\nxs[0]",
    "bad = o is None or b == 0\nif not bad: o.size / b",
    "fine = k in d and len(xs) > 1\nif fine: d[k], xs[1]",
    "if a > 0: float(a), int(a)",
    "x[x.a.isin(xs)], x[~x.seen], x[(x.a > 0) & b]",
    "Path(s).parents[1], x.fetchone()[0]",
]


FAILING = [
    ("d[k]", {"d": {}, "k": "a"}),
    ("xs[0]", {"xs": []}),
    ("a / b", {"a": 1, "b": 0}),
    ("int(s)", {"s": "x"}),
    ("a, b = xs", {"xs": [1]}),
    ("next(x)", {"x": iter([])}),
    ("d.get(k).real", {"d": {}, "k": "a"}),
    ("d.get(k) + 1", {"d": {}, "k": "a"}),
    ("open(s)", {"s": "no such file"}),
]


ROWS = Table(
    [*RISKY, *SAFE, *(code for code, _ in FAILING), "d['a'], d['b']"],
    lambda code: in_function(code, "a, b, d, k, n, s, x, xs, o=None", IMPORTS),
)


def risks(code):
    return operations(ROWS[code])


@pytest.mark.parametrize("code", RISKY)
def test_an_operation_that_can_fail_is_one_risk(code):
    assert [risk.kind for risk in risks(code)] == [RISKY[code]]


@pytest.mark.parametrize("code", SAFE)
def test_a_guarded_operation_is_none(code):
    assert [risk.text for f in ROWS.functions(code).values() for risk in operations(f)] == []


@pytest.mark.parametrize(("code", "arguments"), FAILING)
def test_a_risk_names_the_class_that_python_raises(code, arguments):
    with pytest.raises(Exception) as raised:
        exec(code, arguments)
    assert risks(code)[0].raises == raised.type.__name__


def test_a_risk_has_its_place_block_and_text():
    f = function("def f(a, b, g):\n    if a:\n        g(a/(b))")
    (risk,) = f.risks
    assert (risk.line, risk.column, risk.end_column, risk.text) == (3, 10, 15, "a / b")
    assert f.facts.control.blocks[risk.block].chance == 0.5


def test_an_attribute_keeps_the_shape_that_another_method_gave_it():
    source = """
    from collections import defaultdict
    class C:
        def __init__(self):
            self.seen, self.plain = 0, {}
            self.counts = defaultdict(int)
        def f(self, k):
            return self.counts[k] + self.plain[k]
        def __getitem__(self, k):
            return self.plain[k]
    """
    assert [risk.text for risk in function(source, "C.f").risks] == ["self.plain[k]"]
    assert function(source, "C.__getitem__").risks == ()


@pytest.mark.parametrize("name", ["value", "template"])
def test_the_remainder_of_two_parameters_is_a_risk_whatever_their_names(name):
    assert len(function(f"def f({name}, other): return {name} % other").risks) == 1


def test_class_bodies_decorators_and_defaults_run_in_the_scope_around():
    source = "from elsewhere import *\nclass C:\n a = d[k]\n @w(x / y)\n def m(s=int(t)): pass"
    module, method = assessed({"m.py": source}).functions
    assert [risk.kind for risk in module.risks] == ["key", "division", "conversion"]
    assert method.risks == ()


def test_comments_docstrings_annotations_and_format_change_no_risk():
    def essence(source):
        f = function(f"from elsewhere import *\n{source}")
        return [(r.kind, r.text, f.facts.control.blocks[r.block].chance) for r in f.risks]

    assert essence(PLAIN) == essence(DRESSED)
    assert len(essence(PLAIN)) == 3


def test_a_call_that_can_fail_in_two_ways_is_two_risks():
    source = "from pathlib import Path\ndef f(s): return Path(s).read_text()"
    found = [(risk.kind, risk.raises) for risk in function(source).risks]
    assert found == [("io", "FileNotFoundError"), ("conversion", "UnicodeDecodeError")]


def test_each_key_of_outside_data_is_a_risk_of_its_own():
    assert len(risks("d['a'], d['b']")) == 2


def test_a_result_has_the_keys_of_every_dict_that_its_function_returns():
    source = """
    def parse(a):
        if a:
            return {"always": 1, "sometimes": 2}
        return {"always": 1}
    def f(a):
        found = parse(a)
        return found["always"], parse(a)["always"], found["sometimes"]
    """
    assert [risk.text for risk in function(source).risks] == ["found['sometimes']"]


def test_only_a_mappings_get_may_give_none():
    source = """
    import arrow
    from os import environ
    from elsewhere import Model
    class Role(Model): pass
    def f(a): return arrow.get(a).year, Role.get(a).name, environ.get(a).lower
    """
    assert [risk.text for risk in function(source).risks] == ["environ.get(a).lower"]


def test_a_parameter_hides_a_constant():
    assert [risk.kind for risk in function("n = 3\ndef f(n): return 1 / n").risks] == ["division"]
