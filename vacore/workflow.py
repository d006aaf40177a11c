"""The steps of a review for a caller that takes them one at a time, as the pages do.

The slow first steps are done once, and every later one starts from them.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from vacore.attribution.attribution import Attribution, attribute
from vacore.attribution.dependence import block_warnings
from vacore.attribution.fractions import fraction_table, fraction_warnings, known_warnings
from vacore.curation.decisions import Decisions
from vacore.curation.export import Plan
from vacore.curation.outcome import Outcome, outcome_of
from vacore.experts.coding import pick
from vacore.findings.cards import summaries
from vacore.findings.result import Review
from vacore.findings.review import findings
from vacore.model import Blocks, Interviews, Probbase
from vacore.mortality.tables import Mortality, mortality_of
from vacore.notices import Caution, Fault
from vacore.progress import Progress, part, silent
from vacore.study.cohort import Account
from vacore.study.group_faults import GroupCheck
from vacore.study.groups import available_groups
from vacore.study.labels import match_labels
from vacore.study.settings import Settings
from vacore.study.study import prepare

__all__ = [
    "BlockView",
    "GroupCheck",
    "Prepared",
    "available_groups",
    "early_settings",
    "label_readings",
]
_LATER = (
    "algorithm",
    "method",
    "threshold",
    "grades",
    "certainty",
    "strata",
    "blocks",
    "block_count",
    "move_levels",
)


def early_settings(settings: Settings) -> Settings:
    """With defaults for the choices that `Prepared.of` does not depend on."""
    return replace(settings, **{name: getattr(Settings(), name) for name in _LATER})


def label_readings(probbase: Probbase, interviews: Interviews, settings: Settings) -> pd.DataFrame:
    """Every name among the known causes, with what it is read as."""
    return match_labels(probbase, interviews, settings).readings


@dataclass(frozen=True, eq=False)
class BlockView:
    labels: list[str]  # (s,) the wording of the questions in use
    correlation: np.ndarray  # (s, s)
    blocks: np.ndarray  # (s,)
    fine: np.ndarray  # (s,)
    warnings: list[Caution]


@dataclass(frozen=True, eq=False)
class Prepared:
    """Interviews that have been screened, and shared out among the causes."""

    _attribution: Attribution

    @classmethod
    def of(
        cls,
        probbase: Probbase,
        interviews: Interviews,
        settings: Settings,
        progress: Progress = silent,
    ) -> "Prepared":
        study = prepare(probbase, interviews, settings, part(progress, 0, 0.4))
        return cls(attribute(study, part(progress, 0.4, 1)))

    def under(self, settings: Settings) -> "Prepared":
        """`settings` has the same `early_settings` as this was made with."""
        return Prepared(self._attribution.under(settings))

    @property
    def account(self) -> Account:
        return self._attribution.study.cohort.account

    @property
    def left_out(self) -> pd.DataFrame:
        return self._attribution.study.cohort.left_out

    @property
    def used(self) -> np.ndarray:
        return self._attribution.study.cohort.used

    @property
    def faults(self) -> tuple[Fault, ...]:
        return self._attribution.faults

    @property
    def group_checks(self) -> tuple[GroupCheck, ...]:
        return self._attribution.study.group_checks

    @property
    def group_notes(self) -> tuple[str, ...]:
        return self._attribution.study.group_notes

    @property
    def questions(self) -> list[str]:
        return self._attribution.study.questions

    def fractions(self) -> pd.DataFrame:
        return fraction_table(self._attribution)

    def fraction_warnings(self) -> list[Caution]:
        return fraction_warnings(self._attribution)

    def known_by_cause(self) -> pd.Series:
        study = self._attribution.study
        return study.known.by_cause(study.cause_names) if study.known else pd.Series(dtype=int)

    def known_notes(self) -> tuple[str, ...]:
        known = self._attribution.study.known
        return known.labels.notes if known else ()

    def known_warnings(self) -> list[Caution]:
        return known_warnings(self._attribution)

    def blocks(self, fine: bool = False) -> Blocks:
        return self._attribution.named_blocks(fine)

    def block_view(self) -> BlockView:
        found, study = self._attribution, self._attribution.study
        labels = [study.probbase.question_labels[k] for k in study.rows]
        told = block_warnings(found.blocks, len(study.columns))
        return BlockView(labels, found.sharing.correlation, found.blocks, found.fine_blocks, told)

    def deaths_to_code(self, count: int) -> list[str]:
        return pick(self._attribution, count)

    def summaries(self, cause: str) -> list[str]:
        return summaries(self._attribution, cause)

    def mortality(
        self,
        decisions: Decisions,
        weights: str | None,
        prevalences: Mapping[str, str],
        progress: Progress = silent,
    ) -> Mortality:
        """This must have been made with no entries held fixed."""
        return mortality_of(self._attribution, decisions, weights, prevalences, progress)

    def review(self, progress: Progress = silent) -> Review:
        return findings(self._attribution, progress)

    def outcome(self, plan: Plan, reference: str | None, progress: Progress = silent) -> Outcome:
        """This must have been made under the plan's settings, with no entries held fixed."""
        return outcome_of(self._attribution, plan, reference, progress)
