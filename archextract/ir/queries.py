"""Small questions about operations, which the passes share."""

from typing import Any, NamedTuple

from archextract.ir import operations as op
from archextract.ir.code import Code
from archextract.ir.operations import NOTHING


class Called(NamedTuple):
    name: str
    """The last name of the function or method. Empty if the value is no call."""
    receiver: int
    arguments: tuple[int, ...]


NOT_CALLED = Called("", NOTHING, ())


def root(code: Code, variable: int) -> Any:
    """The operation that made the value, behind its copies and narrowings."""
    operations: Any = code.operations
    made = operations[variable]
    while type(made) in op.ALIASES:
        made = operations[made.source]
    return made


def root_chain(code: Code, variable: int) -> set[int]:
    """The variable, and those that it copies or narrows."""
    operations: Any = code.operations
    chain = {variable}
    while type(made := operations[variable]) in op.ALIASES:
        variable = made.value if type(made) is op.Reload else made.source
        chain.add(variable)
    return chain


def definition(code: Code, variable: int) -> Any:
    """The same, and also behind a global or a closure's name that is assigned once."""
    made = root(code, variable)
    for _ in range(4):
        if type(made) is not op.Merge or len(made.sources) != 1:
            break
        made = root(code, made.sources[0])
    return made


def called(code: Code, variable: int) -> Called:
    operations: Any = code.operations
    call = operations[variable]
    if type(call) is not op.Invoke and type(call := root(code, variable)) is not op.Invoke:
        return NOT_CALLED
    callee = operations[call.callee]
    if (
        type(callee) is op.Attribute
        or type(callee := definition(code, call.callee)) is op.Attribute
    ):
        return Called(callee.name, callee.source, call.arguments)
    name = callee.name if type(callee) in (op.Free, op.Import) else ""
    return Called(name or "?", NOTHING, call.arguments)


def literal(code: Code, variable: int) -> str | int | float | None:
    made = definition(code, variable)
    return made.value if type(made) is op.Constant else None


def made_from(code: Code, variable: int) -> list[int]:
    """Where a value is made within its function, behind all joins and copies."""
    found, pending, seen = [], [variable], {variable}
    for each in pending:
        made: Any = code.operations[each]
        kind = type(made)
        if kind is op.Phi or kind is op.Logical:
            sources = made.sources if kind is op.Phi else made.operands
        elif kind in op.ALIASES:
            sources = (made.source,)
        else:
            found.append(each)
            continue
        pending += [source for source in dict.fromkeys(sources) if source not in seen]
        seen.update(sources)
    return found


def is_part_of(code: Code, term: int, variable: int, depth: int = 5) -> bool:
    """Whether the expression of `variable` mentions that term."""
    if code.terms[variable] == term:
        return True
    if not depth or (variable in code.labels and type(root(code, variable)) not in _TESTS):
        return False
    made = code.operations[variable]
    if type(made) is op.Narrow:
        return is_part_of(code, term, made.source, depth)
    return any(is_part_of(code, term, each, depth - 1) for each in op.operands(made))


_TESTS = (op.Compare, op.Not, op.Logical, op.Invoke, op.Attribute)
