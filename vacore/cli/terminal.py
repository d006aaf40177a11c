"""What commands show as they work and write."""

import os
import sys
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from itertools import chain, count
from pathlib import Path

import click

from vacore.errors import InputError
from vacore.io.tables.writing import write_files
from vacore.progress import Progress, silent

PRIVATE_FOLDER = (
    "The project and the CSV files of figures are private, and as confidential as the interviews. "
    "To pool with other sites, send what `vacore summary` writes."
)


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """On a terminal only, so that logs and pipes stay clean."""
    if not sys.stderr.isatty():
        yield silent
        return
    with click.progressbar(length=100, file=sys.stderr, show_eta=False, width=24) as bar:

        def show(share: float, step: str) -> None:
            bar.label = f"{step:44.44}"
            bar.update(round(100 * share) - bar.pos)
            bar.render_progress()

        yield show
        show(1, "Done")


def remark(label: str, messages: Iterable[str]) -> None:
    told = click.get_current_context().meta.setdefault("told", set())
    for message in messages:
        if message not in told:
            told.add(message)
            click.echo(f"{label}: {message}", err=True)


def _inputs(spare: Collection[str]) -> list[Path]:
    """Every file that the running command was given to read."""
    given = [
        str(value).rpartition("=")[2] if name == "correlation" else value
        for name, values in click.get_current_context().params.items()
        if name not in ("out", *spare)
        for value in (values if isinstance(values, tuple) else [values])
        if isinstance(value, Path) or (value and name in ("known_causes", "csmf", "correlation"))
    ]
    return [Path(value) for value in given if os.path.isfile(value)]


def is_input(path: Path, spare: Collection[str] = ()) -> bool:
    return os.path.isfile(path) and any(map(path.samefile, _inputs(spare)))


def beside_inputs(path: Path, spare: Collection[str] = ()) -> Path:
    """The path, numbered if it is that of an input."""
    numbered = (path.with_stem(f"{path.stem}-{number}") for number in count(2))
    return next(free for free in chain([path], numbered) if not is_input(free, spare))


def write(files: dict[Path, bytes], may_replace: Collection[str] = ()) -> None:
    """No input is ever written over, but for those of the options in `may_replace`."""
    for path in files:
        if is_input(path, may_replace):
            raise InputError(
                f"{path} is one of this command's inputs, and would be lost. Choose another --out."
            )
    write_files(files)


def write_folder(folder: Path, files: dict[str, bytes], may_replace: Collection[str] = ()) -> None:
    placed = {beside_inputs(folder / name, may_replace): data for name, data in files.items()}
    write_files(placed)
    click.echo(f"Wrote {', '.join(path.name for path in placed)} to {folder}")
