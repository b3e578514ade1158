"""Methods, decorators, implicit calls and callbacks, each beside a callee that is not linked."""

import textwrap

import pytest

from tests.archextract.linking.graphs import callees, calls_of, linked


def with_methods(*names):
    """A class `K` with these methods, and another with the same that no one uses."""
    body = "".join(f" def {name}(self, *more): return self\n" for name in names)
    return f"class K:\n{body}class Other:\n{body}"


WRAPPER = """
import functools
def logged(f):
    @functools.wraps(f)
    def wrapper(*args, **kwargs): return f(*args, **kwargs)
    return wrapper
"""
TWO = "def a(*x): return 1\ndef b(*x): return 2\n"

CASES = {
    "diamond": (
        """
        class Top:
            def go(self): return 1
        class Left(Top): pass
        class Right(Top):
            def go(self): return 2
        class Both(Left, Right): pass
        def main(): Both().go()
        """,
        "Right.go",
    ),
    "override": (
        """
        class Base:
            def go(self): return 1
        class Sub(Base):
            def go(self): return 2
        class Leaf(Sub):
            def go(self): return 3
        def main(x: Sub): x.go()
        """,
        "Leaf.go Sub.go",
    ),
    "abstract method": (
        """
        class Base:
            def go(self): raise NotImplementedError
        class Sub(Base):
            def go(self): return 2
        def main(x: Base): x.go()
        """,
        "Sub.go",
    ),
    "class and static methods": (
        """
        class K:
            @classmethod
            def make(cls): return cls()
            @staticmethod
            def run(f): return f
            def go(self): return 1
            def stop(self): return 1
        def main(): K.run(K.make().go)()
        """,
        "K.go K.make K.run",
    ),
    "private name": (
        "class K:\n def __go(self): return 1\ndef main(): K()._K__go(), K().__stop()",
        "K.__go",
    ),
    "constructor": (
        with_methods("__new__", "__init__") + "def main(): K()",
        "K.__init__ K.__new__",
    ),
    "raise": (with_methods("__init__") + "def main(): raise K", "K.__init__"),
    "call": (with_methods("__call__") + "def main(k: K): k()", "K.__call__"),
    "with": (
        with_methods("__enter__", "__exit__", "__aenter__") + "def main():\n with K(): pass",
        "K.__enter__ K.__exit__",
    ),
    "async with": (
        with_methods("__enter__", "__aenter__", "__aexit__")
        + "async def main():\n async with K(): pass",
        "K.__aenter__ K.__aexit__",
    ),
    "iteration": (
        with_methods("__iter__", "__next__", "__getitem__") + "def main(): list(K())",
        "K.__iter__ K.__next__",
    ),
    "operator": (
        with_methods("__add__", "__radd__", "__sub__") + "def main(): K() + 1",
        "K.__add__",
    ),
    "reflected operator": (
        with_methods("__mul__", "__rmul__") + "def main(): 2 * K()",
        "K.__rmul__",
    ),
    "in place": (with_methods("__add__", "__iadd__") + "def main(k: K): k += 1", "K.__iadd__"),
    "comparison": (with_methods("__eq__", "__lt__") + "def main(): K() != 1", "K.__eq__"),
    "identity test": (with_methods("__eq__", "__bool__") + "def main(): K() is None", ""),
    "truth": (with_methods("__bool__", "__len__") + "def main():\n if K(): pass", "K.__bool__"),
    "truth by length": (with_methods("__len__") + "def main(): return not K()", "K.__len__"),
    "len": (with_methods("__bool__", "__len__") + "def main(): len(K())", "K.__len__"),
    "contains": (
        with_methods("__contains__", "__iter__") + "def main(): 1 in K()",
        "K.__contains__",
    ),
    "items": (
        with_methods("__getitem__", "__setitem__", "__delitem__") + "def main(k: K): k[1] = k[2]",
        "K.__getitem__ K.__setitem__",
    ),
    "str": (with_methods("__str__", "__repr__") + "def main(): f'{K()}'", "K.__str__"),
    "repr": (with_methods("__str__", "__repr__") + "def main(): '%r' % K()", "K.__repr__"),
    "getattr hook": (with_methods("__getattr__") + "def main(): K().missing", "K.__getattr__"),
    "no getattr hook": (with_methods("__getattr__", "go") + "def main(): K().go", ""),
    "property": (
        """
        class K:
            @property
            def x(self): return 1
            @x.setter
            def x(self, value): return 1
            @property
            def y(self): return 1
            @y.setter
            def y(self, value): return 1
        def main(k: K): k.y = k.x
        """,
        "K.x K.y#2",
    ),
    "cached property": (
        "import functools\nclass K:\n @functools.cached_property\n def x(self): return 1\n"
        "def main(): K().x",
        "~K.x",
    ),
    "descriptor": (
        with_methods("__get__", "__set__") + "class H:\n x = K()\ndef main(): H().x",
        "K.__get__",
    ),
    "descriptor as decorator": (
        """
        class lazy:
            def __init__(self, f): self.f = f
            def __get__(self, obj, cls): return self.f(obj)
        class K:
            @lazy
            def x(self): return 1
            @lazy
            def y(self): return 1
        def main(): K().x
        """,
        "~K.x lazy.__get__",
    ),
    "post init": (
        """
        from dataclasses import dataclass, field
        def empty(): return []
        @dataclass
        class K:
            xs: list = field(default_factory=empty)
            def __post_init__(self): return 1
        class Plain:
            def __post_init__(self): return 1
        def main(): K(), Plain()
        """,
        "~K.__post_init__ ~empty",
    ),
    "metaclass call": (
        "class M(type):\n def __call__(cls): return 1\n def __new__(m): return 1\n"
        "class K(metaclass=M): pass\ndef main(): K()",
        "M.__call__",
    ),
    "class creation": (
        """
        class M(type):
            def __new__(m, *args): return 1
            def __call__(cls): return 1
        class Base(metaclass=M):
            def __init_subclass__(cls): return 1
        def main():
            class K(Base): pass
        """,
        "Base.__init_subclass__ M.__new__",
    ),
    "resumed generator": (
        "def gen(): yield 1\ndef other(): yield 2\ndef main(xs): list(xs)\nmain(gen())",
        "gen",
    ),
    "generator that is handed on": ("def gen(): yield 1\ndef main(): return gen()", "~gen"),
    "shared decorator": (
        WRAPPER + "@logged\ndef a(): return 1\n@logged\ndef b(): return 2\ndef main(): a()",
        "~a logged.wrapper",
    ),
    "result through a shared decorator": (
        WRAPPER + TWO + "@logged\ndef x(): return a\n@logged\ndef y(): return b\ndef main(): x()()",
        "a logged.wrapper ~x",
    ),
    "decorator by assignment": (
        WRAPPER + TWO + "a = logged(a)\nb = logged(b)\ndef main(): a()",
        "~a logged.wrapper",
    ),
    "decorator with optional arguments": (
        """
        def retry(f=None, times=1):
            def decorator(func): return retry(func, times)
            def wrapper(*args): return f(*args)
            return decorator if f is None else wrapper
        @retry
        def a(): return 1
        @retry(times=2)
        def b(): return 1
        def main(): a(), b()
        """,
        "~a ~b retry.wrapper",
    ),
    "unknown decorator": ("@unheard_of\ndef a(): return 1\ndef main(): a()", "a"),
    "lru_cache": (
        "from functools import lru_cache\n@lru_cache(1)\ndef a(): return 1\n"
        "@lru_cache(1)\ndef b(): return 1\ndef main(): a()",
        "a",
    ),
    "contextmanager": (
        with_methods("go") + "import contextlib\n@contextlib.contextmanager\ndef cm(): yield K()\n"
        "def main():\n with cm() as k: k.go()",
        "K.go ~cm",
    ),
    "singledispatch": (
        """
        from functools import singledispatch
        @singledispatch
        def show(x): return 1
        @singledispatch
        def hide(x): return 1
        @show.register(int)
        def show_int(x): return 1
        @hide.register
        def hide_int(x: int): return 1
        def main(x): show(x)
        """,
        "~show ~show_int",
    ),
    "dispatch table": (TWO + "def c(): return 3\nT = {1: a, 2: c}\ndef main(k): T[k]()", "a c"),
    "registry": (
        """
        HANDLERS = {}
        def handles(name):
            def register(f):
                HANDLERS[name] = f
                return f
            return register
        @handles("x")
        def a(): return 1
        def b(): return 2
        def main(name): HANDLERS[name]()
        """,
        "a",
    ),
    "built name": (
        with_methods("visit_x", "visit_y", "leave_x") + "def main(n): getattr(K(), 'visit_' + n)()",
        "K.visit_x K.visit_y",
    ),
    "formatted name": (
        with_methods("x_done", "x_failed") + "def main(n): getattr(K(), f'{n}_done')()",
        "K.x_done",
    ),
    "name as argument": (
        with_methods("go", "stop") + "def main(name): getattr(K(), name)()\nmain('go')",
        "K.go",
    ),
    "name in globals": (
        TWO + "def do_x(): return 1\ndef main(n): globals()['do_%s' % n]()",
        "do_x",
    ),
    "sorted": (TWO + "def main(xs): sorted(xs, key=a), isinstance(xs, b)", "a"),
    "map": (TWO + "def main(xs): map(a, xs), [b]", "a"),
    "sort": (TWO + "def main(xs): xs.sort(key=a), xs.append(b)", "a"),
    "re.sub": ("import re\n" + TWO + "def main(s): re.sub('x', a, s), print(b)", "~a"),
    "compiled sub": ("import re\nR = re.compile('x')\n" + TWO + "def main(s): R.sub(a, s)", "a"),
    "thread": (
        "import threading, inspect\n"
        + TWO
        + "def main(): threading.Thread(target=a), inspect.signature(b)",
        "~a",
    ),
    "executor": (
        "from concurrent.futures import ThreadPoolExecutor\n" + TWO + "def main():\n"
        " with ThreadPoolExecutor() as pool: pool.submit(a)",
        "~a",
    ),
    "thread subclass": (
        "import threading\nclass T(threading.Thread):\n def run(self): return 1\n"
        " def walk(self): return 1\ndef main(): T().start()",
        "~T.run",
    ),
    "NodeVisitor": (
        "import ast\nclass V(ast.NodeVisitor):\n def visit_Name(self, n): return 1\n"
        " def report(self): return 1\ndef main(tree): V().visit(tree)",
        "~V.visit_Name",
    ),
    "HTMLParser": (
        "from html.parser import HTMLParser\nclass P(HTMLParser):\n"
        " def handle_data(self, d): return 1\n def handle_other(self): return 1\n"
        "def main(text): P().feed(text)",
        "~P.handle_data",
    ),
    "Mapping mixin": (
        "from collections.abc import Mapping\nclass M(Mapping):\n"
        " def __getitem__(self, k): return 1\n def __len__(self): return 1\ndef main(): M().get(1)",
        "~M.__getitem__",
    ),
    "unknown name": (
        with_methods(*"ABCDEFGH", "helper")
        + "class L(K):\n def pick(self, n): return self.helper() and getattr(self, n.kind)\n"
        + "def main(node): L().pick(node)()",
        "K.A K.B K.C K.D K.E K.F K.G K.H L.pick",
    ),
    "torch module": (
        "from torch import nn\nclass Net(nn.Module):\n def forward(self): return 1\n"
        "class Plain:\n def forward(self): return 1\n"
        "def main(): nn.ModuleDict(dict(net=Net())).net(), Plain()()",
        "~Net.forward",
    ),
    "rows of a model": (
        "from django.db import models\nclass A(models.Model):\n def go(self): return 1\n"
        "class B(models.Model):\n def go(self): return 1\n"
        "def main(): A.objects.filter().first().go()",
        "A.go",
    ),
    "a framework's instance of a model": (
        "import django\nclass A(django.Model):\n def follow(self): return 1\n"
        "class Plain:\n def rare(self): return 1\n"
        "def main(): django.user().profile.follow(), django.other().rare()",
        "A.follow",
    ),
    "the logged-in user": (
        "from flask_login import UserMixin, current_user\nclass A(UserMixin):\n"
        " def follow(self): return 1\n def unfollow(self): return 1\n"
        "def main(): current_user.is_authenticated and current_user.follow()",
        "A.follow",
    ),
    "a visitor's argument": (
        "class Leaf:\n def split(self): return 1\nclass Tree:\n def split(self): return 1\n"
        "class V:\n def visit_Leaf(self, node): return node\n"
        " def visit_Tree(self, node): return [node][0]\n"
        "def main(x): V().visit_Tree(x).split()",
        "Tree.split V.visit_Tree",
    ),
    "kept by another package": (
        "import click\n" + TWO + "def main(): click.Group().add_command(a)",
        "",
    ),
}


