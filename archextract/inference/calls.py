"""The results of calls."""

from archextract.inference.callers import Callers, Target
from archextract.inference.containers import GENERATOR, Containers
from archextract.inference.kinds import (
    ANYTHING,
    CLASS,
    FOREIGN,
    FOREIGN_KIND,
    GUESSED_NONE,
    NO_VALUE,
    NONE,
    NONE_VALUE,
    OBJECT,
    OUTSIDE,
    UNKNOWN,
    UNKNOWNS,
    UNSEEN,
    UNSEEN_VALUE,
    Flow,
    Kind,
    Kinds,
    Traits,
    Value,
    is_input,
)
from archextract.inference.narrowing import present
from archextract.inference.nodes import File, Nodes, Yielded
from archextract.inference.outside import Given, Outside, content, joined
from archextract.inference.solver import Solver
from archextract.ir import operations as op
from archextract.ir.operations import split_arguments
from archextract.ir.queries import called, literal
from archextract.library import types
from archextract.library.types import Type
from archextract.linking.model.symbols import is_standard
from archextract.risks import Origin

_COROUTINE = Type("typing.Coroutine", (types.ANYTHING, types.ANYTHING, content(0)))
_FIXED_RESULTS = {
    **dict.fromkeys(
        ("isinstance", "issubclass", "callable", "hasattr", "bool", "any", "all"), "bool"
    ),
    **dict.fromkeys(("len", "int", "hash", "id", "ord"), "int"),
    **dict.fromkeys(("str", "repr", "format", "ascii", "chr"), "str"),
    "float": "float",
}
_MODELLED = frozenset({"dict", "super", "type"})
_MOST_TARGETS = 12


