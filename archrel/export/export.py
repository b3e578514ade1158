"""Reads a project and writes one of its graphs."""

import json
from dataclasses import dataclass
from pathlib import Path

from archextract.components.fixed import unmatched_patterns
from archextract.program import Program
from archextract.progress import Progress, silent
from archrel.analysis.names import FunctionNames
from archrel.analysis.reading import reading_warnings
from archrel.analysis.study import components_of, read_program, study_program
from archrel.errors import ArchrelError
from archrel.export.control_flow import control_flow_diagram
from archrel.export.request import Request
from archrel.export.structure import calls_diagram, components_diagram, modules_diagram
from archrel.settings.schema import Settings
from reliability.models import MODEL_FORMAT_VERSION
from reports.graphs.diagram import Diagram
from reports.graphs.dot import MOST_DRAWN_LINKS, as_dot, as_svg
from reports.graphs.graphml import as_graphml
from reports.graphs.mdg import as_mdg
from reports.graphs.mermaid import as_mermaid
from reports.graphs.node_link import as_json

_WRITERS = {
    "dot": as_dot,
    "svg": as_svg,
    "mermaid": as_mermaid,
    "graphml": as_graphml,
    "json": as_json,
    "mdg": as_mdg,
}


@dataclass(frozen=True)
class Export:
    text: str
    warnings: tuple[str, ...]


def export_graph(
    path: Path, settings: Settings, request: Request, progress: Progress = silent
) -> Export:
    program = read_program(path, settings, progress)
    warnings = _warnings(program, settings)
    if request.subject == "model":
        return Export(_model_file(program, settings, request.format, progress), warnings)
    diagram = _diagram(program, settings, request)
    if request.format == "svg" and len(diagram.links) > MOST_DRAWN_LINKS:
        raise ArchrelError(
            f"{len(diagram.links):,} edges are too many to draw. Export another format, or "
            "a part with --function NAME. See docs/graph.md."
        )
    progress("Writing the graph", 0, 0)
    return Export(_WRITERS[request.format](diagram), warnings)


def _warnings(program: Program, settings: Settings) -> tuple[str, ...]:
    unmatched = unmatched_patterns(program.project.modules, settings.fixed_components)
    return (
        *reading_warnings(program),
        *(f"Skipped {file.path}: {file.reason}" for file in program.project.skipped),
        *(f"The pattern {pattern!r} of {name} matches no module." for name, pattern in unmatched),
    )


def _diagram(program: Program, settings: Settings, request: Request) -> Diagram:
    if request.function is not None:
        function = FunctionNames(program).one(request.function, "--function")
        if request.subject == "cfg":
            return control_flow_diagram(program, function)
        return calls_diagram(program, function, request.depth)
    if request.subject == "calls":
        return calls_diagram(program)
    draw = modules_diagram if request.subject == "modules" else components_diagram
    return draw(program, components_of(program, settings))


def _model_file(program: Program, settings: Settings, format: str, progress: Progress) -> str:
    import tomli_w

    study = study_program(program, components_of(program, settings), settings, progress)
    model = {"format_version": MODEL_FORMAT_VERSION, **study.analysis.chain}
    if format == "toml":
        return tomli_w.dumps(model)
    return json.dumps(model, indent=2, ensure_ascii=False) + "\n"
