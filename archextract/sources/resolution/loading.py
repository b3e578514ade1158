"""What one file does to the import system: to `sys.path`, `sys.modules` and its own names."""

import ast
import re
from collections.abc import Sequence
from itertools import chain, repeat

from archextract.project import (
    ANY_NAME,
    OWN_PACKAGE,
    LazyName,
    LoadingFacts,
    ModuleAlias,
    PathChange,
)
from archextract.sources.resolution.constants import UNKNOWN, Constants, folder_of
from archextract.sources.resolution.lazy import bound_names, names_in_hook, names_in_table

# Searching the text spares nearly every file the walk through its statements.
_SYS_SIGN = re.compile(r"sys(?:\.path|\.modules| import| as)")
_MODULE_GETATTR = re.compile(r"__getattr__(?:\(\s*+(?!self\b|cls\b)\w+\s*[:)]|\s*[,=])")
_WRITES_NAMES = re.compile(
    r"globals\(\)|modules(?:\[|\.get\()__name__|global_enum"
    r"|(?:locals|vars)\(\)(?:\[|\.update|\.setdefault)"
)
_RUNS_TEXT = re.compile(r"exec(?<![\w.]exec)(?:file)?[ (]")
_EXTENDS_PATH = ("__path__", "declare_namespace", "meta_path")
_MAIN_GUARD = re.compile(r"""__name__ *== *['"]__main__""")
_MOST_ROUNDS = 50


def loading_facts(tree: ast.Module, text: str) -> LoadingFacts:
    reader = _Reader()
    uses_sys = bool(_SYS_SIGN.search(text))
    if uses_sys or _MODULE_GETATTR.search(text) or "addsitedir" in text or "LazyModule" in text:
        reader.read(tree.body, at_top=True)
    may_write_names = uses_sys or "global" in text or "locals()" in text or "vars()" in text
    writes_names = may_write_names and _WRITES_NAMES.search(text)
    lazy_names = tuple(reader.lazy_names())
    takes_any_name = any(row.name == ANY_NAME for row in lazy_names)
    return LoadingFacts(
        path_changes=tuple(dict.fromkeys(reader.path_changes)),
        aliases=tuple(dict.fromkeys(reader.aliases)),
        lazy_names=lazy_names,
        bound_names=tuple(sorted(set(bound_names(tree)))) if takes_any_name else (),
        attaches_stub=reader.attaches_stub,
        has_open_names=bool(reader.is_lazy or writes_names or _RUNS_TEXT.search(text)),
        extends_package=any(sign in text for sign in _EXTENDS_PATH),
        uses_lazy_loader="lazy_loader" in text,
        has_main_guard=bool(_MAIN_GUARD.search(text)),
    )


