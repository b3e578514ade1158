"""Runs every check over one file's operations."""

from collections.abc import Callable
from functools import partial
from typing import Any

from archextract.exceptions.checks.arguments import check_arguments
from archextract.exceptions.checks.arithmetic import check_division
from archextract.exceptions.checks.bad_values import BadValues
from archextract.exceptions.checks.fields import note_attribute, note_keywords
from archextract.exceptions.checks.lookups import Lookups
from archextract.exceptions.checks.members import Members
from archextract.exceptions.checks.mutation import check_loop
from archextract.exceptions.checks.names import Names
from archextract.exceptions.checks.outside_calls import OutsideCalls
from archextract.exceptions.checks.raises import check_raise
from archextract.exceptions.checks.records import Records
from archextract.exceptions.checks.scene import Scene
from archextract.exceptions.checks.templates import Templates
from archextract.exceptions.checks.unpacking import check_unpacking
from archextract.exceptions.checks.uses import Uses
from archextract.exceptions.classes import ExceptionClasses
from archextract.inference.conditions import Conditions
from archextract.inference.infer import Inference
from archextract.inference.nodes import File
from archextract.inference.witnesses.search import Witnesses
from archextract.ir import operations as op
from archextract.sources.resolution.absence import Absence

Check = Callable[[Any], None]


class Checks:
    def __init__(self, inference: Inference, classes: ExceptionClasses) -> None:
        self.conditions = Conditions(inference)
        self._inference = inference
        self._classes = classes
        self._witnesses = Witnesses(inference, self.conditions)
        self._absence = Absence(inference.symbols.modules.resolver)
        self._members = Members(inference, self._absence)
        self._records = Records(inference)

    def run(self, file: File) -> Scene:
        scene = Scene(self._inference, self.conditions, self._witnesses, file)
        checks = self._table(scene)
        for site in file.operations:
            if (kind := type(site)) in checks:
                for check in checks[kind]:
                    check(site)
        return scene

    def _table(self, scene: Scene) -> dict[type, tuple[Check, ...]]:
        bad = BadValues(scene)
        uses, lookups = Uses(scene, self._members, bad), Lookups(scene)
        names = Names(scene, self._members, self._absence)
        outside, templates = OutsideCalls(scene, bad), Templates(scene, bad)
        return {
            op.Attribute: (uses.attribute, partial(note_attribute, scene)),
            op.SetAttribute: (uses.set_attribute,),
            op.Invoke: (
                uses.invoke,
                partial(check_arguments, scene),
                partial(self._records.check, scene),
                partial(note_keywords, scene),
                outside.invoke,
                templates.braces,
            ),
            op.Format: (templates.percent,),
            op.Item: (uses.item, lookups.item),
            op.SetItem: (uses.set_item,),
            op.Slice: (uses.slice,),
            op.Iterate: (uses.iterate, outside.iterate, partial(check_loop, scene)),
            op.Unpack: (uses.unpack, partial(check_unpacking, scene)),
            op.Enter: (uses.enter,),
            op.Compare: (uses.compare,),
            op.Operator: (uses.operator, partial(check_division, scene)),
            op.Narrow: (names.read,),
            op.Import: (names.imported,),
            op.Raise: (partial(check_raise, scene, self._classes),),
        }
