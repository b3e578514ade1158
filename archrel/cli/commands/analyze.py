"""`archrel analyze`."""

from pathlib import Path
from typing import Any

import click

from archrel.cli.main import GATE_FAILED
from archrel.cli.options import prediction_options, settings_from, source_options


@click.command("analyze")
@click.argument("path", type=click.Path(path_type=Path), default=".")
@click.option(
    "--html", metavar="FILE", help="Write the report here.  [default: archrel-report.html]"
)
@click.option("--json", metavar="FILE", help="Write the result as JSON; - is standard output.")
@click.option("--markdown", metavar="FILE", help="Write a summary as Markdown.")
@click.option("--sarif", metavar="FILE", help="Write the findings for editors and code scanning.")
@click.option("--no-source", is_flag=True, help="Leave source code out of the HTML report.")
@click.option("--worked", is_flag=True, help="Show the derivation step by step.")
@click.option("--fail-under", type=float, metavar="R", help="Exit 1 if the reliability is below R.")
@click.option("--target", type=float, metavar="R", help="Plan the fewest changes that reach R.")
@source_options
@prediction_options
def command(
    path: Path,
    html: str | None,
    json: str | None,
    markdown: str | None,
    sarif: str | None,
    no_source: bool,
    worked: bool,
    **flags: Any,
) -> None:
    """Find a project's components, and predict its reliability."""
    from archrel.analysis.outputs import Outputs
    from archrel.caching.snapshot import open_project
    from archrel.cli.progress import progress_line

    settings = settings_from(path, flags)
    outputs = Outputs.checked(html, json, markdown, sarif, source=not no_source, worked=worked)
    with (
        progress_line() as progress,
        open_project(path, settings, progress, outputs.modules()) as snapshot,
    ):
        rendered = outputs.render(snapshot, progress)
    rendered.deliver()
    if settings.fail_under is None:
        return
    from archrel.analysis.gate import gate_failure

    if failure := gate_failure(snapshot.analysis, settings.fail_under):
        click.echo(f"archrel: {failure}", err=True)
        click.get_current_context().exit(GATE_FAILED)
