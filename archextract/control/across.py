"""Completes each function's facts with what only the linked program can tell."""

from collections import defaultdict
from collections.abc import Iterable

from msgspec.structs import replace

from archextract.control.exceptions import ancestors, canonical, is_standard
from archextract.facts import Handler, Protection, Risk
from archextract.program import Call, Class, Function, Program

_MAX_ALIAS_HOPS = 4


def complete_facts(program: Program) -> Program:
    calls_from: defaultdict[int, list[Call]] = defaultdict(list)
    endings = [function.facts.result for function in program.functions]
    for call in program.calls:
        if endings[call.callee] in ("optional", "never") and call.resolution != "guess":
            calls_from[call.caller].append(call)
    exceptions = _Exceptions(program)
    functions = list(program.functions)
    for index, function in enumerate(functions):
        facts = function.facts
        if facts.protections or facts.decorator_retry or index in calls_from:
            callees = [(call, program.functions[call.callee]) for call in calls_from[index]]
            functions[index] = _completed(function, callees, exceptions)
    modules = []
    for module, first in zip(program.project.modules, program.top_level, strict=True):
        own = functions[first : first + len(module.facts.functions)]
        file_facts = replace(module.facts, functions=tuple([function.facts for function in own]))
        modules.append(replace(module, facts=file_facts))
    project = replace(program.project, modules=tuple(modules))
    return replace(program, project=project, functions=tuple(functions))


def _completed(
    function: Function, callees: list[tuple[Call, Function]], exceptions: "_Exceptions"
) -> Function:
    facts, module = function.facts, function.module
    fatal = {_name(callee) for _, callee in callees if callee.facts.result == "never"}

    def handler(old: Handler) -> Handler:
        new = exceptions.resolved(old, module)
        return replace(new, action="reraises") if old.last_call in fatal else new

    def protection(old: Protection) -> Protection:
        return replace(old, handlers=tuple(map(handler, old.handlers)))

    risks = sorted([*facts.risks, *_unchecked_nones(function, callees)], key=_block)
    facts = replace(
        facts,
        protections=tuple(map(protection, facts.protections)),
        decorator_retry=facts.decorator_retry and protection(facts.decorator_retry),
        risks=tuple(replace(r, raises=exceptions.full_name(r.raises, module)) for r in risks),
    )
    return replace(function, facts=facts)


def _unchecked_nones(function: Function, callees: list[tuple[Call, Function]]) -> Iterable[Risk]:
    """The callee must be the site's likelier target: one override in ten proves nothing."""
    shares: defaultdict[tuple[str, int, int], float] = defaultdict(float)
    for call, callee in callees:
        if callee.facts.result == "optional":
            shares[_name(callee), call.block, call.site] += call.share
    optional = {site[:2] for site, share in shares.items() if share > 0.5}
    return (u.risk for u in function.facts.result_uses if (u.callee, u.block) in optional)


def _block(risk: Risk) -> int:
    return risk.block


def _name(function: Function) -> str:
    return function.facts.qualname.rpartition(".")[2]


class _Exceptions:
    """The project's own exception classes, and its names for those of others."""

    def __init__(self, program: Program) -> None:
        self._program = program
        self._modules = program.project.modules
        self._by_name = {module.import_name: index for index, module in enumerate(self._modules)}
        self._classes = {
            (export.module, export.name): program.classes[export.classes[0]]
            for export in program.exports
            if len(export.classes) == 1
        }
        self._aliases: defaultdict[str, dict[int, tuple[str, ...]]] = defaultdict(dict)
        for index, top_level in enumerate(program.top_level):
            for name, classes in program.functions[top_level].facts.exception_aliases:
                self._aliases[name][index] = classes
        self._caught_by: defaultdict[str, set[str]] = defaultdict(set)
        for function in program.functions:
            for protection in function.facts.protections:
                for handler in protection.handlers:
                    if cls := self._class(handler.raises, function.module):
                        for base in self._lineage(cls):
                            self._caught_by[base].add(cls.name)

    def resolved(self, handler: Handler, module: int) -> Handler:
        caught = tuple(c for name in handler.catches for c in self._expanded(name, module))
        handler = replace(handler, catches=tuple(name for name, _ in caught))
        full = [canonical(self.full_name(*pair)) for pair in caught]
        own = {cls for name in full for cls in self._caught_by.get(name, ())}
        raises = self.full_name(handler.raises, module)
        return replace(handler, raises=raises, own_classes=tuple(sorted(own)))

    def full_name(self, name: str, module: int) -> str:
        cls = self._class(name, module)
        return cls.name if cls else name

    def _expanded(self, name: str, module: int, depth: int = 0) -> list[tuple[str, int]]:
        """The classes behind an alias, each with the module that names it."""
        home, last = self._place(name, module)
        found = self._aliases.get(last, {})
        if home is None or not found or depth > _MAX_ALIAS_HOPS or self._class(name, module):
            return [(name, module)]
        if home not in found:  # passed on by a package, or by `import *`
            if len(found) > 1 or is_standard(name):
                return [(name, module)]
            (home,) = found
        return [pair for part in found[home] for pair in self._expanded(part, home, depth + 1)]

    def _class(self, name: str, module: int) -> Class | None:
        home, last = self._place(name, module)
        return None if home is None else self._classes.get((home, last))

    def _place(self, name: str, module: int) -> tuple[int | None, str]:
        """The project's module that a dotted name is looked up in, and its last part."""
        level = len(name) - len(name.lstrip("."))
        *parts, last = name[level:].split(".")
        if level:
            here = self._modules[module]
            package = here.import_name.split(".")
            parts = package[: len(package) - level + here.is_package] + parts
        return (self._by_name.get(".".join(parts)) if parts else module), last

    def _lineage(self, cls: Class) -> set[str]:
        own = {self._program.classes[base].name for base in cls.bases} | {cls.name}
        return own.union(*(ancestors(base.removeprefix("builtins.")) for base in cls.outside_bases))
