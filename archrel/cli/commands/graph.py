"""`archrel graph`."""

from pathlib import Path
from typing import Any

import click

from archrel.cli.options import prediction_options, settings_from, source_options
from archrel.export.request import ALL_FORMATS, FORMATS, checked_request
from archrel.files import STANDARD_OUTPUT, write_output


@click.command("graph")
@click.argument("path", type=click.Path(path_type=Path), default=".")
@click.option(
    "--of",
    "subject",
    type=click.Choice(list(FORMATS)),
    help="What to export: cfg is one function's control flow, and model the chain that "
    "`archrel solve` reads.  [default: components]",
)
@click.option(
    "--format",
    type=click.Choice(ALL_FORMATS),
    help="[default: by the output's suffix, else dot, or toml for a model]",
)
@click.option(
    "-o", "--output", metavar="FILE", default=STANDARD_OUTPUT, help="[default: standard output]"
)
@click.option(
    "--function", metavar="NAME", help="The function whose control flow, or whose calls, to export."
)
@click.option(
    "--depth",
    type=click.IntRange(min=1),
    metavar="N",
    help="Follow N calls up and down from --function.  [default: 1]",
)
@source_options
@prediction_options
def command(
    path: Path,
    subject: str | None,
    format: str | None,
    output: str,
    function: str | None,
    depth: int | None,
    **flags: Any,
) -> None:
    """Export calls, modules, components, a control-flow graph or the model."""
    from archrel.cli.progress import progress_line
    from archrel.export.export import export_graph
    from reports.text import printable

    request = checked_request(subject, format, output, function, depth)
    settings = settings_from(path, flags)
    with progress_line() as progress:
        export = export_graph(path, settings, request, progress)
    write_output(output, export.text)
    for warning in export.warnings:
        click.echo(f"archrel: {printable(warning)}", err=True)
