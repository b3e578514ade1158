"""`archrel exercise`."""

from pathlib import Path
from typing import Any

import click

from archrel.cli.options import settings_from, source_options


@click.command("exercise")
@click.argument("path", type=click.Path(path_type=Path), default=".")
@click.option(
    "-o",
    "--output",
    "folder",
    type=click.Path(path_type=Path),
    metavar="FOLDER",
    required=True,
    help="Write worksheet.html, answers.html and model.toml here.",
)
@click.option(
    "--seed",
    type=click.IntRange(min=0),
    default=0,
    metavar="N",
    help="Give each student another, for other functions and numbers.",
)
@source_options
def command(path: Path, folder: Path, seed: int, **flags: Any) -> None:
    """Write a worksheet on a project, with its answer key and its model."""
    from archrel.analysis.study import study_project
    from archrel.cli.progress import progress_line
    from archrel.exercise.make import check_folder, make_exercise, write_exercise

    settings = settings_from(path, flags)
    check_folder(folder)
    with progress_line() as progress:
        exercise = make_exercise(study_project(path, settings, progress), seed)
    click.echo(write_exercise(exercise, folder))
