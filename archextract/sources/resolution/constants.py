"""The paths and module names that a file's expressions stand for, worked out without running it."""

import ast
import posixpath
import re
from collections import defaultdict
from collections.abc import Sequence

from archextract.project import OWN_NAME, OWN_PACKAGE

UNKNOWN = "\0"
"""Stands in a text for a part that cannot be worked out."""

# Folders deep enough that `..` never leaves them, so that the real path functions apply.
_OWN_FOLDER = "/\1" * 24
_WORKING_FOLDER = "/\2" * 24
_CONSTANTS = {
    "__file__": f"{_OWN_FOLDER}/file",
    "__name__": OWN_NAME,
    "__spec__.name": OWN_NAME,
    "__package__": OWN_PACKAGE,
    "__spec__.parent": OWN_PACKAGE,
    "os.pardir": "..",
    "os.path.pardir": "..",
    "os.curdir": ".",
    "os.path.curdir": ".",
    "os.sep": "/",
    "os.path.sep": "/",
    "sys.path[0]": _OWN_FOLDER,
    "sys.argv[0]": f"{_OWN_FOLDER}/file",
    "__path__[0]": _OWN_FOLDER,
}
_SAME_PATH = frozenset(
    {"abspath", "realpath", "normpath", "normcase", "expanduser", "fspath", "str"}
    | {"resolve", "absolute", "as_posix"}
)
_JOINS = ("join", "joinpath", "Path", "PurePath", "PosixPath")
_MOST_STEPS = 200
_LONGEST_TEXT = 1000


