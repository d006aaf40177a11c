"""InSilicoVA's model (McCormick et al. 2016), fitted by EM where the real program samples.

It is naive Bayes in which the cause fractions, and one value for each letter grade, are estimated
from the interviews. The same input always gives the same result.
"""

from dataclasses import dataclass
from math import erf, exp, pi, sqrt

import numpy as np

from vacore.algorithms.answers import Answers, row_chunks
from vacore.algorithms.insilico_rules import Screened, impossible, injury_parts, injury_posterior
from vacore.model import MISSING, YES, Probbase
from vacore.model.grades import Scale

_NEVER, _ALWAYS = 1e-4, 1 - 1e-4  # the program keeps every probability between these
_GRADE_STEPS, _SWEEPS, _FRACTION_STEPS = 50, 20, 60
_NO_MASS = 1e-8
_GRADES_FROM = 10_000  # deaths; the grades' prior grows with them, so more would change nothing
_PRIOR_DEATHS = 0.5  # for each cause; stands in for the program's logistic-normal prior
_BARRED = -1e4
_Z95 = 1.96


@dataclass(frozen=True, eq=False)
class Fit:
    posterior: np.ndarray  # (n, r); all 0 for a death that is skipped, or has no possible cause
    modelled: np.ndarray  # (n,) mask of the deaths that are neither skipped nor injuries
    counted: np.ndarray  # (n,) mask of those that are not skipped

    def fractions(self, keep: np.ndarray | None = None) -> np.ndarray:
        """(3, r): the fractions of all deaths or of an (n,) mask, and their 95% interval.

        As in the real program, injuries are counted, and have no interval.
        """
        counted = self.counted if keep is None else self.counted & keep
        mean = self.posterior[counted].sum(axis=0) / max(counted.sum(), 1)
        shares = self.posterior[counted & self.modelled]
        deaths = shares.sum(axis=0) + _PRIOR_DEATHS
        # The information on the log fractions: what the deaths hold, less what their doubt loses.
        information = shares.T @ shares + np.diag(np.full(len(deaths), _PRIOR_DEATHS))
        variance = np.linalg.inv(information).diagonal() - 1 / deaths.sum()
        reach = _Z95 * np.sqrt(variance.clip(0) * deaths**2) / max(counted.sum(), 1) * shares.any(0)
        root, half = np.sqrt(mean), reach / (2 * np.sqrt(mean + 1 / max(counted.sum(), 1)))
        return np.array([mean, (root - half).clip(0) ** 2, ((root + half) ** 2).clip(0, 1)])


def fit(probbase: Probbase, read: Screened, groups: np.ndarray | None = None) -> Fit:
    """`groups`, (n,) numbers from 0, are subpopulations: each has its own cause fractions."""
    rows, injuries = injury_parts(probbase)
    counted, yes = read.status == 0, read.answers.codes[:, rows] == YES
    injured = counted & yes.any(axis=1)
    modelled, posterior = counted & ~injured, np.zeros((len(counted), len(injuries)))
    if injured.any():
        posterior[np.ix_(injured, injuries)] = injury_posterior(probbase, yes[injured])
    if modelled.any():
        answers = read.answers.of_deaths(modelled)
        asked = ~rows & (answers.codes != MISSING).any(axis=0)
        groups = np.zeros(len(answers), dtype=int) if groups is None else groups[modelled]
        posterior[np.ix_(modelled, ~injuries)] = _posterior(
            answers.of_questions(asked),
            probbase.values[np.ix_(asked, ~injuries)],
            _BARRED * impossible(probbase)[:, asked][:, :, ~injuries],
            probbase.usual_scale,
            np.unique(groups, return_inverse=True)[1],
        )
    return Fit(posterior, modelled, counted)


