"""The cause fractions, with their intervals and the warnings about them."""

import numpy as np
import pandas as pd

from vacore.attribution.attribution import Attribution
from vacore.attribution.dependence import block_warnings
from vacore.attribution.intervals import cause_intervals
from vacore.constants import FEWEST_SHOWN, between
from vacore.model import YES
from vacore.model.demography import age_bands
from vacore.model.names import among
from vacore.model.who.cause_names import who_number
from vacore.notices import Beware, Caution, caution
from vacore.study.groups import group_of
from vacore.study.known import Known
from vacore.study.study import Study

_HAD_HIV = ("hiv_aids", "i126o", "i127o")


def fraction_table(attribution: Attribution) -> pd.DataFrame:
    """By cause: in use, suggested with a 90% interval, and as a random sample's labels count."""
    study, labelled = attribution.study, attribution.labelled
    suggested = attribution.estimated.fractions
    low, high = cause_intervals(attribution, suggested[None], np.array([len(study.answers)]))[:, 0]
    figures = pd.DataFrame(
        {
            "in_use": attribution.fractions,
            "suggested": suggested,
            "low": low,
            "high": high,
            "present": surely_present(attribution),
        },
        study.columns,
    )
    probbase = study.probbase
    names = pd.DataFrame({"cause": probbase.causes, "cause_name": probbase.cause_labels})
    table = names.join(figures.astype(float)).fillna(0).astype({"present": bool})
    counted = np.full(len(names), np.nan)
    if labelled:
        counted[:] = 0
        counted[study.columns] = labelled.counts.deaths / labelled.counts.deaths.sum()
    return table.assign(counted=counted)


def overlaps(attribution: Attribution) -> pd.DataFrame:
    """By the probbase's column: how clearly a cause's deaths are its own, and whose `otherwise`."""
    study = attribution.study
    shares = attribution.sharing.scorer.posterior(study.sample).astype(float) + 1e-12
    shares /= shares.sum(axis=1, keepdims=True)
    moved = (shares / np.maximum(1 - shares, 1e-12)).T @ shares
    np.fill_diagonal(moved, 0)
    table = {
        "clarity": attribution.counts.clarity.round(1),
        "otherwise": np.array(study.cause_names)[moved.argmax(axis=1)],
        "otherwise_share": (moved.max(axis=1) / shares.sum(axis=0)).round(1),
    }
    return pd.DataFrame(table, study.columns)[
        attribution.counts.deaths >= study.constants.min_deaths
    ]


def surely_present(attribution: Attribution) -> np.ndarray:
    """(r,) mask. The further off a table is, the more deaths it wrongly counts."""
    study, counts, labelled = attribution.study, attribution.counts, attribution.labelled
    c = study.constants
    needed = between(
        c.min_deaths, c.most_wrongly_counted(len(study.answers)), attribution.start.distance
    )
    present = counts.deaths >= needed
    if labelled:
        present |= (labelled.counts.deaths > 1.5) & (counts.deaths >= c.min_deaths)
    if labelled and attribution.counts_known_causes:
        # A random sample would have met the cause, had it so many deaths.
        present &= (attribution.unlabelled.fractions * len(labelled.answers) <= 1) | (
            labelled.counts.deaths >= 0.5
        )
    return present


def known_warnings(attribution: Attribution) -> list[Caution]:
    known, labelled = attribution.study.known, attribution.labelled
    if not known or not labelled:
        return known.cautions if known else []
    told = [*known.cautions, *_blanks(attribution, known)]
    if labelled.look_unlike and known.is_random:
        told.append(caution(Beware.KNOWN_UNLIKE))
    return [*told, *_hiv_and_tuberculosis(attribution.study, known)]


def _blanks(attribution: Attribution, known: Known) -> list[Caution]:
    """A random sample whose blanks are one kind of death under-counts that kind."""
    study, scorer = attribution.study, attribution.unlabelled.scorer
    blank = known.labels.blank[study.cohort.used]
    if not known.declared_random or not (count := int(blank.sum())):
        return []
    from scipy.stats import hypergeom  # slow to load, and seldom needed

    told, listed = [caution(Beware.KNOWN_BLANK, count=count)], blank.copy()
    listed[known.deaths] = True
    likeliest = scorer.scores(study.answers.of_deaths(listed)).argmax(axis=1)
    kinds = {f"look like {study.cause_names[j]}": likeliest == j for j in np.unique(likeliest)}
    for kind, words in (("stillbirth", "look like stillbirths"), ("injury", "look like injuries")):
        kinds[words] = study.kinds[likeliest] == kind
    ages = group_of(study.probbase, study.interviews, "age") if age_bands(study.probbase) else None
    for code, name in enumerate([] if ages is None else ages.categories):
        assert ages is not None
        kinds[f"are in the age group {name}"] = ages.codes[study.cohort.used][listed] == code
    members = np.array(list(kinds.values()))
    among_blanks = members[:, blank[listed]].sum(axis=1)
    chances = hypergeom.sf(among_blanks - 1, listed.sum(), members.sum(axis=1), count)
    best = int(np.nanargmin(chances))
    if chances[best] * len(kinds) < 0.05 and among_blanks[best] >= FEWEST_SHOWN:
        told.append(caution(Beware.BLANKS_ALIKE, alike=list(kinds)[best]))
    return told


def _hiv_and_tuberculosis(study: Study, known: Known) -> list[Caution]:
    """Coders who count a death with both as tuberculosis split them otherwise than WHO does."""
    is_tuberculosis = [who_number(study.probbase.causes[j]) == "0109" for j in study.columns]
    coded = known.deaths[(known.allowed == is_tuberculosis).all(axis=1)]
    had_hiv = (study.answers.codes[coded][:, among(study.questions, _HAD_HIV)] == YES).any(axis=1)
    if len(coded) >= FEWEST_SHOWN and had_hiv.sum() >= max(2, len(coded) / 5):
        return [caution(Beware.HIV_AND_TB)]
    return []


def fraction_warnings(attribution: Attribution) -> list[Caution]:
    study, told = attribution.study, []
    in_use, suggested = attribution.fractions, attribution.estimated.fractions
    gaps = np.abs(in_use - suggested)
    apart, j = gaps.sum() / 2, int(gaps.argmax())
    if max(apart / 2, gaps[j]) >= study.constants.far_move:
        figures = {"cause": study.cause_names[j], "in_use": in_use[j], "suggested": suggested[j]}
        told.append(caution(Beware.FRACTIONS_CONFLICT, apart=apart, **figures))
    return told


def all_warnings(attribution: Attribution, blocks: bool = True) -> list[Caution]:
    """Where a study falls short of what the methods assume. Only the paper's assume blocks."""
    study = attribution.study
    about_blocks = block_warnings(attribution.blocks, len(study.columns)) if blocks else []
    about_causes = [*fraction_warnings(attribution), *known_warnings(attribution)]
    return [*about_causes, *study.cautions, *about_blocks]
