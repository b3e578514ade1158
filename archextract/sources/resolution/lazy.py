"""The names that a module fetches from others only when it is asked for them."""

import ast
from collections.abc import Iterator

from archextract.project import LazyName
from archextract.sources.resolution.constants import UNKNOWN, Constants


def names_in_table(table: ast.expr, constants: Constants) -> Iterator[LazyName]:
    """Every reading of each row. Those that name no module of the project come to nothing."""
    rows: list[tuple[str, ast.expr]] = []
    if isinstance(table, ast.Dict):
        pairs = zip(table.keys, table.values, strict=True)
        rows = [(constants.known_text(key), value) for key, value in pairs if key]
    elif isinstance(table, ast.Call) and constants.dotted(table.func) == "dict":
        rows = [(keyword.arg or "", keyword.value) for keyword in table.keywords]
    for key, value in rows:
        if key:
            yield from _readings(key, value, constants)


def _readings(key: str, value: ast.expr, constants: Constants) -> Iterator[LazyName]:
    items = [item for item in constants.texts(value) if item and UNKNOWN not in item]
    if len(items) == 2 and key.isidentifier():
        first, second = items
        if second.startswith("."):  # a package and a module in it
            yield LazyName(key, first + second, key)
        elif second.isidentifier():
            yield LazyName(key, first, second)
    yield from (LazyName(item, key, item) for item in items if item.isidentifier())
    if key.isidentifier() and (place := constants.known_text(value)):
        module, colon, attribute = place.partition(":")
        yield LazyName(key, module, attribute or key)
        if not colon:
            yield imported_as(key, place)


def imported_as(name: str, dotted: str) -> LazyName:
    module, dot, attribute = dotted.rpartition(".")
    return LazyName(name, module if module.strip(".") else module + dot, attribute)


def names_in_branch(branch: ast.If, constants: Constants) -> Iterator[LazyName]:
    """For `if name == "draw":` in `__getattr__`, with an import and a `return` under it."""
    match branch:
        case ast.If(
            ast.Compare(ast.Name(), [ast.Eq() | ast.In()], [asked]),
            [*before, ast.Return(ast.expr() as result)],
        ):
            for statement in before:
                constants.take(statement)
            for name in filter(str.isidentifier, constants.texts(asked) or [constants.text(asked)]):
                match result:
                    case ast.Call(ast.Name("getattr"), [owner, _]) if constants.module(owner):
                        yield LazyName(name, constants.module(owner), name)
                    case _ if constants.module(result):
                        yield imported_as(name, constants.module(result))


def names_in_stub(tree: ast.Module) -> tuple[LazyName, ...]:
    """lazy_loader's `attach_stub` takes them from the imports of the `.pyi` beside the module."""
    constants = Constants()
    for statement in tree.body:
        constants.take(statement)
    return tuple(imported_as(name, dotted) for name, dotted in constants.imported.items())
