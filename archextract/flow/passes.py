"""Runs the passes over each lowered function, and keeps what they find."""

import ast

from msgspec.structs import replace

from archextract.facts import NOWHERE, FunctionFacts, FunctionKind, Region
from archextract.flow.bounds import Claims
from archextract.flow.control import control_flow
from archextract.flow.digest import digest, spelling
from archextract.flow.guards import find_guards
from archextract.flow.handlers import Handlers
from archextract.flow.metrics import measure
from archextract.flow.retries import find_retry
from archextract.ir.code import Code
from archextract.ir.draft import FunctionDraft
from archextract.ir.lower import Lowered, lines_of

_KINDS: dict[type, FunctionKind] = {ast.Module: "module", ast.Lambda: "lambda"}


def function_facts(lowered: Lowered) -> tuple[FunctionFacts, ...]:
    code, drafts = lowered
    spans = [lines_of(draft.node) for draft in drafts]
    own_lines = [last - first + 1 for first, last in spans]
    for draft, (first, last) in zip(drafts[1:], spans[1:], strict=True):
        if not isinstance(draft.node, ast.Lambda):
            own_lines[draft.parent] -= last - first + 1
    inherited: dict[int, Claims] = {}
    functions = []
    for draft, signature, (line, end_line), lines in zip(
        drafts, code.signatures, spans, own_lines, strict=True
    ):
        decorators = getattr(draft.node, "decorator_list", None)
        functions.append(
            FunctionFacts(
                qualname=draft.qualname,
                kind=_KINDS.get(type(draft.node), "function"),
                line=line,
                first_line=decorators[0].lineno if decorators else line,
                end_line=end_line,
                parent=draft.parent,
                digest=digest(spelling(draft, signature.owner != NOWHERE)),
                summary=_summary(draft),
                control=control_flow(draft),
                regions=_regions(code, draft) if draft.regions else (),
                guards=find_guards(code, draft, inherited),
                metrics=measure(draft, max(1, lines)),
                discarding=tuple(draft.discarding),
            )
        )
    return tuple(functions)


def _regions(code: Code, draft: FunctionDraft) -> tuple[Region, ...]:
    handlers, regions = Handlers(code, draft), []
    for each in draft.regions:
        clauses = [handlers.describe(clause) for clause in each.clauses]
        retry = None
        if found := find_retry(code, draft, each, handlers):
            retry, again = found
            clauses = [replace(c, retries=r) for c, r in zip(clauses, again, strict=True)]
        regions.append(
            Region(each.line, each.kind, each.parent, each.first, each.end, tuple(clauses), retry)
        )
    return tuple(regions)


def _summary(draft: FunctionDraft) -> str:
    node = draft.node
    text = None if isinstance(node, ast.Lambda) else ast.get_docstring(node, clean=False)
    line = text.lstrip().partition("\n")[0].rstrip() if text else ""
    # An escape can put a lone surrogate in a docstring, which no encoder takes.
    return line.encode(errors="backslashreplace").decode()
