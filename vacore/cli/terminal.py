"""What commands show as they work and write."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

import click

from vacore.io.tables.writing import write_files
from vacore.progress import Progress, silent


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
    for message in messages:
        click.echo(f"{label}: {message}", err=True)


def write_folder(folder: Path, files: dict[str, bytes]) -> None:
    write_files({folder / name: data for name, data in files.items()})
    click.echo(f"Wrote {', '.join(files)} to {folder}")
