"""The operations of a file so far, with their value numbers, labels and places."""

import ast
import math
from collections.abc import Callable
from operator import attrgetter
from typing import Any

from msgspec.structs import replace

from archextract.facts import ENTRY_BLOCK
from archextract.ir import operations as op
from archextract.ir.code import SPAN
from archextract.ir.operations import NONE, Operation

_LONGEST_TEXT = 400
_place = attrgetter("lineno", "col_offset", "end_lineno", "end_col_offset")
_NO_PLACE = ast.Pass(lineno=0, col_offset=0, end_lineno=0, end_col_offset=0)


class Emitter:
    def __init__(self) -> None:
        self.operations: list[Any] = []
        self.terms: list[int] = []
        self.labels: dict[int, str] = {}
        self.function = 0
        self.block = ENTRY_BLOCK
        self._nodes: list[Any] = []
        self._numbered: dict[tuple[object, ...], int] = {}
        self._constants: dict[tuple[type, object], int] = {(type(None), None): NONE}
        self._free: dict[str, int] = {}
        for operation in (op.Merge(()), op.Merge(()), op.Constant("None")):
            self.add(operation)

    def add(self, operation: Operation) -> int:
        """One that has no place, and that all functions share."""
        variable = len(self.terms)
        self.operations.append(operation)
        self.terms.append(variable)
        self._nodes.append(_NO_PLACE)
        return variable

    def emit(self, kind: Callable[..., op.Site], node: ast.AST, *fields: object) -> int:
        terms = self.terms
        variable = len(terms)
        self.operations.append(kind(self.function, self.block, variable, *fields))
        terms.append(variable)
        self._nodes.append(node)
        return variable

    def alias(
        self, kind: Callable[..., op.Site], node: ast.AST, source: int, *fields: object
    ) -> int:
        variable = self.emit(kind, node, source, *fields)
        self.terms[variable] = self.terms[source]
        return variable

    def amend(self, variable: int, **fields: object) -> None:
        self.operations[variable] = replace(self.operations[variable], **fields)

    def number(self, variable: int, *parts: object) -> int:
        """Gives it the term of the first variable that was made of the same parts."""
        term = self.terms[variable] = self._numbered.setdefault(parts, variable)
        return term

    def renumber(self, variable: int) -> None:
        """Sets the result of a call apart: once it has a name, the next call gives another."""
        call = self.operations[variable]
        if self.terms[variable] == variable:
            self._numbered.pop(self.call_parts(call.callee, call.arguments), None)
        self.terms[variable] = variable

    def call_parts(self, callee: int, arguments: tuple[int, ...]) -> tuple[object, ...]:
        terms = self.terms
        return "()", terms[callee], *[terms[argument] for argument in arguments]

    def constant(self, value: object) -> int:
        key = type(value), value
        variable = self._constants.get(key)
        if variable is None:
            variable = self.add(op.Constant(type(value).__name__, _storable(value)))
            self._constants[key] = variable
        return variable

    def some_constant(self, value: object) -> int:
        """One of the same class, for an entry of a long table."""
        key = type(value), None
        if key not in self._constants:
            self._constants[key] = self.add(op.Constant(type(value).__name__))
        return self._constants[key]

    def free(self, name: str) -> int:
        variable = self._free.get(name)
        if variable is None:
            variable = self._free[name] = self.add(op.Free(name))
        return variable

    def root(self, variable: int) -> Any:
        """The operation that made the value, behind its copies and narrowings."""
        operation = self.operations[variable]
        while type(operation) in op.ALIASES:
            operation = self.operations[operation.source]
        return operation

    def spans(self) -> bytes:
        spans = zip(map(_place, self._nodes), self._nodes, strict=True)
        pack = SPAN.pack
        return b"".join([pack(*(at if at[0] == at[2] else _long_span(node))) for at, node in spans])


def _long_span(node: Any) -> tuple[int, int, int, int]:
    """A method in a chain of several lines begins at its name, as it does in a traceback."""
    line, column, end = node.lineno, node.col_offset, node.end_lineno or node.lineno
    method = node.func if type(node) is ast.Call else node
    if type(method) is ast.Attribute and (method.end_lineno or line) != line:
        line = method.end_lineno or line
        column = max(0, (method.end_col_offset or 0) - len(method.attr.encode()))
    return line, column, end, node.end_col_offset or 0


def _storable(value: object) -> str | int | float | None:
    if isinstance(value, str | bytes):
        if len(value) > _LONGEST_TEXT:
            return None
        if isinstance(value, bytes):
            return value.decode("latin-1")
        return value if value.isascii() else value.encode(errors="backslashreplace").decode()
    if isinstance(value, int):
        return int(value) if abs(value) < 2**63 else None
    return value if isinstance(value, float) and math.isfinite(value) else None
