"""Calls, as operations."""

import ast

from archextract.ir import operations as op
from archextract.ir.builder import Builder
from archextract.ir.builtin_models import MODELS, model_text_method
from archextract.ir.expressions import as_name
from archextract.ir.hints import last_name, read_hint
from archextract.ir.operations import NOTHING
from archextract.ir.scopes import LAST_CALL

_IMPORTING = ("import_module", "__import__")
_CONSUMING = ("join", "extend", "writelines")


def call(builder: Builder, node: ast.Call) -> int:
    code, function, name = builder.code, node.func, last_name(node.func)
    callee = builder.value(function)
    if (
        name == "cast"
        and len(node.args) == 2
        and builder.imported_name(callee).startswith("typing")
    ):
        builder.draft.nodes += [part for part in ast.walk(node.args[0]) if hasattr(part, "lineno")]
        hint = read_hint(node.args[0], builder.names.load_late)
        return code.alias(op.Declared, node, builder.value(node.args[1]), hint)
    if name.endswith("property") and builder.names.scope.kind == "class":
        builder.found.method_lambdas.update(node.args)
    written = op.Invoke(0, 0, 0, callee, *_arguments(builder, node))
    method = code.operations[callee]
    if type(method) is op.Free and name in MODELS:
        return _builtin(builder, name, written, node)
    if name == "__getattribute__" and len(node.args) == 2:
        return MODELS["getattr"](builder, "getattr", written, node)
    if type(method) is op.Attribute:
        owner = code.operations[method.source]
        if type(owner) is op.Constant or type(owner) is op.Pattern:
            model_text_method(builder, name, written, node)
            model = method.source if type(owner) is op.Pattern else NOTHING
            variable = _emit(builder, written, node, "builtin", model)
            return as_name(builder, variable, node) if name == "format" else variable
    if name in _IMPORTING:
        builder.found.name_uses += written.arguments[:1]
    elif name in _CONSUMING and len(written.arguments) == 1:
        builder.touch("resume", written.arguments[0], node)
    variable = builder.names.bindings[LAST_CALL] = _emit(builder, written, node, "written")
    if name == "update" and written.arguments and type(method) is op.Attribute:
        _remember_update(builder, method.source, written.arguments[0], node)
    if code.terms[variable] in builder.names.bindings:
        return builder.names.reload(variable, node)
    return variable


def _arguments(
    builder: Builder, node: ast.Call
) -> tuple[tuple[int, ...], tuple[str, ...], op.CallMode, int, int]:
    arguments, spread = [], NOTHING
    for argument in node.args:
        if type(argument) is ast.Starred:
            builder.note(argument)
            value = builder.value(argument.value)
            spread = spread or value
        elif spread:
            builder.value(argument)
        else:
            arguments.append(builder.value(argument))
    keywords, spread_keywords = [], NOTHING
    for keyword in node.keywords:
        builder.note(keyword)
        value = builder.value(keyword.value)
        if keyword.arg is None:
            spread_keywords = value
        else:
            keywords.append(keyword.arg)
            arguments.append(value)
    return tuple(arguments), tuple(keywords), "written", spread, spread_keywords


def _emit(
    builder: Builder, call: op.Invoke, node: ast.Call, mode: op.CallMode, model: int = NOTHING
) -> int:
    code = builder.code
    given = call.arguments, call.keywords, mode, call.spread, call.spread_keywords
    variable = code.emit(op.Invoke, node, call.callee, *given, True, model)
    if not (call.keywords or call.spread):
        code.number(variable, *code.call_parts(call.callee, call.arguments))
    return variable


def _builtin(builder: Builder, name: str, call: op.Invoke, node: ast.Call) -> int:
    code = builder.code
    model = MODELS[name](builder, name, call, node)
    if builder.found.star_imports:  # `import *` may have replaced the built-in
        other = code.emit(op.Invoke, node, call.callee, call.arguments, call.keywords, "callback")
        model = code.add(op.Merge((model, other))) if model else other
    variable = _emit(builder, call, node, "builtin", model)
    if name == "getattr" and len(call.arguments) > 1:
        attribute = code.operations[call.arguments[1]]
        if type(attribute) is op.Constant:
            code.number(variable, code.terms[call.arguments[0]], attribute.value)
    return variable


def _remember_update(builder: Builder, owner: int, argument: int, node: ast.Call) -> None:
    code = builder.code
    given = code.operations[argument]
    if type(given) is op.Collection and given.form == "dict" and not given.over:
        for key, value in zip(given.keys, given.items, strict=False):
            stored = code.emit(op.Copy, node, value)
            builder.names.bindings[code.number(stored, "[]", code.terms[owner], key)] = stored
