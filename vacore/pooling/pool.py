"""Pooling the sites' counts, each against its own reporting level.

The result is a `Review`, so it goes to the same desk, workbook, project, report and export.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from vacore.constants import Constants
from vacore.curation.decision import Decision
from vacore.curation.project import Project
from vacore.digests import digest
from vacore.errors import InputError, require_type, some
from vacore.findings.choosing import size_of, strength_of
from vacore.findings.layers import changes_grade, net_of_level
from vacore.findings.result import Review
from vacore.findings.table import Entries
from vacore.model import Probbase
from vacore.model.angles import angle, probability
from vacore.model.demography import defining
from vacore.model.scope import for_a_physician
from vacore.notices import Beware, Reason, caution
from vacore.pooling.estimate import Estimate
from vacore.pooling.lining_up import Sites, common_table, lined_up
from vacore.pooling.site import Sent, Site, identity, named, share_deaths, site_of
from vacore.study.cohort import Account
from vacore.study.settings import Settings

_APART = 0.2  # an angle: a level this far from the other sites' marks a site out
_SURE = 2.58  # standard errors, or 99%: these findings go to other populations
_SETTINGS = Settings()


def pool(projects: Sequence[Sent] | Mapping[str, Sent], probbase: Probbase | None = None) -> Review:
    """The findings on which two sites or more agree, from their summaries or projects.

    A mapping names the sites. The findings are stated against `probbase`, or else against the
    table that most of the sites used.
    """
    if probbase is not None:
        require_type(probbase, Probbase, "read_probbase")
    sent = named(projects)
    own = {name: site_of(name, one) for name, one in sent.items()}
    _require_other_deaths(sent)
    table, differing = common_table(own, probbase)
    found = Estimate.of(sites := lined_up(own, table))
    reasons, deaths = _reasons(table, sites, found), [site.deaths for site in own.values()]
    sizes = (f"{name} {count:,}" for name, count in zip(own, deaths, strict=True))
    warnings = [caution(Beware.POOLED)]
    if whole := [name for name, one in sent.items() if isinstance(one, Project)]:
        warnings.append(caution(Beware.SUMMARY_ENOUGH, names=some(whole, 10)))
    notes = [
        f"Deaths by site: {'; '.join(sizes)}.",
        f"The findings are stated against {table.name}.",
    ]
    if differing:
        notes.append(f"The table of {some(differing, 10)} has some other values than that.")
    own_values = _with_range(table, sites.level, sites.rate, found.own_errors.clip(max=2))
    shown = np.isin(reasons, (Reason.NONE, Reason.SITES_DIFFER))
    return replace(
        Review.of_table(table, _SETTINGS),
        interviews_name=f"{len(own)} sites",
        interviews_digest=digest(sorted(map(identity, sent.values()))),
        account=Account(sum(deaths), sum(deaths), {}, 0, 0, None),
        entries=_entries(table, sites, found, reasons),
        fractions=_fractions(table, list(own.values())),
        warnings=tuple(warnings),
        notes=tuple(notes),
        sites=_site_table(own, sites, shown, own_values),
        site_levels=_site_levels(table, sites),
    )


def _require_other_deaths(sent: Mapping[str, Sent]) -> None:
    if len(sent) < 2:
        raise InputError("Pooling takes the summaries of at least two sites. Add another.")
    for (first, ours), (second, theirs) in combinations(sent.items(), 2):
        if share_deaths(ours, theirs):
            raise InputError(
                f"{first} and {second} were made from the same deaths, which must not count twice. "
                "Leave one of them out."
            )


def _with_range(
    table: Probbase, level: np.ndarray, rate: np.ndarray, error: np.ndarray
) -> list[np.ndarray]:
    """A rate on the table's scale, and the two ends of its range."""
    level = np.where(np.isclose(level, table.values), table.values, level)
    reach = _SETTINGS.significant * error
    return [net_of_level(table, level, probability(angle(rate) + s * reach)) for s in (0, -1, 1)]


