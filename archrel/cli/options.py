"""The flags that set how a project is analysed, shared by the commands that analyse one."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import click

if TYPE_CHECKING:
    from archrel.settings.schema import Settings

F = TypeVar("F", bound=Callable[..., Any])


def _all_of(*options: Callable[[F], F]) -> Callable[[F], F]:
    def decorate(command: F) -> F:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


def source_options(command: F) -> F:
    """What is read, and how it is grouped."""
    return _all_of(
        click.option(
            "--exclude",
            multiple=True,
            metavar="PATTERN",
            help="Leave out paths, written as in .gitignore. Repeatable.",
        ),
        click.option(
            "--entry",
            multiple=True,
            metavar="NAME[=WEIGHT]",
            help="Start runs here, not at the entry points found. Repeatable.",
        ),
        click.option(
            "--taken-for",
            type=click.Choice(["program", "service", "library"]),
            help="What the project is, where the summary has it wrong.",
        ),
        click.option(
            "--components",
            type=click.Choice(["bunch", "hierarchy", "flat", "packages"]),
            help="How modules are grouped.  [default: bunch]",
        ),
        click.option(
            "--set-aside-omnipresent",
            is_flag=True,
            default=None,
            help="Put the modules that nearly all others call in a component of their own.",
        ),
        click.option(
            "--settings",
            "settings_file",
            type=click.Path(path_type=Path),
            metavar="FILE",
            help="Read settings from this file, not from the project's own.",
        ),
        click.option(
            "--jobs", type=click.IntRange(1, 512), metavar="N", help="Parse in N processes."
        ),
        click.option("--no-cache", is_flag=True, help="Neither read nor write the cache."),
    )(command)


def prediction_options(command: F) -> F:
    """The model, and the evidence that it rests on."""
    return _all_of(
        click.option(
            "--model",
            type=click.Choice(["usage", "classic"]),
            help="Which model gives the figure.  [default: usage]",
        ),
        click.option("--history", is_flag=True, default=None, help="Weigh past fixes, from git."),
        click.option(
            "--coverage",
            multiple=True,
            metavar="FILE",
            help="Credit tests: coverage.py JSON, XML or LCOV. Repeatable.",
        ),
        click.option(
            "--trace", multiple=True, metavar="FILE", help="Usage from `archrel trace`. Repeatable."
        ),
        click.option(
            "--failures",
            multiple=True,
            metavar="LOG",
            help="Real tracebacks: a log as text or JSON, or Sentry's events. Repeatable.",
        ),
        click.option(
            "--measured",
            multiple=True,
            metavar="FILE",
            help="Results of `archrel measure --json`. Repeatable.",
        ),
        click.option(
            "--observed",
            metavar="FAILURES/RUNS",
            callback=_parse_observed,
            help="Set the scale from real runs, as in 3/20000.",
        ),
        click.option(
            "--no-calibrate", is_flag=True, help="Do not let traced or observed runs set the scale."
        ),
    )(command)


def settings_from(path: Path, flags: Mapping[str, Any]) -> "Settings":
    """The project's settings, under the flags that were given."""
    from archrel.settings.loading import load_settings

    given = {name: value for name, value in flags.items() if value not in (None, ())}
    for name in ("cache", "calibrate"):
        if given.pop(f"no_{name}", False):
            given[name] = False
    if "entry" in given:
        given["entry"] = dict(map(_parse_entry, given["entry"]))
    file = given.pop("settings_file", None)
    return load_settings(path, given, file)


def _parse_entry(text: str) -> tuple[str, float]:
    name, equals, weight = text.rpartition("=")
    try:
        return (name, float(weight)) if equals else (text, 1.0)
    except ValueError:
        raise click.BadParameter(f"{weight!r} is not a weight.", param_hint="--entry") from None


def _parse_observed(ctx: click.Context, param: click.Parameter, text: str | None) -> Any:
    if text is None:
        return None
    try:
        failures, runs = map(int, text.split("/"))
    except ValueError:
        raise click.BadParameter("write failures and runs as in 3/20000.") from None
    return {"runs": runs, "failures": failures}
