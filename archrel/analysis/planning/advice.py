"""What to do about the risks of one cause, in a sentence that fits the case."""

from collections.abc import Sequence

from archextract.exceptions.catching import catches, hides
from archextract.program import Call
from archextract.risks import Cause, Risk
from archrel.analysis.findings import Findings
from archrel.analysis.planning.causes import BAD_VALUES, Symptom
from archrel.analysis.planning.uncaught import Uncaught
from reports.analysis.result import Action
from reports.analysis.wording import RISK_ADVICE
from reports.figures import counted
from reports.places import line_text, notebooks_of, place_text

_LOCAL = ("file", "process")
"""What fails here fails again, so a retry is no help."""
_MET_BY_HANDLERS = ("conversion", "domain", "io", "raised")
"""A check beforehand would have to repeat the operation."""
_SHORT_TRY = 4
"""Lines. The handler of a longer body is probably about something else."""


class Adviser:
    def __init__(self, found: Findings, uncaught: Uncaught) -> None:
        self._program, self._code = found.program, found.code
        self._usage, self._uncaught = found.prediction.usage.total, uncaught
        self._notebooks = notebooks_of(found.program.project.modules)

    def action(self, first: Symptom) -> Action:
        if first.risk.grade == "certain":
            return "fix"
        calls = self._program.functions[first.function].outside_calls
        kinds = {call.kind for call in calls if call.variable == first.risk.variable}
        is_remote = first.risk.kind == "io" and kinds.difference(_LOCAL)
        is_retried = any(protection.kind == "retry" for protection in first.risk.protections)
        return "retry" if is_remote and not is_retried else "guard"

    def advice(self, symptoms: Sequence[Symptom]) -> str:
        first = symptoms[0]
        risk = first.risk
        if risk.kind == "io":
            advice = self._for_outside_call(first)
        elif risk.kind in ("call", "name", "mutation"):
            advice = self._for_broken_code(risk)
        elif risk.grade == "certain" and risk.kind != "raised":
            advice = f"Correct {risk.text}, which fails whenever it runs"
        elif risk.kind in BAD_VALUES:
            advice = self._for_bad_value(symptoms)
        else:
            advice = self._for_bad_input(symptoms)
        return advice + "; its handler only hides the error" * hides(risk.protections)

    def _for_outside_call(self, first: Symptom) -> str:
        risk, name = first.risk, _class_name(first.risk)
        calls = self._program.functions[first.function].outside_calls
        call = next((call for call in calls if call.variable == risk.variable), None)
        if self.action(first) == "retry" and call:
            if call.takes_timeout and not call.has_timeout:
                return f"Give {risk.text} a timeout, and handle or retry its {name}"
            return self._handler_to_add(first) or (
                f"Handle the {name} of {risk.text}, with a retry if it is safe to repeat"
            )
        if any(protection.kind == "retry" for protection in risk.protections):
            return f"Handle the {name} that is left when the retries of {risk.text} run out"
        what = {"file": "which path", "process": "which command"}.get(call.kind) if call else None
        return self._handler_to_add(first) or (
            f"Handle the {name} of {risk.text}, and tell the user {what or 'what'} failed"
        )

    def _for_broken_code(self, risk: Risk) -> str:
        advice = RISK_ADVICE[risk.kind].format(risk.text)
        if risk.kind == "call" and risk.cause:
            return f"{advice}, or change the signature at {self._source(risk.cause)}"
        if risk.kind == "name" and risk.grade == "certain":
            return f"Define or import {risk.text}, or correct the name"
        return advice

    def _for_bad_value(self, symptoms: Sequence[Symptom]) -> str:
        first = symptoms[0]
        risk = first.risk
        guard = RISK_ADVICE[risk.kind].format(risk.text)
        if not risk.cause or risk.cause == Cause(first.function, risk.line):
            return guard
        source, value = self._source(risk.cause), "None" if risk.kind == "none" else "that value"
        if others := _other_lines(symptoms):
            return f"Rule out {value} once, at {source}: it reaches {risk.text}{others}"
        return f"{guard}, or rule out {value} at {source}"

    def _for_bad_input(self, symptoms: Sequence[Symptom]) -> str:
        first = symptoms[0]
        risk, name = first.risk, _class_name(first.risk)
        others = _other_lines(symptoms)
        if risk.cause and risk.origin == "outside" and others:
            source = self._source(risk.cause)
            return f"Check the input once, at {source}: it reaches {risk.text}{others}"
        if risk.kind in _MET_BY_HANDLERS and (handler := self._handler_to_add(first)):
            return handler
        if risk.kind == "raised":
            return f"Answer with an error message in place of {risk.text}, or handle its {name}"
        if risk.kind in _MET_BY_HANDLERS:
            advice = f"Handle the {name} of {risk.text}, and report the bad value"
        elif risk.kind == "key" and risk.origin == "outside":
            advice = f"Guard {risk.text} against a missing key, with a default or an error message"
        else:
            advice = RISK_ADVICE[risk.kind].format(risk.text)
        if risk.cause and risk.cause.function != first.function:
            return f"{advice}; or check the value at {self._source(risk.cause)}"
        return advice

    def _handler_to_add(self, first: Symptom) -> str:
        """Where the code around it shows the place. Otherwise empty."""
        risk, name = first.risk, _class_name(first.risk)
        if self._uncaught.is_handled(risk):
            return ""
        for around in risk.protections[:1]:
            if around.kind == "try" and around.function == first.function and around.handlers:
                handler = around.handlers[0]
                is_taken = any(
                    catches(each.catches, risk.begins, self._program.lineages)
                    for each in around.handlers
                )
                if not is_taken and handler.line - around.line <= _SHORT_TRY + 1:
                    place = line_text(
                        self._notebooks, self._code[first.function].path, handler.line
                    )
                    return f"Catch the {name} of {risk.text} too: the handler at {place} misses it"
        missing, handling = self._uncaught.callers(first.function, risk.raises)
        if missing and (handling or risk.kind == "raised"):
            like = f", as {self._caller(handling)} does" if handling else ""
            return f"Handle the {name} of {risk.text} in {self._caller(missing)}{like}"
        return ""

    def _caller(self, calls: Sequence[Call]) -> str:
        """The busiest."""
        call = max(calls, key=lambda call: self._usage[call.caller])
        return f"{self._code[call.caller].title} at {self._place(call.caller, call.line)}"

    def _source(self, cause: Cause) -> str:
        return self._place(cause.function, cause.line)

    def _place(self, function: int, line: int) -> str:
        return place_text(self._notebooks, self._code[function].path, line)


def _class_name(risk: Risk) -> str:
    return risk.raises.rpartition(".")[2]


def _other_lines(symptoms: Sequence[Symptom]) -> str:
    more = len({(each.function, each.risk.line) for each in symptoms}) - 1
    return f" and {counted(more, 'more line')}" if more else ""
