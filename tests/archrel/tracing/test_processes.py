import json
import os
import signal
import subprocess
import sys

import pytest

from tests.archrel.tracing.interpreters import INTERPRETERS

every_python = pytest.mark.parametrize("python", INTERPRETERS)
posix = pytest.mark.skipif(os.name != "posix", reason="needs fork and a shell")


@every_python
def test_calls_are_recorded_as_the_source_names_them(write_project, trace, python):
    folder = write_project({
        "app.py": """
            import contextlib, threading
            import lib

            @contextlib.contextmanager
            def opened():
                yield lib.helper()

            class Shape:
                size = lib.in_class_body()
                def area(self):
                    def inner():
                        return [lib.helper() for _ in range(2)]
                    return inner()

            def work(): pass
            def unused(): pass

            def main():
                with opened():
                    Shape().area()
                sorted([1], key=lambda x: x)
                thread = threading.Thread(target=work)
                thread.start()
                thread.join()
                lib.both()

            main()
        """,
        "lib.py": """
            def helper(): pass
            def in_class_body(): pass
            def table(): pass
            def leaf(): pass
            def both(): leaf()
            TABLE = table(), both()
        """,
    })  # fmt: skip
    usage = trace(folder, "app.py", program=python)
    lambda_name = next(name for name in usage.reached if "lambda" in name)
    assert set(usage.calls) == {
        ("app.py:<module>", "lib.py:<module>"),
        ("app.py:<module>", "in_class_body"),
        ("app.py:<module>", "main"),
        ("lib.py:<module>", "table"),
        ("lib.py:<module>", "both"),
        ("both", "leaf"),
        ("main", "both"),
        ("main", "opened"),
        ("main", "work"),
        ("main", "Shape.area"),
        ("main", lambda_name),
        ("opened", "helper"),
        ("Shape.area", "Shape.area.inner"),
        ("Shape.area.inner", "helper"),
    }
    assert usage.indirect == {("main", "opened"), ("main", "work")}
    assert usage.starts == {"app.py:<module>": 1}
    assert usage.on_import == {"lib.py:<module>", "table", "both", "leaf"}
    assert usage.only_on_import == {"lib.py:<module>", "table"}
    assert (usage.runs, usage.failures, usage.warnings) == (1, 0, ())


@posix
@every_python
def test_each_process_is_a_run_that_passes_fails_or_refuses(write_project, trace, python):
    folder = write_project({
        "app.py": """
            import os, sys
            def good(): pass
            def bad(): pass
            how = sys.argv[1]
            (good if how.startswith("ok") else bad)()
            if how == "raise": raise ValueError
            if how == "exit": sys.exit(3)
            if how == "text": raise SystemExit("no")
            if how == "abrupt": os._exit(1)
            if how == "killed": os.kill(os.getpid(), 9)
            if how == "ok-abrupt": os._exit(0)
            if how == "ok-exit": raise SystemExit(0)
            if how == "ok-caught":
                try: sys.exit(1)
                except SystemExit: pass
        """
    })  # fmt: skip
    ways = "raise exit text abrupt killed ok ok-abrupt ok-exit ok-caught"
    script = f"for how in {ways}; do {python} app.py $how; done; {python} -m app exit"
    usage = trace(folder, "-c", script, program="sh")
    assert (usage.runs, usage.failures, usage.refusals, usage.status) == (10, 2, 4, 3)
    assert (usage.crashes, usage.unplaced) == ({("app.py:<module>", 6, "ValueError"): 1}, 1)
    assert (usage.reached["good"], usage.reached["bad"]) == (4, 6)
    assert usage.distinct == [4, 6]


@posix
@every_python
def test_workers_belong_to_the_run_that_starts_them(write_project, trace, python):
    folder = write_project({
        "app.py": """
            import multiprocessing, os, subprocess, sys
            def forked(): pass
            def fork(x): pass
            def spawn(x): pass
            def forkserver(x): pass
            if __name__ == "__main__":
                if os.fork() == 0:
                    forked()
                    os._exit(0)
                os.wait()
                for job in (fork, spawn, forkserver):
                    with multiprocessing.get_context(job.__name__).Pool(1) as pool:
                        pool.map(job, [1])
                subprocess.run([sys.executable, "tool.py"], env={}, check=True)
        """,
        "tool.py": "def tool(): pass\ntool()\n",
    })  # fmt: skip
    usage = trace(folder, "app.py", program=python)
    assert (usage.runs, usage.failures, usage.distinct) == (2, 0, [1, 1])
    assert {usage.reached[f] for f in ("forked", "fork", "spawn", "forkserver", "tool")} == {1}


