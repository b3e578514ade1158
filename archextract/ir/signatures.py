"""What the rest of the program needs to know of a lowered function or class."""

import ast
from collections.abc import Iterable
from typing import Literal

from archextract.facts import NOWHERE
from archextract.ir import operations as op
from archextract.ir.builder import Builder
from archextract.ir.code import ClassShape
from archextract.ir.emitter import Emitter
from archextract.ir.hints import last_name, read_hint
from archextract.ir.operations import NOTHING, UNBOUND, Hint
from archextract.ir.records import record_of
from archextract.ir.scopes import ClassDraft, Definition, Scope

_CLASS_METHODS = ("__new__", "__init_subclass__", "__class_getitem__")
_RECORD_MAKERS = ("dataclass", "define", "frozen", "mutable", "s", "attrs")
_HARMLESS_DECORATORS = (*_RECORD_MAKERS, "final", "total_ordering", "unique", "runtime_checkable")


def origins(code: Emitter, variables: Iterable[int], first: int) -> list[int]:
    """Where the values are made, behind the joins and copies that follow the variable `first`."""
    seen, found = {NOTHING, UNBOUND}, []
    pending = list(variables)
    while pending:
        variable = pending.pop()
        if variable in seen:
            continue
        seen.add(variable)
        made = code.operations[variable]
        kind = type(made)
        if variable < first:
            found.append(variable)
        elif kind is op.Phi or (kind is op.Merge and made.sources):
            pending += made.sources
        elif kind is op.Logical:
            pending += made.operands if made.name == "or" else made.operands[-1:]
        elif kind is op.Invoke and made.mode == "builtin":
            pending.append(made.model)
        elif (
            kind in (op.Copy, op.Await)
            or (kind is op.Narrow and made.test != "instance")
            or (kind is op.Declared and type(code.root(made.source)) is op.Parameter)
        ):
            pending.append(made.source)
        else:
            found.append(variable)
    return found


def receiver_of(builder: Builder, node: Definition) -> Literal["", "instance", "class"]:
    decorators = [last_name(decorator) for decorator in getattr(node, "decorator_list", ())]
    is_class_method = getattr(node, "name", "") in _CLASS_METHODS or "classmethod" in decorators
    if not (node.args.posonlyargs or node.args.args):
        return ""
    if "staticmethod" in decorators and not is_class_method:
        return ""
    if isinstance(node, ast.Lambda) and node not in builder.found.method_lambdas:
        return ""
    return "class" if is_class_method else "instance"


def is_abstract(node: Definition) -> bool:
    """Whether it is there to be overridden, and does no work of its own."""
    if isinstance(node, ast.Lambda):
        return False
    if any(last_name(decorator).startswith("abstract") for decorator in node.decorator_list):
        return True
    *docstring, last = node.body
    if [type(statement) for statement in docstring] not in ([], [ast.Expr]):
        return False
    if type(last) is ast.Raise and last.exc:
        return last_name(last.exc) in ("NotImplementedError", "NotImplemented")
    if type(last) is ast.Return:
        return last.value is None or getattr(last.value, "value", ...) is None
    return type(last) is ast.Pass or (type(last) is ast.Expr and type(last.value) is ast.Constant)


def class_shape(builder: Builder, draft: ClassDraft) -> ClassShape:
    scope, names, node = draft.scope, builder.names, draft.node
    # An attribute often bears its class's name, and then the annotation means the class.
    names.scope = Scope("function", scope.parent, cls=scope.cls, defined_at=NOWHERE)
    members = {builder.mangled(key): v for key, v in draft.members.items() if type(key) is str}
    nested = {n: v for n, v in members.items() if type(builder.code.operations[v]) is op.ClassRef}
    declared = {
        name: read_hint(annotation, lambda name: nested.get(name) or names.load_late(name))
        for name, annotation in draft.annotations.items()
    }
    decorators = [last_name(decorator) for decorator in node.decorator_list]
    return ClassShape(
        scope.prefix.removesuffix("."),
        node.lineno,
        tuple(draft.bases),
        Hint(members["__metaclass__"]) if "__metaclass__" in members else draft.metaclass,
        members,
        declared,
        tuple(draft.fields),
        any(name in _RECORD_MAKERS for name in decorators),
        any(name not in _HARMLESS_DECORATORS for name in decorators)
        or any(type(base) is ast.Call for base in node.bases),
        record_of(node, names.load_late),
    )
