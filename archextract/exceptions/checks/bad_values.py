"""Reports a use that some kinds of a value cannot serve, if one of them really gets there."""

from collections.abc import Sequence

from archextract.exceptions.checks.scene import Failure, Scene, cause_at, where
from archextract.inference.bounds import dominates
from archextract.inference.kinds import CLASS, INSTANCE, MODULE, NONE, Kind, Value, is_input
from archextract.inference.nodes import Field, Result
from archextract.inference.witness import Witness
from archextract.ir import operations as op
from archextract.ir.text import describe
from archextract.risks import Grade, Origin, RiskKind


class BadValues:
    def __init__(self, scene: Scene) -> None:
        self._scene = scene
        self._used: dict[tuple[int, int, object], list[int]] = {}
        """The blocks in which a term has failed already, after which it cannot fail again."""

    def report(
        self, site: op.Site, variable: int, bad: Sequence[Kind], exception: str, trouble: str
    ) -> None:
        """`trouble` follows the kind's name, as in "has no attribute `x`"."""
        scene, found = self._scene, []
        for kind in {each.sort: each for each in bad}.values():
            if self._is_first_use(site, variable, kind) and (
                witness := scene.witnesses.find(scene.file, site, variable, kind.sort)
            ):
                found.append(
                    (witness.doubts + (not kind.exact and kind.form is not NONE), kind, witness)
                )
        if not found:
            return
        doubts, kind, witness = min(
            found, key=lambda each: (each[0], each[1].form.value, each[1].name)
        )
        if doubts > 1:
            return
        risk: RiskKind = (
            "none"
            if kind.form is NONE
            else "attribute"
            if exception == "AttributeError"
            else "type"
        )
        grade = _grade(scene.value(variable), bad, doubts, witness)
        verb = "is" if grade == "certain" else "can be"
        what = "None" if kind.form is NONE else f"{kind_name(kind)}, which {trouble}"
        because = f"{scene.name(variable)} {verb} {what}: {_source(witness)}"
        origin: Origin = "outside" if is_input(scene.value(variable)) else "computed"
        scene.report(
            Failure(site, risk, exception, because, grade, origin, cause_at(witness.place))
        )

    def _is_first_use(self, site: op.Site, variable: int, kind: Kind) -> bool:
        scene = self._scene
        earlier = self._used.setdefault((site.function, scene.code.terms[variable], kind.sort), [])
        blocks = scene.file.functions[site.function].control.blocks
        if any(dominates(blocks, block, site.block) for block in earlier):
            return False
        earlier.append(site.block)
        return True


def _grade(value: Value, bad: Sequence[Kind], doubts: int, witness: Witness) -> Grade:
    if doubts:
        return "possible"
    return "certain" if value == frozenset(bad) and not witness.is_given else "likely"


def kind_name(kind: Kind) -> str:
    if kind.form is MODULE:
        return f"the module `{kind.owner.name}`"
    if kind.form is CLASS:
        return f"the class `{kind.owner.shape.qualname}`"
    name = kind.owner.shape.qualname if kind.form is INSTANCE else kind.name.removesuffix("...")
    name = name.removeprefix("builtins.")
    return f"{'an' if name[:1].lower() in 'aeio' else 'a'} `{name}`"


def _source(witness: Witness) -> str:
    place, made = witness.place, witness.made
    file, last = place.file, place.file.operations[place.variable]
    function = f"`{file.functions[last.function].qualname}`"
    if type(made) is Field:
        shape, path = made.cls.shape, made.cls.unit.module.path
        return f"`{made.name}` is declared so in `{shape.qualname}` at {path}:{shape.line}"
    if type(made) is Result:
        callee = made.routine.unit.module
        line = callee.facts.functions[made.routine.index - made.routine.unit.first_function].line
        return f"`{made.routine.qualname}` is declared to return it at {callee.path}:{line}"
    if type(last) is op.Return:
        how = "ends without a `return`" if last.implied else "returns it"
        return f"{function} {how} at {where(place)}"
    if type(last) is op.Parameter:
        how = "annotation" if made is last else "default"
        return f"it is the {how} of `{file.code.labels.get(last.variable, '')}` at {where(place)}"
    if type(last) is op.Declared:
        return f"it is declared so at {where(place)}"
    if type(last) is op.Narrow:
        return f"the test at {where(place)} says so"
    if type(last) is op.Invoke and made is not last:
        return f"the call `{describe(file.code, last.variable)}` at {where(place)} passes it"
    if type(last) in (op.Invoke, op.Attribute, op.Item, op.Operator, op.Await):
        return f"`{describe(file.code, last.variable)}` gives it at {where(place)}"
    is_assigned = type(last) in (op.Copy, op.SetAttribute, op.SetItem)
    return f"it is {'assigned' if is_assigned else 'made'} at {where(place)}"
