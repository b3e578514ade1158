"""`archrel explain`."""

from pathlib import Path
from typing import Any, Literal

import click

from archrel.cli.options import prediction_options, settings_from, source_options
from archrel.files import check_writable, takes_standard_output, write_output


@click.command("explain")
@click.argument("name")
@click.option(
    "--project",
    type=click.Path(path_type=Path),
    default=".",
    metavar="PATH",
    help="The project's folder.  [default: .]",
)
@click.option(
    "--kind",
    type=click.Choice(["function", "module", "component"]),
    help="What NAME is, where several things have it.",
)
@click.option("--all", "in_full", is_flag=True, help="Do not shorten long lists and listings.")
@click.option("--json", metavar="FILE", help="Write the result as JSON; - is standard output.")
@source_options
@prediction_options
def command(
    name: str,
    project: Path,
    kind: Literal["function", "module", "component"] | None,
    in_full: bool,
    json: str | None,
    **flags: Any,
) -> None:
    """Tell why a function, module or component has its figure.

    NAME is a name or the end of one (Cart.add), a module's path, or a place (shop/cart.py:12).
    """
    from rich.console import Console

    from archrel.cli.progress import progress_line
    from archrel.explaining.explain import explain
    from archrel.warn import warn
    from reports.explanation.terminal import print_explanation
    from reports.json_document import as_json

    settings = settings_from(project, flags)
    if json:
        check_writable(json)
    with progress_line() as progress:
        explanation = explain(name, kind, project, settings, progress)
    if json:
        write_output(json, as_json(explanation))
    if not takes_standard_output([json]):
        print_explanation(explanation, Console(), in_full)
    skipped = [f"Skipped {file.path}: {file.reason}" for file in explanation.skipped]
    for warning in (*explanation.warnings, *skipped):
        warn(warning)
