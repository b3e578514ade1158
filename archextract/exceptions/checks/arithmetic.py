"""Divisions whose divisor may be zero."""

from archextract.exceptions.checks.callers import is_proved
from archextract.exceptions.checks.scene import Failure, Scene
from archextract.flow.bounds import Bounds
from archextract.inference.kinds import INSTANCE, OBJECT, Value, literals, seen
from archextract.ir import operations as op
from archextract.ir.queries import root

_NUMBERS = frozenset(
    {"builtins.int", "builtins.float", "builtins.bool", "builtins.complex", "decimal.Decimal"}
    | {"fractions.Fraction", "datetime.timedelta"}
)
_LOOKAHEAD = 6


def check_division(scene: Scene, site: op.Operator) -> None:
    if site.name not in op.DIVIDING or not _is_numeric(scene, site):
        return
    if is_proved(scene, site, Bounds.is_nonzero, site.right):
        return
    divisor, value = scene.name(site.right), scene.value(site.right)
    failure = Failure(site, "division", "ZeroDivisionError", f"{divisor} may be zero")
    if type(root(scene.code, site.right)) is op.Constant and literals(value) == [0]:
        scene.report(
            failure._replace(because="the divisor is zero", grade="certain", origin="literal")
        )
    else:
        is_number = all(kind.name in _NUMBERS for kind in seen(value))
        scene.report_unproven(failure, (site.right,), is_number)


def _is_numeric(scene: Scene, site: op.Operator) -> bool:
    """Not a format, and no join of paths."""
    if _is_other(scene.value(site.left)) or _is_other(scene.value(site.right)):
        return False
    left = root(scene.code, site.left)
    if (
        type(left) is op.Operator
        and left.name == site.name == "truediv"
        and _is_other(scene.value(left.right))
    ):
        return False
    following = scene.file.operations[site.variable + 1 : site.variable + _LOOKAHEAD]
    onward = (e for e in following if type(e) is op.Operator and e.left == site.variable)
    return not any(each.name == "truediv" and not _is_numeric_step(scene, each) for each in onward)


def _is_numeric_step(scene: Scene, site: op.Operator) -> bool:
    return not _is_other(scene.value(site.right))


def _is_other(value: Value) -> bool:
    return any(k.form is INSTANCE or (k.form is OBJECT and k.name not in _NUMBERS) for k in value)
