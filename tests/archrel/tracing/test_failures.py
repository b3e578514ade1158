"""Which exits are refusals, and which exception a failed process is charged with."""

import os

import pytest

from tests.archrel.tracing.interpreters import INTERPRETERS

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs a shell")

APP = """
    import json, os, sys
    class Refusal(Exception): pass
    PLANNED = (Refusal,)
    def bug(): return {}["a secret"]
    def other_bug(): return 1 / 0
    def refuse(): raise Refusal("No project started")
    def report():
        try: other_bug()
        except ZeroDivisionError: pass

    def by_status(work):
        try:
            work()
            status = 0
        except PLANNED:
            status = 1
        except Exception:
            status = 1
            report()
        return status

    def in_handler(work):
        try: work()
        except Refusal: sys.exit("no")
        except: sys.exit("sorry")

    def after_handler(work):
        try: work()
        except Exception: report()
        os._exit(2)

    def for_each(work):
        def attempt(job):
            try: job()
            except Exception: return 1
            return 0
        return attempt(report) or attempt(work)

    def carries_on(work):
        try: config = work()
        except Exception: config = None
        if config is None: return 1
        return 0

    def wrapped(work):
        try: work()
        except KeyError as error: raise Refusal() from error

    def in_library(work): json.loads("{")

    sys.exit(globals()[sys.argv[1]](globals()[sys.argv[2]]))
"""


def each(python, *runs):
    return "; ".join(f"{python} app.py {run}" for run in runs)


@pytest.mark.parametrize("python", INTERPRETERS)
def test_a_catch_all_that_exits_hides_no_crash(write_project, trace, python, tmp_path):
    ways = ("by_status", "in_handler", "after_handler", "for_each")
    script = each(python, *(f"{way} bug" for way in ways), "wrapped bug", "in_library bug")
    usage = trace(write_project({"app.py": APP}), "-c", script, program="sh")
    assert usage.crashes == {
        ("bug", 4, "KeyError"): 4,
        ("wrapped", 47, "Refusal"): 1,
        ("in_library", 49, "json.decoder.JSONDecodeError"): 1,
    }
    assert (usage.runs, usage.failures, usage.refusals) == (6, 6, 0)
    assert "secret" not in (tmp_path / "run.trace").read_text()


@pytest.mark.parametrize("python", INTERPRETERS)
def test_an_exit_on_purpose_is_a_refusal(write_project, trace, python):
    script = each(python, "by_status refuse", "in_handler refuse", "carries_on bug")
    usage = trace(write_project({"app.py": APP}), "-c", script, program="sh")
    assert (usage.runs, usage.failures, usage.refusals) == (3, 0, 3)


def test_chosen_statuses_count_as_failures(write_project, trace):
    folder = write_project({"app.py": "import sys\nsys.exit(int(sys.argv[1]))\n"})
    script = each(INTERPRETERS[0], 2, 70)
    usage = trace(folder, "-c", script, program="sh", failure_statuses=[70])
    assert (usage.failures, usage.refusals, usage.unplaced) == (1, 1, 1)


def test_each_member_of_a_group_is_recorded(write_project, trace):
    source = """
        import asyncio
        async def first(): raise KeyError
        async def second(): raise ValueError
        async def main():
            async with asyncio.TaskGroup() as group:
                group.create_task(first()), group.create_task(second())
        asyncio.run(main())
    """
    usage = trace(write_project({"app.py": source}), "app.py")
    assert usage.crashes == {("first", 2, "KeyError"): 1, ("second", 3, "ValueError"): 1}
    assert usage.failures == 1


def test_tracing_keeps_no_frame_alive(write_project, trace):
    source = """
        import weakref
        class Resource: pass
        def fail(resource): raise KeyError
        def main():
            resource = Resource()
            try: fail(resource)
            except Exception: pass
            return weakref.ref(resource)
        assert main()() is None
    """
    assert trace(write_project({"app.py": source}), "app.py").status == 0