def test_output_and_status_pass_through_and_other_sitecustomize_runs(write_project, tmp_path):
    folder = write_project({
        "app.py": """
            import sys, sitecustomize, json
            print(input(), sitecustomize.MARK, json.MARK, sys.argv[1:])
            print("err", file=sys.stderr)
            sys.exit(7)
        """,
        "json.py": "MARK = 'own'\n",
    })  # fmt: skip
    site = write_project({"sitecustomize.py": "MARK = 'theirs'\n"}, "site")
    file = tmp_path / "t.trace"
    command = [sys.executable, "-m", "archrel", "trace", "-o", file, "--", sys.executable]
    done = subprocess.run(
        [*command, folder / "app.py", "-o", "--help"],
        input="in\n",
        capture_output=True,
        text=True,
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": os.pathsep.join([str(site), *sys.path])},
    )
    assert (done.returncode, done.stdout) == (7, "in theirs own ['-o', '--help']\n")
    assert done.stderr.startswith("err\narchrel: Traced 1 run (0 failed, 1 refused)")
    assert str(tmp_path) not in file.read_text()
    assert "project/app.py" in [f["path"] for f in json.loads(file.read_text())["files"]]


@posix
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_a_server_that_is_told_to_stop_leaves_a_trace(write_project, stop):
    folder = write_project({"serve.py": "print('up', flush=True)\ninput()\n"})
    command = [sys.executable, "-m", "archrel", "trace", "-o", "t", sys.executable, "serve.py"]
    with subprocess.Popen(
        command,
        cwd=folder,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as tracing:
        tracing.stdout.readline()
        os.killpg(tracing.pid, stop)
        assert tracing.wait() == 128 + stop
    assert [run["failed"] for run in json.loads((folder / "t").read_text())["runs"]] == [False]


def test_an_installed_copy_stands_for_the_source(write_project, trace, monkeypatch):
    package = {"shop/__init__.py": "", "shop/cart.py": "def total():\n    return 1\n"}
    folder = write_project({f"src/{path}": text for path, text in package.items()})
    library = {"other.py": "import shop.cart\ndef go(): shop.cart.total()\n"}
    installed = write_project(package | library, "site-packages")
    monkeypatch.setenv("PYTHONPATH", str(installed))
    for analysed in (folder, folder / "src", folder / "src/shop"):
        usage = trace(folder, "-c", "import other; other.go()", analysed=analysed)
        assert (usage.starts["total"], usage.warnings) == (1, ())


def test_the_garbage_collector_makes_no_calls(write_project, trace):
    source = """
        import gc
        class Ring:
            def __del__(self): pass
        def innocent(): gc.collect()
        ring = Ring()
        ring.next, ring = ring, None
        innocent()
    """
    usage = trace(write_project({"app.py": source}), "app.py")
    assert set(usage.calls) == {("app.py:<module>", "innocent")}


def test_recording_goes_on_when_another_tool_takes_the_trace_hook(write_project, trace):
    source = "def f():\n    return 1\nf()\n"
    usage = trace(write_project({"app.py": source}), "-m", "coverage", "run", "app.py")
    assert usage.reached["f"] == 1


def test_a_command_that_records_nothing_keeps_the_earlier_trace(run, tmp_path):
    (tmp_path / "t.trace").write_text("earlier")
    result = run("trace", "-o", "t.trace", "--", sys.executable, "-I", "-c", "exit(4)")
    assert result.exit_code == 4
    assert "No Python process was recorded" in result.stderr
    assert (tmp_path / "t.trace").read_text() == "earlier"


@pytest.mark.parametrize(
    ("output", "program", "cause"),
    [
        ("t.trace", "./absent", "Cannot run ./absent"),
        ("absent/t.trace", sys.executable, "does not exist"),
        ("-", sys.executable, "Standard output belongs"),
    ],
)
def test_what_cannot_be_traced_is_refused_before_it_runs(run, tmp_path, output, program, cause):
    result = run("trace", "-o", output, "--", program, "-c", "open('ran', 'w')")
    assert result.exit_code == 2
    assert cause in result.stderr
    assert not (tmp_path / "ran").exists()


def test_a_script_given_as_the_output_is_not_overwritten(write_project, run):
    script = write_project({"app.py": "print(1)\n"}) / "app.py"
    done = run("trace", "-o", script, "--", sys.executable, script)
    assert (done.exit_code, script.read_text()) == (2, "print(1)\n")
