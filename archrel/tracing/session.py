"""Runs a command with the recorder in every Python that it starts, and saves the trace."""

import os
import shutil
import signal
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import msgspec

from archrel.errors import ArchrelError
from archrel.files import STANDARD_OUTPUT, check_writable, write_output
from archrel.tracing.assemble import assemble, is_test_file
from archrel.tracing.document import Trace
from archrel.tracing.journals import Ending, Recording, read_journals
from archrel.tracing.recorder.journal import FAILED, PASSED, REFUSED, RUN_VARIABLE
from archrel.tracing.recorder.startup import PACKAGES_FILE

_SOURCE_FOLDERS = ("src", "lib", "python")
_NOT_PACKAGES = {"test", "tests", "docs", "setup", "noxfile", "build", "venv", "env"}
_KILLED_BY_SIGNAL = 128  # plus the signal's number, as shells report it
_NOTHING = "No run reached the project's code"


@dataclass(frozen=True)
class Traced:
    status: int
    notes: tuple[str, ...]
    """What was saved, and what could not be recorded."""


def trace_command(
    command: Sequence[str], output: str, project: Path, packages: Sequence[str] = ()
) -> Traced:
    if output == STANDARD_OUTPUT:
        raise ArchrelError("Standard output belongs to the traced command. Give -o a file.")
    if Path(output).suffix == ".py":
        raise ArchrelError(f"-o names the file to write, and {output} is Python source.")
    check_writable(output)
    project = project.resolve()
    with tempfile.TemporaryDirectory(prefix="archrel-", ignore_cleanup_errors=True) as scratch:
        folder = Path(scratch)
        _install_recorder(folder, {*packages, *_own_packages(project)})
        with _outlived(command, folder) as child:
            status = child.wait()
            recording = read_journals(folder)
            _settle_own_run(recording, child.pid, status)
            recording.set_hosts_aside()
            notes = list(_warnings(recording, too_old=(folder / "too-old").exists()))
            trace = assemble(recording, project)
            notes.append(_why_not_saved(trace, recording, status, output) or _save(trace, output))
    return Traced(status if status >= 0 else _KILLED_BY_SIGNAL - status, tuple(notes))


def _own_packages(project: Path) -> set[str]:
    """The names under which an installed copy of the project would be imported."""
    names = {project.name} if (project / "__init__.py").exists() else set()
    nested = [path.parent for path in project.glob("*/pyproject.toml")]
    for base in (project, *nested):
        for folder in (base, *(base / name for name in _SOURCE_FOLDERS)):
            names |= {path.stem for path in folder.glob("*.py") if not is_test_file(path.name)}
            for pattern in ("*/*.py", "*/*/__init__.py"):
                names |= {path.relative_to(folder).parts[0] for path in folder.glob(pattern)}
    return {name for name in names if name.isidentifier()} - _NOT_PACKAGES


def _install_recorder(folder: Path, packages: set[str]) -> None:
    here = Path(__file__).parent
    (folder / "_archrel_recorder").mkdir()
    for source in (here / "recorder").glob("*.py"):
        shutil.copyfile(source, folder / "_archrel_recorder" / source.name)
    shutil.copyfile(here / "bootstrap.py", folder / "sitecustomize.py")
    (folder / PACKAGES_FILE).write_bytes(os.fsencode("\n".join(packages)))


def _start(command: Sequence[str], folder: Path) -> subprocess.Popen[bytes]:
    environment = {name: value for name, value in os.environ.items() if name != RUN_VARIABLE}
    search_path = filter(None, (str(folder), os.environ.get("PYTHONPATH")))
    environment["PYTHONPATH"] = os.pathsep.join(search_path)
    try:
        return subprocess.Popen(command, env=environment, close_fds=False)
    except OSError as error:
        raise ArchrelError(f"Cannot run {command[0]}: {error.strerror}.") from error


@contextmanager
def _outlived(command: Sequence[str], folder: Path) -> Iterator[subprocess.Popen[bytes]]:
    """Signals stop the command and not us, so that its trace is saved."""
    children: list[subprocess.Popen[bytes]] = []

    def pass_on(number: int, frame: object) -> None:
        if number != signal.SIGINT:  # a terminal sends Ctrl-C to the command itself
            for child in children:
                child.send_signal(number)

    numbers = [n for n in signal.Signals if n.name in ("SIGINT", "SIGTERM", "SIGHUP")]
    heeded = [number for number in numbers if signal.getsignal(number) != signal.SIG_IGN]
    handlers = {number: signal.signal(number, pass_on) for number in heeded}
    try:
        children.append(_start(command, folder))
        yield children[0]
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)


def _settle_own_run(recording: Recording, pid: int, status: int) -> None:
    """For the command's own process we have the real status, and know if it was told to stop."""
    stopped = -status in (signal.SIGINT, signal.SIGTERM)
    for run in list(recording.runs):
        seen = recording.endings.get(run, Ending(PASSED))
        if run.startswith(f"process:{pid}:"):
            if stopped or status == 0:
                recording.endings[run] = Ending(PASSED)
            elif status < 0:
                recording.endings[run] = Ending(FAILED)
            elif seen.outcome != FAILED:
                recording.endings[run] = seen._replace(outcome=REFUSED, status=status)
        elif stopped and run.startswith(("request:", "task:")) and run not in recording.endings:
            del recording.runs[run]  # it was still going on when the server was stopped


def _warnings(recording: Recording, too_old: bool) -> Iterator[str]:
    if too_old:
        yield "A Python older than 3.6 ran, and was not recorded."
    elif not recording.processes:
        yield (
            "No Python process was recorded. The command must start one, without -E, -I or -S, "
            "and must pass PYTHONPATH on. See docs/tracing.md."
        )
    if recording.interruptions:
        yield (
            f"Recording was cut short in {_count(recording.interruptions, 'run')}, by a "
            "RecursionError or a signal, so some calls are missing. Python 3.12 avoids this."
        )
    for module in sorted(recording.unpatched):
        yield f"This version of {module} is unknown to archrel, so runs in it were not told apart."


def _why_not_saved(trace: Trace, recording: Recording, status: int, output: str) -> str | None:
    """An earlier trace is worth more than one of a command that never did its work."""
    if not Path(output).is_file():
        return None
    kept = f"so {output} is left as it was."
    if not (trace.runs and trace.functions):
        return f"{_NOTHING}, {kept}"
    if recording.runner_crashed:
        return f"The test runner itself crashed, {kept}"
    ran_tests = any(run.kind == "test" for run in trace.runs)
    if status and not ran_tests and b'"kind":"test"' in Path(output).read_bytes():
        return f"The command failed before any test ran, {kept}"
    return None


def _save(trace: Trace, output: str) -> str:
    write_output(output, msgspec.json.encode(trace) + b"\n")
    if not (trace.runs and trace.functions):
        return f"{_NOTHING}, so {output} is of no use. For an installed package, see --package."
    runs = sum(run.count for run in trace.runs)
    failed = sum(run.count for run in trace.runs if run.failed)
    refused = sum(run.count for run in trace.runs if run.refused)
    outcomes = f"{failed:,} failed" + (f", {refused:,} refused" if refused else "")
    return (
        f"Traced {_count(runs, 'run')} ({outcomes}) through "
        f"{_count(len(trace.functions), 'function')}, into {output}."
    )


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
