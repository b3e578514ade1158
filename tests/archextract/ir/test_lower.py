"""Each case is a function and its printed form."""

import ast
from textwrap import dedent

import pytest

from archextract.ir.lower import lower
from archextract.ir.printer import print_function

CASES = {
    "each operation gives one value": """
        def f(a, g):
            b = a.size + 1
            return g(b, k=a)

        L0:
          a0 = parameter 0
          g1 = parameter 1
          v2 = attribute a0 size
          b3 = operator add v2 1
          v4 = invoke g1 (b3, a0) keywords=(k)
          v5 = return v4
          -> exit return
        """,
    "labels keep the sense of a negated test, and a join takes the narrowed value": """
        def f(x, g):
            if not x:
                x = g()
            return x

        L0:
          x0 = parameter 0
          g1 = parameter 1
          v2 = narrow x0 truthy
          -> L3 false if x0
          -> L2 true unless x0
        L2:
          x3 = invoke g1 ()
          -> L3
        L3:
          x4 = phi (x3, v2)
          v5 = return x4
          -> exit return
        """,
    "a loop's head joins what its body assigns": """
        def f(xs):
            n = 0
            for x in xs:
                n += x
            return n

        L0:
          xs0 = parameter 0
          n1 = copy 0
          v2 = iterate xs0
          -> L2
        L2:
          n3 = phi (n1, n6)
          x4 = phi (unbound, x5)
          -> L3 next if v2
          -> L4 done unless v2
        L3:
          x5 = copy v2
          n6 = operator iadd n3 x5
          -> L2 loop
        L4:
          v7 = return n3
          -> exit return
        """,
    "a name that one arm assigns may be unbound": """
        def f(a):
            if a:
                y = 1
            return y

        L0:
          a0 = parameter 0
          v1 = narrow a0 truthy
          -> L2 true if a0
          -> L3 false unless a0
        L2:
          y2 = copy 1
          -> L3
        L3:
          y3 = phi (y2, unbound)
          y4 = narrow y3 bound
          v5 = return y4
          -> exit return
        """,
    "a block names its handler, and a bare raise what was caught": """
        def f(d):
            try:
                return d["k"]
            except KeyError:
                raise

        L0:
          d0 = parameter 0
          -> L2 try
          -> L3 except
        L2: except L3
          v1 = item d0 'k'
          v2 = return v1
          -> exit return
        L3:
          v3 = caught KeyError
          v4 = raise v3
          -> exit raise
        """,
    "an attribute that is read again keeps its narrowing": """
        def f(o):
            if o.next is None:
                return
            o.next.go()

        L0:
          o0 = parameter 0
          v1 = attribute o0 next
          v2 = compare is v1 None
          v3 = narrow v1 absent
          v4 = narrow v1 present
          -> L2 true if v2
          -> L3 false unless v2
        L2:
          v5 = return None
          -> exit return
        L3:
          v6 = attribute o0 next
          v7 = reload v6 v4
          v8 = attribute v7 go
          v9 = invoke v8 ()
          v10 = return None implied
          -> exit
        """,
    "unpacking and assert are operations": """
        def f(s):
            a, b = s
            assert a

        L0:
          s0 = parameter 0
          v1 = unpack s0 2
          a2 = iterate s0 position=0 implied
          b3 = iterate s0 position=1 implied
          v4 = narrow a2 truthy
          v6 = return None implied
          -> exit true if a2
          -> L2 false unless a2
        L2:
          v5 = raise AssertionError is_assert
          -> exit raise
        """,
}


@pytest.mark.parametrize("case", CASES.values(), ids=CASES)
def test_the_printed_form(case):
    source, expected = dedent(case).strip().split("\n\n")
    code, (_, function) = lower(ast.parse(source))
    assert print_function(code, function) == expected
