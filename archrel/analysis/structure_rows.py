"""The result's modules, components and architecture."""

from collections.abc import Iterator

from archextract.components.describe import Architecture
from archextract.components.recover import Component
from archrel.analysis.findings import Findings
from reports.analysis.result import (
    ArchitectureResult,
    ComponentResult,
    CutResult,
    CycleResult,
    DependencyResult,
    MisplacedResult,
    ModuleResult,
    PartResult,
)


def module_rows(found: Findings) -> Iterator[ModuleResult]:
    home = {
        module: component.name for component in found.components for module in component.modules
    }
    for i, module in enumerate(found.program.project.modules):
        yield ModuleResult(
            module.name, module.path, home[i], module.facts.lines, found.module_shares[i]
        )


def component_rows(found: Findings, architecture: Architecture) -> Iterator[ComponentResult]:
    modules, solved = found.program.project.modules, found.prediction.solution.components
    for i, (profile, state) in enumerate(zip(architecture.components, solved, strict=True)):
        yield ComponentResult(
            name=profile.name,
            members=tuple(modules[module].name for module in profile.modules),
            reliability=state.reliability or 0.0,
            visits=state.visits or 0.0,
            sensitivity=state.sensitivity or 0.0,
            failure_share=sum(found.module_shares[module] for module in profile.modules),
            interface=tuple(found.ids[function] for function in profile.interface),
            fan_in=profile.fan_in,
            fan_out=profile.fan_out,
            cohesion=profile.cohesion,
            instability=profile.instability,
            layer=profile.layer,
            given=i in found.evidence.given_components,
            parts=_parts(found, found.components[i]),
        )


def _parts(found: Findings, component: Component) -> tuple[PartResult, ...]:
    modules = found.program.project.modules
    return tuple(
        PartResult(
            part.name,
            tuple(modules[module].name for module in part.modules),
            sum(found.module_shares[module] for module in part.modules),
            _parts(found, part),
        )
        for part in component.parts
    )


def architecture_result(found: Findings, architecture: Architecture) -> ArchitectureResult:
    modules, ids = found.program.project.modules, found.ids
    names = [component.name for component in found.components]
    return ArchitectureResult(
        method=found.settings.components,
        mq=architecture.mq,
        dependencies=tuple(
            DependencyResult(names[d.source], names[d.target], d.calls, d.cut)
            for d in architecture.dependencies
        ),
        cycles=tuple(
            CycleResult(
                tuple(names[component] for component in cycle.components),
                tuple(
                    CutResult(
                        c.path,
                        c.line,
                        ids[c.caller],
                        ids[c.callee],
                        names[c.source],
                        names[c.target],
                    )
                    for c in cycle.cuts
                ),
                cycle.proven_fewest,
            )
            for cycle in architecture.cycles
        ),
        misplaced=tuple(
            MisplacedResult(
                modules[m.module].name,
                m.package,
                m.belongs_with,
                m.gain,
                m.calls_at_home,
                m.calls_there,
            )
            for m in architecture.misplaced
        ),
        omnipresent=tuple(modules[module].name for module in architecture.omnipresent),
    )
