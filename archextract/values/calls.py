"""Calls as operations. What a built-in does with its arguments is spelled out here."""

import ast
from collections.abc import Callable

from archextract.facts import NOWHERE, Outline
from archextract.values import facts as op
from archextract.values.displays import Displays
from archextract.values.expressions import constant_key
from archextract.values.facts import NOTHING, CallMode
from archextract.values.hints import last_name, read_hint
from archextract.values.patterns import built_name

_TOUCHING = {
    **{name: name for name in ("len", "str", "repr", "bool", "int", "float", "hash", "format")},
    **{name: name for name in ("bytes", "abs", "round", "dir", "complex")},
    "print": "str",
    "unicode": "str",
    "ascii": "repr",
}
_INERT = ("isinstance", "issubclass", "callable", "id", "range", "ord", "chr", "vars", "delattr")
_COPYING = ("list", "tuple", "set", "frozenset", "sorted", "iter", "aiter", "reversed")
_IMPORTING = ("import_module", "__import__")

Lowering = Callable[[str, ast.Call, list[int]], int]


class Calls(Displays):
    def __init__(self, outline: Outline) -> None:
        super().__init__(outline)
        self.readers[ast.Call] = self._call
        self._builtins: dict[str, Lowering] = {
            **dict.fromkeys(_TOUCHING, self._touching),
            **dict.fromkeys(_INERT, lambda *_: NOTHING),
            **dict.fromkeys((*_COPYING, "min", "max", "sum", "any", "all"), self._consuming),
            **dict.fromkeys(("enumerate", "zip"), self._pairing),
            **dict.fromkeys(("map", "filter"), self._mapping),
            **dict.fromkeys(("getattr", "hasattr"), self._getattr),
            **dict.fromkeys(("next", "anext"), self._next),
            "setattr": self._setattr,
            "dict": self._dict_call,
            "super": self._super,
            "type": lambda _, __, given: self.emit(op.TypeOf(given[0])) if len(given) == 1 else 0,
            "globals": self._globals,
        }

    def invoke(self, callee: int, arguments: list[int], line: int, mode: CallMode) -> int:
        place = self.function, line, self.block
        return self.emit(op.Invoke(*place, callee, tuple(arguments), (), mode))

    def _call(self, node: ast.Call) -> int:
        function = node.func
        name = last_name(function)
        if name == "cast" and len(node.args) == 2 and self._is_imported(function):
            self.plain_calls += 1
            hint = read_hint(node.args[0], self.load_late)
            return self.emit(op.Declared(self.value(node.args[1]), hint))
        if type(function) is ast.Name and name in self._builtins and not self.home_of(name):
            return self._builtin(name, node)
        if name == "__getattribute__" and len(node.args) == 2:
            return self._builtin("getattr", node)
        if type(function) is ast.Attribute and type(function.value) is ast.Constant:
            return self._text_method(name, node)
        callee = self.value(function)
        method = self.operations[callee]
        if type(method) is op.Attribute and type(self.operations[method.source]) is op.Pattern:
            return self._text_method(name, node) or method.source  # as `lower` or `replace`
        arguments, spread = [], NOTHING
        for index, argument in enumerate(node.args):
            if type(argument) is ast.Starred:
                spread = self.value(argument.value)
                for later in node.args[index + 1 :]:
                    self.value(later)
                break
            arguments.append(self.value(argument))
        keywords, spread_keywords = [], NOTHING
        for keyword in node.keywords:
            value = self.value(keyword.value)
            if keyword.arg is None:
                spread_keywords = value
            else:
                keywords.append(keyword.arg)
                arguments.append(value)
        if name in _IMPORTING:
            self.name_uses += arguments[:1]
        elif name in ("join", "extend", "writelines") and len(node.args) == len(arguments) == 1:
            self.touch("resume", arguments[0], node)
        if self.stored_items:
            self.stored_items.clear()
        if name == "update" and arguments and type(function) is ast.Attribute:
            self._remember_update(callee, arguments[0])
        line = function.end_lineno or node.lineno
        given = tuple(arguments), tuple(keywords), "written", spread, spread_keywords
        return self.emit(op.Invoke(self.function, line, self.block, callee, *given))  # type: ignore[arg-type]

    def _is_imported(self, function: ast.expr) -> bool:
        """Whether a name comes from `typing`, so that a project's own `cast` stays a call."""
        head = function.value if type(function) is ast.Attribute else function
        home = self.home_of(head.id) if type(head) is ast.Name else None
        if home is None or type(head) is not ast.Name:
            return False
        sources = [self.operations[variable] for variable in home.history[head.id]]
        return any(type(s) is op.Import and s.module.startswith("typing") for s in sources)

    def _remember_update(self, method: int, argument: int) -> None:
        attribute, given = self.operations[method], self.operations[argument]
        if type(attribute) is op.Attribute and type(given) is op.Collection and given.mapping:
            for key, value in zip(given.keys, given.items, strict=False):
                self.stored_items[attribute.source, key, self.block] = value

    def _text_method(self, name: str, node: ast.Call) -> int:
        self.plain_calls += 1
        for argument in [*node.args, *(keyword.value for keyword in node.keywords)]:
            value = self.value(argument)
            if name == "join":
                self.iterate(value, node)
            elif name == "format":
                self.touch("format", value, node)
        pattern = built_name(node) if name == "format" else None
        return self.emit(pattern) if pattern else NOTHING

    def _builtin(self, name: str, node: ast.Call) -> int:
        given = [self.value(argument) for argument in node.args]
        if name not in ("dict", "sorted", "min", "max"):
            for keyword in node.keywords:
                self.value(keyword.value)
        result = self._builtins[name](name, node, given)
        if not self.star_imports:
            self.plain_calls += 1
            return result
        # `import *` may have replaced the built-in.
        return self.merge([result, self.invoke(self.free(name), given, node.lineno, "written")])

    def _touching(self, name: str, node: ast.Call, given: list[int]) -> int:
        for value in given if name == "print" else given[:1]:
            self.touch(_TOUCHING[name], value, node)
        return NOTHING

    def _consuming(self, name: str, node: ast.Call, given: list[int]) -> int:
        if name in ("min", "max") and len(given) > 1:
            element = self.merge(given)
        else:
            protocol = "aiter" if name == "aiter" else "iter"
            element = self.iterate(given[0], node, protocol) if given else NOTHING  # type: ignore[arg-type]
        if name in ("sorted", "min", "max"):
            keywords = {keyword.arg: self.value(keyword.value) for keyword in node.keywords}
            if keywords.get("key"):
                self.invoke(keywords["key"], [element], node.lineno, "callback")
            else:
                self.touch("lt", element, node)
        if name in ("list", "tuple", "reversed") and given:
            self.touch("reversed" if name == "reversed" else "len", given[0], node)
        if name in _COPYING:
            return self.holding(element) if given else self.collection()
        return NOTHING if name in ("any", "all") else element

    def _pairing(self, name: str, node: ast.Call, given: list[int]) -> int:
        sources = [NOTHING, *given[:1]] if name == "enumerate" else given
        elements = tuple(self.iterate(source, node) for source in sources)
        return self.collection(self.emit(op.Collection(tuple(range(len(elements))), elements)))

    def _mapping(self, name: str, node: ast.Call, given: list[int]) -> int:
        elements = [self.iterate(source, node) for source in given[1:]]
        if not elements:
            return NOTHING
        result = self.invoke(given[0], elements, node.lineno, "callback") if given[0] else NOTHING
        return self.holding(result if name == "map" else elements[0])

    def _next(self, name: str, node: ast.Call, given: list[int]) -> int:
        return self.merge([self.iterate(given[0], node, "next"), *given[1:]]) if given else NOTHING

    def _getattr(self, name: str, node: ast.Call, given: list[int]) -> int:
        if len(given) < 2 or not given[0]:
            return self.merge(given[2:])
        attribute = constant_key(node.args[1])
        if isinstance(attribute, str):
            found = self.attribute(given[0], attribute, node.lineno)
        elif name == "getattr":
            self.name_uses.append(given[1])
            place = self.function, node.lineno, self.block
            found = self.emit(op.NamedAttribute(*place, given[0], given[1]))
        return self.merge([found, *given[2:]]) if name == "getattr" else NOTHING

    def _setattr(self, name: str, node: ast.Call, given: list[int]) -> int:
        attribute = constant_key(node.args[1]) if len(given) == 3 else None
        if isinstance(attribute, str):
            self.set_attribute(given[0], attribute, given[2], node.lineno)
        elif given:
            self.touch("setattr", given[0], node)
        return NOTHING

    def _dict_call(self, name: str, node: ast.Call, given: list[int]) -> int:
        values = [(keyword.arg, self.value(keyword.value)) for keyword in node.keywords]
        keyed = {key: value for key, value in values if key}
        loose = [self.any_item(value, node) for key, value in values if not key]
        made = self.emit(op.Collection(tuple(keyed), (*keyed.values(), *loose), True))
        if given and given[0]:
            update = self.attribute(made, "update", node.lineno)
            self.invoke(update, given[:1], node.lineno, "callback")
            self.touch("resume", given[0], node)
        return made

    def _globals(self, name: str, node: ast.Call, given: list[int]) -> int:
        self.name_uses.append(NOTHING)
        return self.emit(op.ModuleRef())

    def _super(self, name: str, node: ast.Call, given: list[int]) -> int:
        return NOTHING if self.scope.cls == NOWHERE else self.emit(op.Super(self.scope.cls))