class _Reader:
    def __init__(self) -> None:
        self.path_changes: list[PathChange] = []
        self.aliases: list[ModuleAlias] = []
        self.is_lazy = False
        self.attaches_stub = False
        self._constants = Constants()
        self._tables: list[ast.expr] = []
        self._hooks: list[ast.FunctionDef] = []
        self._imported: set[str] = set()
        self._rounds = 0

    def lazy_names(self) -> list[LazyName]:
        if not self.is_lazy:
            return []
        found = [name for t in self._tables for name in names_in_table(t, self._constants)]
        return found + [name for h in self._hooks for name in names_in_hook(h, self._constants)]

    def read(self, statements: Sequence[ast.stmt], at_top: bool) -> None:
        """Functions are entered too: a `main` often sets the path."""
        for statement in statements:
            self._read(statement, at_top)
            self._constants.take(statement)

    def _read(self, statement: ast.stmt, at_top: bool) -> None:
        match statement:
            case ast.Import(names) if at_top:
                self._imported.update(alias.name.partition(".")[0] for alias in names)
            case ast.ImportFrom(str() as module, _, 0) if at_top:
                self._imported.add(module.partition(".")[0])
            case ast.Assign(targets, value):
                for target in targets:
                    self._assignment(target, value, at_top)
            case ast.AnnAssign(target, _, ast.expr() as value):
                self._assignment(target, value, at_top)
            case ast.AugAssign(target, ast.Add(), value) if self._is_path(target):
                self._add_folders(self._constants.texts(value), comes_first=False)
            case ast.Expr(ast.Call() as call):
                self._call(call, at_top)
            case ast.FunctionDef(name="__getattr__") if at_top:
                self.is_lazy = True
                self._hooks.append(statement)
                self._tables += [n for n in ast.walk(statement) if isinstance(n, ast.Dict)]
            case ast.FunctionDef():
                self.read(statement.body, at_top=False)
            case ast.For(ast.Name(name), items, body):
                for text in self._rounds_of(items):
                    self._constants.bind(name, text)
                    self.read(body, at_top)
            case ast.For(ast.Tuple(names), items, body) if rows := self._constants.rows(items):
                self._rounds += len(rows)
                for row in rows if self._rounds <= _MOST_ROUNDS else [()]:
                    unknown = ast.Constant(UNKNOWN)
                    for target, value in zip(names, chain(row, repeat(unknown)), strict=False):
                        self._constants.take(ast.Assign([target], value))
                    self.read(body, at_top)
            case ast.If() | ast.Try() | ast.With() | ast.For():
                self.read(statement.body, at_top)
                for handler in getattr(statement, "handlers", ()):
                    self.read(handler.body, at_top)
                self.read(getattr(statement, "orelse", ()), at_top)

    def _rounds_of(self, items: ast.expr) -> list[str]:
        texts = self._constants.texts(items)
        self._rounds += len(texts)
        return list(texts) if texts and self._rounds <= _MOST_ROUNDS else [UNKNOWN]

    def _assignment(self, target: ast.expr, value: ast.expr, at_top: bool) -> None:
        constants = self._constants
        match target:
            case ast.Subscript(table, key) if constants.dotted(table) == "sys.modules":
                self._add_alias(key, value, at_top)
            case ast.Subscript(path, ast.Slice()) if self._is_path(path):
                self._set_path(value)
            case ast.Attribute() if self._is_path(target):
                self._set_path(value)
            case ast.Subscript(ast.Name(), key) if at_top:
                self._tables.append(ast.Dict([key], [value]))
        if at_top:
            names = target.elts if isinstance(target, ast.Tuple) else [target]
            self.is_lazy |= any(constants.dotted(name) == "__getattr__" for name in names)
            self._tables.append(value)
            if isinstance(value, ast.Call):
                callee = constants.dotted(value.func)
                self.is_lazy |= callee.endswith("LazyModule")
                self.attaches_stub |= callee.endswith("attach_stub")
                self._tables += [*value.args, *(keyword.value for keyword in value.keywords)]

    def _call(self, call: ast.Call, at_top: bool) -> None:
        constants = self._constants
        match constants.dotted(call.func), call.args:
            case "sys.path.insert", [position, folder]:
                is_early = isinstance(position, ast.Constant) and position.value == 0
                self._add_folders([constants.text(folder)], comes_first=is_early)
            case "sys.path.append" | "site.addsitedir", [folder]:
                self._add_folders([constants.text(folder)], comes_first=False)
            case "sys.path.extend", [folders]:
                self._add_folders(constants.texts(folders), comes_first=False)
            case "sys.modules.setdefault", [key, value]:
                self._add_alias(key, value, at_top)
            case "sys.modules.update", [ast.Dict(keys, values)]:
                for name, value in zip(keys, values, strict=True):
                    self._add_alias(name or value, value, at_top)
            case "sys.modules.update", [table]:
                self._add_alias(table, table, at_top)

    def _is_path(self, node: ast.expr) -> bool:
        return self._constants.dotted(node) == "sys.path"

    def _set_path(self, value: ast.expr) -> None:
        match value:
            case ast.BinOp(left, ast.Add(), right) if self._is_path(left):
                self._add_folders(self._constants.texts(right), comes_first=False)
            case ast.BinOp(left, ast.Add()):
                self._set_path(left)
            case _:
                is_last = isinstance(value, ast.List) and any(
                    isinstance(item, ast.Starred) for item in value.elts[:1]
                )
                texts = self._constants.texts(value)
                self._add_folders(texts if is_last else texts[::-1], comes_first=not is_last)

    def _add_folders(self, texts: Sequence[str], comes_first: bool) -> None:
        earlier = tuple(sorted(self._imported))
        for found in filter(None, map(folder_of, texts)):
            self.path_changes.append(PathChange(*found, comes_first, earlier))

    def _add_alias(self, key: ast.expr, value: ast.expr, at_top: bool) -> None:
        name, is_built, _ = self._constants.text(key).partition(UNKNOWN)
        if not is_built:
            self.aliases.append(ModuleAlias(name, self._constants.module(value)))
        elif name or at_top:  # else it is a loader of files that the user names
            self.aliases.append(ModuleAlias(name or OWN_PACKAGE, "", is_prefix=True))
