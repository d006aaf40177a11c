"""One reading of the entries: a study's expected answers, and all that follows from them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from vacore.calibration.attribution import Counts, shifted
from vacore.calibration.evidence import Evidence, weigh
from vacore.calibration.search import Search
from vacore.calibration.study import Study
from vacore.calibration.verdicts import (
    Tolerance,
    Verdicts,
    interviews_to_settle,
    searched_verdicts,
    tolerance,
    unsettled_reasons,
    weighed_verdicts,
)
from vacore.model.grades import FIFTEEN


@dataclass(frozen=True, eq=False)
class Judgement:
    study: Study
    fractions: np.ndarray  # (r,) under which the deaths were shared out
    counts: Counts
    found: Search | None = None  # the paper's search, where that is the method

    @cached_property
    def evidence(self) -> Evidence:
        study = self.study
        assumed = shifted(study.population, study.attainable(self.fractions))
        return weigh(self.counts, study.table(), assumed, study.settings.gaps)

    @cached_property
    def bounds(self) -> Tolerance:
        scale = self.study.probbase.usual_scale or FIFTEEN
        return tolerance(self.study.population.table, self.study.settings, scale)

    @cached_property
    def verdicts(self) -> Verdicts:
        table, certainty = self.study.population.table, self.study.settings.certainty
        if self.found:
            return searched_verdicts(table, self.counts, self.found.best, self.bounds)
        return weighed_verdicts(table, self.counts, self.evidence, self.bounds, certainty)

    def figures(self) -> dict[str, np.ndarray]:
        """Columns for the table of entries, each (s, r) or able to be broadcast to it."""
        settings, counts = self.study.settings, self.counts
        grounds = counts, self.evidence, self.bounds
        return vars(self.verdicts) | {
            "chance_wrong": self.verdicts.chance,
            "reason": unsettled_reasons(self.verdicts, *grounds, settings),
            "interviews_to_settle": interviews_to_settle(
                self.study.table(), *grounds, settings.certainty
            ),
            "deaths": counts.deaths,
            "answered": counts.answered,
            "yes": counts.yes,
        }
