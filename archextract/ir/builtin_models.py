"""What built-ins do with their arguments, spelt out as implied operations for the linker."""

import ast
from collections.abc import Callable

from archextract.facts import NOWHERE
from archextract.ir import operations as op
from archextract.ir.builder import Builder
from archextract.ir.displays import any_item
from archextract.ir.expressions import read_attribute
from archextract.ir.hints import last_name
from archextract.ir.operations import NOTHING, split_arguments
from archextract.ir.targets import set_attribute

Model = Callable[[Builder, str, op.Invoke, ast.Call], int]

_TOUCHING = {
    **{name: name for name in ("len", "str", "repr", "bool", "int", "float", "hash", "format")},
    **{name: name for name in ("bytes", "abs", "round", "dir", "complex")},
    "print": "str",
    "unicode": "str",
    "ascii": "repr",
}
_INERT = ("isinstance", "issubclass", "callable", "id", "range", "ord", "chr", "vars", "delattr")
_COPYING = ("list", "tuple", "set", "frozenset", "sorted", "iter", "aiter", "reversed")


def model_text_method(builder: Builder, name: str, call: op.Invoke, node: ast.Call) -> None:
    for value in call.arguments:
        if name == "join":
            builder.iterate(value, node)
        elif name == "format":
            builder.touch("format", value, node)


def _any_of(builder: Builder, *values: int) -> int:
    sources = tuple(dict.fromkeys(filter(None, values)))
    return builder.code.add(op.Merge(sources)) if len(sources) > 1 else max(sources, default=0)


def _holding(builder: Builder, node: ast.Call, *items: int) -> int:
    return builder.code.emit(op.Collection, node, "list", items)


def _call_back(builder: Builder, callee: int, arguments: list[int], node: ast.Call) -> int:
    return builder.code.emit(op.Invoke, node, callee, tuple(arguments), (), "callback")


def _touching(builder: Builder, name: str, call: op.Invoke, node: ast.Call) -> int:
    given = split_arguments(call)[0]
    for value in given if name == "print" else given[:1]:
        builder.touch(_TOUCHING[name], value, node)
    return NOTHING


def _consuming(builder: Builder, name: str, call: op.Invoke, node: ast.Call) -> int:
    given, keywords = split_arguments(call)
    if name in ("min", "max") and len(given) > 1:
        element = _any_of(builder, *given)
    elif given:
        element = builder.iterate(given[0], node, "aiter" if name == "aiter" else "iter")
    else:
        return _holding(builder, node) if name in _COPYING else NOTHING
    if name in ("sorted", "min", "max"):
        if "key" in keywords:
            _call_back(builder, keywords["key"], [element], node)
        else:
            builder.touch("lt", element, node)
    if name in ("list", "tuple", "reversed"):
        builder.touch("reversed" if name == "reversed" else "len", given[0], node)
    if name in _COPYING:
        return _holding(builder, node, element)
    return NOTHING if name in ("any", "all") else element


def _pairing(builder: Builder, name: str, call: op.Invoke, node: ast.Call) -> int:
    given = split_arguments(call)[0]
    sources = (NOTHING, *given[:1]) if name == "enumerate" else given
    elements = tuple(builder.iterate(source, node) for source in sources)
    pair = builder.code.emit(op.Collection, node, "tuple", elements, len(elements))
    return _holding(builder, node, pair)


def _mapping(builder: Builder, name: str, call: op.Invoke, node: ast.Call) -> int:
    elements = [builder.iterate(source, node) for source in call.arguments[1:]]
    if not elements:
        return NOTHING
    result = _call_back(builder, call.arguments[0], elements, node)
    return _holding(builder, node, result if name == "map" else elements[0])


def _next(builder: Builder, name: str, call: op.Invoke, node: ast.Call) -> int:
    given = call.arguments
    return _any_of(builder, builder.iterate(given[0], node, "next"), *given[1:]) if given else 0


def _constant_name(builder: Builder, variable: int) -> str | None:
    made = builder.code.operations[variable]
    is_name = type(made) is op.Constant and made.kind == "str" and made.value
    return str(made.value) if is_name else None


def _getattr(builder: Builder, name: str, call: op.Invoke, node: ast.Call) -> int:
    given = call.arguments
    if len(given) < 2:
        return NOTHING
    if attribute := _constant_name(builder, given[1]):
        found = read_attribute(builder, given[0], attribute, node, implied=True)
    elif name == "getattr":
        builder.found.name_uses.append(given[1])
        found = builder.code.emit(op.NamedAttribute, node, given[0], given[1])
    return _any_of(builder, found, *given[2:]) if name == "getattr" else NOTHING


def _setattr(builder: Builder, name: str, call: op.Invoke, node: ast.Call) -> int:
    given = call.arguments
    if len(given) == 3 and (attribute := _constant_name(builder, given[1])):
        set_attribute(builder, given[0], attribute, given[2], node)
    elif given:
        builder.touch("setattr", given[0], node)
    return NOTHING


def _dict(builder: Builder, name: str, call: op.Invoke, node: ast.Call) -> int:
    given, keywords = split_arguments(call)
    code, spreads = builder.code, (*given[:1], *filter(None, [call.spread_keywords]))
    loose = [any_item(builder, call.spread_keywords, node)] if call.spread_keywords else []
    keys, items = tuple(map(code.constant, keywords)), (*keywords.values(), *loose)
    size = NOWHERE if spreads or call.spread else len(keys)
    made = code.emit(op.Collection, node, "dict", items, size, keys, spreads)
    if given:
        _call_back(builder, code.emit(op.Attribute, node, made, "update", True), [given[0]], node)
        builder.touch("resume", given[0], node)
    return made


def _globals(builder: Builder, name: str, call: op.Invoke, node: ast.Call) -> int:
    builder.found.name_uses.append(NOTHING)
    return builder.code.emit(op.ModuleRef, node)


def _super(builder: Builder, name: str, call: op.Invoke, node: ast.Call) -> int:
    cls = builder.names.scope.cls
    if cls == NOWHERE:
        return NOTHING
    named = getattr(node.args[0], "id", None) if node.args else None
    skips_bases = named is not None and named in map(
        last_name, builder.found.classes[cls].node.bases
    )
    return NOTHING if skips_bases else builder.code.emit(op.Super, node, cls)


def _type(builder: Builder, name: str, call: op.Invoke, node: ast.Call) -> int:
    given = call.arguments
    return builder.code.emit(op.TypeOf, node, given[0]) if len(given) == 1 else NOTHING


MODELS: dict[str, Model] = {
    **dict.fromkeys(_TOUCHING, _touching),
    **dict.fromkeys(_INERT, lambda *_: NOTHING),
    **dict.fromkeys((*_COPYING, "min", "max", "sum", "any", "all"), _consuming),
    **dict.fromkeys(("enumerate", "zip"), _pairing),
    **dict.fromkeys(("map", "filter"), _mapping),
    **dict.fromkeys(("getattr", "hasattr"), _getattr),
    **dict.fromkeys(("next", "anext"), _next),
    "setattr": _setattr,
    "dict": _dict,
    "super": _super,
    "type": _type,
    "globals": _globals,
}
