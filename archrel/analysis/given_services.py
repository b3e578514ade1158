"""The reliabilities that the user gives to outside services. Each makes its calls risks."""

from collections.abc import Iterator, Mapping

from msgspec.structs import replace

from archextract.program import Function, Program
from archextract.risks import Risk
from archrel.settings.checking import suggestion
from reports.figures import odds_text


def given_services(program: Program, setting: Mapping[str, float]) -> dict[str, float]:
    """By the service's name. The setting may also name a kind, but a name wins."""
    given = {key.casefold(): reliability for key, reliability in setting.items()}
    return {
        name: given[key]
        for name, kind in (_services(program) if given else ())
        for key in (kind.casefold(), name.casefold())
        if key in given
    }


def unused_services(program: Program, setting: Mapping[str, float]) -> Iterator[str]:
    """Only a warning, since one version of a project may lack what another talks to."""
    known = sorted({word for service in _services(program) for word in service})
    for key in setting:
        if key.casefold() not in map(str.casefold, known):
            hint = suggestion(key, known) or f" Found: {', '.join(known) or 'none'}."
            yield f"The setting 'services' names {key!r}, which no call is seen to use.{hint}"


def with_outages(program: Program, setting: Mapping[str, float]) -> Program:
    """A call of such a service gets one risk, in place of its assumed risks of I/O."""
    if not (given := given_services(program, setting)):
        return program
    return replace(program, functions=tuple(_with_outages(f, given) for f in program.functions))


def _with_outages(function: Function, given: Mapping[str, float]) -> Function:
    outages = {
        call.variable: _as_given(call.outage, call.name, given[call.name])
        for call in function.outside_calls
        if call.outage and call.name in given
    }
    if not outages:
        return function
    kept = [r for r in function.risks if r.kind != "io" or r.variable not in outages]
    return replace(function, risks=(*kept, *outages.values()))


def _as_given(outage: Risk, name: str, reliability: float) -> Risk:
    rate = f"{odds_text(1 - reliability)} calls" if reliability < 1 else "no call"
    because = f"{outage.because}; by your settings, `{name}` fails {rate}"
    return replace(outage, service=name, because=because)


def _services(program: Program) -> list[tuple[str, str]]:
    return sorted({(c.name, c.kind) for f in program.functions for c in f.outside_calls})
