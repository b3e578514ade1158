"""Functions' own reliabilities from the files that `archrel measure --json` writes."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from archextract.program import Function, Program
from archrel.errors import ArchrelError
from archrel.evidence.first_digest import first_digests
from archrel.evidence.matching import NamedFile, list_names, match_files
from archrel.evidence.stored import open_document
from reports.measurement.result import FORMAT_VERSION, MeasuredFunction, Measurement, Place

_CHANGED = -1


@dataclass(frozen=True)
class OwnReliability:
    """Of a function's own code. Each failure counts for one function alone: where it arose."""

    operational: float
    """A missed deadline included."""
    logical: float | None
    """None without an oracle."""
    inputs: int
    failures: int
    callee_failures: int
    """Seen while it was measured, but charged to the callees in which they arose."""
    exact: bool
    is_target: bool
    """False for a callee that no spec names, but that failed while its caller was measured."""


@dataclass(frozen=True)
class MeasuredReliabilities:
    functions: Mapping[int, OwnReliability]
    """By index into `Program.functions`."""
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class _Experiment:
    result: MeasuredFunction
    reached: Counter[int]
    """By callee."""
    failed: Counter[int]


def read_measurements(paths: Sequence[Path], program: Program) -> MeasuredReliabilities:
    experiments: defaultdict[int, list[_Experiment]] = defaultdict(list)
    warnings: list[str] = []
    for path in dict.fromkeys(paths):
        results = _open(path).functions
        finder = _Finder(results, program)
        if not any(finder.knows(result.function) for result in results):
            raise ArchrelError(
                f"The measurement {path} is from another project than {program.project.name}: it "
                f"has none of these functions ({list_names(r.target for r in results)})."
            )
        stale = []
        for result in results:
            function = finder.unchanged(result.function)
            if function is None:
                stale.append(result.target)
            else:
                experiments[function].append(_experiment(result, finder))
        if stale:
            warnings.append(
                f"The measurement {path} is stale, and not used, for {list_names(stale)}: changed "
                "since, or not in the project. Measure again."
            )
    functions = _failing_callees(experiments)
    functions |= {function: _own(own, experiments) for function, own in experiments.items()}
    return MeasuredReliabilities(dict(sorted(functions.items())), tuple(warnings))


def _open(path: Path) -> Measurement:
    made_by = "archrel measure SPEC.toml --json FILE"
    document = open_document(path, Measurement, "measurement", FORMAT_VERSION, made_by)
    if not document.functions:
        raise ArchrelError(f"The measurement {path} holds no function.")
    for result in document.functions:
        callees = [callee for origin in result.origins for callee in origin.through]
        from_callees = sum(origin.count for origin in result.origins)
        if max(callees, default=-1) >= len(result.callees) or not (
            from_callees <= result.failures <= result.inputs
        ):
            raise ArchrelError(
                f"The measurement {path} is broken: the failures of {result.target} do not add up."
            )
    return document


class _Finder:
    def __init__(self, results: Sequence[MeasuredFunction], program: Program) -> None:
        places = [r.function for r in results] + [c.function for r in results for c in r.callees]
        files = sorted({NamedFile(place.path, place.file_digest) for place in places})
        matches = match_files(files, program.project)
        self._program = program
        self._modules = {files[position]: module for position, module in matches.items()}
        self._first_digests = cache(first_digests)
        self._named = defaultdict(list)
        for index, function in enumerate(program.functions):
            self._named[function.module, function.facts.qualname].append(index)

    def _namesakes(self, place: Place) -> list[int]:
        module = self._modules.get(NamedFile(place.path, place.file_digest), -1)
        return self._named.get((module, place.qualname), [])

    def knows(self, place: Place) -> bool:
        return bool(self._namesakes(place))

    def unchanged(self, place: Place) -> int | None:
        for index in reversed(self._namesakes(place)):
            function = self._program.functions[index]
            if self._program.project.modules[function.module].facts.digest == place.file_digest:
                if function.facts.line == place.line:
                    return index
            elif function.facts.digest == place.digest or place.digest in self._first(function):
                return index
        return None

    def _first(self, function: Function) -> list[str]:
        """Its digest as the first release made it, which that release's measurements hold."""
        project, facts = self._program.project, function.facts
        digests = self._first_digests(project.folder / project.modules[function.module].path)
        return digests.get((facts.qualname, facts.line), [])


def _experiment(result: MeasuredFunction, finder: _Finder) -> _Experiment:
    reached: Counter[int] = Counter()
    failed: Counter[int] = Counter()
    current = [finder.unchanged(callee.function) for callee in result.callees]
    for callee, function in zip(result.callees, current, strict=True):
        if function is not None:
            reached[function] += callee.reached
    for origin in result.origins:
        own = [n for n in origin.through if finder.knows(result.callees[n].function)]
        if own:
            # A callee that has changed since keeps its failures, under no function's number.
            innermost = current[own[-1]]
            failed[_CHANGED if innermost is None else innermost] += origin.count
    return _Experiment(result, reached, failed)


def _own(own: list[_Experiment], everyone: Mapping[int, list[_Experiment]]) -> OwnReliability:
    inputs = sum(e.result.inputs for e in own)
    in_callees = sum(e.failed.total() for e in own)
    failures = sum(e.result.failures for e in own) - in_callees
    sound = sum(
        (e.result.inputs - e.result.failures)
        * (e.result.deadline.on_time if e.result.deadline else 1)
        for e in own
    )
    judged = [
        (e.result.inputs, _own_logical(e, everyone)) for e in own if e.result.logical is not None
    ]
    return OwnReliability(
        # An input that a callee ended says nothing of the rest of this function.
        operational=sound / (inputs - in_callees) if inputs > in_callees else 1.0,
        logical=sum(n * r for n, r in judged) / sum(n for n, _ in judged) if judged else None,
        inputs=inputs,
        failures=failures,
        callee_failures=in_callees,
        exact=all(e.result.exact for e in own),
        is_target=True,
    )


def _own_logical(experiment: _Experiment, everyone: Mapping[int, list[_Experiment]]) -> float:
    """A callee's wrong values show in its caller's too, so those measured are divided out."""
    logical, explained = experiment.result.logical or 0.0, 1.0
    for callee, reached in experiment.reached.items():
        known = [e.result.logical for e in everyone.get(callee, ()) if e.result.logical is not None]
        if known:
            explained *= 1 - reached / experiment.result.inputs * (1 - sum(known) / len(known))
    return logical / explained if logical < explained else 1.0


def _failing_callees(everyone: Mapping[int, list[_Experiment]]) -> dict[int, OwnReliability]:
    reached: Counter[int] = Counter()
    failed: Counter[int] = Counter()
    for experiments in everyone.values():
        for experiment in experiments:
            reached += experiment.reached | experiment.failed
            failed += experiment.failed
    return {
        callee: OwnReliability(1 - n / reached[callee], None, reached[callee], n, 0, False, False)
        for callee, n in failed.items()
        if callee != _CHANGED
    }
