"""The project file: a zip of JSON and Parquet. It is private, as its read-me says."""

import io
import json
import os
import zipfile
from contextlib import suppress
from dataclasses import asdict, dataclass, field, fields, replace
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from vacore import limits
from vacore.constants import FEWEST_SHOWN
from vacore.curation.decision import Decision
from vacore.curation.decisions import ByDecision, Decisions
from vacore.errors import InputError, require_type
from vacore.findings.result import Review
from vacore.findings.table import COLUMNS
from vacore.io.probbases.export import layout_of
from vacore.io.probbases.reading import EXPECTATION, parse_probbase
from vacore.io.saved import saved_zip
from vacore.io.tables.source import Readable, as_source, name_of
from vacore.io.tables.table import from_rows
from vacore.io.tables.writing import as_path, write_files
from vacore.legacy.interviews import had_digest
from vacore.legacy.projects import FORMAT_VERSION, migrated
from vacore.model import Blocks, CauseFractions, Interviews, Probbase
from vacore.model.known import KnownCauses, UnsavedCauses
from vacore.notices import Beware, Caution, Fault, FaultKind, caution, saved_caution
from vacore.study.cohort import Account
from vacore.study.settings import Settings
from vacore.version import __version__

_FORMAT = "probbase-review-project"
_FIRST_PRIVATE = 5  # earlier formats were said to be fit to send
PRIVATE = (
    "A project is as confidential as the interviews. It holds no interview, ID or single death's "
    "cause, but it has exact totals, names and notes, from which something of a single death can "
    "be worked out. Do not pass it on. To pool with other sites, send a summary."
)
_ROWS_AT_ONCE = 50_000  # the writer holds a copy of so many, and strata have far more
_TABLES = ("entries", "questions", "fractions", "strata", "sites", "site_levels")


@dataclass(frozen=True, eq=False)
class Project:
    review: Review
    decisions: Decisions = field(default_factory=Decisions)
    warnings: tuple[Caution, ...] = ()  # about the file that it was opened from

    def was_made_from(self, interviews: Interviews) -> bool:
        """Adding a column of known causes does not make them other interviews."""
        same_answers = interviews.answers_digest == self.review.answers_digest
        return same_answers or had_digest(interviews, self.review.interviews_digest)

    def is_study_of(self, interviews: Interviews, settings: Settings) -> bool:
        """Decisions belong to the deaths that they were made on."""
        return self.review.settings.only == settings.only and self.was_made_from(interviews)


def save_project(project: Project, path: str | os.PathLike[str]) -> None:
    require_type(project, Project, "Project")
    write_files({as_path(path): project_bytes(project)})


