"""Finds the calls that the library's table gives a service, and how each fails when it is down."""

from collections.abc import Iterator
from typing import NamedTuple

from archextract.exceptions.checks.scene import Failure
from archextract.exceptions.services.names import service_name
from archextract.exceptions.services.orm import DjangoQueries
from archextract.exceptions.services.timeouts import Timeouts, Wait
from archextract.inference.infer import Inference
from archextract.inference.kinds import OUTSIDE, Kind, Value
from archextract.inference.nodes import File
from archextract.ir import operations as op
from archextract.ir.queries import called
from archextract.library.rows import Behaviour, Service


class ServiceCall(NamedTuple):
    site: op.Invoke
    callee: str
    service: Service
    name: str
    wait: Wait
    outage: Failure | None
    """None where the call raises nothing when its service is down."""


class ServiceCalls:
    def __init__(self, inference: Inference) -> None:
        self._inference = inference
        self._timeouts = Timeouts(inference)
        self._queries = DjangoQueries(inference)
        self._outside: dict[Value, list[tuple[str, Kind | None]]] = {}

    def of(self, file: File) -> list[ServiceCall]:
        """`rows.filter(...).first()` is one query, so only the last call of such a chain counts."""
        found = {
            call.variable: service_call
            for call in file.calls
            if call.mode in ("written", "builtin")
            and (service_call := self._service_call(file, call))
        }
        for call in [each for each in found.values() if each.service.kind == "database"]:
            for earlier in _chain_before(file, call.site):
                if earlier in found and found[earlier].service.kind == "database":
                    del found[earlier]
        return list(found.values())

    def _service_call(self, file: File, call: op.Invoke) -> ServiceCall | None:
        for callee, receiver in self._callees(file, call):
            row = self._inference.library.behaviour(callee)
            if row and (service := row.service):
                name = service_name(self._inference, file, call, service)
                wait = self._timeouts.wait(file, call, callee, service)
                outage = self._outage(file, call, callee, receiver, row)
                return ServiceCall(call, callee, service, name, wait, outage)
        return None

    def _callees(self, file: File, call: op.Invoke) -> list[tuple[str, Kind | None]]:
        value = self._inference.value(file, call.callee)
        if (known := self._outside.get(value)) is None:
            kinds = sorted(value, key=lambda kind: kind.name)
            known = self._outside[value] = [
                (k.name, k.receiver) for k in kinds if k.form is OUTSIDE
            ]
        guess = self._queries.callee(file, call)
        return [*known, (guess, None)] if guess else known

    def _outage(
        self, file: File, call: op.Invoke, callee: str, receiver: Kind | None, row: Behaviour
    ) -> Failure | None:
        if any(each.kind == "io" for each in row.raises):
            arguments, keywords, _ = self._inference.calls.given(file, call, receiver)
            owner = receiver.type if receiver else None
            raisings = self._inference.library.raisings(callee, owner, arguments, keywords)
            way = next((each for each in raisings if each.kind == "io"), None)
            exception, why = (way.exception, way.why) if way else ("", "")
        else:  # a process tells by its status; of other services, the backend decides the class
            exception, why = (
                "" if row.service and row.service.kind == "process" else "Exception",
                "",
            )
        because = f"it fails if {why or 'the service is down'}"
        failure = Failure(call, "io", exception, because, begins="library", outside=callee)
        return failure if exception else None


def _chain_before(file: File, call: op.Invoke) -> Iterator[int]:
    """The calls of one expression whose results lead to this call's receiver."""
    receiver = called(file.code, call.variable).receiver
    while receiver and type(file.operations[receiver]) is op.Invoke:
        if file.code.span(receiver)[:2] != file.code.span(call.variable)[:2]:
            return
        yield receiver
        receiver = called(file.code, receiver).receiver
