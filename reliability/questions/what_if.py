"""Names for the numbers of a model, and the model solved again as one of them changes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from reliability.errors import ModelError
from reliability.models import Document, read_model, solve_model
from reliability.reading.places import Place, format_place, quoted, suggestion
from reliability.reading.reader import Reader
from reliability.result import Curves, Series
from reliability.services.model import Services
from reliability.solution import Method

MAX_SWEEP_VALUES = 1000

_IMPLIED_KEYS = ("reliability", "p", "count")


@dataclass(frozen=True)
class Span:
    """Evenly spaced values, both ends included."""

    first: float
    last: float
    count: int | None = None

    def values(self, whole: bool) -> list[float]:
        """By default 11, or for a count up to 21 whole numbers."""
        width = self.last - self.first
        count = self.count or (min(int(abs(width)), 20) + 1 if whole else 11)
        _check_count(count)
        inner = [float(f"{self.first + width * i / (count - 1):.15g}") for i in range(1, count - 1)]
        return list(
            dict.fromkeys([self.first, *(map(round, inner) if whole else inner), self.last])
        )


def _check_count(count: int) -> None:
    if not 0 < count <= MAX_SWEEP_VALUES:
        raise ModelError(f"A sweep takes 1 to {MAX_SWEEP_VALUES:,} values, not {count:,}.")


class Numbers:
    """Finds a number by its place, by the end of its place, or by its component's name."""

    def __init__(self, document: Document) -> None:
        reader = Reader(listing=True)
        model = read_model(document, reader)
        self._quantities = reader.places
        self._groups = document.get("groups", ())
        self._owners: dict[str, list[Place]] = {
            str(place[1]): [place]
            for place in reader.places
            if place[0] in ("components", "activities") and place[2:] == ("reliability",)
        }
        if isinstance(model, Services):
            members: dict[str, list[Place]] = {}
            for activity in model.activities:
                members.setdefault(activity.component, []).extend(self._owners[activity.name])
            variables: dict[str, list[Place]] = {}
            for place in reader.places:
                if place[0] in ("variables", "usage") and place[-2] == "variables":
                    variables.setdefault(str(place[-1]), []).append(place)
            if deadlines := [place for place in reader.places if place[2:] == ("deadline",)]:
                variables.setdefault("deadline", deadlines)
            self._owners = variables | members | self._owners

    def find(self, name: str) -> list[Place]:
        """One place; or a component's activities, every deadline, or a variable for every user."""
        if name in self._owners:
            return self._owners[name]
        matches = [place for place in self._quantities if _is_called(place, name)]
        exact = [place for place in matches if format_place(place) == name]
        if name in self._groups:
            raise ModelError(
                f"{quoted(name)} is a group, whose reliability follows from its members. "
                f"Name one of those, or a transition as SOURCE.{name}."
            )
        if len(exact or matches) == 1:
            return exact or matches
        if matches:
            listed = ", ".join(format_place(place) for place in matches[:8])
            more = f" and {len(matches) - 8:,} more" if len(matches) > 8 else ""
            raise ModelError(f"{quoted(name)} could be {listed}{more}. Give more of its place.")
        known = [*self._owners, *(s for p in list(self._quantities)[:500] for s in _spellings(p))]
        raise ModelError(f"The model has no number {quoted(name)}.{suggestion(name, known)}")

    def overrides(self, settings: Mapping[str, float]) -> dict[Place, float]:
        return {place: value for name, value in settings.items() for place in self.find(name)}

    def is_whole(self, name: str) -> bool:
        return self._quantities[self.find(name)[0]].whole


def _is_called(place: Place, name: str) -> bool:
    is_worth_spelling = "\\" in name or any(str(step) in name for step in place[-2:])
    return is_worth_spelling and name in _spellings(place)


def _spellings(place: Place) -> list[str]:
    """Every ending of the place, also without a last key that goes without saying."""
    stems = [place, place[:-1]] if place[-1] in _IMPLIED_KEYS else [place]
    endings = [s[i:] for s in stems for i in range(len(s)) if isinstance(s[i], str)]
    return [text for end in endings for text in (format_place(end), ".".join(map(str, end)))]


def sweep(
    document: Document,
    overrides: Mapping[Place, float],
    name: str,
    places: Sequence[Place],
    values: Sequence[float],
) -> Curves:
    _check_count(len(values))
    models = (
        read_model(document, Reader({**overrides, **dict.fromkeys(places, value)}))
        for value in values
    )
    points: list[dict[str, Method]] = []
    for solution in map(solve_model, models):
        methods = list(solution.methods)
        if len(solution.users) > 1:
            methods += [
                Method(f"usage[{i}]", user.name, user.reliability, "reliability")
                for i, user in enumerate(solution.users)
            ]
        points.append({method.id: method for method in methods})
    columns = {key: method for point in points for key, method in point.items()}
    series = tuple(
        Series(key, m.name, m.unit, tuple(p[key].value if key in p else None for p in points))
        for key, m in columns.items()
    )
    return Curves(name, tuple(float(value) for value in values), series)
