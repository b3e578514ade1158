"""Where a handler's classes and a retry's count come from: a local, a parameter or a constant."""

import ast
from collections.abc import Iterator
from functools import cached_property

from archextract.control.names import ModuleNames
from archextract.control.risks.keys import last_name
from archextract.control.survey import Survey
from archextract.facts import NOWHERE, Parameter

_MAX_HOPS = 4


class Surroundings:
    """The names that one function sees."""

    def __init__(self, survey: Survey, names: ModuleNames) -> None:
        self.survey = survey
        self.names = names

    def origin(self, node: ast.expr) -> tuple[ast.expr, Parameter | None]:
        """The value that a name starts with. For a parameter, that is its default."""
        survey = self.survey
        for _ in range(_MAX_HOPS):
            if type(node) is ast.Attribute and len(stores := self.names.values(node)) == 1:
                survey, node = self.names.setters.get(node.attr, survey), stores[0]
            if type(node) is not ast.Name:
                break
            for scope in self._outwards(survey):
                if found := _parameter(scope, node.id):
                    return self.names.constant(found[0] or node), found[1]
                if values := _assigned(scope, node.id):
                    break
            else:
                break
            if len(values) > 1:
                return node, None
            survey, node = scope, values[0]
        return self.names.constant(node), None

    @cached_property
    def raised_names(self) -> set[str]:
        return {last_name(node.exc) for node in self.survey.found.get(ast.Raise, ())} - {""}

    def _outwards(self, survey: Survey) -> Iterator[Survey]:
        while survey.parent is not None:
            yield survey
            survey = self.names.surveys[survey.parent]


def _parameter(scope: Survey, name: str) -> tuple[ast.expr | None, Parameter] | None:
    assert not isinstance(scope.node, ast.Module)
    arguments = scope.node.args
    owner = scope.qualname.removesuffix(".__init__").rpartition(".")[2]
    positional = [p.arg for p in arguments.posonlyargs + arguments.args][scope.is_method :]
    if arguments.vararg and arguments.vararg.arg == name:
        return None, Parameter(owner, "*", len(positional))
    if name in positional:
        defaults = dict(zip(positional[::-1], arguments.defaults[::-1], strict=False))
        return defaults.get(name), Parameter(owner, name, positional.index(name))
    for keyword, default in zip(arguments.kwonlyargs, arguments.kw_defaults, strict=True):
        if keyword.arg == name:
            return default, Parameter(owner, name, NOWHERE)
    return None


def _assigned(scope: Survey, name: str) -> list[ast.expr]:
    """Counting up or down, as in `n += 1` or `n = n - 1`, is no new value."""
    pairs = [(t, s.value) for s in scope.found.get(ast.Assign, ()) for t in s.targets]
    pairs += [(s.target, s.value) for s in scope.found.get(ast.AnnAssign, ())]
    for target, value in pairs:
        if type(target) is ast.Tuple and type(value) is ast.Tuple:
            pairs += zip(target.elts, value.elts, strict=False)
    return [
        value
        for target, value in pairs
        if getattr(target, "id", None) == name
        and not (type(value) is ast.BinOp and last_name(value.left) == name)
    ]
