"""One flat walk over a function's own code, which gathers all that does not depend on order."""

import ast
from collections import defaultdict
from dataclasses import dataclass, field
from functools import cache
from typing import Any

Definition = ast.FunctionDef | ast.AsyncFunctionDef | ast.Lambda
Scope = ast.Module | Definition

_OWN_NAME = "<own name>"
_BLIND_FIELDS = frozenset({"ctx", "kind", "str", "type_comment", "type_params"})
_OPERATOR_FIELDS = frozenset({"op", "ops"})


@dataclass(slots=True)
class Survey:
    """A function's own code, without comments, docstrings, annotations and nested functions."""

    node: Scope
    qualname: str
    parent: Scope | None
    """A node, not its survey: a cycle would keep the tree alive while the collector is off."""
    is_method: bool = False
    tokens: list[str] = field(default_factory=list)
    """Spell the code out, for the digest."""
    names: set[str] = field(default_factory=set)
    attributes: set[str] = field(default_factory=set)
    nodes: int = 0
    found: defaultdict[type, list[Any]] = field(default_factory=lambda: defaultdict(list))
    """The nodes by type, names, attributes and constants aside."""
    nested: list["Survey"] = field(default_factory=list)


def survey_all(tree: ast.Module) -> list[Survey]:
    """The module's top-level code, then every def and lambda in source order."""
    surveys = [Survey(tree, "<module>", None)]
    for survey in surveys:
        _Walk(survey).run()
        surveys += survey.nested
    surveys[1:] = sorted(surveys[1:], key=_place)
    return surveys


def parameters(arguments: ast.arguments) -> list[ast.arg]:
    listed = [*arguments.posonlyargs, *arguments.args, *arguments.kwonlyargs]
    return listed + [star for star in (arguments.vararg, arguments.kwarg) if star]


def defaults(arguments: ast.arguments) -> list[ast.expr]:
    return arguments.defaults + [value for value in arguments.kw_defaults if value]


def is_inert(statement: ast.AST) -> bool:
    """Whether it does nothing: `pass`, `...`, a docstring or a bare annotation."""
    if type(statement) is ast.Expr:
        return type(statement.value) is ast.Constant
    if type(statement) is ast.AnnAssign:
        return statement.value is None
    return type(statement) is ast.Pass


def _place(survey: Survey) -> tuple[int, int]:
    assert not isinstance(survey.node, ast.Module)
    return survey.node.lineno, survey.node.col_offset


@cache
def _fields(kind: Any) -> tuple[str, ...]:
    return tuple(name for name in kind._fields if name not in _BLIND_FIELDS)


