"""Notes which functions of one source tree each run of an application reaches.

    python run_recorder.py ROOT OUTPUT command MODULE:FUNCTION ARGUMENT...
    python run_recorder.py ROOT OUTPUT fava LEDGER REQUEST...

It runs in the application's own environment, and adds a line of JSON to OUTPUT for each run.
"""

import importlib
import inspect
import json
import sys
import threading
from contextlib import contextmanager
from pathlib import Path

ROOT, OUTPUT, MODE, SUBJECT, *ARGUMENTS = sys.argv[1:]


@contextmanager
def one_run():
    reached = set()

    def on_event(frame, event, _):
        code = frame.f_code
        is_def = code.co_flags & inspect.CO_OPTIMIZED and not code.co_name.startswith("<")
        if event == "call" and is_def and code.co_filename.startswith(ROOT):
            reached.add((code.co_filename[len(ROOT) + 1 :], code.co_firstlineno))

    threading.setprofile(on_event)
    sys.setprofile(on_event)
    try:
        yield
    finally:
        sys.setprofile(None)
        with Path(OUTPUT).open("a") as output:
            print(json.dumps(sorted(reached)), file=output)


def command():
    module, _, function = SUBJECT.partition(":")
    sys.argv = [module.partition(".")[0], *ARGUMENTS]
    with one_run():
        sys.exit(getattr(importlib.import_module(module), function)())


def fava():
    """Starting the server is no request."""
    create_app = importlib.import_module("fava.application").create_app
    client = create_app([str(Path(SUBJECT).resolve())], load=True).test_client()
    for request in ARGUMENTS:
        method, path, *body = request.split(" ", 2)
        with one_run():
            response = client.open(path, method=method, json=json.loads(*body) if body else None)
            response.get_data()
        if response.status_code >= 400:
            print(response.status_code, request, file=sys.stderr)


{"command": command, "fava": fava}[MODE]()
