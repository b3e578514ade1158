"""Work in a copy of the process. Each case runs in an interpreter that has a single thread."""

import shutil
import subprocess
import sys
import textwrap

import pytest

from tests.archrel.caching.test_warm_runs import FILES

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")


def printed(script):
    start = "import os, threading, time\nfrom archrel.caching.aside import Aside\n"
    command = [sys.executable, "-c", start + textwrap.dedent(script)]
    return subprocess.check_output(command, text=True, timeout=60).splitlines()


def test_a_copy_tells_its_progress_and_its_result_or_leaves_the_work_undone():
    script = """
        def work(progress, hand_over):
            hand_over(bytes(1_000_000))
            progress("step", 1, 2)
            hand_over(str(os.getpid()).encode())

        aside = Aside(work)
        print(len(aside.result(print)), int(aside.result(print)) != os.getpid())
        print(Aside(lambda *_: 1 / 0).result(print))
        print(Aside(lambda *_: os.kill(os.getpid(), 9)).result(print))
        Aside(lambda *_: time.sleep(600)).stop()
        threading.Thread(target=time.sleep, args=(600,), daemon=True).start()
        print(Aside(work).result(print))
    """
    assert printed(script) == ["step 1 2", "1000000 True", "None", "None", "None"]


def test_the_result_is_the_same_for_any_number_of_jobs(write_project):
    command = [sys.executable, "-m", "archrel", "analyze", write_project(FILES), "--json", "-"]
    alone, shared = (
        subprocess.check_output([*command, "--no-cache", "--jobs", jobs]) for jobs in "12"
    )
    assert alone == shared


def test_a_value_is_made_here_if_the_copy_cannot_make_it():
    script = """
        from archrel.caching.aside import meanwhile

        here = os.getpid()
        for make in (lambda: os.getpid() != here, lambda: os.getpid() == here or os._exit(1)):
            with meanwhile(make, bool, pays=True) as value:
                print(value())
    """
    assert printed(script) == ["True", "True"]


def test_a_copy_ends_with_its_parent():
    """Otherwise it would hold the output open beyond the time limit."""
    assert printed("aside = Aside(lambda *_: time.sleep(90))\nos._exit(0)") == []


def test_a_map_keeps_its_order_whoever_makes_each_value():
    script = """
        from archrel.caching.aside import map_aside

        for processes in (1, 3, 9):
            made = map_aside(lambda n: (n * n, os.getpid()), range(7), tuple[int, int], processes)
            print([square for square, _ in made], len({maker for _, maker in made}))
    """
    assert printed(script) == [f"[0, 1, 4, 9, 16, 25, 36] {makers}" for makers in (1, 3, 7)]


def test_large_projects_give_the_same_for_any_number_of_jobs(write_project, tmp_path):
    """With limits so low that this one is shared out as they are."""
    base = write_project(FILES)
    head = shutil.copytree(base, tmp_path / "head")
    (head / "shop/store.py").write_text("def load(path):\n    return 1 / len(path)\n")

    def results(jobs):
        return printed(f"""
            import archextract.exceptions.assess, archrel.caching.aside, archrel.cli.main

            archextract.exceptions.assess.SHARD_OPERATIONS = 30
            archrel.caching.aside._MANY_FUNCTIONS = 1
            for command in (["analyze", {str(base)!r}], ["diff", {str(base)!r}, {str(head)!r}]):
                flags = ["--json", "-", "--no-cache", "--jobs", "{jobs}"]
                archrel.cli.main.cli([*command, *flags], standalone_mode=False)
        """)

    assert results(1) == results(3)
