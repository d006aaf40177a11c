"""The review's own estimate of the causes, beside InterVA's and InSilicoVA's."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from vacore.attribution.assignment import own_posterior
from vacore.attribution.attribution import Attribution
from vacore.attribution.fractions import fraction_table
from vacore.curation.effects import cause_names
from vacore.curation.running import INSILICO, INTERVA, Assigned, Runner
from vacore.progress import Progress, silent

OWN = "review"


@dataclass(frozen=True, eq=False)
class Estimates:
    # By cause: `review` with its 90% interval, and `interva` and `insilico` as they print them.
    fractions: pd.DataFrame
    by_death: pd.DataFrame = field(repr=False)  # personal data, for no project or report


def estimates(attribution: Attribution, progress: Progress = silent) -> Estimates:
    """The programs run on the original table. InterVA needs it to have a prior row."""
    study, own = attribution.study, fraction_table(attribution)
    probbase, posterior = study.probbase, study.widened(own_posterior(attribution))
    found = {OWN: Assigned(posterior, np.ones(len(posterior), dtype=bool), posterior)}
    fractions = own[["cause", "cause_name", "suggested", "low", "high"]]
    fractions = fractions.rename(columns={"suggested": OWN})
    for step, name in enumerate([INSILICO] if probbase.prior is None else [INTERVA, INSILICO]):
        settings = replace(study.settings, algorithm=name, move_levels=False)
        runner = Runner(attribution.under(settings))
        progress(step / 2, f"Running {runner.title}")
        found[name] = runner.assign(probbase)
        fractions[name] = found[name].fractions
    by_death = {"ID": study.interviews.ids[study.cohort.used]}
    for name, assigned in found.items():
        by_death[f"cause_{name}"] = cause_names(probbase)[assigned.top]
        by_death[f"probability_{name}"] = assigned.posterior.max(axis=1).round(3)
    return Estimates(fractions, pd.DataFrame(by_death))
