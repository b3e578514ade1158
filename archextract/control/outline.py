"""From a syntax tree to the facts about each of its functions."""

import ast

from archextract.control.flow.expressions import Expressions
from archextract.control.flow.graph import Graph
from archextract.control.flow.statements import Statements
from archextract.control.metrics import digest, measure
from archextract.control.names import ModuleNames
from archextract.control.protections.classes import exception_aliases
from archextract.control.protections.decorators import decorator_arguments, decorator_retry
from archextract.control.protections.surroundings import Surroundings
from archextract.control.risks.finder import Closure, RiskFinder
from archextract.control.risks.keys import last_name
from archextract.control.survey import Scope, Survey, survey_all
from archextract.facts import (
    ENTRY_BLOCK,
    NOWHERE,
    ControlFlow,
    FunctionFacts,
    FunctionKind,
    Outline,
    Result,
)

_KINDS: dict[type, FunctionKind] = {ast.Module: "module", ast.Lambda: "lambda"}
_TASK_MAKERS = ("create_task", "ensure_future")


def outline(tree: ast.Module) -> Outline:
    surveys = survey_all(tree)
    names = ModuleNames(surveys)
    function_of: dict[ast.AST, int] = {survey.node: i for i, survey in enumerate(surveys)}
    block_of: dict[ast.AST, int] = {}
    closures: dict[ast.AST, Closure] = {}
    functions = []
    for survey in surveys:
        graph = Graph(*_lines(survey.node), block_of)
        parent = function_of[survey.parent] if survey.parent else NOWHERE
        functions.append(_facts(survey, parent, RiskFinder(survey, graph, names, closures), names))
    return Outline(tuple(functions), function_of, block_of)


def _facts(survey: Survey, parent: int, risks: RiskFinder, names: ModuleNames) -> FunctionFacts:
    node, graph = survey.node, risks.graph
    line, end_line = _lines(node)
    decorators = getattr(node, "decorator_list", [])
    control = _control_flow(node, Expressions(graph, risks), Surroundings(survey, names))
    is_generator = ast.Yield in survey.found or ast.YieldFrom in survey.found
    return FunctionFacts(
        qualname=survey.qualname,
        kind=_KINDS.get(type(node), "function"),
        line=line,
        first_line=decorators[0].lineno if decorators else line,
        end_line=end_line,
        parent=parent,
        digest=digest(survey),
        summary=_summary(node),
        control=control,
        protections=tuple(graph.protections),
        risks=tuple(risks.found),
        metrics=measure(survey, _own_lines(survey)),
        decorator_retry=decorator_retry(decorators, names) if decorators else None,
        decorator_arguments=decorator_arguments(decorators, names) if decorators else (),
        result="plain" if is_generator else _result(survey, risks, names),
        is_deferred=is_generator or isinstance(node, ast.AsyncFunctionDef),
        stored_calls=_stored_calls(survey, graph) if graph.protections else (),
        result_uses=tuple(risks.result_uses),
        exception_aliases=() if survey.parent else exception_aliases(names),
    )


def _result(survey: Survey, risks: RiskFinder, names: ModuleNames) -> Result:
    if risks.results.is_optional:
        return "optional"
    return "never" if names.always_fails(survey) else "plain"


def _stored_calls(survey: Survey, graph: Graph) -> tuple[tuple[str, int], ...]:
    """A task counts too: it starts once the statement is over."""
    stored = set()
    for kind in (ast.Return, ast.Assign, ast.AnnAssign, ast.Expr):
        for statement in survey.found.get(kind, ()):
            value = statement.value
            if type(value) is ast.Call and last_name(value.func) in _TASK_MAKERS and value.args:
                value = value.args[0]
            elif kind is ast.Expr:
                continue
            if type(value) is ast.Call and statement in graph.block_of:
                stored.add((last_name(value.func), graph.block_of[statement]))
    return tuple(sorted(stored))


def _control_flow(node: Scope, expressions: Expressions, scope: Surroundings) -> ControlFlow:
    graph = expressions.graph
    if not isinstance(node, ast.Lambda):
        return graph.finish(Statements(expressions, scope).function(node.body))
    graph.block_of[node.body] = ENTRY_BLOCK
    graph.cover(node.body)
    expressions.run(node.body)
    return graph.finish([graph.leave("return")])


def _lines(node: Scope) -> tuple[int, int]:
    if isinstance(node, ast.Module):
        return 1, (node.body[-1].end_lineno or 1) if node.body else 1
    return node.lineno, node.end_lineno or node.lineno


def _own_lines(survey: Survey) -> int:
    first, last = _lines(survey.node)
    spans = (_lines(s.node) for s in survey.nested if not isinstance(s.node, ast.Lambda))
    return max(1, last - first + 1 - sum(end - start + 1 for start, end in spans))


def _summary(node: Scope) -> str:
    text = None if isinstance(node, ast.Lambda) else ast.get_docstring(node, clean=False)
    line = text.lstrip().partition("\n")[0].rstrip() if text else ""
    # An escape can put a lone surrogate in a docstring, which no encoder takes.
    return line.encode(errors="backslashreplace").decode()
