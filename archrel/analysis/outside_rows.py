"""The outside services in the form of the result, and their terms for a what-if."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from archextract.risks import OutsideCall
from archrel.analysis.findings import Findings
from archrel.analysis.outages import Crossing, Flight, Place, Spread, place_of
from reliability.prediction.system import FATAL
from reports.analysis.outside import OutageTerm, OutsideCallResult, OutsideResult, SourceLine


class _Followed(NamedTuple):
    function: int
    call: OutsideCall
    own: Crossing
    """What the handlers of its own function do."""
    spread: Spread
    chance: float
    rows: list[int]
    """Among its function's risks, those of I/O at this call."""


class OutsideServices:
    def __init__(self, found: Findings) -> None:
        self._found = found
        self._weights = {entry.function: entry.weight for entry in found.runs.entries}
        self._calls: dict[str, list[_Followed]] = defaultdict(list)
        for each in self._followed():
            self._calls[each.call.name].append(each)

    def rows(self) -> tuple[OutsideResult, ...]:
        """Those that take down most runs come first, and files last."""
        weights = {self._found.ids[entry]: weight for entry, weight in self._weights.items()}

        def rank(service: OutsideResult) -> tuple[bool, float, int, str]:
            down = sum(weights[entry] for entry in service.takes_down)
            return service.kind == "file", -down, -len(service.needed_by), service.name

        return tuple(sorted(map(self._service, self._calls.values()), key=rank))

    def terms(self) -> Iterator[OutageTerm]:
        """None for code whose reliability was measured or given: that holds its calls already."""
        prediction, evidence = self._found.prediction, self._found.evidence
        model, estimates = prediction.model, prediction.estimates
        hazards = estimates.row_hazards(prediction.scale.value)
        for each in (each for calls in self._calls.values() for each in calls):
            function = each.function
            is_known = function in evidence.given or function in evidence.measured
            if is_known or model.component_of[function] in model.given_components:
                continue
            if each.call.outage:
                first, observed = estimates.own.first[function], estimates.own.observed
                rows = [first + row for row in each.rows if not observed[first + row]]
                yield OutageTerm(
                    each.call.name,
                    function,
                    each.chance * each.own.passes,
                    1 + each.own.further_attempts,
                    self._escape(each),
                    float(hazards[rows].sum()),
                    float(hazards[rows] @ estimates.row_escape[rows]),
                )

    def _escape(self, each: _Followed) -> tuple[tuple[int, float], ...]:
        """The paths say how the retries are spread, and the prediction how much escapes in all."""
        prediction, escaping = self._found.prediction, each.spread.escaping
        repeat = prediction.model.assumptions.repeat
        solved = prediction.escape(each.function, each.own.exception)
        if each.own.exception == FATAL or not any(escaping):
            return ((0, solved),)
        at_repeat = sum(share * repeat**power for power, share in escaping.items())
        factor = solved / at_repeat if at_repeat else 1 / (each.spread.runs or 1.0)
        return tuple((power, share * factor) for power, share in sorted(escaping.items()))

    def _followed(self) -> Iterator[_Followed]:
        found = self._found
        if not any(function.outside_calls for function in found.program.functions):
            return
        outages = found.outages
        for index, function in enumerate(found.program.functions):
            for call in function.outside_calls:
                own = Crossing(FATAL, 0.0, (), None)
                if call.outage:
                    own = outages.crossing(call.protections, call.outage.begins)
                block = function.facts.control.blocks[call.block]
                is_stopped = own.stop is not None or not call.outage
                spread = outages.spread(index, Flight(own.exception, is_stopped), block.main_only)
                rows = [
                    row
                    for row, risk in enumerate(function.risks)
                    if risk.kind == "io" and risk.variable == call.variable
                ]
                yield _Followed(index, call, own, spread, block.chance, rows)

    def _service(self, calls: list[_Followed]) -> OutsideResult:
        prediction, first = self._found.prediction, calls[0].call
        model, traffic = prediction.model, defaultdict[str, float](float)
        needing, down = defaultdict[int, float](float), defaultdict[int, float](float)
        for each in calls:
            home = model.components[model.component_of[each.function]]
            traffic[home] += prediction.usage.total[each.function] * each.chance
            for whole, part in ((needing, each.spread.needing), (down, each.spread.down)):
                for entry, chance in part.items():
                    whole[entry] += chance * each.chance
        mass = sum(prediction.masses_within(c.function)[row] for c in calls for row in c.rows)
        return OutsideResult(
            first.name,
            first.kind,
            model.services.get(first.name),
            mass / (prediction.mass or 1.0),
            tuple(sorted(traffic, key=lambda name: -traffic[name])),
            self._entries(needing),
            self._entries(down),
            tuple(sorted(map(self._call, calls), key=lambda call: (call.path, call.line))),
        )

    def _call(self, each: _Followed) -> OutsideCallResult:
        call, code, own = each.call, self._found.code[each.function], each.own
        return OutsideCallResult(
            path=code.path,
            line=call.line,
            timeout=call.has_timeout,
            function=code.id,
            callee=call.callee.removeprefix("builtins."),
            takes_timeout=call.takes_timeout,
            no_timeout_from=self._lines((c.function, c.line) for c in call.unlimited_from),
            raises=call.outage.raises if call.outage else None,
            retries=self._lines([*map(place_of, own.retries), *each.spread.retries]),
            handlers=self._lines([place_of(own.stop)] if own.stop else each.spread.handlers),
            takes_down=self._entries(each.spread.down),
        )

    def _lines(self, places: Iterable[Place]) -> tuple[SourceLine, ...]:
        return tuple(sorted({SourceLine(self._found.code[f].path, line) for f, line in places}))

    def _entries(self, chances: Mapping[int, float]) -> tuple[str, ...]:
        ranked = sorted(chances, key=lambda entry: (-self._weights[entry] * chances[entry], entry))
        return tuple(self._found.ids[entry] for entry in ranked)