@pytest.mark.parametrize(("source", "expected"), CASES.values(), ids=CASES)
def test_main_calls_exactly(write_project, source, expected):
    assert callees(linked(write_project, textwrap.dedent(source)), "main") == expected


def test_a_mixin_reaches_the_classes_that_it_is_mixed_with(write_project):
    program = linked(
        write_project,
        """
        class Mixin:
            def save(self): return super().save(), self.check()
        class Model:
            def save(self): return 1
            def check(self): return 1
        class Stranger:
            def save(self): return 1
            def check(self): return 1
        class User(Mixin, Model): pass
        """,
    )
    assert callees(program, "Mixin.save") == "Model.check Model.save"


def test_a_decorated_call_names_its_wrappers_outermost_first(write_project):
    source = WRAPPER + WRAPPER.replace("logged", "timed") + "@logged\n@timed\ndef a(): return 1\n"
    program = linked(write_project, source + "def main(): a()")
    call = calls_of(program, "main")["a"]
    through = [program.functions[index].facts.qualname for index in call.through]
    assert (call.resolution, call.share) == ("decorated", 1)
    assert through == ["logged.wrapper", "timed.wrapper"]
    assert calls_of(program, "timed.wrapper")["a"].resolution == "wrapped"


def test_alternatives_split_a_share_and_steps_do_not(write_project):
    program = linked(
        write_project,
        """
        class Base:
            def __new__(cls): return 1
            def __init__(self): return None
            def go(self): return 1
            def main(self): self.go(), Base()
        class One(Base):
            def go(self): return 1
        class Two(Base):
            def go(self): return 1
        """,
    )
    shares = {name: call.share for name, call in calls_of(program, "Base.main").items()}
    expected = {"Base.go": 0.6, "One.go": 0.2, "Two.go": 0.2}
    assert shares == expected | {"Base.__new__": 1, "Base.__init__": 1}


def test_self_is_of_no_subclass_that_replaces_the_method(write_project):
    program = linked(
        write_project,
        """
        class Base:
            def main(self): return self.step()
            def step(self): return 1
        class Replaces(Base):
            def main(self): return 1
            def step(self): return 1
        class Extends(Base):
            def main(self): return super().main()
            def step(self): return 1
        """,
    )
    assert callees(program, "Base.main") == "Base.step Extends.step"


WIDE = "class Base:\n def go(self): return 1\n" + "".join(
    f"class S{i}(Base):\n def go(self): return 1\n" for i in range(5)
)
OVERRIDES = "S0.go S1.go S2.go S3.go S4.go"


def test_a_lone_dispatcher_keeps_its_long_shots(write_project):
    program = linked(write_project, WIDE + "def main(x: Base): x.go()\nS0().go()")
    assert callees(program, "main") == f"Base.go {OVERRIDES}"


def test_of_several_dispatchers_the_likeliest_keeps_its_long_shots(write_project):
    source = "def seldom(x: Base, y):\n if y: x.go()\ndef always(x: Base): x.go()"
    program = linked(write_project, WIDE + source)
    assert callees(program, "always") == f"Base.go {OVERRIDES}"
    assert callees(program, "seldom") == "Base.go"
