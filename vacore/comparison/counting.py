"""Filling in unknown entries by counting: the rate among each cause's deaths."""

from dataclasses import replace
from functools import reduce
from operator import add

import numpy as np
from scipy.special import expit, logit

from vacore.algorithms.answers import row_chunks
from vacore.attribution.attribution import Attribution, attribute
from vacore.attribution.counts import Counts
from vacore.attribution.fractions import surely_present
from vacore.model import clamp
from vacore.model.angles import angle, probability
from vacore.progress import Progress
from vacore.study.study import Study

_Z90 = 1.645
_MOST_DEATHS = 40  # the shares are blurred, so no rate is surer than one of so many known deaths


def counted(
    study: Study, unknown: np.ndarray, progress: Progress
) -> tuple[Attribution, dict[str, np.ndarray]]:
    """`unknown` is an (s, r) mask. The figures are (s, r) too, and NaN where deaths cannot tell."""
    keep = np.asarray(~unknown.all(axis=1))
    others = np.where(unknown & keep[:, None], np.nan, study.values)
    # In a row with other entries, an unknown one stands at their middle, and so says nothing.
    table = np.where(unknown, np.nanmedian(others, axis=1, keepdims=True), study.values)
    without = replace(study, values=table).of_questions(keep if keep.any() else ~keep)
    attribution = attribute(without, progress)
    scorer, answers = attribution.sharing.scorer, study.answers
    counts = reduce(
        add,
        (
            Counts.of(answers.quick(rows), scorer.posterior(without.answers.quick(rows)))
            for rows in row_chunks(len(answers))
        ),
    )
    tells = counts.answered >= study.constants.min_deaths
    rate = np.where(tells & keep.any(), counts.rate, np.nan)
    reach = _Z90 * np.sqrt(1 / (counts.answered + 1e-12) + 1 / _MOST_DEATHS) / 2
    rates = {
        "rate": rate,
        "rate_low": probability(angle(rate) - reach),
        "rate_high": probability(angle(rate) + reach),
    }
    written, seen = _row_means(table, unknown, counts)
    values = (_on_the_tables_scale(one, written, seen) for one in rates.values())
    figures = rates | dict(zip(("value", "low", "high"), values, strict=True))
    tests = {"cannot tell": np.isnan(rate), "counted": surely_present(attribution) | ~tells}
    figures["status"] = np.select(list(tests.values()), list(tests), "counted, from few deaths")
    return attribution, figures | {
        "deaths": counts.deaths + 0 * table,
        "neutral": written + 0 * table,
    }


def _row_means(
    table: np.ndarray, unknown: np.ndarray, counts: Counts
) -> tuple[np.ndarray, np.ndarray]:
    """(s, 1) the mean of a row's known entries, and the rate among those causes' deaths.

    A row with no known entry has no scale of its own, so both are its overall rate.
    """
    is_new = unknown.all(axis=1, keepdims=True)
    weights = (counts.answered + 1e-9) * (~unknown | is_new)
    written, seen = (np.average(v, 1, weights, keepdims=True) for v in (table, counts.rate))
    return np.where(is_new, seen, written), seen


def _on_the_tables_scale(rate: np.ndarray, written: np.ndarray, expected: np.ndarray) -> np.ndarray:
    """Net of the question's reporting level, as for Accept."""
    return expit(logit(clamp(written)) + logit(clamp(rate)) - logit(clamp(expected)))
