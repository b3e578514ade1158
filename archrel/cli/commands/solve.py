"""`archrel solve`."""

import math
from pathlib import Path
from typing import TYPE_CHECKING

import click

if TYPE_CHECKING:
    from reliability.questions.what_if import Span


@click.command()
@click.argument("model", type=click.Path(path_type=Path))
@click.option(
    "--set",
    "settings",
    multiple=True,
    metavar="NAME=VALUE",
    help="Change a number, as in c3=0.999, c1.c2=0.5 or retry=3. May be repeated.",
)
@click.option(
    "--sweep",
    "sweeps",
    multiple=True,
    metavar="NAME=VALUES",
    help="Solve for each value: FROM:TO, FROM:TO:COUNT, FROM:TO:STEP (below 1) or 1,2,5.",
)
@click.option(
    "--at", "times", multiple=True, type=float, metavar="T", help="Reliability up to time T."
)
@click.option(
    "--simulate", type=click.IntRange(min=1), metavar="N", help="Check with N simulated runs."
)
@click.option("--seed", type=click.IntRange(min=0), default=0, help="Seed of the simulation.")
@click.option("--worked", is_flag=True, help="Show a small model's derivation step by step.")
@click.option("--json", metavar="FILE", help="Write the result as JSON; - is standard output.")
@click.option("--html", metavar="FILE", help="Write the result as one page that works offline.")
@click.option("--csv", metavar="FILE", help="Write the sweep, times, components or fits as CSV.")
@click.option("--plot", metavar="FILE", help="Draw the sweep, the times or the growth as SVG.")
@click.option("--prism", metavar="FILE", help="Export a chain in the PRISM language.")
def command(
    model: Path,
    settings: tuple[str, ...],
    sweeps: tuple[str, ...],
    times: tuple[float, ...],
    simulate: int | None,
    seed: int,
    worked: bool,
    **outputs: str | None,
) -> None:
    """Solve a model file: a chain, a grammar, services, or the growth in a CSV of failures."""
    from archrel.solving.run import solve_and_write
    from reliability.questions.answer import Questions

    if len(sweeps) > 1:
        raise click.BadParameter("one number is swept at a time.", param_hint="--sweep")
    pairs = [_assignment(setting, "--set") for setting in settings]
    questions = Questions(
        settings={name: _number(value, "--set") for name, value in pairs},
        sweep=_sweep(sweeps[0]) if sweeps else None,
        times=times,
        runs=simulate,
        seed=seed,
        worked=worked,
    )
    wanted = {form: file for form, file in outputs.items() if file is not None}
    if (summary := solve_and_write(model, questions, wanted)) is not None:
        click.echo(summary.rstrip("\n"))


def _assignment(text: str, option: str) -> tuple[str, str]:
    name, _, value = text.rpartition("=")
    if not name.strip():
        raise click.BadParameter(f"expected NAME=VALUE, not {text!r}.", param_hint=option)
    return name.strip(), value


def _number(text: str, option: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise click.BadParameter(f"{text!r} is not a number.", param_hint=option) from None


def _sweep(text: str) -> tuple[str, "list[float] | Span"]:
    from reliability.questions.what_if import Span

    name, values = _assignment(text, "--sweep")
    if ":" not in values:
        return name, [_number(value, "--sweep") for value in values.split(",")]
    first, last, *rest = (_number(part, "--sweep") for part in values.split(":"))
    if rest and 0 < rest[0] < 1:
        rest[0] = round(abs(last - first) / rest[0], 6) + 1
    if not math.isfinite(last - first) or rest[1:] or any(n < 2 or n % 1 != 0 for n in rest):
        raise click.BadParameter(
            "expected FROM:TO, FROM:TO:COUNT with a whole COUNT of 2 or more, or FROM:TO:STEP "
            f"with a STEP below 1 that lands on TO, not {values!r}.",
            param_hint="--sweep",
        )
    return name, Span(first, last, int(rest[0]) if rest else None)
