"""Finding the function that a user means by a name."""

from collections.abc import Iterator
from functools import cached_property

from archextract.program import Program
from archrel.errors import ArchrelError
from archrel.settings.checking import suggestion

_MOST_LISTED = 12


class FunctionNames:
    """A name is an id (`app/cart.py:Cart.add`), is dotted (`app.cart.Cart.add`, `app.cart:main`),
    or is the end of either. A module's name or path stands for its top-level code."""

    def __init__(self, program: Program) -> None:
        self._program = program

    def one(self, name: str, purpose: str) -> int:
        found = self.matching(name)
        if len(found) == 1:
            return found[0]
        ids = [self._program.functions[index].id for index in found]
        if not ids:
            hint = suggestion(name, self._exact) or suggestion(name, self._by_ending)
            raise ArchrelError(f"{purpose}: no function or module is named {name!r}.{hint}")
        more = [f"and {len(ids) - _MOST_LISTED} more"] if len(ids) > _MOST_LISTED else []
        listed = "".join(f"\n  {line}" for line in ids[:_MOST_LISTED] + more)
        raise ArchrelError(f"{purpose}: {name!r} could be any of these:{listed}")

    def matching(self, name: str) -> list[int]:
        name = name.replace("\\", "/").removeprefix("./")
        return self._exact.get(name) or self._exported(name) or self._by_ending.get(name, [])

    def _exported(self, name: str) -> list[int]:
        modules = self._program.project.modules
        return [
            function
            for export in self._program.exports
            if name.replace(":", ".") == f"{modules[export.module].import_name}.{export.name}"
            for function in export.functions
        ]

    @cached_property
    def _exact(self) -> dict[str, list[int]]:
        # Of several definitions of one name the last one wins, but an id means its own function,
        # unless that is an overload's stub, which nothing ever calls.
        names = {name: [index] for index, forms in self._full_names() for name in forms}
        called = {call.callee for call in self._program.calls}
        for index, function in enumerate(self._program.functions):
            if function.id not in names or index in called or function.facts.metrics.names:
                names[function.id] = [index]
        return names

    @cached_property
    def _by_ending(self) -> dict[str, list[int]]:
        endings: dict[str, list[int]] = {}
        for name, (index,) in self._exact.items():
            starts = [i + 1 for i, character in enumerate(name) if character in "./:"]
            for ending in {name[start:] for start in starts}:
                if index not in endings.setdefault(ending, []):
                    endings[ending].append(index)
        return endings

    def _full_names(self) -> Iterator[tuple[int, tuple[str, ...]]]:
        for index, function in enumerate(self._program.functions):
            module, qualname = (
                self._program.project.modules[function.module],
                function.facts.qualname,
            )
            by_path = f"{module.path}:{qualname}"
            if function.facts.kind == "module":
                yield index, (by_path, module.path, module.name)
            else:
                yield index, (by_path, f"{module.name}.{qualname}", f"{module.name}:{qualname}")
