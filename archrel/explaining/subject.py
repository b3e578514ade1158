"""The function, module or component that a user means by a name."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path

from archextract.components.recover import Component
from archextract.program import Program
from archrel.analysis.names import FunctionNames, listing
from archrel.errors import ArchrelError
from reports.explanation.result import Kind

_TOP_LEVEL = "<module>"


@dataclass(frozen=True)
class Subject:
    kind: Kind
    index: int
    name: str
    """No other of its kind has it: a function's id, a module's path or a component's name."""


class Subjects:
    """A whole name wins over the end of one, and a component over a module of its name."""

    def __init__(
        self, program: Program, components: Sequence[Component], kind: Kind | None = None
    ) -> None:
        self._program, self._kind = program, kind
        self._functions = FunctionNames(program)
        self._components = {
            component.name: Subject("component", index, component.name)
            for index, component in enumerate(components)
        }

    def one(self, asked: str) -> tuple[Subject, list[Subject]]:
        """What the name means, and what else it could."""
        name = self._within_project(asked)
        whole = self._wanted([self._components[name]] if name in self._components else [])
        code = self._code(self._functions.matching(name), name)
        endings = self._code(self._functions.ending(name), name)
        parts = self._wanted(s for key, s in self._components.items() if key.endswith(f".{name}"))
        everything = list(dict.fromkeys([*whole, *parts, *code, *endings]))
        best = whole or self._short_component(parts, code) or code or everything
        if len(best) == 1:
            return best[0], [subject for subject in everything if subject != best[0]]
        if best:
            raise ArchrelError(f"{asked!r} could be any of these:{_listed(everything)}")
        raise ArchrelError(self._not_found(name))

    def _short_component(self, parts: list[Subject], code: list[Subject]) -> list[Subject]:
        """A component's short name means it as its whole name would, if nothing else has it."""
        modules = self._program.project.modules
        names = {part.name for part in parts}
        same = all(s.kind == "module" and modules[s.index].name in names for s in code)
        return parts if same else []

    def _within_project(self, name: str) -> str:
        """A path may also be written as the shell completes it."""
        file, colon, rest = name.partition(":")
        if not file.endswith(".py") or self._functions.matching(name):
            return name.rstrip("/") or name
        path, folder = Path(file).resolve(), self._program.project.folder.resolve()
        inside = path.is_relative_to(folder)
        return f"{path.relative_to(folder).as_posix()}{colon}{rest}" if inside else name

    def _code(self, functions: Iterable[int], name: str) -> list[Subject]:
        """A module's name means all of it, unless its top-level code is asked for."""
        as_function = self._kind == "function" or _TOP_LEVEL in name or ":" in name
        subjects = []
        for index in functions:
            function = self._program.functions[index]
            if function.facts.kind == "module" and not as_function:
                path = self._program.project.modules[function.module].path
                subjects.append(Subject("module", function.module, path))
            else:
                subjects.append(Subject("function", index, function.id))
        return self._wanted(subjects)

    def _wanted(self, subjects: Iterable[Subject]) -> list[Subject]:
        return [subject for subject in subjects if self._kind in (None, subject.kind)]

    def _not_found(self, name: str) -> str:
        classes = {
            index
            for index, cls in enumerate(self._program.classes)
            if f".{cls.name}".endswith(f".{name}")
        }
        functions = enumerate(self._program.functions)
        if methods := self._code((i for i, f in functions if f.owner in classes), name):
            return f"{name!r} is a class. Name one of its methods:{_listed(methods)}"
        close = get_close_matches(name, self._components, cutoff=0.7)
        near = self._wanted(self._components[key] for key in close)
        near += self._code(self._functions.nearest(name), name)
        missing = f"No {self._kind or 'function, module or component'} is named {name!r}."
        project = self._program.project
        for file in (*project.skipped, *project.left_out):
            if f"{name.partition(':')[0]}/".startswith(f"{file.path.rstrip('/')}/"):
                return f"{missing} {file.path!r} was not analysed: {file.reason}"
        if near:
            return f"{missing} Did you mean one of these?{_listed(near)}"
        components = list(self._components.values())
        known = f" The project's components are:{_listed(components)}"
        return missing + known * bool(components)


def _listed(subjects: Sequence[Subject]) -> str:
    return listing([f"{subject.kind:9}  {subject.name}" for subject in subjects])
