"""Questions about the value of an expression, answered from its form and from what is known."""

import ast
from typing import Any, cast

from archextract.control.flow.graph import Graph
from archextract.control.names import ModuleNames
from archextract.control.risks import vocabulary as words
from archextract.control.risks.keys import (
    argument_of,
    integer,
    key,
    last_name,
    last_word,
    receiver_of,
    with_offset,
)
from archextract.control.risks.vocabulary import Shape

_DEPTH = 5
"""How far a question follows operands and names."""
_LITERAL_SHAPES: dict[type, Shape] = {
    ast.JoinedStr: "text",
    ast.List: "sequence",
    ast.ListComp: "sequence",
    ast.Tuple: "sequence",
    ast.Dict: "mapping",
    ast.DictComp: "mapping",
    ast.Compare: "number",
}
_MOST_VALUES = 8
"""A name that is assigned more often than this is not looked into."""


class Values:
    def __init__(self, graph: Graph, names: ModuleNames) -> None:
        self.graph = graph
        self.names = names
        self.local: set[str] = set()
        """The names that hide the module's."""
        self.given: set[str] = set()
        """The parameters that still hold what the caller gave."""

    def assigned(self, node: ast.expr) -> list[ast.expr]:
        """What the module gives to a global or an attribute, placeholders of None aside."""
        if type(node) is ast.Name and node.id in self.local:
            return []
        values = self.names.values(node)
        if not values or len(values) > _MOST_VALUES:
            return []
        return [v for v in values if type(v) is not ast.Constant or v.value is not None]

    def callee(self, call: ast.Call) -> str:
        """The dotted name of the function, unless the module defines or rebinds that name."""
        name = getattr(call.func, "id", None)
        is_own = name in self.local or name in self.names.functions
        return "" if is_own else self.names.dotted(call.func)

    def shape(self, node: Any, depth: int = _DEPTH) -> Shape:
        kind = type(node)
        if kind is ast.Constant:
            is_text = isinstance(node.value, str | bytes)
            return "text" if is_text else "" if node.value is None else "number"
        if kind in _LITERAL_SHAPES or not depth:
            return _LITERAL_SHAPES.get(kind, "")
        if kind is ast.Call:
            return self._result_shape(node, depth - 1)
        if kind is ast.BinOp:
            return self._operation_shape(node, depth - 1)
        if kind is ast.UnaryOp:
            return "number"
        if kind is ast.IfExp:
            return self.shape(node.body, depth - 1) or self.shape(node.orelse, depth - 1)
        if kind is ast.BoolOp:
            return self.shape(node.values[-1], depth - 1)
        if kind is ast.Subscript and type(node.slice) is ast.Slice:
            return self.shape(node.value, depth - 1)
        if kind is ast.Attribute and node.attr in words.RECORD_ATTRIBUTES:
            return "record"
        if kind is ast.Attribute and node.attr in words.TOTAL_ATTRIBUTES:
            return "total"
        if claims := self.graph.known.claims:
            subject = key(node)
            for relation, about, word in claims:
                if about == subject and relation == "is":
                    return cast(Shape, word)
        if not (assigned := self.assigned(node)):
            return ""
        shapes = {self.shape(value, depth - 1) for value in assigned} - {""}
        return shapes.pop() if len(shapes) == 1 else ""

    def _result_shape(self, call: ast.Call, depth: int) -> Shape:
        name = last_name(call.func)
        if name in ("split", "count", "repeat"):
            qualified = words.QUALIFIED_SHAPES.get(self.names.dotted(call.func))
            if qualified:
                return qualified
        if name in ("min", "max") and len(call.args) > 1:
            return "number"
        if name in self.names.tuple_makers:
            return "record"
        if name in self.names.total_classes:
            return "total"
        if name == "copy" and type(call.func) is ast.Attribute:
            return self.shape(call.func.value, depth)
        return words.RESULT_SHAPES.get(name, "")

    def _operation_shape(self, node: ast.BinOp, depth: int) -> Shape:
        left, right = self.shape(node.left, depth), self.shape(node.right, depth)
        operator = type(node.op)
        if operator is ast.Div:
            return "path" if {left, right} & {"path", "text"} else "number"
        if operator is ast.Mod:
            return left
        if operator in (ast.Add, ast.Mult, ast.BitOr):
            sized = next((s for s in (left, right) if s and s != "number"), None)
            return sized or ("number" if operator is ast.Mult else left or right)
        return "number"

    def least(self, node: Any, depth: int = _DEPTH) -> int:
        """A lower bound on its length, or on its size if it is a number. 1 means truthy."""
        kind = type(node)
        if kind is ast.Constant:
            value = node.value
            if isinstance(value, str | bytes):
                return len(value)
            return value if type(value) is int else int(bool(value))
        if kind is ast.List or kind is ast.Tuple or kind is ast.Set:
            return sum(type(item) is not ast.Starred for item in node.elts)
        if kind is ast.Dict:
            return sum(map(bool, node.keys))
        if not depth:
            return 0
        claims = self.graph.known.claims
        claimed = claims.get(("least", key(node), ""), 0) if claims else 0
        return max(claimed, self._least_by_form(node, depth - 1))

    def _least_by_form(self, node: Any, depth: int) -> int:
        kind = type(node)
        if kind is ast.Name or kind is ast.Attribute:
            if kind is ast.Attribute and self.names.dotted(node) == "sys.argv":
                return 1
            assigned = self.assigned(node)
            least = min([self.least(value, depth) for value in assigned]) if assigned else 0
            for sized in self.measured(node):
                least = max(least, self.graph.known.claims.get(("least", sized, ""), 0))
            return least
        if kind is ast.Call:
            return self._least_result(node, depth)
        if kind is ast.BinOp:
            return self._least_operation(node, depth)
        if kind is ast.BoolOp and type(node.op) is ast.Or:
            return min(1, self.least(node.values[-1], depth))
        if kind is ast.IfExp:
            body = max(self.least(node.body, depth), key(node.test) == key(node.body) != "")
            return min(body, self.least(node.orelse, depth))
        if kind is ast.ListComp and len(node.generators) == 1 and not node.generators[0].ifs:
            return self.least(node.generators[0].iter, depth)
        if kind is ast.Subscript and type(node.slice) is ast.Slice:
            return self._least_slice(node.value, node.slice, depth)
        return 0

    def _least_slice(self, whole: ast.expr, part: ast.Slice, depth: int) -> int:
        start = integer(part.lower) if part.lower else 0
        if start is None or part.step or (part.upper and integer(part.upper) is None):
            return 0
        return len(range(min(self.least(whole, depth), 1000))[start : integer(part.upper)])

    def _least_result(self, call: ast.Call, depth: int) -> int:
        if whole := argument_of(call, "len", "float", "abs", "sorted", "list", "tuple", "iter"):
            return self.least(whole, depth)
        if whole := argument_of(call, "set", "reversed", "Decimal", "range"):
            return min(1, self.least(whole, depth)) if len(call.args) == 1 else 0
        if argument_of(call, "max") and len(call.args) > 1:
            return max(self.least(argument, depth) for argument in call.args)
        if whole := receiver_of(call, "keys", "values", "items", "copy", "lower", "upper"):
            return self.least(whole, depth)
        if text := receiver_of(call, "split", "rsplit"):
            if not call.args or key(call.args[0]) == "None":
                return int(self._is_visible(text))
            if self.names.dotted(call.func) == "shlex.split":
                return 0
            return 2 if self.has(text, call.args[0]) else 1
        if text := receiver_of(call, "splitlines"):
            return min(1, self.least(text, depth))
        return 0

    def _is_visible(self, text: ast.expr) -> bool:
        stripped = f"()({key(text)}.strip;)"
        return self.least(text, 1) > 0 or ("least", stripped, "") in self.graph.known.claims

    def _least_operation(self, node: ast.BinOp, depth: int) -> int:
        left, right = self.least(node.left, depth), self.least(node.right, depth)
        operator = type(node.op)
        if operator is ast.Add:
            return left + right
        if operator is ast.Mult:
            return min(left * right, 2**31)
        if operator is ast.Sub and (amount := integer(node.right)) is not None:
            return max(0, left - amount)
        return min(1, left) if operator in (ast.Pow, ast.LShift, ast.Div) else 0

    def measured(self, node: ast.expr) -> list[str]:
        """The keys of the containers whose length it is."""
        found = []
        for relation, about, sized in self.graph.known.claims:
            if relation == "size" and about == key(node):
                found.append(sized)
        if (container := argument_of(node, "len")) and (own := key(container)):
            found.append(own)
        return found

    def has(self, container: ast.expr, item: ast.expr) -> bool:
        """Whether the key, the index or the substring is known to be there."""
        claims, subject, wanted = self.graph.known.claims, key(container), key(item)
        if ("has", subject, wanted) in claims:
            return True
        base, offset = with_offset(item)
        if offset and claims.get(("has", subject, key(base)), 0) > max(offset, 0):
            return True
        if not wanted or not (type(item) is ast.Constant or last_name(item).isupper()):
            return False
        if type(container) is ast.Call:
            return wanted in self.names.returned_keys.get(last_name(container.func), ())
        tables = (container, *self.assigned(container))
        return any(wanted in self.names.keys_of(table) for table in tables)

    def is_nonzero(self, node: ast.expr, depth: int = _DEPTH) -> bool:
        if self.least(node):
            return True
        if not depth:
            return False
        if isinstance(node, ast.UnaryOp):
            return self.is_nonzero(node.operand, depth - 1)
        if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult | ast.Div):
            return all(self.is_nonzero(side, depth - 1) for side in (node.left, node.right))
        if isinstance(node, ast.BinOp):
            return isinstance(node.op, ast.Pow) and self.is_nonzero(node.left, depth - 1)
        if isinstance(node, ast.Call):
            name = last_name(node.func)
            keeps = name in ("sqrt", "float", "Decimal", "log") and bool(node.args)
            is_fixed = name in ("exp", "timedelta", "factorial")
            return is_fixed or (keeps and self.is_nonzero(node.args[0], depth - 1))
        name = last_name(node)
        is_constant = name.isupper() and len(name) > 1 and name not in self.local
        if is_constant:
            return all(integer(value) != 0 for value in self.assigned(node))
        return name in ("pi", "tau")

    def may_be_none(self, node: Any) -> bool:
        kind = type(node)
        if kind is ast.Name:
            return key(node) in self.graph.known.maybe_none
        if kind is not ast.Call or node.keywords or not self._returns_none(node):
            return False
        return not self.was_tested(node)

    def was_tested(self, call: ast.expr) -> bool:
        if not (claims := self.graph.known.claims):
            return False
        subject = key(call)
        return ("least", subject, "") in claims or ("checked", subject, "none") in claims

    def _may_be_mapping(self, node: ast.expr) -> bool:
        """A module's or a class's `get`, such as `arrow.get`, is a function like any other."""
        name = last_name(node)
        if type(node) is ast.Name and name not in self.local:
            is_module = "." not in self.names.imports.get(name, ".")
            if is_module or name in self.names.classes:
                return False
        return last_word(name) not in words.NOT_MAPPINGS

    def _returns_none(self, call: ast.Call) -> bool:
        name, arguments = last_name(call.func), call.args
        owner = call.func.value if type(call.func) is ast.Attribute else None
        ends_in_none = bool(arguments) and getattr(arguments[-1], "value", 0) is None
        if name in ("get", "pop") and owner:
            gives_none = (len(arguments) == 2 and ends_in_none) or (
                name == "get" and len(arguments) == 1
            )
            is_lookup = (
                gives_none and self._may_be_mapping(owner) and last_name(arguments[0]) != "url"
            )
            return is_lookup and not self.has(owner, arguments[0])
        if name in ("match", "search", "fullmatch") and owner:
            is_named_so = last_word(last_name(owner)) in words.PATTERN_WORDS
            return is_named_so or self.shape(owner) == "pattern"
        if name in ("getenv", "which"):
            return len(arguments) == 1 and self.callee(call) in ("os.getenv", "shutil.which")
        if name in ("next", "getattr"):
            return len(arguments) > 1 and ends_in_none
        return False
