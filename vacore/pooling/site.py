"""What pooling needs of one site, from its summary or from its project."""

import io
import zipfile
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from vacore.constants import Constants
from vacore.curation.decisions import Decisions
from vacore.curation.project import Project, open_for_pooling
from vacore.digests import digest
from vacore.errors import InputError, require_type
from vacore.findings.result import Review
from vacore.io.tables.source import Readable, Upload, as_source, name_of, read_whole
from vacore.model import Probbase
from vacore.model.names import key
from vacore.pooling.summary import ABOUT, RATES, Summary, open_summary, summary_of
from vacore.study.settings import RECOMMENDED

Sent = Summary | Project


@dataclass(frozen=True, eq=False)
class Site:
    """Arrays are (s, r) in the order of its own table, and NaN where it does not tell."""

    probbase: Probbase
    deaths: int
    distance: float
    answered: np.ndarray
    rate: np.ndarray
    level: np.ndarray
    if_right: np.ndarray
    usual: np.ndarray
    judges: np.ndarray  # whether it has enough deaths of the cause, and reviewed the entry
    clarity: np.ndarray  # (r,)
    fractions: np.ndarray  # (r,)
    present: np.ndarray  # (r,)
    review: Review | None = None  # if it sent a project
    decisions: Decisions = field(default_factory=Decisions)


def open_sent(source: Readable) -> Sent:
    """By its contents, whatever its name."""
    upload = Upload(name_of(source := as_source(source)), data := read_whole(source))
    with suppress(zipfile.BadZipFile), zipfile.ZipFile(io.BytesIO(data)) as archive:
        if ABOUT in archive.namelist():
            return open_summary(upload)
    return open_for_pooling(upload)


def named(sent: Sequence[Sent] | Mapping[str, Sent], stems: Sequence[str] = ()) -> dict[str, Sent]:
    """A summary has its name. A project takes the first kind of name that tells all apart."""
    if isinstance(sent, Mapping):
        return dict(sent)
    kinds = []
    for i, one in enumerate(sent):
        if isinstance(one, Summary):
            kinds.append([*[one.site] * 3, f"{i + 1}. {one.site}"])
            continue
        require_type(one, Project, "open_summary or open_project")
        groups = ", ".join(g for names in one.review.settings.only.values() for g in names)
        file, stem = one.review.interviews_name, stems[i] if stems else ""
        kinds.append([groups, stem, file, f"{i + 1}. {stem or file}"])
    apart = (names for names in zip(*kinds, strict=True) if len(set(names) - {""}) == len(sent))
    return dict(zip(next(apart, ()), sent, strict=True))


def site_of(name: str, sent: Sent) -> Site:
    if isinstance(sent, Summary):
        return _of_summary(sent)
    require_type(sent, Project, "open_summary or open_project")
    review = sent.review
    if not review.has_deaths:
        raise InputError(f"{name} holds a table and no review. Ask that site for a summary.")
    if not review.has_levels:
        raise InputError(
            f"{name} was saved by an earlier release, which did not measure the questions' "
            "levels. Ask that site to load its interviews, review again, and send a summary."
        )
    if review.is_pooled:
        raise InputError(f"{name} is itself pooled. Give its sites' own summaries instead.")
    if review.settings.method != RECOMMENDED:
        raise InputError(
            f"{name} was made with one of the paper's searches, which weigh no evidence. Ask "
            "that site to send a summary."
        )
    own, used, fractions = review.table, review.account.used, review.fractions
    judges = own.present | _is_large(own.deaths, used, review.distance) & (not review.known_deaths)
    return Site(
        review.probbase,
        used,
        review.distance,
        own.answered,
        own.yes / (own.answered + 1e-12),
        own.level,
        own.if_right,
        own.usual,
        judges & own.reviewed & ~np.isnan(own.yes),
        # Projects of earlier releases do not hold the clarity, so each share counts as a death.
        fractions.reindex(columns=["clarity"]).fillna(1).to_numpy()[:, 0],
        fractions["in_use"].to_numpy(),
        fractions["present"].to_numpy(),
        review,
        sent.decisions,
    )


def _is_large(deaths: np.ndarray, used: int, distance: float) -> np.ndarray:
    """A few deaths count too, unless a distant table may have wrongly counted them all."""
    return deaths > distance * Constants().most_wrongly_counted(used)


def _of_summary(summary: Summary) -> Site:
    table, rows, causes = summary.probbase, summary.entries, summary.causes
    figures = np.full((1 + len(RATES), *table.values.shape), np.nan)
    k, j = table.locate(list(zip(rows["question"], rows["cause"], strict=True)))
    figures[:, k, j] = rows[["answered", *RATES]].to_numpy(float).T
    answered, (rate, level, if_right, usual) = figures[0], figures[1:] / 100
    # An expected rate that rounds as the table's own value does is taken for that value.
    level = np.where(np.abs(level - table.values) > 0.005 + 1e-9, level, table.values)
    deaths, clarity = causes[["deaths", "clarity"]].to_numpy(float, na_value=np.nan).T
    present = causes["present"].to_numpy(bool)
    judges = (present | _is_large(deaths, summary.deaths, summary.distance)) & ~np.isnan(rate)
    return Site(
        table,
        summary.deaths,
        summary.distance,
        answered,
        rate,
        level,
        if_right,
        usual,
        judges,
        np.nan_to_num(clarity / 100, nan=1),
        np.nan_to_num(deaths) / summary.deaths,
        present,
    )


def identity(sent: Sent) -> str:
    """The same for two copies of one summary."""
    if isinstance(sent, Summary):
        return digest(sent.deaths, sent.entries[["answered", "seen"]].to_numpy(int))
    return sent.review.account.fingerprint


def share_deaths(*pair: Sent) -> bool:
    """Parts of one file are apart only if some column's groups keep them so."""
    reviews = [one.review for one in pair if isinstance(one, Project)]
    if len(reviews) == 1:
        pair = tuple(o if isinstance(o, Summary) else summary_of(o.review, "") for o in pair)
    if identity(pair[0]) == identity(pair[1]):
        return True
    if len(reviews) < 2:
        return False
    ours, theirs = (
        {key(by): set(map(key, g)) for by, g in r.settings.only.items()} for r in reviews
    )
    apart = any(not ours[by] & theirs[by] for by in ours.keys() & theirs.keys())
    return reviews[0].interviews_digest == reviews[1].interviews_digest and not apart
