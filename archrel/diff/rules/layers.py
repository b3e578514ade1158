"""A new import or call goes from a layer to a higher one."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import Any, NamedTuple

from archextract.components.fixed import matches
from archextract.ir.text import describe
from archrel.diff.gate_settings import GateSettings
from archrel.diff.model.alignment import Side
from archrel.diff.model.comparison import Comparison
from archrel.diff.rules.observation import Observation
from reports.analysis.result import Code

_NAMED = frozenset({"import", "value", "annotation", "decorated"})
"""An override, a callback and a special method are ways for a lower layer not to know a higher."""


class _Use(NamedTuple):
    function: int
    line: int
    module: int
    target: int
    is_import: bool
    text: str
    """Of an import, so that another name from the same module is another use."""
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
    for caller, callee, line, is_import, text in _sites(side) if by_site else _links(side):
        module = side.module_of(caller)
        low, high = layer_of.get(module), layer_of.get(side.module_of(callee))
        if low and high and layers.index(high) < layers.index(low):
            uses.append(_Use(caller, line, module, callee, is_import, text, (low, high)))
    imported = {(use.module, use.layers[1]) for use in uses if use.is_import}
    return [use for use in uses if (use.module, use.layers[1]) in imported]


def _sites(side: Side) -> Iterator[tuple[int, int, int, bool, str]]:
    program = side.version.program
    assert program
    found: dict[tuple[int, int], tuple[int, int, int, bool, str]] = {}
    for call in program.calls:
        if call.resolution in _NAMED and {call.caller, call.callee} <= side.number.keys():
            is_import = call.resolution == "import"
            code = program.project.modules[program.functions[call.caller].module].facts.code
            text = describe(code, call.variable) if is_import else ""
            ends = side.number[call.caller], side.number[call.callee]
            site, depth = (call.caller, call.variable), len(_name(side, ends[1]))
            # An import runs each package on its way, and uses the last.
            if site not in found or (is_import and depth > len(_name(side, found[site][1]))):
                found[site] = *ends, call.line, is_import, text
    yield from found.values()


def _links(side: Side) -> Iterator[tuple[int, int, int, bool, str]]:
    """A saved result has one row for all the sites between two functions."""
    for (caller, callee, _), call in side.calls.items():
        if call.resolution in _NAMED and call.link.sites:
            is_import = call.resolution == "import"
            is_own_package = _name(side, caller).startswith(f"{_name(side, callee)}.")
            if not (is_import and is_own_package):
                yield caller, callee, call.line, is_import, ""


def _name(side: Side, function: int) -> str:
    code = side.code[function]
    return code.module if code else ""