def _posterior(
    answers: Answers, values: np.ndarray, bars: np.ndarray, scale: Scale | None, groups: np.ndarray
) -> np.ndarray:
    """A table with no scale of grades is used as it stands."""
    table = values.clip(_NEVER, _ALWAYS)
    fractions = np.ones((groups.max() + 1, values.shape[1]))
    if scale and len(values):
        some = np.unique(
            np.linspace(0, len(answers) - 1, min(len(answers), _GRADES_FROM), dtype=int)
        )
        sample, rank = Answers(answers.codes[some], np.float32), scale.rank(values)
        grades, answered = scale.values * (_ALWAYS - _NEVER) + _NEVER, sample.yes + sample.no
        for _ in range(_GRADE_STEPS):
            likelihoods = _likelihoods(sample, grades[rank], bars)
            shares, fractions = _share_out(likelihoods, fractions, groups[some], 2)
            counts = (
                np.bincount(rank.ravel(), (part.T @ shares).ravel(), len(grades))
                for part in (sample.yes, answered)
            )
            grades = _next_grades(grades, scale, rank, len(sample), *counts)
        table = grades[rank]
    parts = (Answers(answers.codes[rows], np.float32) for rows in row_chunks(len(answers)))
    likelihoods = np.vstack([_likelihoods(part, table, bars) for part in parts])
    return _share_out(likelihoods, fractions, groups, _FRACTION_STEPS)[0]


def _likelihoods(answers: Answers, table: np.ndarray, bars: np.ndarray) -> np.ndarray:
    """(n, r), each death's relative to its likeliest cause."""
    for_yes, for_no = (np.log([table, 1 - table]) + bars).astype(np.float32)
    scores = answers.yes @ for_yes + answers.no @ for_no
    possible = scores > _BARRED
    scores -= scores.max(axis=1, keepdims=True)
    return np.exp(scores.clip(-40)) * possible


def _share_out(
    likelihoods: np.ndarray, fractions: np.ndarray, groups: np.ndarray, steps: int
) -> tuple[np.ndarray, np.ndarray]:
    """EM on the (groups, r) fractions. Gives the (n, r) posterior too."""
    shares, fractions = np.empty_like(likelihoods), fractions.astype(np.float32)
    for group, own in enumerate(fractions):
        inside = groups == group
        theirs = likelihoods[inside]
        for _ in range(steps):
            own[:] = own * ((1 / (theirs @ own + 1e-30)) @ theirs) + _PRIOR_DEATHS
        shares[inside] = theirs * own / (theirs @ own + 1e-30)[:, None]
    return shares, fractions


def _next_grades(
    grades: np.ndarray,
    scale: Scale,
    rank: np.ndarray,
    deaths: int,
    yes: np.ndarray,
    answered: np.ndarray,
) -> np.ndarray:
    """Each grade's value in turn, under a Beta prior at its standard value, kept in order.

    Where the counts lie far outside a grade's neighbours, the real program goes half way between
    them. That decides most of the low grades on real interviews, so it is followed here.
    """
    sizes = np.bincount(rank.ravel())
    weight = int(1.5 * deaths) * np.median(sizes[sizes > 0])
    means = (0.99 * weight * scale.values.clip(1e-6) + yes) / (weight + answered)
    errors = np.sqrt(means * (1 - means) / (weight + answered))
    values, total = grades.tolist(), np.zeros(len(grades))
    for _ in range(_SWEEPS):
        upper = _ALWAYS
        for at, lower in enumerate([*values[1:], _NEVER]):
            values[at] = upper = _mean_between(float(means[at]), float(errors[at]), lower, upper)
        total += values
    return total / _SWEEPS


def _mean_between(mean: float, error: float, lower: float, upper: float) -> float:
    """Of a normal distribution that is cut off at these bounds."""
    a, b = ((bound - mean) / error / sqrt(2) for bound in (min(lower, upper), upper))
    if (mass := (erf(b) - erf(a)) / 2) < _NO_MASS:
        return (min(lower, upper) + upper) / 2
    return min(max(mean + error * (exp(-a * a) - exp(-b * b)) / sqrt(2 * pi) / mass, lower), upper)
