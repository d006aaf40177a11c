"""The command line. Each command gathers its options, calls the library and writes files."""

import gc
import sys

import click

from vacore.cli import analysis, serving, simulation, tables
from vacore.errors import InputError
from vacore.version import __version__


class _Commands(click.Group):
    def invoke(self, ctx: click.Context) -> object:
        try:
            return super().invoke(ctx)
        except InputError as error:
            click.echo(f"Error: {error}", err=True)
            ctx.exit(2)
        except MemoryError:
            click.echo("Error: out of memory. Use fewer deaths, or a larger machine.", err=True)
            ctx.exit(2)
        except KeyboardInterrupt:
            click.echo("\nStopped.", err=True)
            ctx.exit(130)


@click.group(
    cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "show_default": True}
)
@click.version_option(__version__)
def commands() -> None:
    """Find the wrong entries of a verbal-autopsy probbase from unlabelled interviews."""


for _command in (
    serving.app,
    analysis.review,
    analysis.score,
    analysis.compare,
    analysis.recover,
    analysis.report,
    tables.check,
    tables.assign,
    tables.apply,
    simulation.simulate,
    simulation.experiment,
):
    commands.add_command(_command)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):  # a Windows console may lack a name's letters
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    gc.freeze()  # spares the collector the imported libraries, a quarter of a second at exit
    commands(prog_name="vacore")