class Calls:
    def __init__(
        self,
        nodes: Nodes,
        solver: Solver,
        kinds: Kinds,
        callers: Callers,
        outside: Outside,
        containers: Containers,
    ) -> None:
        self._nodes = nodes
        self._value = solver.value
        self._kinds = kinds
        self._callers = callers
        self._outside = outside
        self._library = outside.library
        self._containers = containers

    def invoke(self, file: File, call: op.Invoke) -> Flow | Value:
        written = file.operations[call.callee]
        if call.mode == "builtin" and type(written) is op.Free:
            if (known := self._builtin(file, call, written.name)) is not None:
                return known
        elif call.mode in ("decorator", "rewrap"):
            return ANYTHING
        parts: list[Flow | Value] = []
        targets, is_ours = self._callers.targets(file, call), False
        for kind in self._value(file.base + call.callee):
            if kind.form is OUTSIDE:
                parts.append(self._outside_call(file, call, kind))
            elif kind.form is CLASS:
                parts.append(self._constructed(kind))
            elif kind.form is UNKNOWN:
                is_ours = True
                parts.append(self._unknown_call(file, call, kind, targets))
            elif kind.form is UNSEEN:
                parts.append(UNSEEN_VALUE)
            elif kind.form is not NONE:
                is_ours = True
                parts += [] if targets else [ANYTHING]
        if is_ours:
            is_wide = len(targets) > _MOST_TARGETS
            parts += [ANYTHING] if is_wide else map(self._returned, targets)
        return parts[0] if len(parts) == 1 else joined(parts)

    def given(self, file: File, call: op.Invoke, receiver: Kind | None) -> Given:
        positional, named = split_arguments(call)
        arguments = [self._value(file.base + each) for each in positional]
        keywords = {n: self._value(file.base + each) for n, each in named.items()} if named else {}
        if call.spread:
            keywords["*"] = ANYTHING
        if call.spread_keywords:
            keywords["**"] = ANYTHING
        return self._outside.given(receiver, arguments, keywords)

    def _builtin(self, file: File, call: op.Invoke, name: str) -> Flow | Value | None:
        if name in _FIXED_RESULTS:
            is_derived = _FIXED_RESULTS[name] != "bool" and name != "len" and call.arguments
            taint = is_derived and is_input(self._value(file.base + call.arguments[0]))
            return self._kinds.builtin(_FIXED_RESULTS[name], "outside" if taint else "computed")
        if name in _MODELLED:
            return Flow(NO_VALUE, (file.base + call.model,))
        if name == "getattr":
            # A default of None is there for the objects that the author knows to lack the name.
            gives_none = call.arguments[2:] == (op.NONE,)
            return ANYTHING | {GUESSED_NONE} if gives_none else ANYTHING
        return None

    def _constructed(self, kind: Kind) -> Value:
        cls = kind.owner
        if "__new__" in cls.lookup or (cls.metaclass and "__call__" in cls.metaclass.lookup):
            return frozenset({self._kinds.instance(cls, False)}) | ANYTHING
        return ANYTHING if cls.is_metaclass else frozenset({self._kinds.instance(cls, kind.exact)})

    def _returned(self, target: Target) -> Flow | Value:
        routine, signature = target.routine, target.routine.signature
        if target.constructs:
            return frozenset({self._kinds.instance(target.constructs, False)})
        file = self._nodes.files[routine.unit.index]
        if signature.yields is not None:
            if target.is_wrapped or signature.is_async:
                return ANYTHING
            return self._holding(GENERATOR, self._nodes.derived(Yielded(routine), file))
        if signature.is_async:
            return (
                ANYTHING
                if target.is_wrapped
                else self._holding(_COROUTINE, self._nodes.result(routine))
            )
        return Flow(ANYTHING if target.is_wrapped else NO_VALUE, (self._nodes.result(routine),))

    def _holding(self, holder: Type, node: int) -> Value:
        return self._kinds.only(Traits(OBJECT, holder, exact=False, contents=(node,)))

    def _unknown_call(
        self, file: File, call: op.Invoke, callee: Kind, targets: tuple[Target, ...]
    ) -> Value:
        result = UNKNOWNS["outside"] if callee.origin == "outside" else ANYTHING
        result = FOREIGN if callee is FOREIGN_KIND else result
        is_ours = any(not target.is_guess for target in targets)
        if not is_ours and _may_find_nothing(file, call, callee is FOREIGN_KIND):
            return result | {GUESSED_NONE}
        return result

    def _outside_call(self, file: File, call: op.Invoke, callee: Kind) -> Flow | Value:
        receiver, row = callee.receiver, self._library.behaviour(callee.name)
        if not callee.exact:
            return UNKNOWNS["outside"] if row and row.input else FOREIGN
        values = [self._value(file.base + each) for each in call.arguments]
        if not all(values):
            return NO_VALUE
        if receiver and callee.name == "builtins.dict.get" and 0 < len(values) < 3:
            found = self._containers.item_of(receiver, values[0])
            default = Flow(NO_VALUE, (file.base + call.arguments[1],)) if values[1:] else NONE_VALUE
            return joined([found, default])
        passes_input = is_standard(callee.name) and any(map(is_input, values))
        is_outside = (
            (row and row.input) or (receiver and receiver.origin == "outside") or passes_input
        )
        origin: Origin = "outside" if is_outside else "computed"
        arguments, keywords, contents = self.given(file, call, receiver)
        owner = receiver.type if receiver else None
        result = self._library.result(callee.name, owner, arguments, keywords)
        # A None that goes in and comes out again, as through `max` or `copy`, is no new one.
        flow = self._outside.flow(result, origin, contents, receiver or callee)
        passes_none = len(result) > 1 and arguments and types.NONE in arguments[0]
        return Flow(present(flow.own), flow.sources) if passes_none else flow


def _may_find_nothing(file: File, call: op.Invoke, is_foreign: bool) -> bool:
    """By the method's name, which nearly always means a mapping, a pattern or a query."""
    name, receiver, arguments = called(file.code, call.variable)
    if not receiver or call.keywords:
        return False
    if name == "get" and arguments and arguments[1:] in ((), (op.NONE,)):
        return not is_foreign or str(literal(file.code, arguments[0]) or "").isidentifier()
    if name in ("match", "fullmatch"):
        return bool(arguments) and not is_foreign
    return name in ("first", "one_or_none") and not arguments
