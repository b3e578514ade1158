"""Calls whose callee cannot take their arguments."""

from archextract.exceptions.checks.scene import Failure, Scene
from archextract.inference.callers import Target
from archextract.inference.kinds import CLASS, FUNCTION, UNSEEN
from archextract.inference.parameters import is_decorated
from archextract.ir import operations as op
from archextract.ir.code import Signature
from archextract.ir.queries import called, definition
from archextract.linking.model.definitions import ClassInfo, Instance
from archextract.risks import Cause, Grade

NAMED = (op.Attribute, op.Import, op.FunctionRef, op.ClassRef, op.Free)


def check_arguments(scene: Scene, call: op.Invoke) -> None:
    targets = scene.inference.callers.targets(scene.file, call)
    if not targets or call.mode != "written":
        return
    faults = []
    for target in targets:
        faults.append(argument_fault(target.routine.signature, target.shift, call))
        if not faults[-1]:
            return
    if not all(_is_plain(scene, target) for target in targets):
        return
    if type(definition(scene.code, call.callee)) not in NAMED:
        return  # a function that is passed around may be called in several ways, by its signature
    value = scene.value(call.callee)
    if len(scene.file.cells[call.callee].values) > len(targets) or _has_mixed_receiver(scene, call):
        return
    is_sure = all(kind.form in (FUNCTION, CLASS, UNSEEN) for kind in value)
    name, first = called(scene.code, call.variable).name, targets[0]
    if not (is_sure or first.constructs or first.routine.qualname.rpartition(".")[2] == name):
        return
    grade: Grade = "certain" if is_sure else "likely"
    routine = targets[0].routine
    module = routine.unit.module
    line = module.facts.functions[routine.index - routine.unit.first_function].line
    because = f"`{routine.qualname}` at {module.path}:{line} {faults[0]}"
    cause = Cause(routine.index, line)
    scene.report(
        Failure(call, "call", "TypeError", because, grade, "literal", cause, callee=routine.index)
    )


def _has_mixed_receiver(scene: Scene, call: op.Invoke) -> bool:
    """Classes without the method show that values of many uses have met, as in a generic field."""
    method = scene.code.operations[call.callee]
    if type(method) is not op.Attribute:
        return False
    receivers = (each for each in scene.file.cells[method.source].values if type(each) is Instance)
    return not all(any(cls.offers(method.name) for cls in each.cls.family) for each in receivers)


def _is_plain(scene: Scene, target: Target) -> bool:
    routine = target.routine
    if target.is_guess or target.is_wrapped or routine.takes_anything or routine.takes_class:
        return False
    if is_decorated(scene.inference.nodes.files[routine.unit.index], routine):
        return False
    if routine.owner and routine.qualname.rpartition(".")[2] in scene.inference.stores.attributes:
        return False
    return target.constructs is None or _is_own_constructor(target.constructs, routine.owner)


def _is_own_constructor(cls: ClassInfo, definer: ClassInfo | None) -> bool:
    if cls.metaclass or "__new__" in cls.lookup or any(each.shape.is_altered for each in cls.mro):
        return False
    return definer is cls or not (
        cls.outside_bases or any(each.shape.is_record for each in cls.mro)
    )


def argument_fault(signature: Signature, shift: int, call: op.Invoke) -> str:
    """Empty if the call fits. `shift` counts the arguments that binding supplies."""
    count = len(call.arguments) - len(call.keywords) + shift
    named = signature.names[: len(signature.names) - signature.has_args - signature.has_kwargs]
    if count > signature.positional and not signature.has_args:
        return f"takes {_counted(max(0, signature.positional - shift))}, and gets {count - shift}"
    by_keyword = named[signature.positional_only :]
    for keyword in call.keywords:
        if keyword not in by_keyword:
            if not signature.has_kwargs:
                return f"has no parameter `{keyword}`"
        elif named.index(keyword) < min(count, signature.positional):
            return f"gets `{keyword}` twice"
    if call.spread_keywords or len(named) == min(count, signature.positional):
        return ""
    optional = dict(signature.defaults)
    for position, name in enumerate(named):
        is_given = position < signature.positional and (position < count or call.spread)
        if not (is_given or position in optional or name in call.keywords):
            return f"needs `{name}`"
    return ""


def _counted(count: int) -> str:
    return f"{count} positional argument{'s' * (count != 1)}"
