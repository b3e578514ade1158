import pytest

from tests.archrel.tracing.interpreters import INTERPRETERS

LIBRARY = """
    def common(): pass
    def rare(): pass
    def child(): pass
    def collected(): return [1, 2]
    def apply(callback): callback()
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
    assert (usage.runs, usage.failures, usage.status) == (5, 1, 1)
    assert usage.reached == {"common": 3, "rare": 1, "apply": 1, "child": 1, "lib.py:<module>": 1}
    assert usage.only_on_import == {"lib.py:<module>", "collected"}
    assert usage.indirect == {("apply", "rare")}
    assert usage.starts["common"] == 3
    assert usage.distinct == [1, 1, 3]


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
    assert usage.reached == {"common": 5, "rare": 1}
    assert usage.on_import == {"lib.py:<module>"}
