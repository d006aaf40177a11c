"""Where the sharing starts, and whether the table is far from the interviews."""

from dataclasses import dataclass

import numpy as np

from vacore.algorithms.interva import check_answers, to_substantive
from vacore.attribution.background import nearest_rates, with_background
from vacore.attribution.least_squares import on_simplex
from vacore.attribution.scoring import Scorer, bayes, shares
from vacore.model import MISSING, YES, clamp
from vacore.model.angles import angle
from vacore.model.fractions import levelled_prior
from vacore.study.study import Study

_RAREST = 1e-6  # the lowest grade of any scale


@dataclass(frozen=True, eq=False)
class Start:
    is_far: bool  # like a physician's table; a near one is right but for some slips
    fitted: np.ndarray  # (r,) fractions fitted to the overall yes rates
    prior: np.ndarray  # (r,) the prior row with its levels; even if there is none
    demography: np.ndarray  # (2, s, r) the age and sex entries as weights; 0 elsewhere
    constant: np.ndarray  # (s,) age and sex questions that have one answer throughout
    own_fractions: np.ndarray  # (r,) those that InterVA finds
    posterior: np.ndarray  # (m, r) for the study's sample


def start_from(study: Study) -> Start:
    constants, sample, q = study.constants, study.sample, study.table()
    yes, no = sample.totals
    constant = study.demographic & (np.minimum(yes, no) <= 0.001 * len(sample))
    demography = _demography(study)
    prior = _prior(study)
    # What the file's ages and sexes say, even where a question has one answer throughout.
    open_to = Scorer(study.bars + demography * constant[:, None], 0 * prior).posterior(sample)
    fitted, gap = _fit_yes_rates(study, open_to.mean(axis=0, dtype=float), ~constant)
    is_far = gap > constants.near_gap
    posterior = own = _own_posterior(study, demography, prior)
    if not is_far:
        moved = with_background(q, nearest_rates(sample, q @ fitted, study.settings.gaps), fitted)
        weights = bayes(clamp(np.where(study.held, q, moved))) * ~constant[:, None]
        posterior = Scorer(weights + study.bars, np.log(fitted)).posterior(sample).astype(float)
    return Start(is_far, fitted, prior, demography, constant, own.mean(axis=0), posterior)


def _prior(study: Study) -> np.ndarray:
    """A level that was not given counts as low, which lies between the other two."""
    prior = np.ones(len(study.columns))
    if study.probbase.prior is not None:
        levels = dict.fromkeys(("hiv", "malaria", "covid"), "l") | study.settings.levels
        prior = levelled_prior(study.probbase, **levels)[study.columns] + _RAREST
    return prior / prior.sum()


def _demography(study: Study) -> np.ndarray:
    """A No adds nothing where another row takes the yes, as in the WHO tables."""
    weights = np.log(np.maximum([study.values, 1 - study.values], _RAREST))
    weights[1] *= study.probbase.standard is None
    return weights * study.demographic[:, None]


def _fit_yes_rates(study: Study, even: np.ndarray, rows: np.ndarray) -> tuple[np.ndarray, float]:
    """(r,) fractions, fitted as far as the table explains the rates and else even; and the gap.

    From a poor start the background would take the fractions' error for the table's, and rare
    causes would be lent deaths that raise false flags.
    """
    sample, q = study.sample, study.table()
    n, r = len(sample), len(even)
    even = fractions = (even + 1e-9) / (even + 1e-9).sum()
    if not rows.any():
        return even, 0
    # A prior that allows a fraction to be off by 1/r, or less for a cause that few could have.
    pull = np.diag(r * np.sqrt(even.max() / even))
    for _ in range(8):
        expected = q @ fractions
        observed = nearest_rates(sample, expected, study.settings.gaps)[rows]
        middle = (expected[rows] + observed) / 2
        spread = np.sqrt(middle * (1 - middle) + 0.002)
        spread *= np.sqrt(np.mean(((expected[rows] - observed) / spread) ** 2) + 1 / n)
        system = np.vstack([q[rows] / spread[:, None], pull])
        fractions = on_simplex(system, np.append(observed / spread, pull @ even))
    gaps = np.abs(angle(q[rows] @ fractions) - angle(observed))
    by_chance = 0.4 / np.sqrt(n)  # the mean angle of sampling error alone
    # A few wrong rows do not make a table far, so the worst tenth counts as no worse than the rest.
    gap = np.minimum(gaps, np.quantile(gaps, 0.9)).mean()
    gap = np.sqrt(max(gap**2 - by_chance**2, 0))
    return fractions + study.constants.even_share * (even - fractions), float(gap)


def _own_posterior(study: Study, demography: np.ndarray, prior: np.ndarray) -> np.ndarray:
    """(m, r) by InterVA on the sample's checked answers: but with no symptom ruling a cause out."""
    sample, probbase = study.sample, study.probbase
    yes = sample.yes
    if probbase.rules:
        codes = np.full((len(sample), len(probbase.questions)), MISSING, np.int8, order="F")
        codes[:, study.rows] = sample.codes
        literal = to_substantive(probbase, codes).codes  # its own inverse
        check_answers(probbase, literal)
        yes = (to_substantive(probbase, literal).codes[:, study.rows] == YES).astype(yes.dtype)
    scores = Scorer(demography + study.bars, np.log(prior)).scores(sample)
    symptoms = np.log(study.table()) * ~study.demographic[:, None]
    return shares(scores + yes @ sample.rounded(symptoms)).astype(float)
