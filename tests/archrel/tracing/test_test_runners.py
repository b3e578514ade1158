import pytest

from tests.archrel.tracing.interpreters import INTERPRETERS

LIBRARY = """
    def common(): pass
    def rare(): pass
    def child(): pass
    def collected(): return [1, 2]
    def apply(callback): callback()
    def invert(n): return 1 / n
"""


@pytest.mark.parametrize("options", [(), ("-p", "xdist", "-n", "2")])
def test_each_pytest_test_is_a_run(write_project, trace, options):
    folder = write_project({
        "lib.py": LIBRARY,
        "conftest.py": "import lib\n",
        "tests/test_lib.py": """
            import subprocess, sys, unittest
            import pytest, lib

            @pytest.fixture
            def prepared(): lib.common()

            @pytest.mark.parametrize("n", lib.collected())
            def test_twice(prepared, n): pass

            def test_fails():
                lib.apply(lambda: lib.rare())
                assert False

            def test_crashes(): lib.invert(0)

            @pytest.mark.xfail
            def test_known(): lib.invert(0)

            def test_child():
                subprocess.run([sys.executable, "-c", "import lib; lib.child()"], check=True)

            def test_skipped():
                lib.rare()
                pytest.skip()

            class Case(unittest.TestCase):
                def test_case(self): lib.common()
        """,
    })  # fmt: skip
    usage = trace(folder, "-m", "pytest", "-q", *options)
    assert (usage.runs, usage.failures, usage.status) == (7, 2, 1)
    assert usage.crashes == {("invert", 6, "ZeroDivisionError"): 1}
    assert usage.wrong == {frozenset({"apply", "rare"}): 1}
    assert usage.reached.pop("invert") == 2
    assert usage.reached == {"common": 3, "rare": 1, "apply": 1, "child": 1, "lib.py:<module>": 1}
    assert usage.only_on_import == {"lib.py:<module>", "collected"}
    assert usage.indirect == {("apply", "rare")}
    assert usage.starts["common"] == 3
    assert usage.distinct == [1, 1, 2, 3]


@pytest.mark.parametrize("python", INTERPRETERS)
def test_each_unittest_test_is_a_run(write_project, trace, python):
    folder = write_project({
        "lib.py": LIBRARY,
        "test_lib.py": """
            import threading, unittest, lib

            class Case(unittest.TestCase):
                def setUp(self): lib.common()
                def test_passes(self): pass
                def test_fails(self): self.fail()
                def test_errs(self): raise ValueError
                def test_thread(self):
                    thread = threading.Thread(target=lib.rare)
                    thread.start()
                    thread.join()
                def test_subtest(self):
                    for n in range(2):
                        with self.subTest(n): self.fail()
                @unittest.skip("")
                def test_skipped(self): pass
        """,
    })  # fmt: skip
    usage = trace(folder, "-m", "unittest", program=python)
    assert (usage.runs, usage.failures) == (5, 3)
    assert (usage.wrong, usage.unplaced) == ({frozenset({"common"}): 2}, 1)
    assert usage.reached == {"common": 5, "rare": 1}
    assert usage.on_import == {"lib.py:<module>"}


CASES = """
    import lib
    from {base} import {name} as TestCase

    class First(TestCase):
        def test_passes(self): lib.common()
        def test_crashes(self): lib.invert(0)

    class Second(TestCase):
        def test_wrong(self): self.assertEqual(lib.invert(1), 2)
"""
MANAGE = """
    import django.conf, django.core.management
    django.conf.settings.configure()
    if __name__ == "__main__":
        django.core.management.execute_from_command_line()
"""


@pytest.mark.parametrize(
    ("base", "name", "command"),
    [
        ("unittest", "TestCase", "-m nose2"),
        ("twisted.trial.unittest", "TestCase", "-m twisted.trial ./test_lib.py"),
        ("django.test", "SimpleTestCase", "manage.py test --parallel 2"),
    ],
)
def test_other_runners_report_their_failures(write_project, trace, base, name, command):
    cases = CASES.format(base=base, name=name)
    folder = write_project({"lib.py": LIBRARY, "test_lib.py": cases, "manage.py": MANAGE})
    usage = trace(folder, *command.split())
    assert (usage.runs, usage.failures, usage.status) == (3, 2, 1)
    assert usage.crashes == {("invert", 6, "ZeroDivisionError"): 1}
    assert usage.wrong == {frozenset({"invert"}): 1}


def test_a_projects_base_class_for_tests_is_test_code(write_project, trace):
    folder = write_project({
        "shop/__init__.py": "",
        "shop/support.py": """
            import unittest
            def price(): return 1
            class Base(unittest.TestCase):
                def setUp(self): price()
                def check(self, value): assert value
        """,
        "test_shop.py": """
            from shop.support import Base
            class Case(Base):
                def test_wrong(self): self.check(0)
        """,
    })  # fmt: skip
    usage = trace(folder, "-m", "unittest")
    assert (usage.reached, usage.starts) == ({"price": 1}, {"price": 1})
    assert (usage.crashes, usage.wrong) == ({}, {frozenset({"price"}): 1})


@pytest.mark.parametrize(
    ("before", "after", "cause"),
    [("1 / 0", "", "failed before any test ran"), ("", "1 / 0", "runner itself crashed")],
)
def test_a_broken_test_run_keeps_the_earlier_trace(write_project, trace, before, after, cause):
    runner = """
        import unittest, lib
        {}
        unittest.FunctionTestCase(lib.common).run()
        {}
    """
    folder = write_project({"lib.py": LIBRARY, "go.py": runner.format("", "")})
    assert trace(folder, "go.py").runs == 1
    write_project({"go.py": runner.format(before, after).replace("common", "rare")})
    usage = trace(folder, "go.py")
    assert cause in usage.notes[-1]
    assert usage.reached == {"common": 1}
