"""Values that are followed. In each case `main` could be linked to `B.go` or `b`, and must not."""

import textwrap

import pytest

from tests.archextract.linking.graphs import callees, calls_of, linked

PRELUDE = """
import copy, functools, typing
from collections import defaultdict, deque
def a(): return 1
def b(): return 2
class A:
    def go(self): return 1
class B:
    def go(self): return 2
class C:
    def go(self): return 3
class D:
    def go(self): return 4
"""

CASES = {
    "assignment": ("def main():\n f = b\n f = a\n f()", "a"),
    "branches": ("def main(x):\n f = b\n if x: f = a\n else: return\n f()", "a"),
    "loop": ("def main(xs):\n f = None\n g = b\n for x in xs:\n  f()\n  f = a", "a"),
    "parameter": ("def main(f, g): f()\nmain(a, b)", "a"),
    "keyword": ("def main(f, g): f()\nmain(g=b, f=a)", "a"),
    "default": ("def main(f=a, g=b): f()", "a"),
    "star arguments": ("def main(f, g): f()\ndef on(*args): main(*args)\non(a, b)", "a"),
    "star keywords": ("def main(f, g): f()\ndef on(**kw): main(**kw)\non(f=a, g=b)", "a"),
    "return": ("def one(): return a\ndef two(): return b\ndef main(): one()()", "a one"),
    "identity": ("def same(x): return x\nsame(b)\ndef main(): same(a)()", "a same"),
    "field": (
        "class H:\n def __init__(self): self.x, self.y = A(), B()\ndef main(): H().x.go()",
        "A.go H.__init__",
    ),
    "like fields of two classes": (
        "class H: pass\nclass K: pass\nh, k = H(), K()\nh.x = a\nk.x = b\ndef main(): h.x()",
        "a",
    ),
    "list": ("xs, ys = [], []\nxs.append(a)\nys.append(b)\ndef main():\n for x in xs: x()", "a"),
    "tuple": ("def two(): return a, b\ndef main():\n f, g = two()\n f()", "a two"),
    "dict": ("T = {'x': a, 'y': b}\ndef main(): T['x']()", "a"),
    "dict items": ("T = {B(): A()}\ndef main():\n for k, v in T.items(): v.go()", "A.go"),
    "dict get": ("T, U = {'x': a}, {'x': b}\ndef main(k): T.get(k)()", "a"),
    "defaultdict": ("T = defaultdict(list)\nT[1].append(a)\ndef main(k): T[k][0]()", "a"),
    "deque": ("q = deque()\nq.append(A())\ndef main(): q.popleft().go()", "A.go"),
    "zip": ("def main():\n for x, y in zip([A()], [B()]): x.go()", "A.go"),
    "comprehension": ("def main(): return [x.go() for x in [c() for c in (A,)]]", "A.go"),
    "closure": (
        "def make(f, g):\n def inner(): return f\n return inner\ndef main(): make(a, b)()()",
        "a make make.inner",
    ),
    "global": ("def setup():\n global f, g\n f, g = a, b\ndef main(): f()", "a"),
    "shadowed name": ("def main(b): b()", ""),
    "shadowed built-in": ("def len(x): return 1\ndef main(): len(1), str(1)", "len"),
    "generator": ("def gen():\n yield A()\ndef main():\n for x in gen(): x.go()", "A.go gen"),
    "await": ("async def get(): return A()\nasync def main(): (await get()).go()", "A.go get"),
    "copy": ("def main(): copy.copy(A()).go()", "A.go"),
    "partial": ("def main(f, g): g()\nfunctools.partial(main, b)(a)", "a"),
    "partial is no call": ("def main(): return functools.partial(b)", ""),
    "annotation": ("def main(x: A): x.go()", "A.go"),
    "quoted annotation": ("def main(x: 'typing.Optional[A]'): x.go()", "A.go"),
    "union": ("def main(x: A | C | None): x.go()", "A.go C.go"),
    "alias": ("X = typing.Union[A, C]\ndef main(x: X): x.go()", "A.go C.go"),
    "container annotation": ("def main(x: dict[B, list[A]]): x[1][0].go()", "A.go"),
    "class annotation": ("def main(c: type[A]): c().go()", "A.go"),
    "result annotation": ("def get() -> A: ...\ndef main(): get().go()", "A.go get"),
    "declared field": ("class H:\n x: A\n y: B\ndef main(h: H): h.x.go()", "A.go"),
    "cast": ("def main(x): typing.cast(A, x).go()", "A.go"),
    "generic": (
        """
        T = typing.TypeVar("T")
        class Box(typing.Generic[T]):
            def put(self, x: T): self.x = x
            def take(self) -> T: return self.x
        Box().put(B())
        def main(box: Box[A]): box.take().go()
        """,
        "A.go Box.take",
    ),
    "protocol": (
        """
        class Runs(typing.Protocol):
            def run(self): ...
            def stop(self): ...
        class Fits:
            def run(self): return 1
            def stop(self): return 1
        class Half:
            def run(self): return 1
        def main(x: Runs): x.run()
        """,
        "Fits.run",
    ),
    "isinstance": ("def main(x: A | B):\n if isinstance(x, A): x.go()", "A.go"),
    "guard": ("def main(x: A | B):\n if not isinstance(x, A): return\n x.go()", "A.go"),
    "isinstance of an attribute": ("def main(x):\n if isinstance(x.y, A): x.y.go()", "A.go"),
    "match": ("def main(x: A | B):\n match x:\n  case A(): x.go()", "A.go"),
    "except": ("def main():\n try: pass\n except A as error: error.go()", "A.go"),
    "overload": (
        "@typing.overload\ndef f(x: int): ...\ndef f(x): return x\ndef main(): f(1)",
        "f",
    ),
    "record field": (
        "class R(typing.NamedTuple):\n f: object\n g: object\ndef main(): R(a, b).f()",
        "a",
    ),
    "guess": ("class E:\n def rare(self): return 1\ndef main(x): x.rare()", "E.rare"),
    "guess by all attributes": (
        "class E:\n size = 1\n def go(self): return 1\ndef main(x): x.size, x.go()",
        "E.go",
    ),
    "no guess among many": ("def main(x): x.go()", ""),
    "no guess for a common name": ("class E:\n def split(s): return 1\ndef main(x): x.split()", ""),
    "no guess on an outside value": (
        "import numpy\nclass E:\n def rare(self): return 1\ndef main(): numpy.ones(1).rare()",
        "",
    ),
}


@pytest.mark.parametrize(("source", "expected"), CASES.values(), ids=CASES)
def test_main_calls_exactly(write_project, source, expected):
    assert callees(linked(write_project, PRELUDE + textwrap.dedent(source)), "main") == expected


def test_a_guess_weighs_half_and_sites_are_counted(write_project):
    program = linked(
        write_project,
        """
        class E:
            def rare(self): return 1
        def main(x, y, z):
            x.rare()
            y.unheard_of()
            z.append(len(z))
        """,
    )
    call = calls_of(program, "main")["E.rare"]
    assert (call.resolution, call.share, call.line) == ("guess", 0.5, 4)
    assert (program.call_sites, program.guessed_sites, program.unresolved_sites) == (4, 1, 1)
