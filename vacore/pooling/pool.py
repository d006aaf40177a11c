"""Pooling each entry's departure from its own site's level, with a random-effects estimate.

The result is a `Review`, so it goes to the same desk, workbook, project, report and export.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import ndtr

from vacore.constants import Constants
from vacore.curation.decisions import Decision
from vacore.curation.project import Project
from vacore.digests import digest
from vacore.errors import require_type, some
from vacore.findings.entries import COLUMNS, entry_names
from vacore.findings.layers import changes_grade, discoveries, net_of_level, row_scales
from vacore.findings.result import Review
from vacore.model import Blocks, Probbase
from vacore.model.angles import angle, probability
from vacore.model.demography import defining
from vacore.model.who.cause_names import kind_of
from vacore.notices import REASONS, Beware, Reason, caution
from vacore.pooling.sites import Sites, common_table, lined_up, named, require_poolable
from vacore.study.cohort import Account
from vacore.study.settings import Settings

_APART = 0.2  # an angle: a level this far from the other sites' marks a site out


@dataclass(frozen=True, eq=False)
class Estimate:
    """Arrays are (s, r), but for the sites' own errors."""

    departure: np.ndarray
    error: np.ndarray
    own_errors: np.ndarray  # (sites, s, r); infinite where a site cannot judge

    @classmethod
    def of(cls, departures: np.ndarray, variances: np.ndarray) -> "Estimate":
        """DerSimonian and Laird's. A few sites tell little of one entry's spread between sites,
        so that is estimated from the whole table.
        """
        weights = 1 / variances
        total = weights.sum(axis=0) + 1e-12
        fixed = (weights * departures).sum(axis=0) / total
        excess = (weights * (departures - fixed) ** 2).sum(axis=0) - (
            (weights > 0).sum(axis=0) - 1
        ).clip(0)
        scale = total - (weights**2).sum(axis=0) / total + 1e-9
        between = max(excess.sum() / scale.sum(), 0)
        weights = 1 / (variances + between)
        total = weights.sum(axis=0) + 1e-12
        return cls((weights * departures).sum(axis=0) / total, total**-0.5, np.sqrt(variances))


def pool(
    projects: Sequence[Project] | Mapping[str, Project], probbase: Probbase | None = None
) -> Review:
    """The findings on which two sites or more agree. A mapping names the sites.

    They are stated against `probbase`, or else against the table that most of the sites used.
    """
    if probbase is not None:
        require_type(probbase, Probbase, "read_probbase")
    require_poolable(projects := named(projects))
    table, differing = common_table(projects, probbase)
    sites, settings, c = lined_up(projects, table), Settings(), Constants()
    # No site's review is exactly right, so none is worth more than so many deaths.
    with np.errstate(divide="ignore"):
        found = Estimate.of(sites.departure, (1 / sites.answered + 1 / c.near_most_deaths) / 4)
    own_z, z = sites.departure / found.own_errors, found.departure / found.error
    judges, answered = (sites.answered > 0).sum(axis=0), sites.answered.sum(axis=0)
    level = (sites.level * (sites.answered > 0)).sum(axis=0) / np.maximum(judges, 1)
    level = np.where((judges > 0) & ~np.isclose(level, table.values), level, table.values)
    kinds = np.array([kind_of(cause) for cause in table.causes])
    least = c.least_raise * row_scales(table.values, level, answered, kinds)

    def net(departure: np.ndarray) -> np.ndarray:
        return net_of_level(table.values, level, probability(angle(level) + departure), least)

    reach = settings.significant * found.error
    value, low, high = (net(found.departure + side * reach) for side in (0, -1, 1))
    differ = (own_z.max(axis=0) > settings.significant) & (
        own_z.min(axis=0) < -settings.significant
    )
    agreeing = (sites.departure * (sites.answered > 0) * np.sign(z) > c.least_departure).sum(axis=0)
    finding = discoveries(z, judges > 1, settings.certainty) & (agreeing > 1) & ~differ
    finding &= (np.abs(found.departure) > c.least_departure) & changes_grade(table, value)
    reasons = np.select(
        [finding, judges < 2, differ],
        [Reason.NONE, Reason.FEW_SITES, Reason.SITES_DIFFER],
        Reason.UNCLEAR,
    )
    figures = {
        **dict.fromkeys(["suggested", "proposed"], np.where(judges > 1, value, table.values)),
        **dict.fromkeys(["low", "proposed_low"], np.where(judges > 1, low, 0)),
        **dict.fromkeys(["high", "proposed_high"], np.where(judges > 1, high, 1)),
        **dict.fromkeys(["deaths", "answered"], np.where(judges > 0, answered, np.nan)),
        **dict.fromkeys(["priority", "worth"], z * found.departure * finding),
        "departure": z,
        "chance_wrong": ndtr(np.abs(z)),
        "finding": finding,
        "present": judges > 0,
        "status": np.where(finding, "flagged", "inconclusive"),
        "reason": np.array([REASONS[reason] for reason in Reason], object)[reasons],
    }
    reviews = [project.review for project in projects.values()]
    deaths = [review.account.used for review in reviews]
    sizes = (f"{name} {count:,}" for name, count in zip(projects, deaths, strict=True))
    notes = [f"Deaths by site: {'; '.join(sizes)}."]
    notes.append(f"The findings are stated against {table.name}.")
    if differing:
        notes.append(f"The table of {some(differing, 10)} has some other values than that.")
    return Review(
        probbase=table,
        settings=settings,
        interviews_name=f"the projects of {len(projects)} sites",
        interviews_digest=digest(sorted(review.account.fingerprint for review in reviews)),
        account=Account(sum(deaths), sum(deaths), {}, 0, 0, None),
        entries=_entries(table, figures),
        questions=reviews[0].questions.head(0),
        fractions=_fractions(table, reviews),
        blocks=Blocks(table.questions, ["1"] * len(table.questions), "not used in pooling"),
        faults=(),
        warnings=(caution(Beware.POOLED),) * (table.prior is not None),
        curve_values=np.array([0.0, 1.0]),
        curves=np.zeros((*table.values.shape, 2), dtype=np.float32),
        notes=tuple(notes),
        sites=_site_table(
            projects,
            sites,
            finding | differ,
            [
                net(sites.departure + side * settings.significant * found.own_errors.clip(max=2))
                for side in (0, -1, 1)
            ],
        ),
        site_levels=_site_levels(table, sites),
    )


