"""Makes each of pytest's tests, with its setup and teardown, one run."""

from . import startup
from .journal import FAILED, PASSED, SKIPPED
from .unit_tests import name_bases

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Iterator
    from typing import Any

    from .failures import Failure

_reports: "list[Any]" = []
_failures: "list[tuple[Any, list[Failure]]]" = []
"""With the report of each, which may yet be turned into an expected failure."""
_depth = 0


def pytest_configure() -> None:
    startup.running[0].calls.journal.become_test_runner()


def pytest_runtest_logreport(report: "Any") -> None:
    if _depth == 1:  # deeper, it is of a test that a test runs
        _reports.append(report)


def pytest_runtest_makereport(call: "Any") -> "Generator[None, Any, None]":
    made = yield
    if _depth == 1 and call.excinfo is not None and made.excinfo is None:
        failures = startup.running[0].failures.describe(call.excinfo.value, call.excinfo.tb)
        _failures.append((made.get_result(), failures))


def pytest_runtest_protocol(item: "Any") -> "Iterator[None]":
    global _depth
    hook = startup.running[0]
    hook.repair()
    began = hook.calls.journal.begin_test()
    if began and getattr(item, "cls", None):
        name_bases(hook, item.cls)
    _depth += 1
    try:
        yield
    finally:
        _depth -= 1
        hook.repair()
        if began:
            failures = [f for report, found in _failures if report.failed for f in found]
            hook.calls.journal.end_test((_outcome(), 0, failures, []))
        if not _depth:
            _reports.clear()
            _failures.clear()


def _record_phase() -> "Iterator[None]":
    """Most of pytest's own calls lie between a test's phases, so recording pauses there."""
    startup.running[0].repair()
    yield
    if _depth == 1:
        startup.running[0].pause()


pytest_runtest_setup = pytest_runtest_call = pytest_runtest_teardown = _record_phase


def _outcome() -> str:
    if any(report.failed for report in _reports):
        return FAILED
    calls = [report for report in _reports if report.when == "call"]
    ran = any(not report.skipped or hasattr(report, "wasxfail") for report in calls)
    return PASSED if ran else SKIPPED


# What `@pytest.hookimpl(hookwrapper=True)` does. pytest may be only half imported here.
pytest_runtest_protocol.__dict__["pytest_impl"] = {"hookwrapper": True}
pytest_runtest_makereport.__dict__["pytest_impl"] = {"hookwrapper": True}
_record_phase.__dict__["pytest_impl"] = {"hookwrapper": True, "trylast": True}
