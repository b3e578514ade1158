"""`def`, `lambda` and `class`, as the scope around them runs them."""

import ast
from heapq import heappush
from typing import Any

from archextract.facts import NOWHERE
from archextract.ir import operations as op
from archextract.ir.builder import Builder
from archextract.ir.hints import last_name
from archextract.ir.scopes import Body, ClassDraft, Definition, Scope


def parameters(arguments: ast.arguments) -> list[ast.arg]:
    listed = [*arguments.posonlyargs, *arguments.args, *arguments.kwonlyargs]
    return listed + [star for star in (arguments.vararg, arguments.kwarg) if star]


def define(builder: Builder, node: Definition, decorators: tuple[int, ...] = ()) -> int:
    """The function itself. Its body is lowered later, when the names around it are known."""
    code, names, arguments = builder.code, builder.names, node.args
    first = len(arguments.posonlyargs) + len(arguments.args) - len(arguments.defaults)
    defaults = tuple(
        (position, code.constant(d.value) if type(d) is ast.Constant else builder.value(d))
        for position, d in enumerate([*arguments.defaults, *arguments.kw_defaults], first)
        if d is not None
    )
    reference, outer = code.emit(op.FunctionRef, node, NOWHERE), names.scope
    name = getattr(node, "name", "<lambda>")
    scope = Scope("function", outer, f"{outer.prefix}{name}.", outer.cls, defined_at=reference)
    if code.function:
        scope.around = outer.around if outer.kind == "class" else names.bindings.copy()
    _declare_type_parameters(scope, node)
    if not code.function and not isinstance(node, ast.Lambda):
        # A name that only a function's `global` creates must be known to the functions before it.
        for statement in node.body:
            for created in statement.names if type(statement) is ast.Global else ():
                names.module.history.setdefault(created, [])
    heappush(
        builder.found.bodies, Body(node, scope, code.function, reference, defaults, decorators)
    )
    return reference


def _declare_type_parameters(scope: Scope, node: ast.AST) -> None:
    for parameter in getattr(node, "type_params", ()):
        scope.history.setdefault(parameter.name, [])


def function(builder: Builder, node: ast.FunctionDef | ast.AsyncFunctionDef) -> None:
    decorators = tuple([builder.value(decorator) for decorator in node.decorator_list])
    value = define(builder, node, decorators)
    for parameter in parameters(node.args):
        if parameter.annotation:
            define_annotation_lambdas(builder, parameter.annotation)
    for annotation in (node.returns, *getattr(node, "type_params", ())):
        define_annotation_lambdas(builder, annotation)
    for written, decorator in zip(node.decorator_list[::-1], decorators[::-1], strict=True):
        value = builder.code.emit(op.Invoke, written, decorator, (value,), (), "decorator")
    builder.names.bind(node.name, value, node)


def define_annotation_lambdas(builder: Builder, annotation: ast.AST | None) -> None:
    """Annotations are not run, but a validator in `Annotated[...]` is a function all the same.

    FastAPI calls the dependencies that stand there.
    """
    pending: list[Any] = [annotation]
    while pending:
        node = pending.pop()
        kind = type(node)
        if kind is ast.Subscript:
            pending.append(node.slice)
        elif kind is ast.Call and last_name(node) in ("Depends", "Security"):
            builder.value(node)
        elif kind is ast.Lambda:
            define(builder, node)
        elif node is not None and kind not in (ast.Name, ast.Attribute, ast.Constant):
            pending += ast.iter_child_nodes(node)


def class_definition(builder: Builder, node: ast.ClassDef) -> None:
    code, names, classes = builder.code, builder.names, builder.found.classes
    decorators = [builder.value(decorator) for decorator in node.decorator_list]
    builder.draft.nodes += node.keywords
    _declare_type_parameters(names.scope, node)
    for part in [*node.bases, *(keyword.value for keyword in node.keywords)]:
        builder.cover(part)
        builder.value(part)
    outer, bindings, interrupted = names.scope, names.bindings, builder.interrupted
    around = outer.around if outer.kind == "class" else bindings.copy()
    scope = Scope("class", outer, f"{outer.prefix}{node.name}.", len(classes), around)
    for parameter in getattr(node, "type_params", ()):
        define_annotation_lambdas(builder, parameter)
    draft = ClassDraft.of(node, scope, names.find)
    classes.append(draft)
    names.scope, names.bindings, builder.interrupted = scope, {}, None
    if (exits := builder.run(node.body, None)) is not None:
        builder.open(exits, node, node.end_lineno or 0)
    draft.members = names.bindings
    names.scope, names.bindings, builder.interrupted = outer, bindings, interrupted
    value = code.emit(op.ClassRef, node, scope.cls)
    names.bind(node.name, value, node)
    # Nearly every class decorator gives the class back, so the name keeps it.
    for written, decorator in zip(node.decorator_list, decorators, strict=True):
        code.emit(op.Invoke, written, decorator, (value,), (), "decorator")
