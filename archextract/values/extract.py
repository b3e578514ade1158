"""Reduces a syntax tree to its value facts."""

import ast
from collections.abc import Iterable
from typing import Literal

from archextract.facts import ENTRY_BLOCK, NOWHERE, Outline
from archextract.values import facts as op
from archextract.values.branches import Branches
from archextract.values.facts import NOTHING, ClassShape, Hint, Signature, ValueFacts
from archextract.values.hints import last_name, read_hint
from archextract.values.scopes import Body, ClassDraft, Definition, Scope

_CLASS_METHODS = ("__new__", "__init_subclass__", "__class_getitem__")
_RECORD_MAKERS = ("dataclass", "define", "frozen", "mutable", "s", "attrs")


def extract_values(tree: ast.Module, outline: Outline) -> ValueFacts:
    walk = Branches(outline)
    walk.run(tree.body)
    signatures = [Signature()] * len(outline.functions)
    _declare_globals(walk)
    while walk.bodies:
        body = walk.bodies.popleft()
        signatures[walk.function_of[body.node]] = _read_function(walk, body)
    classes = tuple(_shape(walk, draft) for draft in walk.classes)
    for variable, scope, annotation in walk.late_hints:
        walk.scope = scope
        declared = walk.operations[variable]
        assert isinstance(declared, op.Declared)
        walk.operations[variable] = op.Declared(declared.source, _hint(walk, annotation))
    walk.scope = walk.module
    aliases = {variable: _hint(walk, node) for variable, node in walk.aliases.items()}
    names = {name: walk.shared(walk.module, name) for name in list(walk.module.history)}
    for name, variable in names.items():
        walk.open_merges[variable].append(walk.module.bindings.get(name, NOTHING))
    for variable, sources in walk.open_merges.items():
        distinct = (source for source in dict.fromkeys(sources) if source not in (0, variable))
        walk.operations[variable] = op.Merge(tuple(distinct))
    return ValueFacts(
        tuple(walk.operations),
        tuple(signatures),
        classes,
        names,
        aliases,
        None if walk.listed is None else tuple(walk.listed),
        tuple(walk.star_imports),
        bool(walk.name_uses),
        walk.plain_calls,
    )


def _declare_globals(walk: Branches) -> None:
    """Makes a name that only a function's `global` creates known to the functions before it."""
    for body in walk.bodies:
        for statement in body.node.body if isinstance(body.node.body, list) else ():
            if type(statement) is ast.Global:
                for name in statement.names:
                    walk.module.history.setdefault(name, [])


def _hint(walk: Branches, annotation: ast.expr) -> Hint:
    return read_hint(annotation, walk.load_late)


def _read_function(walk: Branches, body: Body) -> Signature:
    node, outer, arguments = body.node, body.scope, body.node.args
    positional = [*arguments.posonlyargs, *arguments.args]
    starred = [argument for argument in (arguments.vararg, arguments.kwarg) if argument]
    parameters = [*positional, *arguments.kwonlyargs, *starred]
    walk.scope, walk.function, walk.block = outer, walk.function_of[node], ENTRY_BLOCK
    hints = tuple((i, _hint(walk, p.annotation)) for i, p in enumerate(parameters) if p.annotation)
    result = getattr(node, "returns", None)
    result_hint = _hint(walk, result) if result else None

    name = getattr(node, "name", "<lambda>")
    scope = walk.scope = Scope("function", outer, f"{outer.prefix}{name}.", outer.cls)
    walk.loads.clear()
    walk.stored_items.clear()
    earlier_uses = len(walk.name_uses)
    first = len(walk.operations)
    for position, parameter in enumerate(parameters):
        walk.bind(parameter.arg, walk.emit(op.Parameter(walk.function, position)))
    receiver = _receiver(node, positional) if outer.kind == "class" else ""
    scope.receiver = first if receiver else NOWHERE
    if isinstance(node, ast.Lambda):
        scope.returns.append(walk.value(node.body))
    else:
        walk.run(node.body)

    own = range(first, first + len(parameters) - len(starred))
    returns = _origins(walk, scope.returns, first)
    return Signature(
        tuple(parameter.arg for parameter in parameters),
        len(positional),
        arguments.vararg is not None,
        arguments.kwarg is not None,
        body.defaults,
        hints,
        result_hint,
        tuple(variable for variable in returns if variable not in own),
        tuple(variable - first for variable in returns if variable in own),
        None if scope.yields is None else tuple(filter(None, scope.yields)),
        outer.cls if outer.kind == "class" else NOWHERE,
        receiver,
        _is_abstract(node),
        any(attribute == name for _, attribute, _ in walk.loads),
        tuple(v - first for v in _origins(walk, walk.name_uses[earlier_uses:], first) if v in own),
    )


