"""Causes for each death, under any of the algorithms."""

import numpy as np
import pandas as pd

from vacore.algorithms.interva import assignment_table, run_interva
from vacore.calibration.settings import Settings
from vacore.calibration.study import prepare
from vacore.model import CauseFractions, Interviews, Probbase, prior_fractions


def assign(
    probbase: Probbase,
    interviews: Interviews,
    fractions: CauseFractions | None = None,
    algorithm: str = "interva",
) -> pd.DataFrame:
    """A row per death: `ID`, `status`, then the posterior of each cause code.

    "interva" is InterVA as its own programs run it. Without `fractions` the prior row serves,
    with high HIV, malaria and Covid, and failing that an estimate from the interviews.
    """
    probbase.require_complete()
    if fractions is None and probbase.prior is not None:
        fractions = prior_fractions(probbase)
    if algorithm == "interva" and fractions:
        return run_interva(probbase, interviews, fractions)
    study = prepare(
        probbase, interviews, Settings(algorithm=algorithm, fractions=fractions, screen=False)
    )
    if algorithm == "interva":
        return run_interva(probbase, interviews, CauseFractions(probbase.causes, study.estimated))
    sample, q = study.sample(), study.table()
    parts = sample.in_parts(
        lambda answers: sample.algorithm.posterior(answers, q, sample.fractions)
    )
    posterior = np.zeros((len(interviews), len(probbase.causes)))
    posterior[:, study.columns] = np.vstack(list(parts))
    return assignment_table(
        interviews.ids, np.full(len(interviews), "ok"), list(probbase.causes), posterior
    )
