"""The tests that every path to a block has passed, and whether values can pass them."""

from typing import Literal

from msgspec import Struct

from archextract.facts import NOWHERE
from archextract.inference.infer import Inference
from archextract.inference.kinds import NONE, OBJECT, UNKNOWN, UNSEEN, Kind, Value
from archextract.inference.nodes import File
from archextract.ir import operations as op
from archextract.ir.narrowing import builtin_name
from archextract.ir.operations import NOTHING
from archextract.ir.queries import literal, root, root_chain

Relation = Literal["true", "none", "==", "instance", "loop"]

_DEEPEST = 5
_TESTS = (op.Compare, op.Not, op.Logical)
_EQUAL = {"==": True, "is": True, "!=": False, "is not": False}
_OPPOSITES = {"not in": "in", ">=": "<", "<=": ">"}


class Condition(Struct, frozen=True, gc=False):
    """`subject` has the relation, or has not."""

    relation: Relation
    subject: int
    other: int
    holds: bool
    key: tuple[object, ...]
    """Equal for two tests of the same thing."""
    test: int
    block: int
    """Where it is tested."""

    def contradicts(self, other: "Condition", file: File) -> bool:
        if self.key == other.key:
            return self.holds != other.holds
        if self.key[1] != other.key[1] or not (self.holds and other.holds):
            return False
        if self.relation == other.relation == "==":
            sides = literal(file.code, self.other), literal(file.code, other.other)
            return None not in sides and sides[0] != sides[1]
        return "none" in (self.relation, other.relation)


class Conditions:
    def __init__(self, inference: Inference) -> None:
        self._inference = inference
        self._at: dict[tuple[File, int, int], tuple[Condition, ...]] = {}
        self._never_met: dict[tuple[File, Condition], bool] = {}
        self._mentioned: dict[tuple[File, int], frozenset[int]] = {}

    def at(self, file: File, function: int, block: int) -> tuple[Condition, ...]:
        blocks, chain = file.functions[function].control.blocks, []
        while block != NOWHERE and (file, function, block) not in self._at:
            chain.append(block)
            block = blocks[block].dominator
        found = self._at.get((file, function, block), ())
        for block in reversed(chain):
            if blocks[block].entry != NOWHERE:
                found += passed(file, function, blocks[block].entry)
            self._at[file, function, block] = found
        return found

    def along(self, file: File, function: int, edge: int) -> tuple[Condition, ...]:
        if edge == NOWHERE:
            return ()
        source = file.functions[function].control.edges[edge].source
        return self.at(file, function, source) + passed(file, function, edge)

    def mentioned(self, file: File, condition: Condition) -> frozenset[int]:
        """The terms that its test is made of."""
        found = self._mentioned.get((file, condition.test))
        if found is None:
            found = frozenset(_terms_in(file, condition.test, _DEEPEST))
            self._mentioned[file, condition.test] = found
        return found

    def verdict(self, file: File, condition: Condition, value: Value) -> bool | None:
        """Whether a subject with this value meets it. None unless all of its kinds agree."""
        if not value or any(k.form is UNKNOWN or k.form is UNSEEN or not k.exact for k in value):
            return None
        if condition.relation == "instance":
            hint = _classes_of(file, condition.other)
            narrowing = self._inference.narrowing
            passing = narrowing.by_class(file, hint, condition.holds)(value)
            return passing == value or None if passing else False
        outcomes = {_outcome(file, condition, kind) for kind in value}
        return outcomes.pop() == condition.holds if outcomes in ({True}, {False}) else None

    def is_feasible(self, file: File, function: int, block: int) -> bool:
        """False for a branch that no value takes."""
        if self._inference.endings.is_dead(file, function, block):
            return False
        return not any(self.is_never_met(file, each) for each in self.at(file, function, block))

    def is_never_met(self, file: File, condition: Condition) -> bool:
        if (is_never := self._never_met.get((file, condition))) is None:
            value = self._inference.value(file, condition.subject)
            is_never = self.verdict(file, condition, value) is False
            self._never_met[file, condition] = is_never
        return is_never


def _outcome(file: File, condition: Condition, kind: Kind) -> bool | None:
    if condition.relation == "none":
        return kind.form is NONE
    if kind.form is not NONE and (kind.form is not OBJECT or kind.literal is None):
        return None
    if condition.relation == "true":
        return bool(kind.literal)
    other = file.operations[condition.other]
    if condition.relation != "==" or type(other) is not op.Constant or other.value is None:
        return None
    is_comparable = kind.form is NONE or kind.name == f"builtins.{other.kind}"
    return kind.literal == other.value if is_comparable else None


def _classes_of(file: File, variable: int) -> op.Hint:
    made = file.operations[variable]
    if type(made) is op.Collection:
        return op.Hint(NOTHING, (), tuple(op.Hint(each) for each in made.items))
    return op.Hint(variable)


def passed(file: File, function: int, index: int) -> tuple[Condition, ...]:
    edge = file.functions[function].control.edges[index]
    if not edge.test or edge.label == "done":
        return ()
    if edge.label == "next":
        source = root(file.code, edge.test).source
        key = "true", file.code.terms[source]
        return (Condition("loop", source, NOTHING, True, key, source, edge.source),)
    return tuple(_atoms(file, edge.test, edge.holds, edge.source, _DEEPEST))


def _atoms(file: File, test: int, holds: bool, block: int, depth: int) -> list[Condition]:
    made, terms = root(file.code, test), file.code.terms
    kind = type(made)

    def atom(relation: Relation, subject: int, other: int, truth: bool) -> list[Condition]:
        key = (relation, terms[subject], terms[other]) if other else (relation, terms[subject])
        return [Condition(relation, subject, other, truth, key, test, block)]

    if kind is op.Not and depth:
        return _atoms(file, made.source, not holds, block, depth - 1)
    if kind is op.Logical and holds == (made.name == "and") and depth:
        return [c for each in made.operands for c in _atoms(file, each, holds, block, depth - 1)]
    if kind is op.Compare and made.name in _EQUAL:
        truth = holds == _EQUAL[made.name]
        if made.right == op.NONE:
            return atom("none", made.left, NOTHING, truth)
        return atom("==", made.left, made.right, truth)
    if kind is op.Compare:
        name = _OPPOSITES.get(made.name, made.name)
        key = name, (terms[made.left], terms[made.right])
        return [Condition("true", test, NOTHING, holds == (name == made.name), key, test, block)]
    if (
        kind is op.Invoke
        and len(made.arguments) == 2
        and builtin_name(file.operations, made) == "isinstance"
    ):
        return atom("instance", *made.arguments, holds)  # type: ignore[call-arg]
    return atom("true", test, NOTHING, holds)


def _terms_in(file: File, variable: int, depth: int) -> set[int]:
    made = root(file.code, variable)
    if type(made) in (op.Constant, op.Free) or not variable:
        return set()
    found = {file.code.terms[variable]}
    is_named = not file.code.labels.keys().isdisjoint(root_chain(file.code, variable))
    if depth and (not is_named or type(made) in _TESTS):
        for operand in op.operands(made):
            found |= _terms_in(file, operand, depth - 1)
    return found
