"""The outside services in a result."""

from collections.abc import Sequence

from msgspec import Struct


class SourceLine(Struct, frozen=True, order=True):
    path: str
    line: int


class OutsideCallResult(Struct, frozen=True):
    """The call of outside code itself, inside any wrapper of the project."""

    path: str
    line: int
    timeout: bool
    """Its wait is limited, whichever way it is reached. The library's default counts."""
    function: str
    callee: str
    takes_timeout: bool
    """The library lets code limit the wait."""
    no_timeout_from: tuple[SourceLine, ...]
    """The calls of its wrappers that give no timeout."""
    raises: str | None
    """When the service is down. None where it only tells by its result, or not at all."""
    retries: tuple[SourceLine, ...]
    handlers: tuple[SourceLine, ...]
    """Those that stop the exception, in the function or above it."""
    takes_down: tuple[str, ...]
    """The entry points that it can leave, the likeliest first."""

    @property
    def can_hang(self) -> bool:
        return self.takes_timeout and not self.timeout


class OutsideResult(Struct, frozen=True):
    name: str
    kind: str
    reliability: float | None
    """Of one call, where the user gave it."""
    failure_share: float
    components: tuple[str, ...]
    """Those that call it, the busiest first."""
    needed_by: tuple[str, ...]
    """The entry points that lead to a call of it, the likeliest first."""
    takes_down: tuple[str, ...]
    calls: tuple[OutsideCallResult, ...]


class OutageTerm(Struct, frozen=True):
    """One call's part in the figure, for any chance q that a call of its service fails.

    It fails with `chance x q ^ attempts`, and of that `sum of share x q ^ power` escapes.
    """

    service: str
    function: int
    chance: float
    attempts: int
    escape: tuple[tuple[int, float], ...]
    """Pairs of a power and a share."""
    hazard: float
    """What the call has in the prediction as it stands."""
    escaping: float


def unlimited_places(services: Sequence[OutsideResult]) -> list[SourceLine]:
    """Where a timeout is to be added: at a wrapper's caller, or else at the call."""
    calls = [call for service in services for call in service.calls if call.can_hang]
    calls.sort(key=lambda call: -len(call.takes_down))
    places = (c.no_timeout_from or [SourceLine(c.path, c.line)] for c in calls)
    return list(dict.fromkeys(place for each in places for place in each))
