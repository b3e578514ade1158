"""Which handlers FastAPI runs a dependency for, by where its `Depends(...)` is written."""

from collections import defaultdict
from collections.abc import Iterator, Set

from archextract.facts import NOWHERE
from archextract.ir import operations as op
from archextract.ir.code import Code
from archextract.ir.queries import definition
from archextract.program import Handoff, Program


def dependencies(program: Program, pages: Set[int]) -> Iterator[tuple[int, int]]:
    """Pairs of a function and its dependency. `pages` are the handlers of requests."""
    handoffs = [
        handoff
        for handoff in program.handoffs
        if handoff.receiver.startswith("fastapi")
        and handoff.receiver.endswith(("Depends", "Security"))
    ]
    annotated = _by_annotation(program) if handoffs else {}
    for handoff in handoffs:
        needed = handoff.function
        if needed == NOWHERE:
            needed = dict(program.classes[handoff.cls].methods).get("__init__", NOWHERE)
        if needed != NOWHERE:
            yield from ((user, needed) for user in _users(program, handoff, pages, annotated))


def _users(
    program: Program, handoff: Handoff, pages: Set[int], annotated: dict[str, list[int]]
) -> list[int]:
    module = program.functions[handoff.caller].module
    facts, first = program.project.modules[module].facts, program.top_level[module]
    line = facts.code.line(handoff.variable)
    numbered = list(enumerate(facts.functions, first))
    # A function's decorators and parameters belong to the scope around it.
    for index, function in numbered:
        is_inner = index != handoff.caller and function.parent == handoff.caller - first
        if (
            is_inner
            and function.kind == "function"
            and function.first_line <= line <= function.end_line
        ):
            return [index]
    for index, cls in enumerate(program.classes):
        if cls.module == module and _is_in_class(facts.code, cls.line, line):
            heirs = [c for c in program.classes if c is cls or index in c.bases]
            return [method for heir in heirs for _, method in heir.methods if method in pages]
    aliases = [name for name, v in facts.code.names.items() if _spans(facts.code, v, line)]
    users = [user for name in aliases for user in annotated.get(name, ())]
    return users or [index for index, _ in numbered if index in pages]


def _is_in_class(code: Code, class_line: int, line: int) -> bool:
    made = (each for each in code.operations if type(each) is op.ClassRef)
    spans = (code.span(each.variable) for each in made)
    return any(span.line == class_line <= line <= span.end_line for span in spans)


def _spans(code: Code, name: int, line: int) -> bool:
    made = definition(code, name)
    span = code.span(getattr(made, "variable", op.NOTHING))
    return span.line <= line <= span.end_line


def _by_annotation(program: Program) -> dict[str, list[int]]:
    """Functions by the names in their parameters' annotations, as `user: CurrentUser`."""
    found = defaultdict(list)
    for module, first in zip(program.project.modules, program.top_level, strict=True):
        code = module.facts.code
        names = {variable: name for name, variable in code.names.items()}
        for index, signature in enumerate(code.signatures, first):
            for _, hint in signature.hints:
                if hint.head > op.NONE:
                    own = names.get(hint.head) or code.labels.get(hint.head, "")
                    found[hint.path[-1] if hint.path else own].append(index)
    return found