def _entries(table: Probbase, figures: dict[str, np.ndarray]) -> pd.DataFrame:
    figures = figures | dict.fromkeys(["current", "level"], table.values)
    unused = {"impact": 0.0, "heeded": 0.0, "second_opinion": "", "other_fractions": ""}
    unused |= dict.fromkeys(["hallmark", "whole_question"], False)
    frame = pd.DataFrame(
        entry_names(table) | {name: values.ravel() for name, values in figures.items()} | unused
    )
    return frame.reindex(columns=COLUMNS).sort_values("priority", ascending=False, kind="stable")


def _fractions(table: Probbase, reviews: list[Review]) -> pd.DataFrame:
    """The sites' own, weighted by their deaths."""
    theirs = [r.fractions.iloc[r.probbase.find_causes(table.causes)] for r in reviews]
    shares = np.average(
        [f["in_use"] for f in theirs], axis=0, weights=[r.account.used for r in reviews]
    )
    return pd.DataFrame({"cause": table.causes, "cause_name": table.cause_labels}).assign(
        in_use=shares,
        suggested=shares,
        low=np.nan,
        high=np.nan,
        present=np.any([f["present"] for f in theirs], axis=0),
        counted=np.nan,
    )


def _site_table(
    projects: Mapping[str, Project], sites: Sites, shown: np.ndarray, values: list[np.ndarray]
) -> pd.DataFrame:
    """For the `shown` entries: each site's own value with its range, and what its expert did."""
    decided: dict[tuple[int, int], Decision] = {}
    for at, project in enumerate(projects.values()):
        latest, own = project.decisions.latest, project.review.probbase
        k, j = own.locate(list(latest))
        places = ((at, index) for index in (k * len(own.causes) + j).tolist())
        decided |= dict(zip(places, latest.values(), strict=True))
    has_decided = np.zeros((len(projects), shown.size), dtype=bool)
    has_decided[[at for at, _ in decided], [index for _, index in decided]] = True
    has_decided = np.take_along_axis(has_decided, sites.index.reshape(len(projects), -1), axis=1)
    where = np.nonzero(((sites.answered > 0) | has_decided.reshape(sites.index.shape)) & shown)
    made = [
        decided.get(place)
        for place in zip(where[0].tolist(), sites.index[where].tolist(), strict=True)
    ]
    judged = np.where(sites.answered[where] > 0, 1, np.nan)
    return pd.DataFrame(
        {
            "entry": where[1] * shown.shape[1] + where[2],
            "site": pd.Series(np.array(sites.names)[where[0]], dtype="str"),
            **{
                name: judged * v[where]
                for name, v in zip(("value", "low", "high"), values, strict=True)
            },
            "answered": judged * sites.answered[where].round(),
            "decision": pd.Series([d.action if d else "" for d in made], dtype="str"),
            "decided_value": pd.Series([d and d.value for d in made], dtype=float),
        }
    )


def _site_levels(table: Probbase, sites: Sites) -> pd.DataFrame:
    """Each question's rate at each site, and whether that marks the site out from the others."""
    expected, observed = sites.rates.transpose(2, 0, 1)
    shifts = angle(observed) - angle(expected)
    gaps = np.abs(shifts[:, None] - shifts)
    gaps[np.diag_indices(len(gaps))] = np.nan
    nearest = np.where(np.isnan(gaps), np.inf, gaps).min(axis=1)
    site, k = np.divmod(np.arange(shifts.size), len(table.questions))
    return pd.DataFrame(
        {
            "site": np.array(sites.names)[site],
            "question": np.array(table.questions)[k],
            "question_text": np.array(table.question_labels)[k],
            "expected_rate": expected.ravel(),
            "observed_rate": observed.ravel(),
            "marks_out": (np.isfinite(nearest) & (nearest > _APART) & ~defining(table)).ravel(),
        }
    )


def disagreements(review: Review) -> pd.DataFrame:
    """A row per site, for the entries that one site clearly raises and another clearly lowers."""
    entries = review.entries[review.entries["reason"] == REASONS[Reason.SITES_DIFFER]]
    names = entries[["question", "cause", "question_text", "cause_name", "current"]]
    return names.merge(review.sites, left_index=True, right_on="entry").drop(columns="entry")


def odd_levels(review: Review) -> pd.DataFrame:
    """The questions whose level marks a site out, beside the median rate at the other sites."""
    levels = review.site_levels
    odd, wide = (
        levels[levels["marks_out"]],
        levels.pivot(index="question", columns="site", values="observed_rate"),
    )
    others = [wide.loc[row.question].drop(row.site).median() for row in odd.itertuples()]
    return odd.drop(columns="marks_out").assign(elsewhere=pd.Series(others, odd.index, float))
