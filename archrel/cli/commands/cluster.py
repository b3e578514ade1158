"""`archrel cluster`."""

from pathlib import Path
from typing import Literal

import click

from archrel.files import check_writable, takes_standard_output, write_output


@click.command("cluster")
@click.argument("file", type=click.Path(path_type=Path))
@click.option(
    "--method",
    type=click.Choice(["flat", "hierarchy"]),
    default="flat",
    show_default=True,
    help="The best partition found, or the median level of clusters of clusters.",
)
@click.option(
    "--set-aside-omnipresent",
    is_flag=True,
    help="Give the utilities that nearly everything uses a cluster of their own.",
)
@click.option("--seed", type=int, default=0, show_default=True, help="Of the search.")
@click.option("--json", "json_file", metavar="FILE", help="Write JSON; - is standard output.")
@click.option("--sil", "sil_file", metavar="FILE", help="Write Bunch's SIL; - is standard output.")
def command(
    file: Path,
    method: Literal["flat", "hierarchy"],
    set_aside_omnipresent: bool,
    seed: int,
    json_file: str | None,
    sil_file: str | None,
) -> None:
    """Cluster a Bunch dependency file (MDG) by TurboMQ.

    Each line of FILE is `source target [weight]`.
    """
    from archrel.clustering.cluster import cluster_file
    from reports.graphs.clusters import as_sil, as_text
    from reports.json_document import as_json

    outputs = [output for output in (json_file, sil_file) if output is not None]
    if len({Path(path).resolve() for path in (str(file), *outputs)}) <= len(outputs):
        raise click.UsageError("FILE, --json and --sil must all be different.")
    for output in outputs:
        check_writable(output)

    clustering = cluster_file(file, method, seed=seed, set_aside_omnipresent=set_aside_omnipresent)
    if json_file is not None:
        write_output(json_file, as_json(clustering))
    if sil_file is not None:
        write_output(sil_file, as_sil(clustering))
    if not takes_standard_output(outputs):
        click.echo(as_text(clustering), nl=False)
