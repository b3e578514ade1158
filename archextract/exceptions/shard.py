"""Finds where exceptions begin in some of a project's files, and the handlers that they meet."""

from collections.abc import Iterator

from msgspec import Struct
from msgspec.structs import asdict, astuple, replace

from archextract.exceptions.catching import catches, leaving_class
from archextract.exceptions.checks.run import Checks
from archextract.exceptions.checks.scene import Failure
from archextract.exceptions.classes import ExceptionClasses
from archextract.exceptions.error_handlers import ErrorHandlers
from archextract.exceptions.handlers import Handlers
from archextract.exceptions.protections import Protected
from archextract.exceptions.retry_libraries import LibraryRetries
from archextract.exceptions.routes import Routes
from archextract.exceptions.services.find import ServiceCall, ServiceCalls
from archextract.facts import ENTRY_BLOCK
from archextract.flow.handlers import answers_server_error
from archextract.inference.infer import Inference
from archextract.inference.nodes import File
from archextract.ir import operations as op
from archextract.ir.queries import root
from archextract.ir.text import describe
from archextract.program import Call, Function, Program
from archextract.risks import ErrorHandler, FieldUse, OutsideCall, Protections, Raising, Risk
from archextract.sources.resolution.disk import Question


class Findings(Struct, frozen=True, array_like=True, gc=False):
    """The fields of a `Function` that linking leaves empty."""

    risks: tuple[Risk, ...]
    raisings: tuple[Raising, ...]
    outside_calls: tuple[OutsideCall, ...]
    protections: Protections
    wrapping: Protections
    field_uses: tuple[FieldUse, ...]

    def added_to(self, function: Function) -> Function:
        return replace(function, **asdict(self)) if any(astuple(self)) else function


class Assessed(Struct, frozen=True):
    """One shard's part of the `Program`."""

    functions: list[Findings]
    calls: dict[int, Call]
    """By their place, those that have changed."""
    error_handlers: tuple[ErrorHandler, ...]
    lineages: dict[str, tuple[str, ...]]
    refusals: frozenset[str]
    disk_answers: dict[Question, bool]