class Constants:
    """Is given a file's statements in order, and knows the names that they have bound so far."""

    def __init__(self) -> None:
        self.imported: dict[str, str] = {}
        """Dotted as written, leading dots too."""
        self._texts: dict[str, str] = {}
        self._lists: dict[str, list[str]] = defaultdict(list)
        self._displays: dict[str, ast.expr] = {}
        self._steps = 0

    def take(self, statement: ast.stmt) -> None:
        match statement:
            case ast.Import(names):
                for alias in names:
                    top = alias.name.partition(".")[0]
                    self.imported[alias.asname or top] = alias.name if alias.asname else top
            case ast.ImportFrom(module, names, level):
                prefix = "." * level + (f"{module}." if module else "")
                self.imported |= {a.asname or a.name: prefix + a.name for a in names}
            case ast.Assign([ast.Name(name)], value) | ast.AnnAssign(
                ast.Name(name), _, ast.expr() as value
            ):
                if isinstance(value, ast.List | ast.Tuple | ast.Set | ast.Dict):
                    self._lists[name], self._displays[name] = self.texts(value), value
                elif isinstance(value, ast.Call | ast.Name) and (loaded := self.module(value)):
                    self.imported[name] = loaded
                else:
                    self._texts[name] = self.text(value)
                    if isinstance(value, ast.Constant):
                        self.imported.pop(name, None)

    def bind(self, name: str, text: str) -> None:
        self._texts[name] = text

    def dotted(self, node: ast.expr) -> str:
        """A chain of attributes, with an imported name spelled out. Empty for anything else."""
        match node:
            case ast.Name(name):
                return self.imported.get(name, name)
            case ast.Attribute(owner, name) if start := self.dotted(owner):
                return f"{start}.{name}"
            case ast.Subscript(owner, ast.Constant(0)) if start := self.dotted(owner):
                return f"{start}[0]"
        return ""

    def module(self, node: ast.expr) -> str:
        """The dotted name of what may be a module, or else nothing."""
        match node:
            case ast.Name(name):
                return self.imported.get(name, "")
            case ast.Attribute(owner, name) if start := self.module(owner):
                return f"{start}.{name}"
            case ast.Subscript(table, key) if self.dotted(table) == "sys.modules":
                return self.known_text(key)
            case ast.Call(callee, [key, *_]) if self.dotted(callee).endswith("import_module"):
                return self.known_text(key)
        return ""

    def known_text(self, node: ast.expr) -> str:
        text = self.text(node)
        return "" if UNKNOWN in text else text

    def texts(self, node: ast.expr) -> list[str]:
        """The items of a list, as far as they are written out."""
        match node:
            case ast.List(items) | ast.Tuple(items) | ast.Set(items):
                return [self.text(item) for item in items if not isinstance(item, ast.Starred)]
            case ast.Dict(keys):
                return [self.text(key) for key in keys if key]
            case ast.Name(name):
                return self._lists[name]
        return []

    def rows(self, node: ast.expr) -> list[Sequence[ast.expr]]:
        """The tuples of a list, or a dictionary's `items()`, as far as they are written out."""
        match node:
            case ast.Call(ast.Attribute(table, "items")):
                if isinstance(table := self._display(table), ast.Dict):
                    return [(k, v) for k, v in zip(table.keys, table.values, strict=True) if k]
            case _ if isinstance(listed := self._display(node), ast.List | ast.Tuple):
                return [row.elts for row in listed.elts if isinstance(row, ast.List | ast.Tuple)]
        return []

    def _display(self, node: ast.expr) -> ast.expr:
        return self._displays.get(node.id, node) if isinstance(node, ast.Name) else node

    def text(self, node: ast.expr) -> str:
        self._steps = 0
        text = self._text(node)
        return text if len(text) < _LONGEST_TEXT else UNKNOWN

    def _text(self, node: ast.expr) -> str:
        self._steps += 1
        if self._steps > _MOST_STEPS:
            return UNKNOWN
        if (name := self.dotted(node)) in _CONSTANTS:
            return _CONSTANTS[name]
        match node:
            case ast.Constant(str() as text):
                return text.encode(errors="replace").decode().replace("\\", "/")
            case ast.Name(name):
                return self._texts.get(name, UNKNOWN)
            case ast.JoinedStr(parts):
                return "".join(map(self._text, parts))
            case ast.FormattedValue(value):
                return self._text(value)
            case ast.BinOp(left, ast.Add(), right):
                return self._text(left) + self._text(right)
            case ast.BinOp(left, ast.Mod(), right):
                return self._text(left).replace("%s", self._text(right), 1)
            case ast.BinOp(left, ast.Div(), right):
                return posixpath.join(self._text(left), self._text(right))
            case ast.Attribute(path, "parent"):
                return _above(self._text(path))
            case ast.Subscript(ast.Attribute(path, "parents"), ast.Constant(int() as up)):
                return _above(self._text(path), min(up, _MOST_STEPS) + 1)
            case ast.Subscript(ast.Call(callee, [path]), ast.Constant(0)):
                is_split = self.dotted(callee) == "os.path.split"
                return _above(self._text(path)) if is_split else UNKNOWN
            case ast.Call():
                return self._result(node)
        return UNKNOWN

    def _result(self, call: ast.Call) -> str:
        owner, _, name = self.dotted(call.func).rpartition(".")
        operands = call.args
        if isinstance(call.func, ast.Attribute) and owner not in ("os", "os.path", "pathlib"):
            name, operands = call.func.attr, [call.func.value, *call.args]
            if name == "join":  # a string's
                return UNKNOWN
        parts = [self._text(operand) for operand in operands]
        if name in ("getcwd", "cwd") or (name in _JOINS and not parts):
            return _WORKING_FOLDER
        if name in ("getfile", "getsourcefile"):
            return _CONSTANTS["__file__"]
        if not parts:
            return UNKNOWN
        if name in _JOINS:
            return posixpath.join(*parts)
        if name == "dirname":
            return _above(parts[0])
        if name == "with_name":
            return posixpath.join(_above(parts[0]), parts[-1])
        if name == "format":
            return re.sub(r"\{0?\}", lambda _: parts[-1], parts[0], count=1)
        return parts[0] if name in _SAME_PATH else UNKNOWN


def _above(path: str, levels: int = 1) -> str:
    return posixpath.join(path, *[".."] * levels)


def folder_of(text: str) -> tuple[str, bool] | None:
    """A folder, and whether it starts at the file's own. None where it is not known.

    An unknown start, such as an imported `BASE_DIR`, counts as the working folder.
    """
    if text.startswith(f"{UNKNOWN}/") and not posixpath.normpath(f".{text[1:]}").startswith("."):
        text = text[2:]
    path = posixpath.normpath(posixpath.join(_WORKING_FOLDER, text))
    for start in (_OWN_FOLDER, _WORKING_FOLDER):
        if path.startswith(start[:2]) and UNKNOWN not in text:
            return posixpath.relpath(path, start), start == _OWN_FOLDER
    is_absolute = text.startswith("/") and not text.startswith("/usr/lib") and UNKNOWN not in text
    return (path, False) if is_absolute and path.strip("/") else None
