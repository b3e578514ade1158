"""The attributes that argparse gives its result, from the project's calls of `add_argument`."""

from functools import cached_property

from archextract.inference.kinds import NONE_VALUE, UNKNOWNS, Kinds, Value
from archextract.inference.nodes import File
from archextract.ir import operations as op
from archextract.ir.operations import split_arguments
from archextract.ir.queries import definition, literal

NAMESPACE = "argparse.Namespace"

_INPUT = UNKNOWNS["outside"]
_TYPES = ("str", "int", "float")


class Options:
    def __init__(self, files: list[File], kinds: Kinds) -> None:
        self._files = files
        self._kinds = kinds

    def value(self, name: str) -> Value:
        return self._values.get(name, _INPUT)

    @cached_property
    def _values(self) -> dict[str, Value]:
        values: dict[str, Value] = {}
        defaulted: set[str] = set()
        for file in self._files:
            for call in file.calls:
                method = getattr(file.operations[call.callee], "name", "")
                if method == "set_defaults":
                    defaulted.update(call.keywords)
                elif method == "add_argument" and (found := self._option(file, call)):
                    values[found[0]] = values.get(found[0], found[1]) | found[1]
        return {name: value for name, value in values.items() if name not in defaulted}

    def _option(self, file: File, call: op.Invoke) -> tuple[str, Value] | None:
        given, keywords = split_arguments(call)
        flags = [flag for each in given if isinstance(flag := literal(file.code, each), str)]
        if not flags:
            return None
        longest = next((flag for flag in flags if flag.startswith("--")), flags[0])
        name = literal(file.code, keywords["dest"]) if "dest" in keywords else longest
        name = str(name).lstrip("-").replace("-", "_")
        if call.spread_keywords or "action" in keywords:
            return name, _INPUT
        converter = "str"
        if "type" in keywords:
            converter = getattr(definition(file.code, keywords["type"]), "name", "")
        is_plain = converter in _TYPES and keywords.keys().isdisjoint(
            ("nargs", "default", "choices")
        )
        value = self._kinds.builtin(converter, "outside") if is_plain else _INPUT
        is_optional = flags[0].startswith("-") and "required" not in keywords
        if is_optional and keywords.get("default", op.NONE) == op.NONE:
            return name, value | NONE_VALUE
        return name, value
