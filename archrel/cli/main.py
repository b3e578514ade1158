"""The `archrel` command group, and the one place where errors become an exit status."""

import gc
import importlib
import os
import pkgutil
import sys
import traceback
from pathlib import Path

import click

from archrel.cli import commands
from archrel.cli.termination import unwinding_on_termination
from archrel.errors import ArchrelError, as_archrel_error

GATE_FAILED = 1
COULD_NOT_RUN = 2
INTERRUPTED = 130
_RUN_USERS_CODE = ("trace", "measure")


class CommandFolder(click.Group):
    """Each module of `archrel.cli.commands` offers one `command`, loaded when it is asked for."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted(module.name for module in pkgutil.iter_modules(commands.__path__))

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.list_commands(ctx):
            return None
        command: click.Command = importlib.import_module(f"{commands.__name__}.{cmd_name}").command
        # Accepted after the command's name too, where people tend to add it.
        return command if "debug" in {p.name for p in command.params} else debug_option(command)

    def invoke(self, ctx: click.Context) -> None:
        try:
            with as_archrel_error():
                super().invoke(ctx)
            sys.stdout.flush()
        except (click.ClickException, click.exceptions.Exit):
            raise
        except KeyboardInterrupt:
            click.echo("archrel: interrupted.", err=True)
            ctx.exit(INTERRUPTED)
        except (BrokenPipeError, SystemExit) as error:
            # rich answers a closed pipe with exit status 1, which here means that a gate failed.
            if isinstance(error, SystemExit) and not isinstance(error.__context__, BrokenPipeError):
                raise
            _discard_output()
            ctx.exit(COULD_NOT_RUN)
        except Exception as error:
            if ctx.meta.get("debug"):
                traceback.print_exc()
            click.echo(f"archrel: {_describe(error)}", err=True)
            if isinstance(error, OSError):
                _discard_output()
            ctx.exit(COULD_NOT_RUN)


def _describe(error: Exception) -> str:
    if isinstance(error, ArchrelError):
        return str(error)
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename or 'Input or output failed'}: {error.strerror}."
    if isinstance(error, MemoryError):
        return "Out of memory. Analyse a smaller folder, or leave parts out with --exclude."
    return f"Internal error ({type(error).__name__}: {error}). --debug shows the traceback."


def _discard_output() -> None:
    """Python flushes standard output as it exits, which would fail a second time."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _remember_debug(ctx: click.Context, param: click.Parameter, value: bool) -> None:
    ctx.meta["debug"] = value or ctx.meta.get("debug")


debug_option = click.option(
    "--debug",
    is_flag=True,
    expose_value=False,
    callback=_remember_debug,
    help="Show the traceback of an error.",
)


@click.group(cls=CommandFolder, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="archrel")
@debug_option
@click.pass_context
def cli(ctx: click.Context) -> None:
    """Recover a Python project's architecture and predict its reliability.

    Exit status: 0 done, 1 a gate failed, 2 could not run.
    """
    if ctx.invoked_subcommand not in _RUN_USERS_CODE:
        # The matrices are small or sparse, so idle threads only spin, at a cost on a busy machine.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def run() -> None:
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is None:  # the caller closed it
            setattr(sys, name, Path(os.devnull).open("w", errors="ignore"))  # noqa: SIM115
        elif hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")  # for terminals that are not UTF-8
    # A command is short and makes little cyclic garbage, so collecting it, even at exit, is waste.
    gc.disable()
    try:
        with unwinding_on_termination():
            cli(prog_name="archrel")
    finally:
        gc.freeze()
