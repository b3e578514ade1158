"""Literal templates of `%` and `str.format`, against the values that fill them."""

import re
from string import Formatter

from archextract.exceptions.checks.bad_values import BadValues
from archextract.exceptions.checks.scene import Failure, Scene
from archextract.inference.kinds import NONE, OBJECT, Kind
from archextract.ir import operations as op
from archextract.ir.operations import split_arguments
from archextract.ir.queries import called

_PERCENT_FIELD = re.compile(r"%[-+ #0]*\d*(?:\.\d+)?([a-zA-Z%])")
_NUMERIC = "dieEfFgGxXo"


class Templates:
    def __init__(self, scene: Scene, bad: BadValues) -> None:
        self._scene = scene
        self._bad = bad

    def percent(self, site: op.Format) -> None:
        template = self._text(site.parts[0]) if site.parts else ""
        if "%" not in template or "%(" in template or "%*" in template:
            return
        fields = [letter for letter in _PERCENT_FIELD.findall(template) if letter != "%"]
        if len(fields) == len(site.parts) - 1:
            for letter, part in zip(fields, site.parts[1:], strict=True):
                if letter in _NUMERIC and (bad := self._no_numbers(part)):
                    self._bad.report(site, part, bad, f"`%{letter}` does not take")

    def braces(self, call: op.Invoke) -> None:
        if call.mode != "builtin" or call.spread or call.spread_keywords:
            return
        name, receiver, _ = called(self._scene.code, call.variable)
        if name != "format" or not receiver:
            return
        try:
            parsed = list(Formatter().parse(self._text(receiver)))
        except ValueError:
            return
        given, keywords = split_arguments(call)
        position = 0
        for _, field, spec, conversion in (part for part in parsed if part[1] is not None):
            written = re.split(r"[.\[]", field or "")[0]
            key = written or str(position)
            position += (not written) + (spec or "").count("{}")
            if key.isdigit():
                value = given[int(key)] if int(key) < len(given) else None
            else:
                value = keywords.get(key)
            if value is None:
                exception = "IndexError" if key.isdigit() else "KeyError"
                because = f"nothing is given for the field `{{{field}}}`"
                self._scene.report(Failure(call, "call", exception, because, "certain", "literal"))
                return
            if spec and not conversion and field in ("", key):
                nones = [kind for kind in self._scene.value(value) if kind.form is NONE]
                self._bad.report(call, value, nones, "takes no format")

    def _text(self, variable: int) -> str:
        made = self._scene.file.operations[variable]
        return str(made.value or "") if type(made) is op.Constant and made.kind == "str" else ""

    def _no_numbers(self, variable: int) -> list[Kind]:
        return [
            kind
            for kind in self._scene.value(variable)
            if kind.form is NONE or (kind.form is OBJECT and kind.name == "builtins.str")
        ]