def _origins(walk: Branches, variables: Iterable[int], first: int) -> list[int]:
    """The variables, with each merge of this function replaced by its sources."""
    seen, origins = {NOTHING}, []
    pending = list(variables)
    while pending:
        variable = pending.pop()
        if variable in seen:
            continue
        seen.add(variable)
        operation = walk.operations[variable]
        if type(operation) is op.Merge and operation.sources and variable >= first:
            pending += operation.sources
        elif type(operation) is op.Declared and _is_parameter(walk, operation.source):
            pending.append(operation.source)
        else:
            origins.append(variable)
    return origins


def _is_parameter(walk: Branches, variable: int) -> bool:
    return type(walk.operations[variable]) is op.Parameter


def _receiver(node: Definition, positional: list[ast.arg]) -> Literal["", "instance", "class"]:
    decorators = [last_name(decorator) for decorator in getattr(node, "decorator_list", ())]
    is_class_method = getattr(node, "name", "") in _CLASS_METHODS or "classmethod" in decorators
    if not positional or ("staticmethod" in decorators and not is_class_method):
        return ""
    if isinstance(node, ast.Lambda) and positional[0].arg != "self":
        return ""
    return "class" if is_class_method else "instance"


def _is_abstract(node: Definition) -> bool:
    """Whether it is there to be overridden, and does no work of its own."""
    if isinstance(node, ast.Lambda):
        return False
    if any(last_name(decorator).startswith("abstract") for decorator in node.decorator_list):
        return True
    last = node.body[-1]
    if len(node.body) > 2 or (len(node.body) == 2 and type(node.body[0]) is not ast.Expr):
        return False
    if type(last) is ast.Raise and last.exc:
        return last_name(last.exc) in ("NotImplementedError", "NotImplemented")
    if type(last) is ast.Return:
        return last.value is None or getattr(last.value, "value", ...) is None
    return type(last) is ast.Pass or (type(last) is ast.Expr and type(last.value) is ast.Constant)


def _shape(walk: Branches, draft: ClassDraft) -> ClassShape:
    scope = draft.scope
    # An attribute often bears its class's name, and then the annotation means the class.
    walk.scope = Scope("function", scope.parent, cls=scope.cls)
    nested = {n: v for n, v in scope.bindings.items() if type(walk.operations[v]) is op.ClassRef}
    declared = {
        name: read_hint(annotation, lambda name: nested.get(name) or walk.load_late(name))
        for name, annotation in draft.annotations.items()
    }
    members = {walk.mangled(name): v for name, v in scope.bindings.items() if "." not in name}
    metaclass = draft.metaclass
    if "__metaclass__" in members:
        metaclass = Hint(members["__metaclass__"])
    return ClassShape(
        scope.prefix.removesuffix("."),
        draft.node.lineno,
        tuple(draft.bases),
        metaclass,
        members,
        declared,
        tuple(draft.fields),
        any(last_name(decorator) in _RECORD_MAKERS for decorator in draft.node.decorator_list),
    )
