"""The cause fractions, with their intervals and the warnings about them."""

import numpy as np
import pandas as pd

from vacore.attribution.attribution import Attribution
from vacore.attribution.dependence import block_warnings
from vacore.attribution.known import fraction_weight
from vacore.attribution.scoring import shares
from vacore.model.angles import angle, probability
from vacore.notices import Beware, Caution, caution

_Z90 = 1.645


def fraction_table(attribution: Attribution) -> pd.DataFrame:
    """By cause: in use, suggested with a 90% interval, and as a random sample's labels count."""
    study, labelled = attribution.study, attribution.labelled
    suggested = attribution.estimated.fractions
    reach = _Z90 * _error(attribution)
    figures = pd.DataFrame(
        {
            "in_use": attribution.fractions,
            "suggested": suggested,
            "low": probability(angle(suggested) - reach),
            "high": probability(angle(suggested) + reach),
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
        counted[study.columns] = labelled.counted / labelled.counted.sum()
    return table.assign(counted=counted)


def _error(attribution: Attribution) -> np.ndarray:
    """(r,) the standard error of each fraction's angle. Most of it is the model's own."""
    study, start, labelled = attribution.study, attribution.start, attribution.labelled
    c, fractions = study.constants, attribution.estimated.fractions
    # Among few causes, each has more to be wrong about.
    model = start.between(c.near_fraction_error, c.far_fraction_error)
    model *= np.clip(fractions / 0.03, 0.02, None) ** 0.25
    if labelled and study.known and study.known.is_random:
        m, weight = len(labelled.answers), fraction_weight(study, start, labelled)
        model = np.hypot(weight * model, np.sqrt(m) / 2) / (m + weight)
    return np.sqrt(model**2 + 1 / (4 * len(study.answers)))


def surely_present(attribution: Attribution) -> np.ndarray:
    """(r,) mask. A far table lends deaths to causes that nobody died of, but few clear ones."""
    study, counts, labelled = attribution.study, attribution.counts, attribution.labelled
    c = study.constants
    present = counts.deaths >= c.min_deaths
    if distance := attribution.start.distance:
        softened = shares(attribution.sharing.scorer.scores(study.sample) / c.sure_temperature)
        needed = distance * max(c.present_deaths / len(study.answers), c.present_share)
        present &= counts.deaths >= needed * len(study.answers)
        present &= (softened > 0.5).mean(axis=0) >= c.sure_share * needed
    if labelled and study.known:
        present |= (labelled.exact.deaths >= 2) & (counts.deaths >= c.min_deaths)
        if study.known.is_random:
            # A random sample would have met the cause, had it so many deaths.
            missed = attribution.unlabelled * len(labelled.answers) > 1
            present &= ~(missed & (labelled.counted < 0.5))
    return present


def fraction_warnings(attribution: Attribution) -> list[Caution]:
    study, labelled = attribution.study, attribution.labelled
    told = []
    if labelled and labelled.look_unlike and study.known and study.known.is_random:
        told.append(caution(Beware.KNOWN_UNLIKE))
    in_use, suggested = attribution.fractions, attribution.estimated.fractions
    gaps = np.abs(in_use - suggested)
    apart, j = gaps.sum() / 2, int(gaps.argmax())
    if max(apart, 2 * gaps[j]) >= study.constants.conflict:
        figures = {"cause": study.cause_names[j], "in_use": in_use[j], "suggested": suggested[j]}
        told.append(caution(Beware.FRACTIONS_CONFLICT, apart=apart, **figures))
    return told


def all_warnings(attribution: Attribution, blocks: bool = True) -> list[Caution]:
    """Where a study falls short of what the methods assume. Only the paper's assume blocks."""
    study = attribution.study
    about_blocks = block_warnings(attribution.blocks, len(study.columns)) if blocks else []
    return [*fraction_warnings(attribution), *study.cautions, *about_blocks]
