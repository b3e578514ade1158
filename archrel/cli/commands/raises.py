"""`archrel raises`."""

from pathlib import Path
from typing import Any

import click

from archrel.cli.options import settings_from, source_options
from archrel.files import check_writable, takes_standard_output, write_output


@click.command("raises")
@click.argument("name", required=False)
@click.option(
    "--project",
    type=click.Path(path_type=Path),
    default=".",
    metavar="PATH",
    help="The project's folder.  [default: .]",
)
@click.option("--all", "every_function", is_flag=True, help="List every function.")
@click.option("--full", "in_full", is_flag=True, help="Show every witness, and fold nothing away.")
@click.option("--json", metavar="FILE", help="Write the result as JSON; - is standard output.")
@source_options
def command(
    name: str | None,
    project: Path,
    every_function: bool,
    in_full: bool,
    json: str | None,
    **flags: Any,
) -> None:
    """List what can crash each entry point, and what it refuses with.

    With NAME, do so for one function: a name or the end of one (Cart.add), or a place
    (shop/cart.py:12).
    """
    from rich.console import Console

    from archrel.caching.snapshot import open_project
    from archrel.cli.progress import progress_line
    from archrel.raises.listing import list_raises
    from archrel.warn import warn
    from reports.json_document import as_json
    from reports.raises.terminal import print_raises

    if name is not None and every_function:
        raise click.UsageError("Give NAME or --all, not both. --full unfolds one function.")
    if name and Path(name).is_dir() and not name.isidentifier():
        raise click.UsageError(f"NAME is a function. For a folder, write --project {name}")
    settings = settings_from(project, flags)
    if json:
        check_writable(json)
    with progress_line() as progress, open_project(project, settings, progress) as snapshot:
        program = snapshot.program
        progress("Following exceptions", 0, 0)
        result = list_raises(program, settings, name, every_function)
    if json:
        write_output(json, as_json(result))
    if not takes_standard_output([json]):
        print_raises(result, program, Console(), in_full)
    for file in result.skipped:
        warn(f"Skipped {file.path}: {file.reason}")
