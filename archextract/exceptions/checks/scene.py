"""What a check is handed: one file's values, and a place to put what it finds."""

from typing import Literal, NamedTuple

from archextract.inference.bounds import InferredBounds
from archextract.inference.conditions import Conditions
from archextract.inference.infer import Inference
from archextract.inference.inputs import input_behind, is_process_output
from archextract.inference.kinds import Value, origin_of
from archextract.inference.nodes import File, Place
from archextract.inference.witnesses.search import Witnesses
from archextract.ir import operations as op
from archextract.ir.queries import definition, root
from archextract.ir.text import describe, name_of
from archextract.risks import Cause, FieldUse, Grade, Origin, RiskKind

_NEARLY_ALWAYS = 0.6
_RUNTIME = frozenset({"version_info", "hexversion", "platform", "PY2", "PY3"})


class Failure(NamedTuple):
    """A way in which an operation can fail, before handlers are looked at."""

    site: op.Site
    kind: RiskKind
    exception: str
    because: str
    grade: Grade = "possible"
    origin: Origin = "unknown"
    cause: Cause | None = None
    begins: Literal["raise", "operation", "library"] = "operation"
    is_rare: bool = False
    alternative: str = ""
    """The class that it raises instead, where we cannot tell which."""
    callee: int = -1
    outside: str = ""
    member: str = ""
    """For an exception group, the class of one of its members."""


class Scene:
    def __init__(
        self, inference: Inference, conditions: Conditions, witnesses: Witnesses, file: File
    ) -> None:
        self.inference = inference
        self.library = inference.library
        self.conditions = conditions
        self.witnesses = witnesses
        self.file = file
        self.code = file.code
        self.failures: list[Failure] = []
        self.field_uses: list[FieldUse] = []
        self._solve, self._base = inference.solver.value, file.base

    def value(self, variable: int) -> Value:
        return self._solve(self._base + variable)

    def bounds(self, site: op.Site) -> InferredBounds:
        return InferredBounds(self.inference, self.file, site)

    def name(self, variable: int) -> str:
        return f"`{name_of(self.code, variable)}`"

    def depends_on_runtime(self, site: op.Site) -> bool:
        """Whether it is Python 2, or under a test of the interpreter, the platform or a flag."""
        if self.file.unit.module.facts.python2:
            return True
        if site.function and self._is_alternative(site.function):
            return True
        for condition in self.conditions.at(self.file, site.function, site.block):
            terms = self.conditions.mentioned(self.file, condition)
            if any(getattr(definition(self.code, term), "name", "") in _RUNTIME for term in terms):
                return True
            is_global = type(root(self.code, condition.subject)) in (op.Merge, op.Import)
            if is_global and condition.relation == "true":
                return True
        return False

    def _is_alternative(self, function: int) -> bool:
        """Whether the module defines it only on some path, as after a failed import."""
        functions = self.file.functions
        while functions[function].parent > 0:
            function = functions[function].parent
        top = self.code.operations[: self.code.signatures[0].end]
        block = next(e.block for e in top if type(e) is op.FunctionRef and e.target == function)
        return functions[0].control.blocks[block].chance < _NEARLY_ALWAYS

    def report(self, failure: Failure) -> None:
        self.failures.append(failure)

    def report_unproven(
        self, failure: Failure, subjects: tuple[int, ...], is_named: bool = False
    ) -> None:
        """An operation that is not shown to be safe. `is_named` says that input can break it."""
        origins = [origin_of(self.value(each)) for each in subjects]
        origin: Origin = "outside" if "outside" in origins else origins[0] if origins else "unknown"
        failure = failure._replace(origin=origin)
        if origin == "outside" and not failure.is_rare:
            subject = subjects[origins.index("outside")]
            if place := input_behind(self.inference, self.file, subject):
                is_named = is_named and not self._is_made_to_fit(failure, place)
                file, variable = place
                source = name_of if type(file.operations[variable]) is op.Parameter else describe
                told = f"`{source(file.code, variable)}` at {where(place)} is outside input"
                if place == (self.file, subject) and subject not in self.code.labels:
                    told, place = "that is outside input", Place(file, failure.site.variable)
                failure = failure._replace(
                    because=f"{failure.because}; {told}",
                    grade="likely" if is_named else failure.grade,
                    cause=cause_at(place),
                )
            else:
                failure = failure._replace(origin="unknown")
        self.report(failure)

    def _is_made_to_fit(self, failure: Failure, source: Place) -> bool:
        """A tool mostly writes plain text, and a program unpickles only what it wrote."""
        if failure.exception.endswith("UnicodeDecodeError"):
            return is_process_output(self.inference, source)
        return failure.exception.endswith("UnpicklingError")


def where(place: Place) -> str:
    return f"{place.file.unit.module.path}:{place.file.code.line(place.variable)}"


def cause_at(place: Place) -> Cause:
    file, variable = place
    return Cause(
        file.unit.first_function + file.operations[variable].function, file.code.line(variable)
    )
