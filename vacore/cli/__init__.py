"""The command line. Each command gathers its options, calls the library and writes files."""

import ctypes
import gc
import os
import sys
import warnings
from collections import Counter
from importlib import import_module

import click

from vacore.errors import InputError
from vacore.version import __version__

# Each command's module and summary, so that --help imports none of them.
COMMANDS = {
    "app": ("serving", "Serve the app on this machine only."),
    "download": ("getting", "Fetch a standard probbase from its authors' repository."),
    "convert": ("getting", "Turn raw ODK or Kobo exports into an interview file."),
    "check": ("tables", "Show how the files are read, and any faults in them."),
    "review": ("reviewing", "Rank the suspect entries and suggest corrections."),
    "summary": ("reviewing", "Write the summary that a site sends for pooling."),
    "pool": ("reviewing", "Find what several sites' summaries agree on."),
    "pick": ("reviewing", "List a random sample of deaths for a physician to code."),
    "apply": ("exporting", "Write the probbase with some entries changed."),
    "report": ("exporting", "Export a project, and measure what the export does."),
    "mortality": ("tabulating", "Write tables of the causes of death, by group."),
    "assign": ("tables", "Give each death a posterior over causes."),
    "score": ("comparing", "Print the paper's objectives; lower is better."),
    "compare": ("comparing", "Compare probbases or algorithms on the same interviews."),
    "recover": ("comparing", "Fill in the entries marked ? in the probbase."),
    "simulate": ("simulation", "Draw interviews from a probbase."),
    "experiment": ("simulation", "Run the paper's simulation studies."),
}


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        return getattr(import_module(f"vacore.cli.{COMMANDS[cmd_name][0]}"), cmd_name)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl([(name, summary) for name, (_, summary) in COMMANDS.items()])

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        name, command, rest = super().resolve_command(ctx, args)
        if command:
            _refuse_repeats(command, rest)
        return name, command, rest

    def invoke(self, ctx: click.Context) -> object:
        try:
            with warnings.catch_warnings():  # the commands print this one themselves
                warnings.filterwarnings("ignore", "The method no longer has the constant")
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


def _refuse_repeats(command: click.Command, arguments: list[str]) -> None:
    """click keeps the last of a repeated option, and drops the others without a word."""
    options = [option for option in command.params if isinstance(option, click.Option)]
    flags = [(o, flag) for o in options for flag in (*o.opts, *o.secondary_opts)]
    gathering: list[click.Parameter] = [
        click.Option([flag, f"given_{i}"], count=True)
        if option.is_flag
        else click.Option([flag, f"given_{i}"], multiple=True)
        for i, (option, flag) in enumerate(flags)
    ]
    lenient = click.Command(None, params=gathering, add_help_option=False)
    found = lenient.make_context(
        None, list(arguments), resilient_parsing=True, ignore_unknown_options=True
    )
    values: Counter[click.Option] = Counter()
    for i, (option, _) in enumerate(flags):
        given = found.params.get(f"given_{i}") or ()
        values[option] += bool(given) if option.is_flag else len(set(given))
    for option, count in values.items():
        if count > 1 and not option.multiple:
            names = " or ".join([*option.opts, *option.secondary_opts])
            raise InputError(f"{names} is given more than once, with different values. Keep one.")


@click.group(
    cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "show_default": True}
)
@click.version_option(__version__)
@click.option(
    "--constant",
    multiple=True,
    metavar="NAME=VALUE",
    help="Vary a constant of the method, to experiment.",
)
def commands(constant: tuple[str, ...]) -> None:
    """Find the wrong entries of a verbal-autopsy probbase, and export a corrected one."""
    gc.freeze()  # spares the collector the imported libraries, a quarter of a second at exit
    gc.enable()
    if click.get_current_context().invoked_subcommand != "app":  # a server should give it back
        _keep_freed_memory()


def _keep_freed_memory() -> None:
    """glibc hands each large array back at once, and the next one pays for its pages again."""
    if sys.platform == "linux" and hasattr(libc := ctypes.CDLL(None), "mallopt"):
        trim_threshold, mmap_threshold = -1, -3
        libc.mallopt(trim_threshold, 256 << 20)
        libc.mallopt(mmap_threshold, 32 << 20)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):  # a Windows console may lack a name's letters
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    # The work is split over our own threads, and BLAS's would spin idly on the same cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.disable()  # until the command's libraries are imported
    commands(prog_name="vacore")
