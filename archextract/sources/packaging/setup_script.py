"""setup.py, read for the literal values that it hands to `setup`, and never run."""

import ast
from collections import defaultdict

from archextract.sources.packaging.declarations import Declarations, table

_MOST_STEPS = 10_000  # names may refer to each other in circles, or double at each step
_MOST_DEPTH = 50


def read_setup_script(tree: ast.Module) -> Declarations:
    found, literals = Declarations(), _Literals(tree)
    for call in (node for node in ast.walk(tree) if isinstance(node, ast.Call)):
        callee = getattr(call.func, "id", None) or getattr(call.func, "attr", None)
        if callee == "setup":
            arguments = literals.keywords(call)
            found.add_name(arguments.get("name"))
            found.add_package_folders(arguments.get("package_dir"))
            found.add_requirements(arguments.get("install_requires"))
            found.add_entry_groups(arguments.get("entry_points"))
        elif callee in ("find_packages", "find_namespace_packages"):
            where = (
                literals.value(call.args[0]) if call.args else literals.keywords(call).get("where")
            )
            found.add_roots(where)
    return found


class _Literals:
    """Strings, lists and tables, followed through names. All else is None."""

    def __init__(self, tree: ast.Module) -> None:
        self._steps = 0
        self._assigned: dict[str, list[ast.expr]] = defaultdict(list)
        for node in ast.walk(tree):
            match node:
                case (
                    ast.Assign([ast.Name(name)], value)
                    | ast.AnnAssign(ast.Name(name), _, ast.expr() as value)
                    | ast.AugAssign(ast.Name(name), ast.Add(), value)
                    | ast.Call(ast.Attribute(ast.Name(name), "update" | "extend"), [value])
                ):
                    self._assigned[name].append(value)
                case ast.Assign([ast.Subscript(ast.Name(name), key)], value):
                    self._assigned[name].append(ast.Dict([key], [value]))
                case ast.Call(ast.Attribute(ast.Name(name), "append"), [value]):
                    self._assigned[name].append(ast.List([value]))
                case ast.Call(ast.Attribute(ast.Name(name), "update"), [], keywords):
                    self._assigned[name].append(ast.Call(ast.Name("dict"), [], keywords))

    def keywords(self, call: ast.Call, depth: int = 0) -> dict[str, object]:
        keys = [ast.Constant(keyword.arg) if keyword.arg else None for keyword in call.keywords]
        return table(self.value(ast.Dict([*keys], [k.value for k in call.keywords]), depth))

    def value(self, node: ast.expr, depth: int = 0) -> object:
        self._steps += 1
        depth += 1
        if self._steps > _MOST_STEPS or depth > _MOST_DEPTH:
            return None
        match node:
            case ast.Constant(str() as text):
                return text
            case ast.List(items) | ast.Tuple(items) | ast.Set(items):
                return [self.value(item, depth) for item in items]
            case ast.Dict(keys, values):
                return self._table(keys, values, depth)
            case ast.Call(ast.Name("dict")):
                return self.keywords(node, depth)
            case ast.Call(ast.Name("dedent") | ast.Attribute(_, "dedent"), [text]):
                return self.value(text, depth)
            case ast.BinOp(left, ast.Add(), right):
                first, second = self.value(left, depth), self.value(right, depth)
                if isinstance(first, str):
                    return first + second if isinstance(second, str) else None
                return _merged(first, second)
            case ast.Name(name):
                return self._named(name, depth)
        return None

    def _named(self, name: str, depth: int) -> object:
        values = self._assigned.pop(name, [])  # hidden meanwhile, for `a = a + b`
        result = None
        for value in values:
            result = _merged(result, self.value(value, depth))
        self._assigned[name] = values
        return result

    def _table(self, keys: list[ast.expr | None], values: list[ast.expr], depth: int) -> object:
        result: dict[str, object] = {}
        for key, value in zip(keys, values, strict=True):
            if key is None:
                result |= table(self.value(value, depth))
            elif isinstance(name := self.value(key, depth), str):
                result[name] = self.value(value, depth)
        return result


def _merged(first: object, second: object) -> object:
    if isinstance(first, list) and isinstance(second, list):
        return first + second
    if isinstance(first, dict) and isinstance(second, dict):
        return first | second
    return first if second is None else second