class Shard:
    def __init__(self, inference: Inference, program: Program, files: list[File]) -> None:
        self._inference, self._program, self._files = inference, program, files
        self._classes = classes = ExceptionClasses(inference)
        retries = LibraryRetries(inference, classes)
        self._protected = Protected(inference, Handlers(inference, classes), retries)
        self._routes = Routes(inference, program, self._protected, retries)
        self._checks = Checks(inference, classes)
        self._services = ServiceCalls(inference)

    def assessed(self) -> Assessed:
        functions = [each for file in self._files for each in self._functions(file)]
        first = self._files[0].unit.first_function
        own = range(first, first + len(functions))
        calls = {
            place: routed
            for place, call in enumerate(self._program.calls)
            if call.caller in own and (routed := self._routes.routed(call)) is not call
        }
        handlers = ErrorHandlers(self._inference, self._classes, self._protected).find(self._files)
        refusals, disk = self._classes.refusals(), self._inference.symbols.modules.resolver.disk
        return Assessed(functions, calls, handlers, self._classes.lineages, refusals, disk.answers)

    def _functions(self, file: File) -> Iterator[Findings]:
        scene = self._checks.run(file)
        failures: dict[int, dict[int, list[Failure]]] = {}
        """By function and variable."""
        services: dict[int, list[OutsideCall]] = {}
        for failure in scene.failures:
            site = failure.site
            if self._can_run(file, site.function, site.block):
                failures.setdefault(site.function, {}).setdefault(site.variable, []).append(failure)
        for call in self._services.of(file):
            if self._can_run(file, call.site.function, call.site.block):
                services.setdefault(call.site.function, []).append(self._outside_call(file, call))
        uses: dict[int, list[FieldUse]] = {}
        for use in scene.field_uses:
            read = file.operations[use.variable]
            if self._can_run(file, read.function, read.block):
                uses.setdefault(read.function, []).append(use)
        for number in range(len(file.functions)):
            index = file.unit.first_function + number
            raisings, risks = list[Raising](), list[Risk]()
            for same in failures[number].values() if number in failures else ():
                begun, crashing = self._sorted_out(file, same)
                raisings += begun
                risks += crashing
            covered = self._protected.of(file, number)
            own = [p for each in covered for p in each.protections if p.function == index]
            own += [p for p in self._routes.decorating(index) if p.function == index]
            outside_calls, wrapping = tuple(services.get(number, ())), self._routes.wrapping(index)
            used = tuple(uses.get(number, ()))
            yield Findings(tuple(risks), tuple(raisings), outside_calls, tuple(own), wrapping, used)

    def _can_run(self, file: File, function: int, block: int) -> bool:
        if block == ENTRY_BLOCK:
            return True
        has_chance = file.functions[function].control.blocks[block].chance > 0
        return has_chance and self._checks.conditions.is_feasible(file, function, block)

    def _outside_call(self, file: File, call: ServiceCall) -> OutsideCall:
        site, service, outage = call.site, call.service, None
        around = self._protected.at(file, site.function, site.variable)
        if call.outage:
            begins = self._as_handled(self._classes.outside(call.outage.exception), "", around)
            leaving = leaving_class(begins, around, self._classes.lineages) or begins
            outage = _risk(file, call.outage, begins, leaving, around)
        return OutsideCall(
            call.callee,
            service.kind,
            call.name,
            file.code.line(site.variable),
            site.block,
            site.variable,
            call.wait.is_limited,
            bool(service.timeout or service.timeout_set_by),
            around,
            call.wait.unlimited_from,
            outage,
        )

    def _sorted_out(self, file: File, failures: list[Failure]) -> tuple[list[Raising], list[Risk]]:
        """The failures of one operation."""
        site, classes, lineages = failures[0].site, self._classes, self._classes.lineages
        around = self._protected.at(file, site.function, site.variable)
        raisings, risks = [], dict[str, Risk]()
        for failure in failures:
            exception = failure.exception
            if failure.begins != "raise":
                exception = classes.outside(exception)
            if around:
                exception = self._as_handled(exception, failure.alternative, around)
            raisings.append(self._raising(file, failure, exception, around))
            if failure.alternative and not around:
                other = classes.outside(failure.alternative)
                raisings.append(replace(raisings[-1], exception=other, is_rare=True))
            is_risk = not (failure.is_rare or failure.begins == "raise")
            if is_risk and (leaving := leaving_class(exception, around, lineages)):
                risks.setdefault(leaving, _risk(file, failure, exception, leaving, around))
        return raisings, self._distinct(list(risks.values()))

    def _raising(
        self, file: File, failure: Failure, exception: str, around: Protections
    ) -> Raising:
        site = failure.site
        row = self._inference.library.behaviour(failure.outside) if failure.outside else None
        exits = row is not None and row.exits
        is_deliberate = exits or failure.begins == "raise"
        return Raising(
            exception,
            failure.begins,
            file.code.line(site.variable),
            site.block,
            site.variable,
            around,
            failure.grade,
            failure.is_rare and not exits,
            is_deliberate and self._is_fault(file, site, exception),
            is_deliberate,
            failure.member,
            failure.because,
        )

    def _as_handled(self, exception: str, alternative: str, around: Protections) -> str:
        """Where we cannot tell the class, the author's handler can."""
        lineages = self._classes.lineages
        for handler in (handler for protection in around for handler in protection.handlers):
            if catches(handler.catches, exception, lineages):
                break
            if alternative in handler.catches:
                return self._classes.outside(alternative)
            if exception == "OSError":
                narrower = (name for name in handler.catches if "OSError" in lineages.get(name, ()))
                if found := next(narrower, None):
                    return found
        return exception

    def _distinct(self, risks: list[Risk]) -> list[Risk]:
        """Of two classes at one operation, a base class speaks for its subclass."""
        lineages = self._classes.lineages
        return [
            risk
            for risk in risks
            if not any(o.kind == risk.kind and o.begins in lineages[risk.begins][1:] for o in risks)
        ]

    def _is_fault(self, file: File, site: op.Site, exception: str) -> bool:
        if self._classes.is_fault(exception):
            return True
        made = root(file.code, site.exception) if type(site) is op.Raise else site
        is_answer = "HTTP" in exception and type(made) is op.Invoke
        return is_answer and answers_server_error(file.code, made.variable)


def _risk(file: File, failure: Failure, begins: str, leaving: str, around: Protections) -> Risk:
    site = failure.site
    return Risk(
        failure.kind,
        *file.code.span(site.variable),
        site.block,
        describe(file.code, site.variable),
        leaving,
        failure.grade,
        failure.origin,
        failure.because,
        site.variable,
        begins,
        around,
        failure.cause,
        failure.callee,
        failure.outside,
    )
