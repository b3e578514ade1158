"""Which files are recorded, and which function each of their code objects belongs to."""

# ruff: noqa: PTH116, PTH120, PTH206

import os

TYPE_CHECKING = False
if TYPE_CHECKING:
    from types import CodeType

INSTALL_FOLDERS = ("site-packages", "dist-packages")
TOOLS = frozenset(
    {"_pytest", "pytest", "pluggy", "py", "iniconfig", "xdist", "execnet", "coverage", "pip"}
    | {"hypothesis", "setuptools", "pkg_resources", "_distutils_hack", "tox", "nox", "virtualenv"}
)
_HAS_OWN_LOCALS = 0x1  # CO_OPTIMIZED, which a class body lacks
_HIDDEN_SCOPES = ("__annotate__",)


def installed_parts(path: str) -> "list[str]":
    """The path below site-packages, or nothing if it is not there."""
    parts = path.split(os.sep)
    for index in range(len(parts) - 2, -1, -1):
        if parts[index] in INSTALL_FOLDERS:
            return parts[index + 1 :]
    return []


class Scope:
    """Numbers the functions of the recorded files."""

    def __init__(self, session: str, packages: "list[str]") -> None:
        self.packages = frozenset(packages)
        library = os.path.dirname(os.path.realpath(os.__file__))
        self.foreign = (library + os.sep, os.path.realpath(session) + os.sep)
        self.files: dict[str, tuple[str, float, str]] = {}
        """By `co_filename`: the real path, its time of change, and the module's name."""
        self.functions: dict[int, tuple[object, ...]] = {}
        """A file's three values, then qualname, line, place on that line, place among namesakes."""
        self.owners: dict[int, int] = {}
        """By the id of a code object. Hashing code itself is slow."""
        self.parts: set[int] = set()
        """Class bodies and comprehensions: to enter one is not to call its owner."""
        self._places: dict[tuple[str, str, int], CodeType] = {}
        self._alive: list[CodeType] = []

    def admits(self, filename: str, module: str) -> bool:
        if not (filename.endswith((".py", ".pyw")) or module == "__main__"):
            return False
        try:
            path = os.path.realpath(filename)
            changed = os.stat(path).st_mtime
        except Exception:  # of any kind, where a test has replaced these functions
            return False
        installed = installed_parts(path)
        if installed:
            top = installed[0].partition(".")[0]
            is_tool = top in TOOLS or top.startswith(("pytest_", "__editable__"))
            wanted = top in self.packages if self.packages else not is_tool
        else:
            wanted = not path.startswith(self.foreign)
        if wanted:
            self.files[filename] = (path, changed, module)
        return wanted

    def owner(self, code: "CodeType") -> int:
        """The number of the function that this code of an admitted file belongs to."""
        if id(code) not in self.owners:
            original = self._places.get((code.co_filename, code.co_name, code.co_firstlineno))
            if code.co_name == "<module>" and code != original:
                self._add_module(code)
            elif original is None:  # its module was imported before recording began
                name = getattr(code, "co_qualname", code.co_name).replace("<locals>.", "")
                self._adopt(code, self._number(code, name, 0, 0))
            else:  # a copy, as `types.coroutine` and a second import make
                self._adopt(code, self.owners[id(original)])
                if id(original) in self.parts:
                    self.parts.add(id(code))
        return self.owners[id(code)]

    def code_at(self, name: str, filename: str, line: int) -> "CodeType | None":
        """The code of that name which starts last before the line."""
        places = [p for p in list(self._places) if p[:2] == (filename, name) and p[2] <= line]
        return self._places[max(places)] if places else None

    def _add_module(self, module: "CodeType") -> None:
        counts: dict[object, int] = {}

        def count(key: object) -> int:
            counts[key] = counts.get(key, -1) + 1
            return counts[key]

        def add(code: "CodeType", owner: int, prefix: str) -> None:
            self._adopt(code, owner)
            for inner in code.co_consts:
                if not isinstance(inner, type(code)):
                    continue
                name = inner.co_name
                qualname = prefix + name
                if (name.startswith("<") and name != "<lambda>") or name in _HIDDEN_SCOPES:
                    self.parts.add(id(inner))
                    add(inner, owner, prefix)
                elif inner.co_flags & _HAS_OWN_LOCALS:
                    on_line = count((name, inner.co_firstlineno))
                    number = self._number(inner, qualname, on_line, count(qualname))
                    add(inner, number, qualname + ".")
                else:
                    self.parts.add(id(inner))
                    add(inner, owner, qualname + ".")

        add(module, self._number(module, "<module>", 0, 0), "")

    def _number(self, code: "CodeType", qualname: str, *places: int) -> int:
        line = 1 if qualname == "<module>" else code.co_firstlineno
        self.functions[id(code)] = (*self.files[code.co_filename], qualname, line, *places)
        return id(code)

    def _adopt(self, code: "CodeType", owner: int) -> None:
        self._alive.append(code)  # or its id could pass to other code
        self.owners[id(code)] = owner
        self._places.setdefault((code.co_filename, code.co_name, code.co_firstlineno), code)
