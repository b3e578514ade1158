"""Finding the function that a user means by a name."""

import re
from collections.abc import Iterator, Sequence
from difflib import get_close_matches
from functools import cached_property

from archextract.program import Program
from archrel.errors import ArchrelError
from archrel.settings.checking import suggestion
from reports.text import printable

_SEPARATOR = re.compile(r"[/:]|\.(?!py(:|$))")  # a file's suffix is part of its name
_MOST_LISTED = 12
_MOST_SUGGESTED = 3
_PLACE = re.compile(r"(.+):([0-9]{1,9})")


def listing(candidates: Sequence[str]) -> str:
    """One to a line, to append to a message."""
    lines = [*candidates[:_MOST_LISTED]]
    if len(candidates) > _MOST_LISTED:
        lines.append(f"and {len(candidates) - _MOST_LISTED:,} more")
    return "".join(f"\n  {printable(line)}" for line in lines)


class FunctionNames:
    """A name is an id (`app/cart.py:Cart.add`), is dotted (`app.cart.Cart.add`, `app.cart:main`),
    or is the end of either. A module's name or path stands for its top-level code, and a place
    (`app/cart.py:12`) for the function around it."""

    def __init__(self, program: Program) -> None:
        self._program = program

    def one(self, name: str, purpose: str) -> int:
        found = self.matching(name)
        if len(found) == 1:
            return found[0]
        if found:
            listed = listing([self._program.functions[index].id for index in found])
            raise ArchrelError(f"{purpose}: {name!r} could be any of these:{listed}")
        hint = suggestion(name, self._exact) or suggestion(name, self._by_ending)
        raise ArchrelError(f"{purpose}: no function or module is named {name!r}.{hint}")

    def matching(self, name: str) -> list[int]:
        """Those of which it is the whole name, or else those whose name ends with it."""
        name = _with_slashes(name)
        return (
            self._exact.get(name) or self._exported(name) or self.ending(name) or self._around(name)
        )

    def ending(self, name: str) -> list[int]:
        name = _with_slashes(name)
        fitting = (whole for whole in self._exact if whole.endswith(name))
        return list(dict.fromkeys(self._exact[w][0] for w in fitting if name in _endings(w)))

    def nearest(self, name: str) -> list[int]:
        """For a misspelt name, the likeliest first."""
        known: dict[str, list[int]] = {}
        for names in (self._exact, self._by_ending):
            for form, found in names.items():
                known.setdefault(form.lower(), []).extend(found)
        close = get_close_matches(name.lower(), known, n=_MOST_SUGGESTED, cutoff=0.7)
        return list(dict.fromkeys(index for form in close for index in known[form]))

    def _around(self, place: str) -> list[int]:
        if not (parts := _PLACE.fullmatch(place)):
            return []
        functions, line = self._program.functions, int(parts[2])
        files = (functions[index] for index in self.matching(parts[1]))
        modules = {file.module for file in files if file.facts.kind == "module"}
        innermost: dict[int, int] = {}
        for index, function in enumerate(functions):  # outer ones come first
            facts = function.facts
            # A lambda shares its line with the statement around it.
            holds = facts.kind != "lambda" and facts.first_line <= line <= facts.end_line
            if holds and function.module in modules:
                innermost[function.module] = index
        return list(innermost.values())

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
        # Of several definitions of one name the last one wins, but an id means its own function.
        names = {name: [index] for index, forms in self._full_names() for name in forms}
        return names | {f.id: [index] for index, f in enumerate(self._program.functions)}

    @cached_property
    def _by_ending(self) -> dict[str, list[int]]:
        endings: dict[str, list[int]] = {}
        for name, (index,) in self._exact.items():
            for ending in _endings(name):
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


def _endings(name: str) -> set[str]:
    return {name[found.end() :] for found in _SEPARATOR.finditer(name)}


def _with_slashes(name: str) -> str:
    return name.replace("\\", "/").removeprefix("./")
