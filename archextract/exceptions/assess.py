"""Adds to a linked program where its exceptions begin, and the handlers that they meet."""

from collections.abc import Collection, Iterator

from msgspec.structs import replace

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
from archextract.library.outside import Library
from archextract.linking.link import Linked
from archextract.program import Function, Program
from archextract.risks import OutsideCall, Protections, Raising, Risk
from archextract.sources.limits import with_deep_stack

_FAULTS = frozenset(
    {
        "AssertionError",
        "werkzeug.exceptions.InternalServerError",
        "aiohttp.web.HTTPInternalServerError",
        "rest_framework.exceptions.APIException",
    }
)
"""Their bases are refusals, or a library raises them on purpose, but they report a failure."""


def assess(linked: Linked, library: Library, entries: Collection[int]) -> Program:
    """`entries` are the functions that code outside the project may call with anything."""
    return with_deep_stack(lambda: _Assessment(linked, library, entries).program())


class _Assessment:
    def __init__(self, linked: Linked, library: Library, entries: Collection[int]) -> None:
        self._program = linked.program
        self._inference = inference = Inference(linked, library, entries)
        self._classes = classes = ExceptionClasses(inference)
        retries = LibraryRetries(inference, classes)
        self._protected = Protected(inference, Handlers(inference, classes), retries)
        self._routes = Routes(inference, linked.program, self._protected, retries)
        self._checks = Checks(inference, classes)
        self._services = ServiceCalls(inference)

    def program(self) -> Program:
        functions = tuple(f for file in self._inference.nodes.files for f in self._functions(file))
        calls = tuple(self._routes.routed(self._program.calls))
        handlers = ErrorHandlers(self._inference, self._classes, self._protected).find()
        return replace(
            self._program,
            functions=functions,
            calls=calls,
            disk_answers=self._inference.symbols.modules.resolver.disk.answers,
            lineages=self._classes.lineages,
            refusals=self._classes.refusals(),
            error_handlers=handlers,
        )

    def _functions(self, file: File) -> Iterator[Function]:
        scene = self._checks.run(file)
        failures: dict[int, list[Failure]] = {}
        services: dict[int, list[OutsideCall]] = {}
        for failure in scene.failures:
            if self._can_run(file, failure.site.function, failure.site.block):
                failures.setdefault(failure.site.function, []).append(failure)
        for call in self._services.of(file):
            if self._can_run(file, call.site.function, call.site.block):
                services.setdefault(call.site.function, []).append(self._outside_call(file, call))
        for number in range(len(file.functions)):
            index = file.unit.first_function + number
            raisings, risks = (
                self._sorted_out(file, failures[number]) if number in failures else ((), ())
            )
            covered = self._protected.of(file, number)
            own = [p for each in covered for p in each.protections if p.function == index]
            own += [p for p in self._routes.decorating(index) if p.function == index]
            yield replace(
                self._program.functions[index],
                risks=risks,
                raisings=raisings,
                outside_calls=tuple(services.get(number, ())),
                protections=tuple(own),
                wrapping=self._routes.wrapping(index),
            )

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

    def _sorted_out(
        self, file: File, failures: list[Failure]
    ) -> tuple[tuple[Raising, ...], tuple[Risk, ...]]:
        raisings = []
        risks: dict[tuple[int, str], Risk] = {}
        for failure in failures:
            site, exception = failure.site, failure.exception
            if failure.begins != "raise":
                exception = self._classes.outside(exception)
            around = self._protected.at(file, site.function, site.variable)
            # A handler for a class that is listed by itself says nothing of its base's other cases.
            has_narrower = exception == "OSError" and any(
                each.site is site and each.exception == "FileNotFoundError" for each in failures
            )
            if around and not has_narrower:
                exception = self._as_handled(exception, failure.alternative, around)
            raisings.append(self._raising(file, failure, exception, around))
            if failure.alternative and not around:
                other = self._classes.outside(failure.alternative)
                raisings.append(replace(raisings[-1], exception=other, is_rare=True))
            if not (failure.is_rare or failure.begins == "raise") and (
                leaving := leaving_class(exception, around, self._classes.lineages)
            ):
                risks.setdefault(
                    (site.variable, leaving), _risk(file, failure, exception, leaving, around)
                )
        return tuple(raisings), tuple(self._distinct(list(risks.values())))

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
            is_deliberate and _is_fault(file, site, exception),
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

    def _distinct(self, risks: list[Risk]) -> Iterator[Risk]:
        """Of two classes at one operation, a base class speaks for its subclass."""
        for risk in risks:
            bases = self._classes.lineages[risk.begins][1:]
            if not any(
                o.variable == risk.variable and o.begins in bases and o.kind == risk.kind
                for o in risks
            ):
                yield risk


def _is_fault(file: File, site: op.Site, exception: str) -> bool:
    if exception in _FAULTS:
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
