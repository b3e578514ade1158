"""A new import or call goes from a layer to a higher one."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import Any, NamedTuple

from archextract.components.fixed import matches
from archextract.ir.operations import Import
from archextract.program import Program
from archextract.project import Module
from archrel.diff.gate_settings import GateSettings
from archrel.diff.model.alignment import Side
from archrel.diff.model.comparison import Comparison
from archrel.diff.rules.observation import Observation
from reports.analysis.result import Code

_NAMED = frozenset({"value", "annotation", "decorated"})
"""An override, a callback and a special method are ways for a lower layer not to know a higher."""


class _Site(NamedTuple):
    caller: int
    callee: int
    line: int
    is_import: bool
    text: str = ""


class _Use(NamedTuple):
    function: int
    line: int
    module: int
    target: int
    is_import: bool
    text: str
    """The imported name: another from the same module is another use."""
    layers: tuple[str, str]


def check(comparison: Comparison, gate: GateSettings) -> Iterator[Observation]:
    alignment, layers = comparison.alignment, comparison.sides.settings.layers
    if not layers:
        return
    by_site = all(side.version.program for side in (alignment.base, alignment.head))
    old, new = (_upward(side, layers, by_site) for side in (alignment.base, alignment.head))

    def is_edited(use: _Use) -> bool:
        edited = use.function in alignment.changed
        return edited and bool(comparison.edits.of(use.function).hunk_at(use.line))

    # An old use stays old when it is reworded, or moves within its layer.
    new.sort(key=is_edited)
    for key in (
        lambda use: (use.function, use.target, use.is_import, use.text),
        lambda use: (use.module, use.target, use.is_import),
        lambda use: (use.layers, use.target, use.is_import),
    ):
        common = Counter(map(key, old)) & Counter(map(key, new))
        old, new = (_without(uses, key, common.copy()) for uses in (old, new))
    suspects = alignment.changed | alignment.moved
    lines = {
        (use.function, use.line): use
        for use in new
        if {use.function, use.module} & suspects or _is_relayered(comparison, use)
    }
    for use in lines.values():
        code, target = alignment.code(use.function), alignment.code(use.target)
        yield Observation(
            code.path,
            use.line,
            use.function,
            f"{{}} {'imports' if use.is_import else 'calls'} {{}}, but the layer {{}} may not use "
            "the higher layer {}. Move the shared code down, or pass it in.",
            (code.title, target.title, *use.layers),
            identity=f"{target.title} {use.text}",
        )


def notes(comparison: Comparison) -> Iterator[str]:
    sides = comparison.alignment.base, comparison.alignment.head
    modules = [code for side in sides for _, code in side.present() if code.kind == "module"]
    for pattern in comparison.sides.settings.layers:
        if not any(_layer(code, (pattern,)) for code in modules):
            yield f"The layer {pattern!r} matches no module on either side."


def _is_relayered(comparison: Comparison, use: _Use) -> bool:
    """One of its ends is in a file that has moved."""
    base, head = comparison.alignment.base.code, comparison.alignment.head.code
    ends = ((base[each], head[each]) for each in (use.function, use.target))
    return any(old and new and old.module != new.module for old, new in ends)


def _without(uses: list[_Use], key: Callable[[_Use], Hashable], struck: Counter[Any]) -> list[_Use]:
    left = []
    for use in uses:
        struck[key(use)] -= 1
        if struck[key(use)] < 0:
            left.append(use)
    return left


def _layer(code: Code, layers: Sequence[str]) -> str | None:
    """The longest pattern that matches."""
    fitting = (each for each in layers if matches(code.module, code.module, code.path, each))
    return max(fitting, key=lambda pattern: len(pattern.replace("*", "")), default=None)


def _upward(side: Side, layers: Sequence[str], by_site: bool) -> list[_Use]:
    """A call counts where its module imports the higher layer. Otherwise it was handed in."""
    layer_of = {top: _layer(code, layers) for top, code in side.present() if code.kind == "module"}
    uses = []
    program = side.version.program
    sites = _sites(side, program) if program and by_site else _links(side)
    for caller, callee, line, is_import, text in sites:
        module = side.module_of(caller)
        low, high = layer_of.get(module), layer_of.get(side.module_of(callee))
        if low and high and layers.index(high) < layers.index(low):
            uses.append(_Use(caller, line, module, callee, is_import, text, (low, high)))
    imported = {(use.module, use.layers[1]) for use in uses if use.is_import}
    return [use for use in uses if (use.module, use.layers[1]) in imported]


def _sites(side: Side, program: Program) -> Iterator[_Site]:
    """The call graph has only the first import of each module, so imports are read as written."""
    number = side.number
    for call in program.calls:
        if call.resolution in _NAMED and {call.caller, call.callee} <= number.keys():
            yield _Site(number[call.caller], number[call.callee], call.line, False)
    modules = list(zip(program.project.modules, program.top_level, strict=True))
    named = {module.import_name: top for module, top in modules if top in number}
    for module, top in modules:
        code = module.facts.code
        for each in code.operations if top in number else ():
            if type(each) is Import and each.runs:
                source = _absolute(module, each)
                target = named.get(f"{source}.{each.name}", named.get(source))
                if target is not None:
                    ends = number[top + each.function], number[target]
                    yield _Site(*ends, code.line(each.variable), True, each.name)


def _absolute(importer: Module, statement: Import) -> str:
    parts = importer.import_name.split(".") if statement.level else []
    package = parts[: len(parts) - statement.level + importer.is_package]
    return ".".join(filter(None, (*package, statement.module)))


def _links(side: Side) -> Iterator[_Site]:
    """A saved result has one row for all the sites between two functions."""
    for (caller, callee, _), call in side.calls.items():
        if call.resolution in (*_NAMED, "import") and call.link.sites:
            is_import = call.resolution == "import"
            is_own_package = _name(side, caller).startswith(f"{_name(side, callee)}.")
            if not (is_import and is_own_package):
                yield _Site(caller, callee, call.line, is_import)


def _name(side: Side, function: int) -> str:
    code = side.code[function]
    return code.module if code else ""
