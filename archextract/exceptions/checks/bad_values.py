"""Reports a use that some kinds of a value cannot serve, if one of them really gets there."""

from collections.abc import Sequence

from archextract.exceptions.checks.members import builtin_exception
from archextract.exceptions.checks.scene import Failure, Scene, cause_at, where
from archextract.inference.bounds import dominates
from archextract.inference.kinds import (
    CLASS,
    INSTANCE,
    MODULE,
    NONE,
    OUTSIDE,
    UNSEEN,
    Kind,
    Value,
    is_input,
    seen,
)
from archextract.inference.nodes import Field, Result
from archextract.inference.witnesses.paths import RULED_OUT
from archextract.inference.witnesses.search import Witness
from archextract.ir import operations as op
from archextract.ir.operations import NOTHING
from archextract.ir.text import describe
from archextract.risks import Grade, Origin, RiskKind


class BadValues:
    def __init__(self, scene: Scene) -> None:
        self._scene = scene
        self._used: dict[tuple[int, int, object], list[int]] = {}
        """The blocks in which a term has failed already, after which it cannot fail again."""

    def report(
        self,
        site: op.Site,
        variable: int,
        bad: Sequence[Kind],
        trouble: str,
        exception: str = "TypeError",
        against: int = NOTHING,
    ) -> None:
        """`trouble` follows the kind's name, as in "has no attribute `x`".

        Where a kind is bad only `against` another value, that one needs a witness too.
        """
        scene = self._scene
        kinds = sorted(
            {each.sort: each for each in bad}.values(), key=lambda k: (k.form.value, k.name)
        )
        found = [
            (witness, kind)
            for kind in kinds
            if self._is_first_use(site, variable, kind)
            and (witness := self._witness(site, variable, kind, against))
        ]
        if not found:
            return
        witness, kind = min(found, key=lambda each: each[0].doubts)
        risk: RiskKind = "attribute" if exception == "AttributeError" else "type"
        grade = _grade(scene.value(variable), bad, witness)
        origin: Origin = "outside" if is_input(scene.value(variable)) else "computed"
        what = "None" if kind.form is NONE else f"{kind_name(kind)}, which {trouble}"
        because = f"{scene.name(variable)} {'is' if grade == 'certain' else 'can be'} {what}"
        if witness.place not in ((scene.file, variable), (scene.file, site.variable)) or (
            variable in scene.code.labels or type(witness.made) in (Field, Result)
        ):
            because += f": {_source(witness)}"
        risk = "none" if kind.form is NONE else risk
        scene.report(
            Failure(site, risk, exception, because, grade, origin, cause_at(witness.place))
        )

    def _witness(self, site: op.Site, variable: int, kind: Kind, against: int) -> Witness | None:
        scene = self._scene
        witness = scene.witnesses.find(scene.file, site, variable, kind.sort)
        if witness is None or kind.form is NONE:
            return witness
        if scene.depends_on_runtime(site):
            return None
        # A subclass may have what its base lacks, but hardly any gives an error items.
        is_settled = kind.exact or (type(site) is op.Item and _is_particular_error(kind))
        doubts, is_given = witness.doubts + (not is_settled), witness.is_given
        if against:
            value = scene.value(against)
            found = [scene.witnesses.find(scene.file, site, against, k.sort) for k in seen(value)]
            doubts += min([each.doubts for each in found if each], default=RULED_OUT)
            is_given |= any(each is None or each.is_given for each in found)
            is_given |= any(each.form is UNSEEN or not each.exact for each in value)
        return witness._replace(doubts=doubts, is_given=is_given) if doubts < RULED_OUT else None

    def _is_first_use(self, site: op.Site, variable: int, kind: Kind) -> bool:
        scene = self._scene
        earlier = self._used.setdefault((site.function, scene.code.terms[variable], kind.sort), [])
        blocks = scene.file.functions[site.function].control.blocks
        if any(dominates(blocks, block, site.block) for block in earlier):
            return False
        earlier.append(site.block)
        return True


def _is_particular_error(kind: Kind) -> bool:
    return builtin_exception(kind) not in (None, Exception, BaseException)


def _grade(value: Value, bad: Sequence[Kind], witness: Witness) -> Grade:
    if witness.doubts:
        return "possible"
    return "certain" if value == frozenset(bad) and not witness.is_given else "likely"


def kind_name(kind: Kind) -> str:
    if kind.form is MODULE:
        return f"the module `{kind.owner.name}`"
    if kind.form is OUTSIDE:
        return f"`{kind.name.removeprefix('builtins.')}`"
    if kind.form is CLASS:
        return f"the class `{kind.owner.shape.qualname}`"
    name = kind.owner.shape.qualname if kind.form is INSTANCE else kind.name.removesuffix("...")
    name = name.removeprefix("builtins.").removeprefix("_collections_abc.")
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
