"""`archrel diff`."""

from pathlib import Path
from typing import Any

import click

from archrel.cli.main import GATE_FAILED
from archrel.cli.options import settings_from, source_options


@click.command("diff")
@click.argument("base")
@click.argument("head", required=False)
@click.option(
    "--project",
    type=click.Path(path_type=Path),
    default=".",
    metavar="PATH",
    help="The project's folder in the repository.  [default: .]",
)
@click.option("--json", metavar="FILE", help="Write the result as JSON; - is standard output.")
@click.option("--markdown", metavar="FILE", help="Write a pull-request comment.")
@click.option("--html", metavar="FILE", help="Write a page with every finding and cause.")
@click.option("--sarif", metavar="FILE", help="Write SARIF 2.1.0, for code scanning.")
@click.option("--gitlab", metavar="FILE", help="Write a GitLab Code Quality report.")
@click.option("--github", is_flag=True, help="Print GitHub annotations, and add a job summary.")
@source_options
def command(base: str, head: str | None, project: Path, github: bool, **flags: Any) -> None:
    """Tell whether a change makes the system riskier, and where.

    With BASE alone, compares its merge base with the working tree. With HEAD, compares the two.
    Each is a git revision, a folder, or a result saved by `archrel analyze --json`.
    BASE...HEAD starts from the merge base of two revisions.

    Exit status: 0 pass, 1 fail, 2 could not run.
    """
    from archrel.cli.progress import progress_line
    from archrel.diff.compare import compare
    from archrel.diff.outputs import Outputs

    formats = ("json", "markdown", "html", "sarif", "gitlab")
    outputs = Outputs.checked({name: flags.pop(name) for name in formats}, github)
    with progress_line() as progress:
        diff = compare(base, head, project, lambda path: settings_from(path, flags), progress)
    outputs.deliver(diff)
    if diff.verdict == "fail":
        click.get_current_context().exit(GATE_FAILED)
