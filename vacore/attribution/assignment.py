"""Causes for each death, under any of the algorithms."""

from dataclasses import replace

import numpy as np
import pandas as pd

from vacore.algorithms.answers import row_chunks
from vacore.algorithms.interva import assignment_table, run_interva
from vacore.attribution.attribution import Attribution, attribute
from vacore.errors import InputError, require_type
from vacore.model import CauseFractions, Interviews, Probbase, prior_fractions
from vacore.study.settings import RECOMMENDED, Settings
from vacore.study.study import prepare


def assign(
    probbase: Probbase,
    interviews: Interviews,
    fractions: CauseFractions | None = None,
    algorithm: str = "interva",
    *,
    settings: Settings | None = None,
) -> pd.DataFrame:
    """A row per death: `ID`, `status`, then the posterior of each cause code.

    "interva" is InterVA as its own programs run it. Without `fractions` the prior row serves, at
    the levels of `settings` or else high ones, and failing that an estimate from the interviews.
    "recommended" is the posterior of a review with those settings.
    """
    require_type(probbase, Probbase, "read_probbase")
    require_type(interviews, Interviews, "read_interviews")
    probbase.require_complete()
    settings = settings or Settings()
    settings = replace(settings, fractions=fractions or settings.fractions)
    if algorithm == RECOMMENDED:
        return own_assignment(attribute(prepare(probbase, interviews, settings)))
    if settings.known_causes is not None:
        raise InputError(
            "Only the recommended algorithm learns from known causes. Choose it (--algorithm "
            "recommended), or run this one on a table exported with them."
        )
    fractions = settings.fractions
    if fractions is None and probbase.prior is not None:
        fractions = prior_fractions(probbase, **settings.levels)
    if algorithm == "interva" and fractions:
        return run_interva(probbase, interviews, fractions)
    plain = Settings(algorithm=algorithm, fractions=fractions, screen=False)
    attribution = attribute(prepare(probbase, interviews, plain))
    if algorithm == "interva":
        estimated = CauseFractions(probbase.causes, attribution.fractions)
        return run_interva(probbase, interviews, estimated)
    sample, q = attribution.sample(), attribution.study.table()
    parts = sample.in_parts(
        lambda answers: sample.algorithm.posterior(answers, q, sample.fractions)
    )
    return _table(attribution, np.vstack(list(parts)))


def own_posterior(attribution: Attribution) -> np.ndarray:
    """(n, r). A known death is scored by its answers like any other, so its label is not shown."""
    answers, scorer = attribution.study.answers, attribution.sharing.scorer
    return np.vstack([scorer.posterior(answers.quick(rows)) for rows in row_chunks(len(answers))])


def own_assignment(attribution: Attribution) -> pd.DataFrame:
    return _table(attribution, own_posterior(attribution))


def _table(attribution: Attribution, used: np.ndarray) -> pd.DataFrame:
    study = attribution.study
    cohort, ids = study.cohort, study.interviews.ids
    posterior = np.full((len(ids), len(study.probbase.causes)), np.nan)
    posterior[cohort.used] = study.widened(used)
    posterior[cohort.repeats.index] = posterior[cohort.repeats.to_numpy()]
    status = np.where(np.isnan(posterior[:, 0]), "left_out", "ok")
    return assignment_table(ids, status, list(study.probbase.causes), posterior)
