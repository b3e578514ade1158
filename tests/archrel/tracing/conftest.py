import sys

import pytest

from archrel.evidence.traces import read_traces
from archrel.tracing.session import trace_command
from tests.archrel.evidence.programs import by_name, name_of, program_of


class Usage:
    """A trace, read back with functions by name."""

    def __init__(self, traced, file, folder, failure_statuses=()):
        self.status, self.notes = traced.status, traced.notes
        program = program_of(folder)
        usage = read_traces([file], program, failure_statuses)
        self.runs, self.failures = usage.runs, usage.failures
        self.refusals, self.unplaced = usage.refusals, usage.unplaced
        self.crashes = {
            (name_of(program, site.function), site.line, site.type): count
            for site, count in usage.crashes.items()
        }
        self.wrong = {
            frozenset(name_of(program, f) for f in reached): n for reached, n in usage.wrong.items()
        }
        self.reached = by_name(program, usage.reached)
        self.starts = by_name(program, usage.starts)
        self.on_import = {name_of(program, f) for f in usage.on_import}
        self.only_on_import = {name_of(program, f) for f in usage.only_on_import}
        self.calls = {tuple(name_of(program, f) for f in c): n for c, n in usage.calls.items()}
        self.indirect = {tuple(name_of(program, f) for f in call) for call in usage.indirect}
        self.distinct = sorted(count for _, count in usage.distinct_runs)
        self.warnings = usage.warnings


@pytest.fixture
def trace(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTEST_DISABLE_PLUGIN_AUTOLOAD", "1")

    def record(folder, *arguments, program=sys.executable, analysed=None, failure_statuses=()):
        monkeypatch.chdir(folder)
        file = tmp_path / "run.trace"
        traced = trace_command([program, *arguments], str(file), folder)
        return Usage(traced, file, analysed or folder, failure_statuses)

    return record
