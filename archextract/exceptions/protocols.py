"""Exceptions that are an answer to the code that made the call, as `StopIteration` is to a loop."""

from archextract.exceptions.protections import suppressing
from archextract.inference.nodes import File
from archextract.ir import operations as op
from archextract.ir.queries import called
from archextract.linking.model.definitions import Routine
from archextract.program import Call
from archextract.risks import Handler, Protection, Protections

_END_OF_ITEMS = {
    "__next__": "StopIteration",
    "next": "StopIteration",
    "__anext__": "StopAsyncIteration",
    "__getitem__": "IndexError",
}
_WITH_DEFAULT = frozenset({"get", "setdefault", "pop", "__contains__"})
"""The methods of `Mapping` that call `__getitem__` and take its `KeyError`."""
_BAD_ARGUMENT = ("argparse.ArgumentTypeError", "TypeError", "ValueError")
_IMPLIED_STEPS = 6


def answered_by_python(file: File, caller: Routine, callee: Routine, call: Call) -> Protections:
    if call.resolution == "import":
        return ()
    site = file.operations[call.variable]
    if type(site) is op.Invoke and call.resolution != "callback":
        return ()
    method = callee.qualname.rpartition(".")[2]
    if type(site) is op.Invoke:
        name = called(file.code, site.variable).name
        if name == "add_argument":
            refusal = Handler(call.line, _BAD_ARGUMENT, "reraises", refuses=True)
            return (Protection(caller.index, call.line, "try", (refusal,)),)
        taken = "KeyError" * (method == "__getitem__" and name in _WITH_DEFAULT)
    elif type(site) is op.Iterate:
        is_taken = site.protocol != "next" or _spelt_out(file, site) == ("next", 2)
        taken = _END_OF_ITEMS.get(method, "") * is_taken
    elif type(site) is op.Import:  # it asks a module's `__getattr__` for `__path__`
        taken = "AttributeError" * (method == "__getattr__")
    elif type(site) is op.Attribute and site.implied:
        taken = "AttributeError" * (_spelt_out(file, site) in (("getattr", 3), ("hasattr", 2)))
    else:
        taken = ""
    return suppressing(caller, call.line, (taken,)) if taken else ()


def _spelt_out(file: File, site: op.Site) -> tuple[str, int]:
    """The built-in of which this operation is a part, and the number of its arguments."""
    for each in file.operations[site.variable + 1 : site.variable + _IMPLIED_STEPS]:
        if type(each) is op.Invoke and each.mode == "builtin":
            return called(file.code, each.variable).name, len(each.arguments)
    return "", 0
