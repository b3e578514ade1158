"""Statements that do not branch."""

import ast

from archextract.ir import operations as op
from archextract.ir.builder import Builder, Onward, is_inert
from archextract.ir.definitions import define_annotation_lambdas
from archextract.ir.draft import Ending
from archextract.ir.expressions import OPERATORS, operate, read_attribute, read_item
from archextract.ir.hints import NO_TYPE, last_name
from archextract.ir.operations import NONE, NOTHING
from archextract.ir.targets import assign, set_attribute, set_item

_EXITS = frozenset({"sys.exit", "exit", "quit", "os._exit"})
_ABORTS = frozenset({"os.abort", "flask.abort", "werkzeug.exceptions.abort", "typing.assert_never"})
_CLEAN_EXIT_CLASSES = frozenset({"SystemExit", "typer.Exit", "click.exceptions.Exit"})
_LAST_WORDS = frozenset({"exit", "quit", "_exit", "abort", "assert_never", "error"})


def jump(builder: Builder, to: str, label: str, ending: Ending) -> Onward:
    builder.jumps[to].append(builder.leave(label))
    builder.ending = ending
    if ending == "fails":
        builder.draft.failures.append(len(builder.code.terms) - 1)
    return []


def expression(builder: Builder, node: ast.Expr) -> Onward:
    builder.cover(node)
    value = node.value
    variable = _discard(builder, value)
    call = builder.code.root(variable)
    if type(call) is op.Await:
        call = builder.code.root(call.source)
    if type(call) is not op.Invoke or call.mode != "written":
        return None
    if type(value) is ast.Call:
        method = value.func
        if type(method) is ast.Attribute and last_name(method.value) == "__all__":
            _list(builder, value.args if method.attr in ("append", "extend") else [])
        if last_name(method) in _LAST_WORDS:  # noqa: SIM102
            if (ending := _call_ending(builder, call)) != "continues":
                return jump(builder, "exit", "exit", ending)
    builder.draft.blocks[builder.code.block].last_call = call.variable
    return None


def _discard(builder: Builder, node: ast.expr) -> int:
    variable = builder.value(node)
    made = builder.code.operations[variable]
    if type(node) is ast.Call and type(made) is op.Invoke:
        builder.code.amend(variable, is_used=False)
    return variable


def _call_ending(builder: Builder, call: op.Invoke) -> Ending:
    name = builder.imported_name(call.callee)
    if name in _EXITS:
        return _exit_status(builder, call)
    method = builder.code.operations[call.callee]
    if type(method) is op.Attribute and method.name == "error":
        made = builder.code.root(method.source)
        if type(made) is op.Invoke and builder.imported_name(made.callee).endswith("Parser"):
            return "fails"
    return "fails" if name in _ABORTS else "continues"


def _exit_status(builder: Builder, call: op.Invoke) -> Ending:
    status = builder.code.operations[call.arguments[0] if call.arguments else NONE]
    is_clean = type(status) is op.Constant and status.value in (None, 0)
    return "leaves" if is_clean else "fails"


def returning(builder: Builder, node: ast.Return) -> Onward:
    builder.cover(node)
    value = builder.value(node.value) if node.value else NONE
    builder.names.scope.exits.append(builder.code.emit(op.Return, node, value))
    return jump(builder, "exit", "return", "leaves")


def raising(builder: Builder, node: ast.Raise) -> Onward:
    builder.cover(node)
    code, raised = builder.code, builder.caught
    for part in filter(None, (node.exc, node.cause)):
        value = _discard(builder, part)
        if type(part) not in (ast.Call, ast.Constant):
            code.emit(op.Invoke, node, value, (), (), "raise")
        if part is node.exc:
            raised = value
    code.emit(op.Raise, node, raised)
    made = code.operations[raised]
    if type(made) is op.Invoke:
        is_exit = builder.imported_name(made.callee) in _CLEAN_EXIT_CLASSES
        return jump(builder, "exit", "raise", _exit_status(builder, made) if is_exit else "fails")
    is_exit = builder.imported_name(raised) in _CLEAN_EXIT_CLASSES
    return jump(builder, "exit", "raise", "leaves" if is_exit else "fails")


def leaving_loop(builder: Builder, node: ast.Break | ast.Continue) -> Onward:
    builder.cover(node)
    word = "break" if type(node) is ast.Break else "continue"
    return jump(builder, word, word, "leaves")


def assignment(builder: Builder, node: ast.Assign) -> None:
    builder.cover(node)
    value, first = builder.value(node.value), node.targets[0]
    if type(first) is ast.Name and builder.names.scope.kind != "function":
        value = _named_value(builder, first.id, node.value, value)
    for target in node.targets:
        assign(builder, target, value, node)


def _named_value(builder: Builder, name: str, node: ast.expr, value: int) -> int:
    """Outside functions an assignment may also wrap a function, or define a method or a type."""
    made = builder.code.operations[value]
    if type(made) is op.Invoke and type(node) is ast.Call and len(node.args) == 1:
        if made.mode == "written" and getattr(node.args[0], "id", None) == name:
            builder.code.amend(value, mode="rewrap")
    elif name == "__all__":
        _list(builder, [node])
    elif type(node) is ast.Lambda:
        builder.found.method_lambdas.add(node)
    elif builder.names.scope.kind == "module" and (
        type(node) is ast.Subscript or (type(node) is ast.BinOp and type(node.op) is ast.BitOr)
    ):
        return _alias(builder, value, node)
    return value