class _Walk:
    def __init__(self, survey: Survey) -> None:
        self.survey = survey
        self.stack: list[Any] = []
        self.prefix = "" if survey.parent is None else survey.qualname + "."
        self.in_class = False
        self.classes: list[tuple[str, ast.ClassDef]] = []

    def run(self) -> None:
        node = self.survey.node
        if not isinstance(node, ast.Module):
            self._signature(node)
        self._push(node.body if isinstance(node.body, list) else [node.body])
        self._drain()
        self.in_class = True
        for self.prefix, cls in self.classes:  # noqa: B020 (the body is walked under its prefix)
            self._push(cls.body)
            self._drain()

    def _signature(self, node: Definition) -> None:
        survey, arguments = self.survey, node.args
        names = [parameter.arg for parameter in parameters(arguments)]
        survey.names.update(names)
        survey.nodes += 1 + len(names)
        shape = len(arguments.posonlyargs), len(arguments.args), arguments.vararg is None
        survey.tokens += [type(node).__name__, str(shape), *names]
        # The scope around evaluates the defaults, yet a new default changes this function.
        for value in (*arguments.defaults, *arguments.kw_defaults):
            survey.tokens.append(_spell_default(value))

    def _push(self, statements: list[Any]) -> None:
        before = len(self.stack)
        for statement in statements:
            if not is_inert(statement):
                self.stack.append(statement)
            elif type(statement) is ast.AnnAssign:
                self._annotation(statement.annotation)
        self.survey.tokens.append(str(len(self.stack) - before))

    def _drain(self) -> None:
        survey, stack = self.survey, self.stack
        token, name, found = survey.tokens.append, survey.names.add, survey.found
        attribute = survey.attributes.add
        own = getattr(survey.node, "name", None)
        own_name, own_attribute = (None, own) if survey.is_method else (own, None)
        count = 0
        while stack:
            node = stack.pop()
            kind = type(node)
            count += 1
            if kind is ast.Name:
                name(node.id)
                token(_OWN_NAME if node.id == own_name else node.id)
            elif kind is ast.Attribute:
                attribute(node.attr)
                recursive = node.attr == own_attribute and _is_receiver(node.value)
                token(_OWN_NAME if recursive else "." + node.attr)
                stack.append(node.value)
            elif kind is ast.Constant:
                token(_spell(node.value))
            elif kind is ast.Call:  # the commonest nodes are spared the generality of `_other`
                found[kind].append(node)
                survey.tokens += ("Call", str(len(node.args)), str(len(node.keywords)))
                stack += (node.func, *node.args, *node.keywords)
            elif kind is ast.Expr or (kind is ast.Return and node.value):
                found[kind].append(node)
                token(kind.__name__)
                stack.append(node.value)
            elif kind is ast.FunctionDef or kind is ast.AsyncFunctionDef or kind is ast.Lambda:
                count -= kind is not ast.Lambda
                self._definition(node)
            else:
                found[kind].append(node)
                self._other(node)
        survey.nodes += count

    def _other(self, node: Any) -> None:
        kind: type = type(node)
        stack, token = self.stack, self.survey.tokens.append
        if kind is ast.AnnAssign:
            self._annotation(node.annotation)
            self.survey.tokens += ["Assign", "1"]
            stack += (node.target, node.value)
            return
        token(kind.__name__)
        if kind is ast.ClassDef:
            parts = [*node.decorator_list, *node.bases, *node.keywords]
            self.survey.tokens += [node.name, str(len(parts))]
            stack += parts
            self.classes.append((f"{self.prefix}{node.name}.", node))
            self._type_parameters(node)
            return
        for name in _fields(kind):
            value = getattr(node, name, None)
            if name in _OPERATOR_FIELDS:
                for operator in value if type(value) is list else (value,):
                    token(type(operator).__name__)
            elif isinstance(value, ast.AST):
                stack.append(value)
            elif type(value) is not list:
                token(str(value))
            elif not value:
                token("0")
            elif isinstance(value[0], ast.stmt):
                self._push(value)
            elif type(value[0]) is str:
                token(",".join(value))
            else:
                token(str(len(value)))
                stack += filter(None, value) if kind is ast.Dict else value

    def _definition(self, node: Definition) -> None:
        name = self._nest(node)
        parts = [value for value in defaults(node.args) if type(value) is not ast.Constant]
        if not isinstance(node, ast.Lambda):
            parts += node.decorator_list
            for parameter in parameters(node.args):
                self._annotation(parameter.annotation)
            self._annotation(node.returns)
            self._type_parameters(node)
        self.survey.tokens += ["def " + name, str(len(parts))]
        self.stack += parts

    def _nest(self, node: Definition) -> str:
        name = "<lambda>" if isinstance(node, ast.Lambda) else node.name
        outer = self.survey
        outer.nested.append(Survey(node, self.prefix + name, outer.node, self.in_class))
        return name

    def _type_parameters(self, node: ast.AST) -> None:
        for parameter in getattr(node, "type_params", ()):
            self._annotation(parameter)

    def _annotation(self, annotation: ast.AST | None) -> None:
        """Only its lambdas matter, such as a validator in `Annotated[...]`."""
        pending: list[Any] = [annotation]
        while pending:
            node = pending.pop()
            kind = type(node)
            if kind is ast.Subscript:
                pending.append(node.slice)
            elif kind is ast.Lambda:
                self._nest(node)
                pending += defaults(node.args)
            elif node is not None and kind not in (ast.Name, ast.Attribute, ast.Constant):
                pending += ast.iter_child_nodes(node)


def _is_receiver(node: ast.expr) -> bool:
    return type(node) is ast.Name and node.id in ("self", "cls")


def _spell(value: object) -> str:
    # repr refuses integers of more than 4,300 digits.
    return hex(value) if type(value) is int else repr(value)


def _spell_default(value: ast.expr | None) -> str:
    if value is None:
        return ""
    return _spell(value.value) if type(value) is ast.Constant else ast.unparse(value)
