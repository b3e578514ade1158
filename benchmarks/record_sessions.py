"""Records what applications run while they are used, by the commands or requests of a session.

    python -m benchmarks.record_sessions [RELEASE...]

This installs and runs other people's code, in a virtual environment of its own.
"""

import json
import os
import shlex
import shutil
import subprocess
import sys
import tempfile
import threading
import venv
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

from benchmarks.harness import release
from benchmarks.naming import Names

SESSIONS = Path(__file__).parent / "data" / "sessions"
RECORDER = Path(__file__).with_name("run_recorder.py")
APPLICATIONS = {
    "fava-1.30.5": ("fava", "ledger.beancount"),
    "httpie-3.2.4": ("command", "httpie.__main__:main"),
    "jrnl-4.2.1": ("command", "jrnl.main:run"),
    "td-watson-2.1.0": ("command", "watson.cli:cli"),
}


class Answering(SimpleHTTPRequestHandler):
    def do_POST(self) -> None:
        self.rfile.read(int(self.headers.get("Content-Length", 0)))
        self.do_GET()

    do_PUT = do_DELETE = do_POST

    def log_message(self, format: str, *args: object) -> None:
        pass


@contextmanager
def serving(folder: Path) -> Iterator[str]:
    """Something for httpie to talk to."""
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Answering, directory=folder)) as server:
        threading.Thread(target=server.serve_forever).start()
        try:
            yield f"127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


def record(name: str, scratch: Path) -> None:
    venv.create(scratch / "env", with_pip=True)
    python, root = str(scratch / "env" / "bin" / "python"), release(name)
    pin = "==".join(name.rsplit("-", 1))
    subprocess.run([python, "-m", "pip", "-q", "install", pin], check=True, capture_output=True)
    home, output = Path(shutil.copytree(SESSIONS / "home", scratch / "home")), scratch / "runs"
    environment = {
        "PATH": os.environ["PATH"],
        "HOME": str(home),
        "XDG_CONFIG_HOME": str(home / "config"),
        "PYTHONPATH": str(root),
        "PYTHONDONTWRITEBYTECODE": "1",
    }
    mode, subject = APPLICATIONS[name]
    with serving(home) as host:
        lines = (SESSIONS / f"{name}.txt").read_text().replace("HOST", host).splitlines()
        for arguments in map(shlex.split, lines) if mode == "command" else [lines]:
            command = [python, "-P", RECORDER, root, output, mode, subject, *arguments]
            done = subprocess.run(
                command, cwd=home, env=environment, input="", capture_output=True, text=True
            )
            if done.returncode or (mode != "command" and done.stderr):
                print(f"  {arguments[:4]} exited {done.returncode}: {done.stderr[-600:].strip()}")
    names, runs = Names(root), list(map(json.loads, output.read_text().splitlines()))
    counts = Counter(
        f for run in runs for f in {names.of(*place, "function") for place in run} if f
    )
    trace = {"tests": len(runs), "tests_reaching": dict(sorted(counts.items()))}
    (SESSIONS / f"{name}.json").write_text(json.dumps(trace, indent=0) + "\n")
    print(f"{name}: {len(runs)} runs reach {len(counts)} functions", flush=True)


if __name__ == "__main__":
    for chosen in sys.argv[1:] or APPLICATIONS:
        with tempfile.TemporaryDirectory() as folder:
            record(chosen, Path(folder))
