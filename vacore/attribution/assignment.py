"""Causes for each death, under any of the algorithms."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from vacore.algorithms import insilico
from vacore.algorithms.answers import row_chunks
from vacore.algorithms.insilico_rules import screened
from vacore.algorithms.interva import STATUSES, assignment_table, run_interva
from vacore.attribution.attribution import Attribution, attribute
from vacore.errors import InputError, require_type
from vacore.model import CauseFractions, Interviews, Probbase, prior_fractions
from vacore.study.groups import crossed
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
    "insilico" is InSilicoVA, with any strata of `settings` as its subpopulations.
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
    if algorithm == "insilico":
        return run_insilico(probbase, interviews, settings, [*filter(None, [settings.strata])])[0]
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


def run_insilico(
    probbase: Probbase, interviews: Interviews, settings: Settings, by: Sequence[str]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The assignment, and the fractions of all deaths and each group, with 95% intervals."""
    if settings.fractions or settings.known_causes is not None:
        raise InputError(
            "InSilicoVA estimates its own cause fractions, from no known causes. Leave those out."
        )
    read = screened(probbase, interviews)
    groups = crossed(probbase, interviews, by)[0]
    found = insilico.fit(probbase, read, groups.codes)
    parts = [("all", found.counted)]
    parts += [(name, found.counted & (groups == name)) for name in groups.categories if by]
    names = {"cause": probbase.causes, "cause_name": probbase.cause_labels}
    fractions = [
        pd.DataFrame({"group": name, **names})
        .assign(**dict(zip(("fraction", "low", "high"), found.fractions(inside), strict=True)))
        .assign(deaths=inside.sum())
        for name, inside in parts
    ]
    posterior = np.where(found.counted[:, None], found.posterior, np.nan)
    status, causes = np.array(STATUSES)[read.status], list(probbase.causes)
    return assignment_table(interviews.ids, status, causes, posterior), pd.concat(fractions)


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
