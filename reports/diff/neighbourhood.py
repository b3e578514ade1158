"""The part of the architecture that a change touches, for a small diagram."""

from dataclasses import dataclass

from reports.diff.result import ComponentChange, DependencyChange, Diff

_VISIBLE = 0.005
"""A component is touched from this share of the failure probability."""


@dataclass(frozen=True)
class Neighbourhood:
    components: list[ComponentChange]
    dependencies: list[DependencyChange]
    touched: set[str]


def neighbourhood(diff: Diff, most: int) -> Neighbourhood:
    """The ends of new and removed dependencies, the components that changed most, their callers."""
    known = {component.name: component for component in diff.components}
    edges = [d for d in diff.dependencies if d.source in known and d.target in known]
    least = _VISIBLE * (diff.base.failure or diff.head.failure)
    ranked = sorted(diff.components, key=lambda component: -abs(component.change))
    touched = [c.name for c in ranked if c.change and abs(c.change) >= least]
    core = [name for d in edges if d.status != "kept" for name in (d.source, d.target)] + touched
    around = [d.source for d in edges if d.target in core]
    around += [d.target for d in edges if d.source in core]
    names = list(dict.fromkeys(core + around))[:most]
    shown = [
        d for d in edges if {d.source, d.target} <= {*names} and {d.source, d.target} & {*core}
    ]
    shown.sort(key=lambda dependency: dependency.status == "kept")
    return Neighbourhood([known[name] for name in names], shown[: 2 * most], set(touched))
