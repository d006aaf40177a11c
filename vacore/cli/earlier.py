"""A project that is already in the folder that a command writes to."""

import zipfile
import zlib
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from vacore.cli.terminal import remark
from vacore.curation.decisions import Decisions
from vacore.curation.project import Project, has_decisions, open_project
from vacore.digests import digest
from vacore.errors import plural
from vacore.io.tables.source import refusing_damage
from vacore.model import Probbase


@dataclass(frozen=True)
class EarlierWork:
    decisions: Decisions = field(default_factory=Decisions)  # to carry on with
    aside: dict[str, bytes] = field(default_factory=dict)  # the old file, by its new name
    is_damaged: bool = False

    def tell(self, out: Path) -> None:
        told = f"The project in {out}"
        if count := self.decisions.count:
            remark("Note", [f"{told} had {plural(count, 'decision')}, which this one keeps."])
        for name in self.aside:
            if self.is_damaged:
                lost = "Any decisions in it were not carried over."
                remark("Warning", [f"{told} cannot be read. It is now {name}. {lost}"])
            else:
                moved = (
                    f"{told} had decisions on other deaths, or on another table. It is now {name}, "
                    "and they were not carried over. For the same table, --carry-decisions would "
                    "have kept them."
                )
                remark("Note", [moved])


def earlier_work(out: Path, probbase: Probbase, belongs: Callable[[Project], bool]) -> EarlierWork:
    """Its decisions, if it is of this study. Any other that may hold some is kept as a file."""
    if not has_decisions(path := out / "project.vacore"):
        return damaged_work(out)
    old = open_project(path)
    if old.review.probbase.digest == probbase.digest and belongs(old):
        return EarlierWork(old.decisions)
    return EarlierWork(aside=_copy(path))


def damaged_work(out: Path) -> EarlierWork:
    """A project whose decisions cannot be read may still be mended, so it is kept as a file."""
    if not (path := out / "project.vacore").is_file():
        return EarlierWork()
    damage = (OSError, EOFError, KeyError, RuntimeError, ValueError, zipfile.BadZipFile, zlib.error)
    with suppress(*damage), zipfile.ZipFile(path) as archive:
        archive.read("decisions.json")
        return EarlierWork()
    return EarlierWork(aside=_copy(path), is_damaged=True)


def _copy(path: Path) -> dict[str, bytes]:
    with refusing_damage(str(path), "a Probbase Review project"):
        saved = path.read_bytes()
    return {f"project-{digest(saved)[:8]}.vacore": saved}
