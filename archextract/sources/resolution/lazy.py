"""The names that a module fetches from others only when it is asked for them."""

import ast
from collections.abc import Iterator, Sequence

from archextract.project import ANY_NAME, LazyName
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
        for row in _readings(key, value, constants) if key else ():
            if row.module:
                yield row
                # Tables often leave the dot of a relative name to the code that reads them.
                yield LazyName(row.name, f".{row.module}", row.attribute)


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


def names_in_hook(hook: ast.FunctionDef, constants: Constants) -> Iterator[LazyName]:
    """What a `__getattr__` returns under `if name == "draw":` and the like, or for any name."""
    for parameter in [*hook.args.posonlyargs, *hook.args.args][:1]:
        yield from _names_in(hook.body, parameter.arg, [ANY_NAME], constants)


def _names_in(
    body: Sequence[ast.stmt], parameter: str, asked: Sequence[str], constants: Constants
) -> Iterator[LazyName]:
    """`asked` has the names for which these statements run."""
    for statement in body:
        for inner, names in _branches(statement, parameter, asked, constants):
            yield from _names_in(inner, parameter, names, constants)
        match statement:
            case (
                ast.Return(ast.Call(ast.Name("getattr"), [owner, ast.Name(key), *_]))
                | ast.Assign(value=ast.Call(ast.Name("getattr"), [owner, ast.Name(key), *_]))
            ) if key == parameter and (module := constants.module(owner)):
                yield from (LazyName(name, module, name) for name in asked)
            case ast.Return(ast.expr() as result) if dotted := constants.module(result):
                yield from (imported_as(name, dotted) for name in asked if name != ANY_NAME)
        constants.take(statement)


def _branches(
    statement: ast.stmt, parameter: str, asked: Sequence[str], constants: Constants
) -> Iterator[tuple[list[ast.stmt], Sequence[str]]]:
    """The bodies in a statement, each with the names that are known to lead there."""
    match statement:
        case ast.If(ast.Compare(ast.Name(name), [ast.Eq() | ast.In()], [listed])) if (
            name == parameter
        ):
            texts = constants.texts(listed) or [constants.text(listed)]
            yield statement.body, list(filter(str.isidentifier, texts))
            yield statement.orelse, asked
        case ast.If(test):
            is_probe = isinstance(test, ast.Call) and constants.dotted(test.func) == "hasattr"
            yield statement.body, asked if is_probe or ANY_NAME not in asked else []
            yield statement.orelse, asked
        case ast.Match(ast.Name(name), cases) if name == parameter:
            for case in cases:
                values = [n.value for n in ast.walk(case.pattern) if isinstance(n, ast.MatchValue)]
                yield case.body, list(map(constants.known_text, values)) or asked
        case ast.Try() | ast.With():
            yield statement.body, asked


def bound_names(node: ast.AST) -> Iterator[str]:
    """Those that a module's own statements bind."""
    match node:
        case ast.FunctionDef(name) | ast.AsyncFunctionDef(name) | ast.ClassDef(name):
            yield name
        case ast.Name(name, ast.Store()):
            yield name
        case ast.alias(name, alias):
            yield alias or name.partition(".")[0]
        case ast.Module() | ast.stmt() | ast.ExceptHandler() | ast.Tuple():
            for child in ast.iter_child_nodes(node):
                yield from bound_names(child)


def names_in_stub(tree: ast.Module) -> tuple[LazyName, ...]:
    """lazy_loader's `attach_stub` takes them from the imports of the `.pyi` beside the module."""
    constants = Constants()
    for statement in tree.body:
        constants.take(statement)
    return tuple(imported_as(name, dotted) for name, dotted in constants.imported.items())
