"""Turns the annotations of stubs and of the table into types, and fills in type variables."""

import ast
from collections.abc import Iterator, Mapping

from archextract.library.catalogue import Catalogue, Declaration, last_name
from archextract.library.types import ANYTHING, LONG_TUPLE, NONE, TUPLE, Type, Types, union

VARIABLE = "var:"
SELF = Type("var:Self")
CALLABLE = "typing.Callable"
"""Its one argument is the result."""
TABLE_VARIABLES = ("Self", "T", "Model", "Default", "Converted")
"""docs/library.md says what each stands for."""

Bindings = Mapping[str, Types]

_FIXED: dict[str, Types] = {
    **dict.fromkeys(("Any", "Unpack", "Concatenate", "Final", "ClassVar"), ANYTHING),
    **dict.fromkeys(("TypeGuard", "TypeIs"), (Type("builtins.bool"),)),
    **dict.fromkeys(("NoReturn", "Never", "MaybeNone"), ()),
    "LiteralString": (Type("builtins.str"),),
    "Self": (SELF,),
}
_QUALIFIERS = ("Final", "ClassVar", "Annotated", "Required", "NotRequired", "ReadOnly")
_TYPING = ("typing", "typing_extensions", "_typeshed")


class Annotations:
    def __init__(self, catalogue: Catalogue) -> None:
        self._catalogue = catalogue
        self._aliases: dict[Declaration, Types] = {}
        self._limits: dict[str, tuple[Types, bool]] = {}
        self._variables: dict[str, Declaration] = {}

    def of_text(self, text: str) -> Types:
        return self.of(ast.parse(text, mode="eval").body, "")

    def of(self, node: ast.expr | None, module: str) -> Types:
        match node:
            case ast.Constant(None):
                return (NONE,)
            case ast.BinOp(left, ast.BitOr(), right):
                return union((self.of(left, module), self.of(right, module)))
            case ast.Name(name) if not module and name in TABLE_VARIABLES:
                return (Type(VARIABLE + name),)
            case ast.Name() | ast.Attribute():
                return self._applied(node, [], module)
            case ast.Subscript(generic, ast.Tuple(arguments)):
                return self._applied(generic, arguments, module)
            case ast.Subscript(generic, argument):
                return self._applied(generic, [argument], module)
        return ANYTHING

    def limits(self, variable: str) -> tuple[Types, bool]:
        """What a type variable may be, and whether it is exactly one of these, as `AnyStr` is."""
        if variable not in self._limits:
            self._limits[variable] = ANYTHING, False
            found = self._variables.get(variable)
            call = getattr(found.nodes[0], "value", None) if found else None
            if found and isinstance(call, ast.Call):
                bounds = call.args[1:] or [k.value for k in call.keywords if k.arg == "bound"]
                types = union(self.of(bound, found.module) for bound in bounds)
                self._limits[variable] = types or ANYTHING, len(bounds) > 1
        return self._limits[variable]

    def _applied(self, generic: ast.expr, nodes: list[ast.expr], module: str) -> Types:
        found = self._catalogue.seen_from(module, generic)
        if found is None or found.name == "builtins.object":
            return ANYTHING
        special = found.name.rpartition(".")[2] if found.module in _TYPING else ""
        if special == "Literal":
            return union(self._literal(node, module) for node in nodes)
        arguments = tuple(self.of(node, module) for node in nodes)
        if special in _QUALIFIERS and arguments:
            return arguments[0]
        if special in _FIXED:
            return _FIXED[special]
        if special in ("Union", "Optional"):
            return union((*arguments, (NONE,) * (special == "Optional")))
        if special == "Callable":
            return (Type(CALLABLE, arguments[-1:]),)
        if found.name == TUPLE and (not nodes or getattr(nodes[-1], "value", None) is ...):
            return (Type(LONG_TUPLE, arguments[:1]),)
        if found.name == TUPLE and any(_is_unpacked(node) for node in nodes):
            return (Type(LONG_TUPLE),)
        if found.sort == "class":
            return (Type(found.name, arguments),)
        if found.sort == "type variable":
            self._variables[VARIABLE + found.name] = found
            return (Type(VARIABLE + found.name),)
        return self._alias(found, arguments) if found.sort == "alias" else ANYTHING

    def _alias(self, alias: Declaration, arguments: tuple[Types, ...]) -> Types:
        if alias not in self._aliases:
            self._aliases[alias] = ANYTHING  # it may name itself
            values = (getattr(node, "value", None) for node in alias.nodes)
            self._aliases[alias] = union(self.of(value, alias.module) for value in values)
        types = self._aliases[alias]
        parameters = dict.fromkeys(variables_in(types))
        if not parameters:
            return types
        return substitute(types, dict(zip(parameters, arguments, strict=False)))

    def _literal(self, node: ast.expr, module: str) -> Types:
        match node:
            case ast.Constant(str() | bytes() | int() as value):
                return (Type(f"builtins.{type(value).__name__}", (), value),)
            case ast.UnaryOp(ast.USub(), ast.Constant(int() as value)):
                return (Type("builtins.int", (), -value),)
            case ast.Attribute(enumeration):
                return self.of(enumeration, module)
        return self.of(node, module)


def _is_unpacked(node: ast.expr) -> bool:
    is_unpack = isinstance(node, ast.Subscript) and last_name(node.value) == "Unpack"
    return is_unpack or isinstance(node, ast.Starred)


def variables_in(types: Types) -> Iterator[str]:
    for member in types:
        if member.name.startswith(VARIABLE):
            yield member.name
        for argument in member.arguments:
            yield from variables_in(argument)


def substitute(types: Types, bindings: Bindings) -> Types:
    """A variable that is not bound becomes unknown."""
    return union(_substituted(member, bindings) for member in types)


def _substituted(member: Type, bindings: Bindings) -> Types:
    if member.name.startswith(VARIABLE):
        return bindings.get(member.name) or ANYTHING
    if not member.arguments:
        return (member,)
    return (Type(member.name, tuple(substitute(each, bindings) for each in member.arguments)),)


def widened(types: Types) -> Types:
    """Without literals: `sum([1])` is an int, and not 1."""
    return tuple(dict.fromkeys(Type(t.name, tuple(map(widened, t.arguments))) for t in types))
