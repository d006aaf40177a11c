"""How well an export fits the answers. It is slow to measure, and no recommendation needs it."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from vacore.attribution.attribution import Attribution
from vacore.curation.export import Export, Plan
from vacore.curation.folds import folds
from vacore.model import Probbase
from vacore.objectives import OBJECTIVES, THE_FIVE
from vacore.objectives.imputation import Imputation
from vacore.progress import Progress, part, silent

HeldOut = list[tuple[np.ndarray, Probbase]]  # each fold's (n,) mask, and the table made without it


@dataclass(frozen=True)
class Gain:
    """The relative fall in imputation error on held-out deaths, with a 95% interval."""

    value: float
    low: float
    high: float

    @property
    def verdict(self) -> str:
        figures = f"({self.value:+.2%}, 95% interval {self.low:+.2%} to {self.high:+.2%})"
        if self.low > 0:
            return (
                f"The changed table fits the answers of held-out interviews better {figures}. "
                "That does not show that it assigns causes better."
            )
        if self.high < 0:
            return f"The changed table fits the answers of held-out interviews worse {figures}."
        return f"No gain in fit shows on the answers of held-out interviews {figures}."


@dataclass(frozen=True, eq=False)
class Fit:
    objectives: pd.DataFrame  # on all the deaths, so they flatter the changes
    gain: Gain | None  # None with too few deaths to hold some out


@dataclass(eq=False)
class FitOnDemand:
    """Measures when it is first called, and keeps the result."""

    attribution: Attribution
    plan: Plan
    export: Export
    held_out: HeldOut | None  # if the verdict has made the folds already
    _found: Fit | None = None

    def __call__(self, progress: Progress = silent) -> Fit:
        if not self._found:
            progress(0, "The paper's measures")
            objectives, held_out = _objectives(self.attribution, self.export), self.held_out
            if held_out is None:
                # The prior row plays no part in the fit.
                plan = replace(self.plan, balance=False)
                made = folds(self.attribution, plan, None, part(progress, 0.2, 1))
                held_out = [(fold.held, fold.export.probbase) for fold in made]
            self._found = Fit(objectives, _gain(self.attribution, held_out))
        return self._found


def _objectives(attribution: Attribution, export: Export) -> pd.DataFrame:
    study, sample = attribution.study, attribution.sample()
    both = [study.table(), study.table((export.levelled or export.decided).values)]
    values = np.array([OBJECTIVES[name].values(sample, both) for name in THE_FIVE])
    return pd.DataFrame({"objective": THE_FIVE, "before": values[:, 0], "after": values[:, 1]})


def _gain(attribution: Attribution, held_out: HeldOut) -> Gain | None:
    if not held_out:
        return None
    study, losses = attribution.study, []
    for held, table in held_out:
        unseen, tables = attribution.sample(held), (study.probbase, table)
        losses.append([Imputation(unseen, study.table(t.values)).answered_losses() for t in tables])
    before, after = np.hstack(losses)
    gains = (before - after) / before.mean()
    reach = 1.96 * gains.std(ddof=1) / np.sqrt(len(gains))
    return Gain(float(gains.mean()), float(gains.mean() - reach), float(gains.mean() + reach))
