"""Where the sharing starts, and the table's distance from the interviews."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import nnls

from vacore.algorithms.interva import check_answers, to_substantive
from vacore.attribution.counts import Counts
from vacore.attribution.levels import Levels, at_level
from vacore.attribution.scoring import Scorer, bayes, shares
from vacore.model import MISSING, YES, clamp
from vacore.model.angles import angle
from vacore.model.fractions import levelled_prior
from vacore.study.study import Study

_RAREST = 1e-6  # the lowest grade of any scale
_STEPS = 8  # of reweighted least squares, by which it has converged


@dataclass(frozen=True, eq=False)
class Start:
    distance: float  # 0 for a table that is right but for some slips, 1 for a physician's
    fitted: np.ndarray  # (r,) fractions fitted to the overall yes rates
    prior: np.ndarray  # (r,) the prior row at the stated prevalences; even if there is none
    demography: np.ndarray  # (2, s, r) the age and sex entries as weights; 0 elsewhere
    posterior: np.ndarray  # (m, r) for the study's sample


def start_from(study: Study, levels: Levels) -> Start:
    c, sample, q, prior = study.constants, study.sample, study.table(), _prior(study)
    # A No adds nothing where another row takes the yes, as in the WHO tables.
    demography = np.log(np.maximum([study.values, 1 - study.values], _RAREST))
    demography[1] *= study.probbase.standard is None
    demography *= study.demographic[:, None]

    open_to = Scorer(study.bars + demography * study.unvarying[:, None], 0 * prior)
    fitted, seen, gap = _fit_yes_rates(study, open_to.posterior(sample).mean(axis=0, dtype=float))
    levelled = clamp(np.where(study.held, q, at_level(q, seen, fitted)))
    posterior = fitted[None]
    for _ in range(2 * int(c.refits) or 1):
        weights = bayes(levelled) * ~study.unvarying[:, None] + study.bars
        own = Scorer(weights, np.log(posterior.mean(axis=0) + 1 / len(sample))).scores(sample)
        levelled = levels.table(posterior := shares(own), 0)
    # A table is near if it explains the yes rates, or if the levels explain all that it does not.
    gap = min(gap, _misfit(Counts.of(sample, posterior), levelled))
    distance = float(np.interp(gap, [c.near_gap, c.far_gap], [0, 1]))
    interva = _interva(study, demography, prior)
    posterior = shares(own + distance * (interva - own) + study.barred(sample))
    return Start(distance, fitted, prior, demography, posterior)


def _prior(study: Study) -> np.ndarray:
    """A prevalence that was not given counts as low, which lies between the other two."""
    prior = np.ones(len(study.columns))
    if study.probbase.prior is not None:
        stated = dict.fromkeys(("hiv", "malaria", "covid"), "l") | study.settings.levels
        prior = levelled_prior(study.probbase, **stated)[study.columns] + _RAREST
    return prior / prior.sum()


def _fit_yes_rates(study: Study, even: np.ndarray) -> tuple[np.ndarray, np.ndarray, float]:
    """(r,) fractions by least squares, the (s,) yes rates, and the mean angle that is left over."""
    q, (yes, no), n = study.table(), study.sample.totals, len(study.sample)
    rows = ~study.unvarying | study.unvarying.all()
    even = fractions = (even + 1e-9) / (even + 1e-9).sum()
    # A prior that allows a fraction to be off by 1/r, or less for a cause that few could have.
    pull, heavy = np.diag(len(even) * np.sqrt(even.max() / even)), np.full(len(even), 1e5)
    for _ in range(_STEPS):
        expected = q @ fractions
        seen = np.where(yes + no > 0, yes / np.maximum(yes + no, 1), expected)
        seen = np.clip(expected, yes / n, seen) if study.settings.gaps == "either" else seen
        middle = clamp((expected + seen) / 2)
        spread = np.sqrt(middle * (1 - middle))
        spread *= np.sqrt(np.mean(((expected - seen) / spread)[rows] ** 2) + 1 / n)
        system = np.vstack([(q / spread[:, None])[rows], pull, heavy])  # `heavy` holds the sum at 1
        target = np.r_[(seen / spread)[rows], pull @ even, heavy[0]]
        fractions = nnls(system, target, maxiter=10_000)[0]
    gap = np.abs(angle(q @ fractions) - angle(seen))[rows].mean()
    by_chance = 1 / (2 * np.pi * n)  # the square of the mean angle that sampling alone gives
    fractions = (n * fractions + len(even) * even) / (n + len(even))  # so that no cause has none
    return fractions, seen, float(np.sqrt(max(gap**2 - by_chance, 0)))


def _misfit(counts: Counts, levelled: np.ndarray) -> float:
    """The root mean square angle between the causes' rates and their levels."""
    gaps = angle(counts.rate) - angle(levelled)
    return np.average(gaps**2, weights=counts.answered * levelled * (1 - levelled) + 1e-12) ** 0.5


def _interva(study: Study, demography: np.ndarray, prior: np.ndarray) -> np.ndarray:
    """(m, r) scores on the sample's checked answers, but with no symptom ruling a cause out."""
    sample, probbase = study.sample, study.probbase
    yes = sample.yes
    if probbase.rules:
        codes = np.full((len(sample), len(probbase.questions)), MISSING, np.int8, order="F")
        codes[:, study.rows] = sample.codes
        literal = to_substantive(probbase, codes).codes  # its own inverse
        check_answers(probbase, literal)
        yes = (to_substantive(probbase, literal).codes[:, study.rows] == YES).astype(yes.dtype)
    scores = Scorer(demography + study.bars, np.log(prior)).scores(sample)
    return scores + yes @ sample.rounded(np.log(study.table()) * ~study.demographic[:, None])
