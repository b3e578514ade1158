"""Calls of a dataclass, a named tuple, an attrs class or a pydantic model that miss its fields."""

import sys
from typing import Literal, NamedTuple

from msgspec.structs import replace

from archextract.exceptions.checks.arguments import NAMED, argument_fault
from archextract.exceptions.checks.scene import Failure, Scene, cause_at
from archextract.inference.infer import Inference
from archextract.inference.kinds import CLASS
from archextract.inference.nodes import Place
from archextract.ir import operations as op
from archextract.ir.code import RecordField, Signature
from archextract.ir.queries import definition
from archextract.linking.model.definitions import ClassInfo, ClassValue
from archextract.risks import Grade

Maker = Literal["dataclass", "attrs", "tuple", "pydantic"]

_DECORATORS: dict[str, Maker] = {
    "dataclasses.dataclass": "dataclass",
    **{
        f"{home}.{name}": "attrs"
        for home in ("attr", "attrs")
        for name in ("define", "frozen", "mutable")
    },
}
_BASES: dict[str, Maker] = {"typing.NamedTuple": "tuple", "pydantic.BaseModel": "pydantic"}
_OWN_CONSTRUCTION = ("__init__", "__new__", "__init_subclass__")
_PYDANTIC_SETTINGS = ("Config", "model_config")
"""They can give the fields other names."""


class _Parameter(NamedTuple):
    owner: ClassInfo
    field: RecordField
    is_required: bool


class _Constructor(NamedTuple):
    maker: Maker
    signature: Signature
    parameters: dict[str, _Parameter]
    sure_positions: int
    """A default that a call makes may be a field that takes no position."""


class Records:
    def __init__(self, inference: Inference) -> None:
        self._inference = inference
        self._constructors: dict[ClassInfo, _Constructor | None] = {}

    def check(self, scene: Scene, call: op.Invoke) -> None:
        values = scene.file.cells[call.callee].values
        if len(values) != 1 or type(called := next(iter(values))) is not ClassValue:
            return
        cls, is_named = called.cls, type(definition(scene.code, call.callee)) in NAMED
        if call.mode != "written" or not (is_named or called.evidence == "self"):
            return
        if called.evidence != "exact" and len(cls.family) > 1:
            return
        if cls not in self._constructors:
            self._constructors[cls] = self._constructor(cls)
        made = self._constructors[cls]
        if not made or len(call.arguments) - len(call.keywords) > made.sure_positions:
            return
        fault = argument_fault(made.signature, 0, call)
        if fault and all(kind.form is CLASS for kind in scene.value(call.callee)):
            self._report(scene, call, called, made, fault)

    def _report(
        self, scene: Scene, call: op.Invoke, called: ClassValue, made: _Constructor, fault: str
    ) -> None:
        owner, line = called.cls, called.cls.shape.line
        if named := next((p for name, p in made.parameters.items() if f"`{name}`" in fault), None):
            owner, line = named.owner, named.field.line
        file = self._inference.nodes.files[owner.unit.index]
        number = owner.unit.classes.index(owner)
        reference = next(o for o in file.operations if type(o) is op.ClassRef and o.cls == number)
        cause = replace(cause_at(Place(file, reference.variable)), line=line)
        because = f"`{called.cls.shape.qualname}` at {owner.unit.module.path}:{line} {fault}"
        # To pydantic 1, an alias of an optional type is a default.
        is_sure = called.evidence == "exact" and made.maker != "pydantic"
        grade: Grade = "certain" if is_sure else "likely"
        is_invalid = made.maker == "pydantic" and named is not None
        exception = "pydantic.ValidationError" if is_invalid else "TypeError"
        scene.report(Failure(call, "call", exception, because, grade, "literal", cause))

    def _constructor(self, cls: ClassInfo) -> _Constructor | None:
        if not (maker := self._maker(cls)):
            return None
        parameters: dict[str, _Parameter] = {}
        for owner in reversed(cls.mro):
            assert owner.shape.record
            is_tuple = maker == "tuple" and not owner.bases
            is_declaring = owner.shape.is_record or maker == "pydantic" or is_tuple
            for field in owner.shape.record.fields if is_declaring else ():
                name = field.name.lstrip("_") if maker == "attrs" else field.name
                parameters[name] = _Parameter(owner, field, _is_required(cls, owner, field, maker))
        taken = {name: each for name, each in parameters.items() if each.field.is_taken}
        positional = [n for n, p in taken.items() if not p.field.by_keyword and maker != "pydantic"]
        names = (*positional, *(name for name in taken if name not in positional))
        signature = Signature(
            0,
            0,
            names + ("ignored",) * (maker == "pydantic"),
            len(positional),
            has_kwargs=maker == "pydantic",
            defaults=tuple((i, 0) for i, name in enumerate(names) if not taken[name].is_required),
        )
        opaque = (i for i, name in enumerate(positional) if taken[name].field.is_opaque)
        return _Constructor(maker, signature, taken, next(opaque, sys.maxsize))

    def _maker(self, cls: ClassInfo) -> Maker | None:
        """None unless one library alone decides what the class takes."""
        makers = {
            _BASES.get(self._inference.library.canonical(base))
            for base in cls.outside_bases
            if not (base.startswith("builtins.") and cls.shape.is_record)
        }
        for each in cls.mro:
            shape = each.shape
            is_resolved = len(each.bases) + len(each.own_outside_bases) == len(shape.bases)
            if not (shape.record and is_resolved) or shape.is_altered:
                return None
            if shape.record.maker:
                named = self._inference.symbols.classes_in(each.unit, shape.record.maker)
                makers.update([_DECORATORS.get(getattr(v, "name", "")) for v in named] or [None])
            elif shape.is_record:
                return None
        maker = makers.pop() if len(makers) == 1 else None
        hooks = (*_OWN_CONSTRUCTION, *_PYDANTIC_SETTINGS * (maker == "pydantic"))
        is_changed = any(name in cls.lookup or self._is_patched(cls, name) for name in hooks)
        is_tangled = maker == "attrs" and any(len(each.bases) > 1 for each in cls.mro)
        return None if is_changed or is_tangled else maker

    def _is_patched(self, cls: ClassInfo, name: str) -> bool:
        return bool(self._inference.attributes.stores_for(cls, False, name))


def _is_required(cls: ClassInfo, owner: ClassInfo, field: RecordField, maker: Maker) -> bool:
    if maker == "pydantic" and (field.may_be_none or field.name.startswith("_")):
        return False
    is_given = any(field.name in each.shape.members for each in cls.mro if each is not owner)
    return not (field.has_default or is_given)
