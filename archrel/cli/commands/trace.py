"""`archrel trace`."""

from pathlib import Path

import click


@click.command("trace", context_settings={"allow_interspersed_args": False})
@click.option("-o", "--output", required=True, metavar="FILE", help="Where to save the trace.")
@click.option(
    "--project",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    default=".",
    help="The project's folder, if it is not the current one.",
)
@click.option(
    "--package",
    "packages",
    multiple=True,
    metavar="NAME",
    help="Record this installed package too. The project's own are found in its folder.",
)
@click.argument("arguments", nargs=-1, required=True, metavar="-- COMMAND...")
@click.pass_context
def command(
    context: click.Context,
    output: str,
    project: Path,
    packages: tuple[str, ...],
    arguments: tuple[str, ...],
) -> None:
    """Record real usage. Runs your code.

    Under pytest or unittest one test is one run; otherwise one process is. The command's output
    and exit status are passed on. Give the file to `archrel analyze --trace`.

    \b
    Example: archrel trace -o tests.trace -- python -m pytest
    """
    from archrel.tracing.session import trace_command

    traced = trace_command(arguments, output, project, packages)
    for note in traced.notes:
        click.echo(f"archrel: {note}", err=True)
    context.exit(traced.status)