def _reasons(table: Probbase, sites: Sites, found: Estimate) -> np.ndarray:
    """(s, r) `Reason`s why an entry is no finding; NONE for a finding."""
    judges, gap = (sites.answered > 0).sum(axis=0), found.rate - found.level
    # Among many sites some stand out by chance, so each must do so the more clearly.
    clearly = -ndtri((1 - _SETTINGS.certainty) / (2 * np.maximum(judges - 1, 1)))
    differ = (found.own_z.max(axis=0) > clearly) & (found.own_z.min(axis=0) < -clearly)
    agrees = found.own_z * np.sign(gap) > 1
    tested = (judges > 1) & for_a_physician(table, gap > 0)
    finding = tested & (np.abs(found.z) > _SURE) & ((found.rate - found.if_right) * gap > 0)
    finding &= _size(sites, found) > Constants.least_size
    finding &= (agrees.sum(axis=0) > 1) & ~differ
    # As at one site, the nearer the table is, the larger an error must be to count.
    largest = np.abs(probability(angle(found.rate) + np.sign(gap) * found.error) - found.level)
    finding &= (largest > (1 - sites.distances.mean()) * _SETTINGS.threshold) & (np.abs(gap) > 0.01)
    finding &= changes_grade(table, _with_range(table, found.level, found.rate, found.error)[0])
    reasons = [Reason.NONE, Reason.FEW_SITES, Reason.SITES_DIFFER]
    return np.select([finding, judges < 2, differ], reasons, Reason.UNCLEAR)


def _size(sites: Sites, found: Estimate) -> np.ndarray:
    return size_of(found.rate, found.level, found.usual, sites.answered.sum(axis=0))


def _entries(table: Probbase, sites: Sites, found: Estimate, reasons: np.ndarray) -> pd.DataFrame:
    judges, finding, z = (sites.answered > 0).sum(axis=0), reasons == Reason.NONE, found.z
    value, low, high = _with_range(table, found.level, found.rate, found.error)
    answered = np.where(judges > 0, sites.answered.sum(axis=0), np.nan)
    size = np.where(judges > 1, _size(sites, found), np.nan)
    figures = {
        **dict.fromkeys(["suggested", "proposed"], np.where(judges > 1, value, table.values)),
        **dict.fromkeys(["low", "proposed_low"], np.where(judges > 1, low, 0)),
        **dict.fromkeys(["high", "proposed_high"], np.where(judges > 1, high, 1)),
        **dict.fromkeys(["deaths", "answered"], answered),
        **dict.fromkeys(["finding", "flagged"], finding),
        # Sites differ in their reporting levels, so their pooled rate is on the table's scale.
        "yes": answered * np.where(judges > 1, value, np.nan),
        "size": size,
        "strength": strength_of(finding, size),
        "priority": np.where(finding, 1 + size.clip(0), 0),
        "departure": z,
        "chance_wrong": ndtr(np.abs(z)),
        "present": judges > 0,
    }
    return Entries.blank(table.values, reasons).filled(**figures).to_frame(table)


def _fractions(table: Probbase, sites: list[Site]) -> pd.DataFrame:
    """The sites' own, weighted by their deaths."""
    columns = [site.probbase.find_causes(table.causes) for site in sites]
    theirs = [(site.fractions[j], site.present[j]) for site, j in zip(sites, columns, strict=True)]
    shares = np.average([f for f, _ in theirs], axis=0, weights=[site.deaths for site in sites])
    return pd.DataFrame({"cause": table.causes, "cause_name": table.cause_labels}).assign(
        in_use=shares,
        suggested=shares,
        low=np.nan,
        high=np.nan,
        present=np.any([present for _, present in theirs], axis=0),
        counted=np.nan,
    )


def _site_table(
    own: Mapping[str, Site], sites: Sites, shown: np.ndarray, values: list[np.ndarray]
) -> pd.DataFrame:
    """For the `shown` entries: each site's own value with its range, and what its expert did."""
    decided: dict[tuple[int, int], Decision] = {}
    for at, site in enumerate(own.values()):
        k, j = site.probbase.locate(list(latest := site.decisions.latest))
        places = ((at, index) for index in (k * len(site.probbase.causes) + j).tolist())
        decided |= dict(zip(places, latest.values(), strict=True))
    has_decided = np.zeros((len(own), shown.size), dtype=bool)
    has_decided[[at for at, _ in decided], [index for _, index in decided]] = True
    has_decided = np.take_along_axis(has_decided, sites.index.reshape(len(own), -1), axis=1)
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
    entries = review.entries[review.entries["reason_code"] == Reason.SITES_DIFFER.code]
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
