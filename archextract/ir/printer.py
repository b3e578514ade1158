"""The intermediate form as text, for tests and for whoever works on a pass."""

from typing import Any

from archextract.facts import EXIT_BLOCK, NOWHERE
from archextract.ir import operations as op
from archextract.ir.code import Code
from archextract.ir.draft import FunctionDraft
from archextract.ir.operations import NOTHING, UNBOUND, Hint
from archextract.ir.text import constant_text

_HIDDEN = {"function", "block", "variable", "edges", "edge", "end", "model", "is_used"}
_NUMBERS = {"position", "size", "count", "cls", "level"}


def print_function(code: Code, draft: FunctionDraft) -> str:
    """Each block with its handlers, its operations and its edges. Touches are left out."""
    sites = [
        each
        for each in code.operations[draft.blocks[0].first : draft.end]
        if isinstance(each, op.Site) and type(each) is not op.Touch
    ]
    printer = _Printer(code, {site.variable: number for number, site in enumerate(sites)})
    lines = []
    for index, block in enumerate(draft.blocks):
        if index == EXIT_BLOCK:
            continue
        clauses = draft.regions[block.region].clauses if block.region != NOWHERE else []
        handlers = " ".join(_block(draft.edges[clause.edge].target) for clause in clauses)
        lines.append(f"{_block(index)}:" + (f" except {handlers}" if handlers else ""))
        lines += [f"  {printer.statement(site)}" for site in sites if site.block == index]
        for edge in draft.edges:
            if edge.source == index:
                test = f"{'if' if edge.holds else 'unless'} {printer.name(edge.test)}"
                words = [_block(edge.target), edge.label, test if edge.test else ""]
                lines.append("  -> " + " ".join(filter(None, words)))
    return "\n".join(lines)


def _block(index: int) -> str:
    return "exit" if index == EXIT_BLOCK else f"L{index}"


class _Printer:
    def __init__(self, code: Code, numbers: dict[int, int]) -> None:
        self._code = code
        self._numbers = numbers

    def name(self, variable: int) -> str:
        made, label = self._code.operations[variable], self._code.labels.get(variable, "")
        if variable in self._numbers:
            return f"{label or 'v'}{self._numbers[variable]}"
        if type(made) is op.Constant:
            return constant_text(made)
        if type(made) is op.Free:
            return made.name
        return {NOTHING: "?", UNBOUND: "unbound"}.get(variable, label or "?")

    def statement(self, site: op.Site) -> str:
        fields, defaults = site.__struct_fields__, site.__struct_defaults__
        default = dict(zip(reversed(fields), reversed(defaults), strict=False))
        words = [type(site).__name__.lower()]
        for field in fields:
            value = getattr(site, field)
            if field in _HIDDEN or value == default.get(field, ...) or value is False:
                continue
            text = self._field(site, field, value)
            is_plain = field not in default or value is True
            words.append(text if is_plain else f"{field}={text}")
        return f"{self.name(site.variable)} = {' '.join(words)}"

    def _field(self, site: op.Site, field: str, value: Any) -> str:
        if value is True:
            return field
        if type(value) is Hint:
            head = ".".join([self.name(value.head)] * (value.head > 0) + list(value.path))
            return head or " | ".join(self._field(site, field, each) for each in value.arguments)
        if type(value) is tuple:
            return f"({', '.join(self._field(site, field, each) for each in value)})"
        is_number = field in _NUMBERS or type(site) is op.FunctionRef
        return self.name(value) if type(value) is int and not is_number else str(value)
