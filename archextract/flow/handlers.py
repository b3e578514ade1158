"""What each `except` clause does about the exception that it takes."""

from collections.abc import Iterator
from typing import Any

from archextract.facts import Clause, Outcome
from archextract.ir import operations as op
from archextract.ir.code import Code
from archextract.ir.draft import ClauseDraft, FunctionDraft
from archextract.ir.queries import called, literal, made_from, root

REPORTING = frozenset(
    """print print_exc print_exception print_tb pprint echo secho log debug info warn warning error
    exception crit critical fatal capture_exception sleep exit quit _exit""".split()  # noqa: SIM905
)
_RERAISING = frozenset({"reraise", "raise_from", "raise_with_traceback", "throw"})
_WORDING = frozenset({"str", "repr", "format", "format_exc", "exc_info"})
_EMPTY = frozenset({"set", "dict", "list", "tuple"})
_SERVER_ERROR = 500
_FAILED_EXITS = range(1, 256)
_WORKING = frozenset({op.Invoke, op.Item, op.Iterate, op.Enter, op.FunctionRef, op.Yield})


class Handlers:
    def __init__(self, code: Code, draft: FunctionDraft) -> None:
        self._code = code
        self._draft = draft
        self._operations: Any = code.operations
        own = self._operations[draft.blocks[0].first : draft.end]
        self._raises = {
            each.variable: made_from(code, _thrown(code, each.exception))
            for each in own
            if type(each) is op.Raise
        }
        self._returned = [each for each in own if type(each) is op.Return]
        self._clauses = [c for region in draft.regions for c in region.clauses if c.caught]

    def describe(self, clause: ClauseDraft) -> Clause:
        if not clause.caught:
            return Clause(clause.line, clause.classes, clause.caught, clause.end, "idles")
        variables = range(clause.caught, clause.end)
        rethrows = any(clause.caught in origins for origins in self._raises.values()) or any(
            type(self._operations[each]) is op.Invoke
            and called(self._code, each).name in _RERAISING
            for each in variables
        )
        others = [
            each
            for each, origins in self._raises.items()
            if self._is_own(each, variables) and clause.caught not in origins
        ]
        return Clause(
            clause.line,
            clause.classes,
            clause.caught,
            clause.end,
            "fails" if rethrows else self.outcome(variables),
            rethrows,
            tuple(others),
            clause.ending == "fails",
            self._status(variables),
            is_star=clause.is_star,
        )

    def _is_own(self, variable: int, variables: range) -> bool:
        """Whether it is among them, and not in a handler of their own."""
        return variable in variables and not any(
            variables.start < inner.caught <= variable < inner.end for inner in self._clauses
        )

    def may_fail(self, variables: range) -> bool:
        return any(self._is_own(failure, variables) for failure in self._draft.failures)

    def outcome(self, variables: range) -> Outcome:
        if self.may_fail(variables):
            return "fails"
        return "idles" if self._idles(variables) else "acts"

    def _idles(self, variables: range) -> bool:
        """Whether they only log, test, count, or store and return constants and the error."""
        excused: set[int] = set()
        for variable in reversed(variables):
            made = self._operations[variable]
            kind = type(made)
            if variable in excused or kind in (op.Touch, op.Compare) or self._reports(variable):
                excused.update(op.operands(made))
            elif kind in (op.Return, op.SetAttribute, op.SetItem, op.Copy):
                value = made.source if kind is op.Copy else made.value
                if not self._is_blank(value):
                    return False
            elif kind in _WORKING and not self._is_blank(variable):
                return False
        return True

    def _reports(self, variable: int) -> bool:
        if type(self._operations[variable]) is not op.Invoke:
            return False
        name, receiver, arguments = called(self._code, variable)
        if name == "append":
            return all(map(self._is_blank, arguments))
        is_stream = getattr(root(self._code, receiver), "name", "") in ("stderr", "stdout")
        name = name.strip("_")
        return is_stream or name in REPORTING or name in _WORDING or name.startswith("log_")

    def _is_blank(self, variable: int, depth: int = 4) -> bool:
        """Made of nothing but constants, messages and the error itself."""
        made = root(self._code, variable)
        kind = type(made)
        if kind is op.Invoke:
            name, _, arguments = called(self._code, variable)
            return name in _WORDING or (name in _EMPTY and not arguments)
        if kind is op.Operator and (made.name[0] == "i" or literal(self._code, made.left)):
            return True
        if kind in (op.Collection, op.Attribute) and depth:
            return all(self._is_blank(each, depth - 1) for each in op.operands(made))
        return kind in (op.Constant, op.Format, op.Caught)

    def _status(self, variables: range) -> int:
        if any(answers_server_error(self._code, each) for each in variables):
            return _SERVER_ERROR
        for value in self._results(variables):
            made = root(self._code, value)
            if type(made) is op.Constant and made.kind == "int" and made.value in _FAILED_EXITS:
                return int(made.value or 0)
        return 0

    def _results(self, variables: range) -> Iterator[int]:
        """What they return, or assign for a later `return`."""
        for each in self._returned:
            if each.variable in variables:
                yield each.value
            else:
                sources = getattr(self._operations[each.value], "sources", ())
                yield from (source for source in sources if source in variables)


def answers_server_error(code: Code, variable: int) -> bool:
    made = code.operations[variable]
    if type(made) not in (op.Invoke, op.Collection, op.SetAttribute):
        return False
    return "ServerError" in called(code, variable).name or any(
        _is_server_error(literal(code, each))
        or _is_server_error(getattr(root(code, each), "name", ""))
        for each in op.operands(made)
    )


def _is_server_error(value: object) -> bool:
    return value == _SERVER_ERROR or (
        isinstance(value, str) and value.endswith("INTERNAL_SERVER_ERROR")
    )


def _thrown(code: Code, exception: int) -> int:
    name, receiver, _ = called(code, exception)
    return receiver if name == "with_traceback" else exception