def _list(builder: Builder, nodes: list[ast.expr]) -> None:
    if builder.names.scope.kind == "module":
        parts = (part for node in nodes for part in ast.walk(node))
        texts = [p.value for p in parts if type(p) is ast.Constant and type(p.value) is str]
        names = [name for text in texts for name in text.split() if name.isidentifier()]
        builder.found.listed = [*(builder.found.listed or []), *names]


def _alias(builder: Builder, value: int, node: ast.expr) -> int:
    variable = builder.code.emit(op.Copy, node, value)
    builder.found.aliases[variable] = node
    return variable


def annotated(builder: Builder, node: ast.AnnAssign) -> None:
    code, target, scope = builder.code, node.target, builder.names.scope
    define_annotation_lambdas(builder, node.annotation)
    value = NOTHING
    if node.value:
        builder.cover(node)
        value = builder.value(node.value)
        if type(target) is ast.Name and last_name(node.annotation) == "TypeAlias":
            return assign(builder, target, _alias(builder, value, node.value))
        is_field = scope.kind == "class" and type(node.value) is ast.Lambda
        if type(target) is ast.Name and scope.kind != "function" and not is_field:
            value = _named_value(builder, target.id, node.value, value)
    if scope.kind == "class" and type(target) is ast.Name:
        builder.found.classes[scope.cls].annotations[builder.mangled(target.id)] = node.annotation
    elif type(target) is ast.Attribute and _is_receiver(builder, target.value):
        builder.found.classes[scope.cls].annotations[builder.mangled(target.attr)] = node.annotation
    elif node.value or (scope.kind == "module" and type(target) is ast.Name):
        value = code.alias(op.Declared, node, value, NO_TYPE)
        builder.found.late_hints.append((value, scope, node.annotation))
        if is_inert(node) and type(target) is ast.Name and target.id not in builder.names.bindings:
            builder.names.bind(target.id, value, target)
    return assign(builder, target, value) if node.value else None


def _is_receiver(builder: Builder, node: ast.expr) -> bool:
    variable = builder.names.bindings.get(getattr(node, "id", ""), NOTHING)
    return builder.code.terms[variable] == builder.names.scope.receiver


def augmented(builder: Builder, node: ast.AugAssign) -> None:
    builder.cover(node)
    target, name = node.target, "i" + OPERATORS[type(node.op)]
    if last_name(target) == "__all__":
        _list(builder, [node.value])
    if isinstance(target, ast.Name):
        new = operate(builder, name, builder.value(target), builder.value(node.value), node)
        builder.names.bind(target.id, new, target)
        return
    builder.note(target)
    owner = builder.value(target.value)
    if type(target) is ast.Attribute:
        old = read_attribute(builder, owner, target.attr, target)
        new = operate(builder, name, old, builder.value(node.value), node)
        set_attribute(builder, owner, target.attr, new, target)
    elif type(target) is ast.Subscript:
        index = builder.value(target.slice)
        old = read_item(builder, owner, index, target)
        new = operate(builder, name, old, builder.value(node.value), node)
        set_item(builder, owner, index, new, target)


def deletion(builder: Builder, node: ast.Delete) -> None:
    builder.cover(node)
    targets = list(node.targets)
    for target in targets:
        builder.note(target)
        if type(target) is ast.Subscript:
            owner, index = builder.value(target.value), builder.value(target.slice)
            builder.code.emit(op.Item, target, owner, index, True)
        elif type(target) is ast.Attribute:
            builder.touch(f"del {target.attr}", builder.value(target.value), target)
        elif type(target) is ast.Name and builder.names.scope.kind == "function":
            builder.names.bindings.pop(target.id, None)
        else:
            targets += getattr(target, "elts", ())


def outer_names(builder: Builder, node: ast.Global | ast.Nonlocal) -> None:
    names = builder.names
    scope = names.scope
    for name in node.names if scope is not names.module else ():
        scope.local_names.discard(name)
        home = names.module if type(node) is ast.Global else names.home_of(name)
        if home is not None and home is not scope:
            scope.outer_names[name] = home
            home.history.setdefault(name, [])


def importing(builder: Builder, node: ast.Import | ast.ImportFrom) -> None:
    builder.cover(node)
    for alias in node.names:
        builder.note(alias)
        if isinstance(node, ast.Import):
            source = 0, alias.name, "" if alias.asname else "."
        else:
            source = node.level, node.module or "", alias.name
        place = alias if node.lineno != node.end_lineno and source[2] != "*" else node
        variable = builder.code.emit(op.Import, place, *source, builder.runs)
        if alias.name == "*":
            builder.found.star_imports.append(variable)
        else:
            builder.names.bind(alias.asname or alias.name.partition(".")[0], variable, node)


def other(builder: Builder, node: ast.stmt) -> None:
    builder.cover(node)
    if type(node).__name__ == "TypeAlias":
        name, value = (getattr(node, part) for part in node._fields[::2])
        define_annotation_lambdas(builder, value)
        builder.names.bind(name.id, _alias(builder, NOTHING, value), node)
