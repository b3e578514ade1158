"""Makes each test case of unittest or trial one run, whichever runner reports on it."""

import sys

from .hooks import Hook
from .journal import FAILED, PASSED, SKIPPED
from .wrapping import wrap

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from .failures import Failure
    from .wrapping import Patch

_REPORTS = ("addError", "addFailure", "addSubTest", "addUnexpectedSuccess", "addSkip")
_named_classes: "set[tuple[str, str]]" = set()


def name_bases(hook: Hook, test_class: type) -> None:
    """A project's own base class for tests is test code, wherever it stands."""
    for base in test_class.__mro__:
        if (base.__module__, base.__qualname__) not in _named_classes:
            _named_classes.add((base.__module__, base.__qualname__))
            filename = getattr(sys.modules.get(base.__module__), "__file__", None)
            file = hook.calls.scope.files.get(filename or "")
            if file:
                is_case = any(ancestor.__name__ == "TestCase" for ancestor in base.__mro__)
                hook.calls.journal.write(("test class", file[0], base.__qualname__, is_case))


class _Overheard:
    """Stands for a runner's result. What runners keep differs, but all are told the same things."""

    def __init__(self, result: object, listener: "Callable[..., None]") -> None:
        object.__setattr__(self, "_archrel", (result, listener))

    def __getattribute__(self, name: str) -> "Any":
        result, listener = object.__getattribute__(self, "_archrel")
        found = getattr(result, name)
        if name not in _REPORTS:
            return found

        def report(*arguments: "Any", **named: "Any") -> "Any":
            listener(name, *arguments, *named.values())
            return found(*arguments, **named)

        return report

    def __setattr__(self, name: str, value: object) -> None:
        setattr(object.__getattribute__(self, "_archrel")[0], name, value)


class UnitTests:
    def __init__(self, hook: Hook) -> None:
        self._hook = hook
        self._journal = hook.calls.journal

    def patches(self) -> "dict[str, Patch]":
        return {
            "unittest.case": lambda module: wrap(module.TestCase, "run", self._run),
            "twisted.trial._synctest": lambda m: wrap(m.SynchronousTestCase, "run", self._run),
        }

    def _run(self, original: "Any", test: "Any", *arguments: "Any", **named: "Any") -> "Any":
        self._hook.repair()
        if not self._journal.begin_test():
            return original(test, *arguments, **named)
        name_bases(self._hook, type(test))
        outcomes, failures = {PASSED}, []

        def listen(report: str, subject: object = None, *details: "Any") -> None:
            if report == "addSkip":
                outcomes.add(SKIPPED if subject is test else PASSED)
            elif report == "addUnexpectedSuccess":
                outcomes.add(FAILED)
            elif details and details[-1] is not None:
                outcomes.add(FAILED)
                failures.extend(self._describe(details[-1]))

        result = arguments[0] if arguments else named.get("result")
        overheard = _Overheard(result, listen)
        if result is not None and arguments:
            arguments = (overheard, *arguments[1:])
        elif result is not None:
            named["result"] = overheard
        try:
            returned = original(test, *arguments, **named)
            if result is None and returned is not None and not returned.wasSuccessful():
                outcomes.add(FAILED)
            return result if returned is overheard else returned
        except BaseException as error:  # Ctrl-C, or a runner that stops at the first failure
            outcomes.add(FAILED if isinstance(error, Exception) else SKIPPED)
            raise
        finally:
            self._hook.repair()
            outcome = next(o for o in (FAILED, SKIPPED, PASSED) if o in outcomes)
            self._journal.end_test((outcome, 0, failures, []))

    def _describe(self, error: "Any") -> "list[Failure]":
        """From `sys.exc_info()`, or from Twisted's Failure, which may have dropped its frames."""
        failures = self._hook.failures
        if isinstance(error, tuple):
            is_whole = len(error) == 3 and isinstance(error[1], BaseException)
            return failures.describe(error[1], error[2]) if is_whole else []
        value, scope = getattr(error, "value", None), self._hook.calls.scope
        if not isinstance(value, BaseException):
            return []
        if value.__traceback__:
            return failures.describe(value)
        codes = [(scope.code_at(*frame[:3]), frame[2]) for frame in getattr(error, "frames", ())]
        return [failures.failure(type(value), [(code, line) for code, line in codes if code])]
