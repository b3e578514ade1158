"""What a module's names stand for, as far as its own text says."""

import ast
from collections import defaultdict

from archextract.control.risks.keys import key, last_name
from archextract.control.survey import Survey, is_inert

_MAX_ALIAS_HOPS = 4


class ModuleNames:
    """The module's imports, and the values that it gives to globals and to attributes."""

    def __init__(self, surveys: list[Survey]) -> None:
        self.imports: dict[str, str] = {}
        self.globals: defaultdict[str, list[ast.expr]] = defaultdict(list)
        """The values given to each name at the top level or in a class body."""
        self.attributes: defaultdict[str, list[ast.expr]] = defaultdict(list)
        """The values given to each attribute, of whatever object."""
        self.setters: dict[str, Survey] = {}
        """A function that assigns each attribute."""
        self.surveys = {survey.node: survey for survey in surveys}
        self.classes: dict[str, ast.ClassDef] = {}
        self.functions: dict[str, Survey] = {}
        """The top-level functions."""
        self.tuple_makers: set[str] = set()
        """The functions and methods that return tuple displays, or None."""
        self.raisers: set[str] = set()
        """The functions and methods that always raise."""
        self.returned_keys: dict[str, frozenset[str]] = {}
        """By the name of a function or method, the keys of every dict display that it returns."""
        self._keys: dict[ast.expr, frozenset[str]] = {}
        for survey in reversed(surveys):  # so that the top level has the last word
            self._read_imports(survey)
        for survey in reversed(surveys):
            self._read_values(survey)
            self._read_results(survey)
        self.total_classes = {name for name, cls in self.classes.items() if _has_every_key(cls)}

    def dotted(self, node: ast.expr) -> str:
        """`np.linalg.inv` as `numpy.linalg.inv`; empty unless it is a chain of names."""
        suffix = ""
        while type(node) is ast.Attribute:
            suffix = f".{node.attr}{suffix}"
            node = node.value
        if type(node) is not ast.Name:
            return ""
        return (self.imports.get(node.id, node.id) + suffix).removeprefix("builtins.")

    def values(self, node: ast.expr) -> list[ast.expr]:
        """All that the module assigns to this global, or to this attribute of `self` or `cls`."""
        if type(node) is ast.Name:
            return self.globals.get(node.id, [])
        if type(node) is ast.Attribute and type(node.value) is ast.Name:
            owner = node.value.id
            if owner in ("self", "cls") or owner in self.classes:
                return self.attributes.get(node.attr) or self.globals.get(node.attr, [])
        return []

    def constant(self, node: ast.expr) -> ast.expr:
        """The value behind a name that is assigned just once; otherwise the node itself."""
        for _ in range(_MAX_ALIAS_HOPS):
            values = self.values(node)
            if len(values) != 1:
                break
            node = values[0]
        return node

    def keys_of(self, table: ast.expr | None) -> frozenset[str]:
        """Those of a dict display."""
        if type(table) is not ast.Dict:
            return frozenset()
        if table not in self._keys:
            self._keys[table] = frozenset(map(key, table.keys))
        return self._keys[table]

    def _read_results(self, survey: Survey) -> None:
        node, returns = survey.node, survey.found.get(ast.Return)
        if not isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef):
            return
        if returns:
            keys = frozenset.intersection(*(self.keys_of(r.value) for r in returns))
            self.returned_keys[node.name] = keys & self.returned_keys.get(node.name, keys)
            if {type(r.value) for r in returns} - {ast.Constant, type(None)} == {ast.Tuple}:
                self.tuple_makers.add(node.name)
        elif self.always_fails(survey):
            self.raisers.add(node.name)

    def always_fails(self, survey: Survey) -> bool:
        node = survey.node
        if isinstance(node, ast.Module | ast.Lambda) or ast.Return in survey.found:
            return False
        last = next((s for s in reversed(node.body) if not is_inert(s)), None)
        if type(last) is ast.Raise:
            raised = last.exc.func if type(last.exc) is ast.Call else last.exc
            return last_name(raised) != "NotImplementedError"
        call = last.value if type(last) is ast.Expr else None
        if type(call) is not ast.Call or last_name(call.func) != "exit" or not call.args:
            return False
        return self.dotted(call.func) in ("exit", "sys.exit") and key(call.args[0]) != "0x0"

    def _read_imports(self, survey: Survey) -> None:
        # The survey lists later statements first, so the first choice of a fallback pair wins.
        for plain in survey.found.get(ast.Import, ()):
            for alias in plain.names:
                root = alias.name.partition(".")[0]
                self.imports[alias.asname or root] = alias.name if alias.asname else root
        for source in survey.found.get(ast.ImportFrom, ()):
            prefix = "." * source.level + (source.module + "." if source.module else "")
            for alias in source.names:
                self.imports[alias.asname or alias.name] = prefix + alias.name

    def _read_values(self, survey: Survey) -> None:
        found, is_top = survey.found, survey.parent is None
        rebound = {name for node in found.get(ast.Global, ()) for name in node.names}
        pairs = [(target, s.value) for s in found.get(ast.Assign, ()) for target in s.targets]
        pairs += [(s.target, s.value) for s in found.get(ast.AnnAssign, ())]
        # The target stands for a value that is not known.
        pairs += [(s.target, s.target) for s in found.get(ast.AugAssign, ())]
        for target, value in pairs:
            if type(target) is ast.Attribute:
                self.attributes[target.attr].append(value)
                self.setters[target.attr] = survey
            elif type(target) is ast.Name and (is_top or target.id in rebound):
                self.globals[target.id].append(value)
        self.classes.update((node.name, node) for node in found.get(ast.ClassDef, ()))
        if not is_top and "." not in survey.qualname:
            self.functions[survey.qualname] = survey


def _has_every_key(cls: ast.ClassDef) -> bool:
    return any(last_name(base) in ("defaultdict", "Counter") for base in cls.bases) or any(
        getattr(member, "name", "") == "__missing__" for member in cls.body
    )
