"""The cause fractions, with their intervals and the warnings about them."""

import numpy as np
import pandas as pd

from vacore.attribution.attribution import Attribution
from vacore.attribution.dependence import block_warnings
from vacore.attribution.known import fraction_error, fraction_weight
from vacore.attribution.scoring import shares
from vacore.model import YES
from vacore.model.angles import angle, probability
from vacore.model.names import among
from vacore.model.who.cause_names import who_number
from vacore.notices import Beware, Caution, caution

_Z90 = 1.645
_HIV, _TUBERCULOSIS = "0103", "0109"
_HAD_HIV = ("hiv_aids", "i126o", "i127o")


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
    fractions = attribution.estimated.fractions
    # Among few causes, each has more to be wrong about.
    model = fraction_error(study, start) * np.clip(fractions / 0.03, 0.02, None) ** 0.25
    if labelled and study.known and study.known.is_random:
        m, weight = len(labelled.answers), fraction_weight(study, start, labelled)
        model = np.hypot(weight * model, np.sqrt(m) / 2) / (m + weight)
    return np.sqrt(model**2 + 1 / (4 * len(study.answers)))


def surely_present(attribution: Attribution) -> np.ndarray:
    """(r,) mask. A far table lends deaths to causes that nobody died of, but few clear ones."""
    study, counts, labelled = attribution.study, attribution.counts, attribution.labelled
    c = study.constants
    present = counts.deaths >= c.min_deaths
    if attribution.start.is_far:
        needed = max(c.present_deaths, c.present_share * len(study.answers))
        present &= counts.deaths >= needed
        softened = shares(attribution.sharing.scorer.scores(study.sample) / c.sure_temperature)
        clear = (softened > 0.5).mean(axis=0) * len(study.answers)
        present &= clear >= c.sure_share * needed
        # A question names each kind of injury, so chance lends those no clear deaths.
        present |= (clear >= c.min_deaths) & (study.kinds == "injury")
    if labelled and study.known:
        present |= (labelled.exact.deaths >= 2) & (counts.deaths >= c.min_deaths)
        if study.known.is_random:
            # A random sample would have met the cause, had it so many deaths.
            missed = attribution.unlabelled * len(labelled.answers) > 1
            present &= ~(missed & (labelled.counted < 0.5))
    return present


def known_warnings(attribution: Attribution) -> list[Caution]:
    known, labelled = attribution.study.known, attribution.labelled
    if not known or not labelled:
        return known.cautions if known else []
    unlike = [caution(Beware.KNOWN_UNLIKE)] * (labelled.look_unlike and known.is_random)
    return [*known.cautions, *unlike, *_hiv_and_tuberculosis(attribution)]


def _hiv_and_tuberculosis(attribution: Attribution) -> list[Caution]:
    """Coders who count a death with both as tuberculosis split them otherwise than WHO does."""
    study, known = attribution.study, attribution.study.known
    assert known
    probbase, names = study.probbase, study.questions
    numbers = [who_number(probbase.causes[j]) for j in study.columns]
    rows = np.flatnonzero(among(names, _HAD_HIV))
    if not {_HIV, _TUBERCULOSIS} <= set(numbers):
        return []
    columns = [numbers.index(_HIV), numbers.index(_TUBERCULOSIS)]
    hiv, tuberculosis = (known.allowed[:, columns] & (known.allowed.sum(axis=1) == 1)[:, None]).T
    had_hiv = (study.answers.codes[known.deaths][:, rows] == YES).any(axis=1)
    both = int((tuberculosis & had_hiv).sum())
    if both >= 2 and both >= tuberculosis.sum() / 5:
        evidence = "at least a fifth of those coded as tuberculosis had a diagnosis of HIV"
    elif (hiv | tuberculosis).sum() >= study.constants.min_deaths:
        expected = attribution.start.own_fractions[columns]
        gap = angle(tuberculosis.sum() / (hiv | tuberculosis).sum()) - angle(
            expected[1] / expected.sum()
        )
        if 2 * abs(gap) * np.sqrt((hiv | tuberculosis).sum()) < 2 * _Z90:
            return []
        evidence = (
            f"they have far {'more' if gap > 0 else 'less'} tuberculosis than the probbase finds"
        )
    else:
        return []
    return [caution(Beware.HIV_AND_TB, evidence=evidence)]


def fraction_warnings(attribution: Attribution) -> list[Caution]:
    study, told = attribution.study, []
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
    about_causes = [*fraction_warnings(attribution), *known_warnings(attribution)]
    return [*about_causes, *study.cautions, *about_blocks]
