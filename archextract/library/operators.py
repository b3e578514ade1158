"""Binary operators and comparisons, through the special methods of both sides."""

from archextract.library.calls import Call, Calls
from archextract.library.classes import Classes
from archextract.library.types import ANYTHING, UNKNOWN, Type, Types

_MIRRORED = {"lt": "gt", "gt": "lt", "le": "ge", "ge": "le", "eq": "eq", "ne": "ne"}
_DECIDE_ALONE = ("builtins.str", "builtins.bytes", "builtins.list", "pathlib.Path")
"""Whatever stands on their right, the result is their own. `1 + x` may well be no int."""


def operate(classes: Classes, calls: Calls, method: str, left: Type, right: Type) -> Types | None:
    word = method.strip("_")
    plain = word.removeprefix("i")
    tries = [(left, word, right), (left, plain, right)]
    tries.append((right, _MIRRORED.get(plain, f"r{plain}"), left))
    first, second = classes.named(left.name), classes.named(right.name)
    if first is None or (second is None and first.name not in _DECIDE_ALONE):
        return ANYTHING
    is_sure = first.is_closed and second is not None and second.is_closed
    for receiver, name, other in dict.fromkeys(tries):
        cls = classes.named(receiver.name)
        function = cls and classes.member(cls, f"__{name}__")
        if function and function.sort == "function":
            call = Call(function, receiver, ((other,),), {})
            if (result := calls.accepted(call)) is not None:
                return result or (UNKNOWN,)
            is_sure = is_sure and calls.is_rejected(call)
    return None if is_sure else ANYTHING
