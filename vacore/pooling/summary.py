"""The summary that a site sends for pooling: a zip of plain CSV and JSON files."""

import io
import json
import os
import zipfile
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from vacore.attribution.attribution import attribute
from vacore.curation.disclosure import public_view, to_fives
from vacore.errors import InputError, require_type
from vacore.findings.result import Review
from vacore.findings.review import findings
from vacore.io.probbases.export import stays_graded
from vacore.io.probbases.reading import EXPECTATION, parse_probbase
from vacore.io.saved import saved_zip
from vacore.io.tables.source import Readable, as_source, name_of
from vacore.io.tables.table import from_rows
from vacore.io.tables.writing import as_path, csv_bytes, write_files
from vacore.model import Interviews, Probbase
from vacore.model.names import unguard
from vacore.progress import Progress, part, silent
from vacore.study.settings import Settings
from vacore.study.study import prepare

FORMAT, VERSION, ABOUT = "probbase-review-summary", 1, "summary.json"
FEWEST_DEATHS = 100
RATES = ["seen", "expected", "if_right", "usual"]
# The choices that say which deaths and answers count. No other reaches a summary's review.
_CHOICES = (
    "gaps", "checks", "screen", "trusted", "keep_repeats", "by", "blank_group_faults", "only",
    "without_questions", "without_causes", "hiv", "malaria", "covid",
)  # fmt: skip
_HOLDS = (
    "causes.csv has each cause with at least 20 deaths, to the nearest five. entries.csv has its "
    "answers in whole percentages: seen, expected from the table and the reporting level, "
    "if_right by simulation, and usual at those ages. Answers that fewer than five deaths gave are "
    "left out. probbase.csv is the table that was reviewed."
)


@dataclass(frozen=True, eq=False)
class Summary:
    site: str
    probbase: Probbase
    deaths: int  # to the nearest five
    distance: float
    causes: pd.DataFrame  # `cause`, `cause_name`, `deaths`, `clarity` in percent, and `present`
    entries: pd.DataFrame  # `question`, `cause`, `answered`, and the RATES in percent

    def members(self) -> dict[str, bytes]:
        """All that the file holds."""
        table, scale = self.probbase, self.probbase.scale
        graded = scale if scale and stays_graded(table, numeric=False) else None
        about = {
            "format": FORMAT,
            "version": VERSION,
            "holds": _HOLDS,
            "site": self.site,
            "deaths": self.deaths,
            "distance": self.distance,
            "grade_scale": graded and graded.name,
        }
        beside = {
            "question": table.questions,
            "wording": table.question_labels,
            "subst": np.where(table.refers_to_no, "N", "Y"),
        }
        cells = pd.DataFrame(graded.letters(table.values) if graded else table.values)
        cells = pd.concat([pd.DataFrame(beside), cells.set_axis(table.causes, axis=1)], axis=1)
        return {
            ABOUT: json.dumps(about, indent=1, ensure_ascii=False).encode(),
            "causes.csv": csv_bytes(self.causes),
            "entries.csv": csv_bytes(self.entries),
            "probbase.csv": csv_bytes(cells),
        }


def summarise(
    probbase: Probbase,
    interviews: Interviews,
    site: str,
    settings: Settings | None = None,
    *,
    progress: Progress = silent,
) -> Summary:
    """It makes a review of its own, with no known causes, strata or held entries."""
    require_type(probbase, Probbase, "read_probbase")
    probbase.require_complete()
    if not (site := " ".join(str(site).split())):
        raise InputError("A summary needs the name that other sites will see. Give one (--site).")
    plain = Settings(**{name: getattr(settings or Settings(), name) for name in _CHOICES})
    study = prepare(probbase, interviews, plain, part(progress, 0, 0.2))
    if len(study.answers) < FEWEST_DEATHS:
        raise InputError(
            f"{interviews.name}: a summary needs {FEWEST_DEATHS} deaths, and there are only "
            f"{len(study.answers)} to use. With fewer, it would tell too much about each. Add "
            "other years' interviews."
        )
    review = findings(attribute(study, part(progress, 0.2, 0.6)), part(progress, 0.6, 1))
    return summary_of(review, site)


def summary_of(review: Review, site: str) -> Summary:
    view = public_view(review)
    table, probbase = view.table, review.probbase
    k, j = np.nonzero(table.reviewed & ~np.isnan(table.yes))
    rates = (table.rate, table.level, table.if_right, table.usual)
    entries = {
        "question": np.array(probbase.questions)[k],
        "cause": np.array(probbase.causes)[j],
        "answered": table.answered[k, j].astype(int),
    }
    entries |= {name: _percent(rate[k, j]) for name, rate in zip(RATES, rates, strict=True)}
    causes = view.fractions[["cause", "cause_name"]].assign(
        deaths=pd.array(np.fmax.reduce(table.deaths), "Int64"),
        clarity=(100 * view.fractions["clarity"]).round().astype("Int64"),
        present=view.fractions["present"],
    )
    deaths = int(to_fives(np.array(view.account.used)))
    return Summary(site, probbase, deaths, view.distance, causes, pd.DataFrame(entries))


def _percent(rates: np.ndarray) -> np.ndarray:
    return np.nan_to_num(100 * rates).round().astype(int)


def summary_bytes(summary: Summary) -> bytes:
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        for name, data in summary.members().items():
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)  # and no date
    return out.getvalue()


def save_summary(summary: Summary, path: str | os.PathLike[str]) -> None:
    require_type(summary, Summary, "summarise")
    write_files({as_path(path): summary_bytes(summary)})


def open_summary(source: Readable) -> Summary:
    name = name_of(source := as_source(source))
    with saved_zip(source, "a site's summary") as archive:
        about = json.loads(archive.read(ABOUT))
        if about["format"] != FORMAT or about["version"] != VERSION:
            raise InputError(
                f"{name}: saved in a format that this version does not know. Update Probbase "
                "Review."
            )
        causes, entries, cells = (
            pd.read_csv(archive.open(f"{member}.csv"), dtype=str, keep_default_na=False)
            for member in ("causes", "entries", "probbase")
        )
        return _summary_from(name, about, causes.map(unguard), entries, cells)


def _summary_from(
    name: str, about: dict, causes: pd.DataFrame, entries: pd.DataFrame, cells: pd.DataFrame
) -> Summary:
    site, texts = str(about["site"]), ["question", "wording"]
    rows = [
        list(map(unguard, cells)),
        *cells.assign(**cells[texts].map(unguard)).to_numpy().tolist(),
    ]
    table = from_rows(f"the table of {site}", rows, EXPECTATION, 0)
    table_read = parse_probbase(table, about["grade_scale"], False, False, (), rows[0][3:])
    probbase = replace(table_read, cause_labels=list(causes["cause_name"]))
    figures = entries[["answered", *RATES]].astype(int)
    counts = causes[["deaths", "clarity"]].replace("", None).astype("Int64")
    is_sound = list(causes["cause"]) == list(probbase.causes) and int(about["deaths"]) > 0
    is_sound &= (figures >= 0).all(axis=None) and (figures[RATES] <= 100).all(axis=None)
    if not (is_sound and 0 <= float(about["distance"]) <= 1):
        raise InputError(f"{name} was changed or damaged. Ask the site to send it again.")
    entries = entries[["question", "cause"]].map(unguard).join(figures)
    causes = causes.assign(**counts, present=causes["present"].str.lower() == "true")
    return Summary(site, probbase, int(about["deaths"]), float(about["distance"]), causes, entries)
