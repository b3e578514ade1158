"""`archrel measure`."""

from pathlib import Path

import click

from archrel.files import check_writable, takes_standard_output, write_output


@click.command("measure")
@click.argument("spec", metavar="SPEC.toml", type=click.Path(path_type=Path))
@click.option("--json", "json_file", metavar="FILE", help="Write JSON; - is standard output.")
@click.option(
    "--python", metavar="PATH", help="The project's interpreter.  [default: that of its .venv]"
)
def command(spec: Path, json_file: str | None, python: str | None) -> None:
    """Measure functions over their input domains. Runs your code.

    Give the JSON to `archrel analyze --measured`. docs/measure.md describes the spec; the
    smallest is:

    \b
      [[function]]
      target = "calc.py:ratio"
      domain = { a = { from = 1, to = 5 }, b = { from = -3, to = 4 } }
    """
    from archrel.cli.progress import progress_line
    from archrel.measuring.experiment import measure
    from reports.json_document import as_json
    from reports.measurement.terminal import as_text

    if json_file is not None:
        if Path(json_file).resolve() == spec.resolve():
            raise click.UsageError("--json would overwrite the spec.")
        check_writable(json_file)
    with progress_line() as progress:
        measurement = measure(spec, python, progress)
    if json_file is not None:
        write_output(json_file, as_json(measurement))
    if not takes_standard_output([json_file]):
        click.echo(as_text(measurement), nl=False)