def project_bytes(project: Project, packed_review: bytes | None = None) -> bytes:
    """Pass `pack_review`'s result to save often: only the decisions are then written anew."""
    out = io.BytesIO(packed_review or pack_review(project.review))
    with zipfile.ZipFile(out, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        steps = [[vars(decision) for decision in step] for step in project.decisions.steps]
        archive.writestr("decisions.json", json.dumps(steps))
    return out.getvalue()


def pack_review(review: Review) -> bytes:
    about = {
        "format": _FORMAT,
        "version": FORMAT_VERSION,
        "written_by": __version__,
        "probbase": _probbase_json(review.probbase),
        "settings": _settings_json(review.settings),
        "by_decision": [c for c in review.settings.without_causes if isinstance(c, ByDecision)],
        "interviews": {
            "name": review.interviews_name,
            "digest": review.interviews_digest,
            "answers": review.answers_digest,
        },
        "account": asdict(review.account),
        "blocks": asdict(review.blocks),
        "faults": [asdict(fault) for fault in review.faults],
        "warnings": [[getattr(text, "kind", Beware.OTHER).name, text] for text in review.warnings],
        "notes": review.notes,
        "known_deaths": review.known_deaths,
        "distance": review.distance,
        "has_levels": review.has_levels,
        "is_simulated": review.is_simulated,
        "is_blurred": review.is_blurred,
        "curve_values": review.curve_values.tolist(),
    }
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("project.json", json.dumps(about))
        archive.writestr("PRIVATE.txt", PRIVATE + "\n")
        tables = {name: getattr(review, name) for name in _TABLES}
        tables["strata"] = _without_the_smallest(review.strata)
        # The other entries' curves would be most of the file.
        kept = (review.table.finding | review.table.flagged)[:, :, None]
        tables["curves"] = pd.DataFrame({"misfit": (review.curves * kept).ravel()})
        for name, table in tables.items():
            packed = table.to_parquet(compression="zstd", row_group_size=_ROWS_AT_ONCE)
            archive.writestr(f"{name}.parquet", packed, zipfile.ZIP_STORED)
    return out.getvalue()


def _without_the_smallest(strata: pd.DataFrame) -> pd.DataFrame:
    """A stratum of one death would be that death's interview."""
    if strata.empty:
        return strata
    deaths = strata.groupby(["stratum", "cause"])["deaths"].max().groupby("stratum").sum()
    kept = strata["stratum"].isin(deaths.index[deaths > FEWEST_SHOWN - 0.5])
    return strata if kept.all() else strata[kept]


def decisions_from(saved: bytes) -> Decisions:
    return Decisions(tuple(tuple(Decision(**d) for d in step) for step in json.loads(saved)))


def open_project(source: Readable) -> Project:
    return _open(source, with_curves=True)


def open_for_pooling(source: Readable) -> Project:
    """Without the curves, which take as long as all the rest."""
    return _open(source, with_curves=False)


def has_decisions(path: Path) -> bool:
    with suppress(OSError, KeyError, zipfile.BadZipFile), zipfile.ZipFile(path) as archive:
        return archive.getinfo("decisions.json").file_size > len("[]")
    return False


def _open(source: Readable, with_curves: bool) -> Project:
    name = name_of(source := as_source(source))
    with saved_zip(source, "a Probbase Review project") as archive:
        about = json.loads(archive.read("project.json"))
        if about["format"] != _FORMAT or about["version"] not in range(1, FORMAT_VERSION + 1):
            raise InputError(
                f"{name}: saved in a format that this version does not know. Update Probbase "
                "Review."
            )
        try:
            project = _unpack(archive, about, with_curves)
        except InputError as error:
            raise InputError(f"{name} is damaged; use another copy. {error}") from None
    if about["version"] >= _FIRST_PRIVATE:
        return project
    return replace(project, warnings=(caution(Beware.UNSAFE, name=name),))


def _table(archive: zipfile.ZipFile, name: str) -> pd.DataFrame:
    import pyarrow.parquet

    file = pyarrow.parquet.ParquetFile(pa.BufferReader(archive.read(f"{name}.parquet")))
    cells = file.metadata.num_rows * file.metadata.num_columns
    limits.check(name, cells, 2 * limits.LOADED_CELLS, "cells")
    return file.read(use_threads=False).to_pandas()


def _unpack(archive: zipfile.ZipFile, about: dict[str, Any], with_curves: bool) -> Project:
    names = _TABLES if about["version"] > 2 else _TABLES[:4]
    about, tables = migrated(about, {name: _table(archive, name) for name in names})
    probbase = _probbase_from(json.dumps(about["probbase"]))
    grid = np.array(about["curve_values"], dtype=float)
    curves = np.broadcast_to(np.float32(0), probbase.values.size * len(grid))
    if with_curves:
        curves = _table(archive, "curves")["misfit"].to_numpy(np.float32)
    decisions, settings = decisions_from(archive.read("decisions.json")), about["settings"]
    # Earlier formats do not say, so there any cause that was ever excluded counts as such.
    ever = [d.cause for step in decisions.steps for d in step if d.action in ("exclude", "lower")]
    decided = about.get("by_decision", ever)
    without = [ByDecision(c) if c in decided else c for c in settings["without_causes"]]
    review = Review(
        probbase=probbase,
        settings=settings_from(settings | {"without_causes": without}),
        answers_digest=str(about["interviews"].get("answers", "")),
        interviews_name=str(about["interviews"]["name"]),
        interviews_digest=str(about["interviews"]["digest"]),
        account=Account(**about["account"]),
        blocks=Blocks(**about["blocks"]),
        faults=tuple(
            Fault(**fault | {"kind": FaultKind(fault["kind"])}) for fault in about["faults"]
        ),
        warnings=tuple(saved_caution(kind, str(text)) for kind, text in about["warnings"]),
        notes=tuple(map(str, about["notes"])),
        known_deaths=int(about["known_deaths"]),
        distance=float(about["distance"]),
        has_levels=bool(about["has_levels"]),
        is_simulated=bool(about.get("is_simulated")),
        is_blurred=bool(about["is_blurred"]),
        curve_values=grid,
        curves=curves.reshape(*probbase.values.shape, len(grid)),
        **tables,
    )
    probbase.locate([*decisions.latest, *((probbase.questions[0], c) for c in decisions.on_causes)])
    current = review.entries[COLUMNS]["current"].sort_index()
    if not np.array_equal(current, probbase.values.ravel(), equal_nan=True):
        raise InputError("Its results are not those of its probbase.")
    return Project(review, decisions)


def _probbase_json(probbase: Probbase) -> dict[str, Any]:
    """The file's cells and how they were read, so that exports keep the original layout."""
    layout = layout_of(probbase)
    return {
        "name": probbase.name,
        "cells": layout.cells.tolist(),
        "header_row": layout.header_row,
        "delimiter": layout.delimiter,
        "grade_scale": probbase.scale.name if probbase.scale else None,
        "percent": layout.percent,
        "transposed": layout.transposed,
        "values": probbase.values.tolist(),
        "cause_labels": probbase.cause_labels,
        "questions": probbase.questions,
        "causes": probbase.causes,
    }


@lru_cache(maxsize=2)  # sites mostly share a table
def _probbase_from(text: str) -> Probbase:
    saved = json.loads(text)
    table = from_rows(str(saved["name"]), saved["cells"], EXPECTATION, saved["header_row"])
    table = replace(table, delimiter=saved["delimiter"])
    # The causes are named, because later releases tell them from other columns differently.
    reading = saved["grade_scale"], saved["percent"], saved["transposed"]
    probbase = parse_probbase(
        table, *reading, columns=saved["questions" if saved["transposed"] else "causes"]
    )
    return replace(probbase, values=saved["values"], cause_labels=saved["cause_labels"])


def _settings_json(settings: Settings) -> dict[str, Any]:
    saved = {item.name: getattr(settings, item.name) for item in fields(settings)}
    if fractions := settings.fractions:
        saved["fractions"] = vars(fractions) | {"values": fractions.values.tolist()}
    if isinstance(known := settings.known_causes, KnownCauses | UnsavedCauses):
        saved["known_causes"] = {"name": known.name, "digest": known.digest}
    if not settings.is_source_stated:
        del saved["known_source"]
    return saved | {
        "algorithm": settings.algorithm if isinstance(settings.algorithm, str) else None,
        "blocks": asdict(settings.blocks) if settings.blocks else None,
        "fixed": [[*entry, value] for entry, value in settings.fixed.items()],
    }


def settings_from(saved: dict[str, Any]) -> Settings:
    rebuilt: dict[str, Any] = {
        "algorithm": saved["algorithm"] or _unsaved_algorithm,
        "fractions": CauseFractions(**saved["fractions"]) if saved["fractions"] else None,
        "blocks": Blocks(**saved["blocks"]) if saved["blocks"] else None,
        "fixed": {(question, cause): value for question, cause, value in saved["fixed"]},
    }
    if isinstance(saved.get("known_causes"), dict):
        rebuilt["known_causes"] = UnsavedCauses(**saved["known_causes"])
    return Settings(**saved | rebuilt)


def _unsaved_algorithm(answers: np.ndarray, q: np.ndarray) -> np.ndarray:
    raise InputError(
        "A project file cannot hold your own algorithm. Pass it again, or choose a built-in one."
    )
