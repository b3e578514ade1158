"""What a function returns, and the results that it uses untested. Linking joins the two."""

import ast

from archextract.control.flow.graph import Flow
from archextract.control.risks import vocabulary as words
from archextract.control.risks.keys import key, last_name
from archextract.control.risks.known import FAILING
from archextract.control.risks.values import Values

_MOST_NESTING = 3
_NEVER_NONE = frozenset(
    [*words.RESULT_SHAPES, "super", "range", "zip", "enumerate", "items", "values", "keys"]
) - {"find"}
"""Leaving these out only saves work: a project seldom gives their names another meaning."""


class Results:
    def __init__(self, values: Values) -> None:
        self._values = values
        self.untested: dict[str, tuple[str, int]] = {}
        """By variable, the name that was called for it and the block of that call."""
        self._gives_none = self._gives_value = False

    @property
    def is_optional(self) -> bool:
        """Whether this function itself gives a value on some paths, and None on others."""
        return self._gives_none and self._gives_value

    def returning(self, value: ast.expr | None) -> None:
        graph = self._values.graph
        if not graph.mass or FAILING in graph.known.claims:
            return
        is_lookup = type(value) is ast.Call and self._values.may_be_none(value)
        is_none = value is None or has_none_arm(value)
        self._gives_none |= is_none or is_lookup
        self._gives_value |= not is_none or type(value) is ast.IfExp

    def falling_off(self, ends: list[Flow]) -> None:
        self._gives_none |= any(end.mass and FAILING not in end.known.claims for end in ends)

    def note_assignment(self, variable: str, value: ast.expr | None) -> None:
        if source := self._source(value):
            self.untested[variable] = source
        else:
            self.untested.pop(variable, None)

    def note_test(self, test: ast.expr, depth: int = _MOST_NESTING) -> None:
        """Any test of the variable itself shows that the author has thought of None."""
        if type(test) is ast.Name:
            self.untested.pop(test.id, None)
        elif type(test) is ast.NamedExpr:
            self.untested.pop(test.target.id, None)
        elif depth and type(test) is ast.Compare:
            for part in (test.left, *test.comparators):
                self.note_test(part, depth - 1)
        elif depth and type(test) is ast.Call:
            for part in test.args:
                self.note_test(part, depth - 1)

    def take(self, value: ast.expr) -> tuple[str, int] | None:
        """The call that the value came from. A second use cannot fail if the first did not."""
        if type(value) is ast.Name:
            return self.untested.pop(value.id, None)
        source = self._source(value)
        return None if source is None or self._values.was_tested(value) else source

    def _source(self, value: ast.expr | None) -> tuple[str, int] | None:
        value = value.value if type(value) is ast.Await else value
        if type(value) is not ast.Call:
            return None
        name = last_name(value.func)
        if type(value.func) is ast.Name:
            name = self._values.names.imports.get(name, name).rpartition(".")[2]
        if not name or name[0].isupper() or name in _NEVER_NONE:
            return None
        return name, self._values.graph.block


def has_none_arm(value: ast.expr | None) -> bool:
    """`None` itself, or `x if ok else None`."""
    if type(value) is ast.IfExp:
        return "None" in (key(value.body), key(value.orelse))
    return type(value) is ast.Constant and value.value is None
