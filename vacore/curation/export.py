"""The table that the decisions give, as it will be exported."""

import warnings
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from vacore.algorithms.insilico_rules import ignored_entries
from vacore.attribution.attribution import Attribution, attribute
from vacore.attribution.fractions import known_warnings
from vacore.curation.balance import LOWEST_PRIOR, balance
from vacore.curation.decisions import Decisions
from vacore.curation.running import INSILICO, INTERVA, program_of
from vacore.errors import InputError, require_type
from vacore.findings.judging import judge
from vacore.findings.layers import at_this_site
from vacore.findings.result import Review
from vacore.findings.table import Entries
from vacore.io.probbases.export import as_exported
from vacore.model import Interviews, Probbase
from vacore.notices import Beware, Caution, caution
from vacore.progress import Progress, part, silent
from vacore.study.settings import Settings
from vacore.study.study import prepare


@dataclass(frozen=True, eq=False)
class Export:
    decided: Probbase  # with the decided changes alone
    balanced: Probbase | None  # and the prior row refitted, for InterVA
    levelled: Probbase | None  # or this site's levels, for algorithms that use No answers
    warnings: tuple[Caution, ...]

    @property
    def probbase(self) -> Probbase:
        return self.levelled or self.balanced or self.decided

    @property
    def moves_levels(self) -> bool:
        """Asking for them moves nothing if the interviews record no No answers."""
        return bool(self.levelled and (self.levelled.values != self.decided.values).any())


@dataclass(frozen=True, eq=False)
class Plan:
    """All that shapes an export. The pages, the commands and the API make each export from one."""

    probbase: Probbase
    settings: Settings
    decisions: Decisions
    numeric: bool = False
    balance: bool = True  # whether to refit InterVA's prior row, given the interviews
    entries: Entries | None = None  # a review's, for its levels where the interviews are absent
    warnings: tuple[Caution, ...] = ()  # those of a review that go with its export

    @classmethod
    def of_review(
        cls, review: Review, decisions: Decisions, numeric: bool = False, balance: bool = True
    ) -> "Plan":
        pooled = tuple(text for text in review.warnings if text.kind is Beware.POOLED)
        entries = review.table if review.has_levels and not pooled else None
        return cls(review.probbase, review.settings, decisions, numeric, balance, entries, pooled)

    @property
    def program(self) -> str:
        return program_of(self.probbase, self.settings)

    @property
    def unstated(self) -> dict[str, str]:
        """The prevalences that InterVA still needs, with their titles."""
        return self.settings.unstated(self.probbase) if self.program == INTERVA else {}

    def attribute(self, interviews: Interviews, progress: Progress = silent) -> Attribution:
        settings = self.decisions.applied_to(self.settings)
        return undecided(self.probbase, interviews, settings, progress)

    def export(
        self, attribution: Attribution | None = None, entries: Entries | None = None
    ) -> Export:
        """Only with an `attribution` is the prior row refitted. Its `entries` save some time."""
        probbase, settings, numeric = self.probbase, self.settings, self.numeric
        changed = _with_lowered_priors(
            probbase.with_changes(self.decisions.changes), self.decisions
        )
        decided, balanced, levelled = as_exported(changed, numeric), None, None
        told = [] if attribution else [*self.warnings]
        if settings.move_levels:
            entries = (entries or entries_under(attribution)) if attribution else self.entries
            levelled = as_exported(_levelled(probbase, changed, entries), numeric)
        elif attribution and self.balance and self.program != INSILICO:
            if probbase.prior is None:
                told.append(caution(Beware.NO_PRIOR, name=probbase.name))
            else:
                balanced = balance(decided, attribution, numeric, True)
        if self.program == INTERVA and not balanced and (decided.values != probbase.values).any():
            told.append(caution(Beware.UNBALANCED))
        if self.unstated:
            told.append(caution(Beware.UNSTATED, names=" and ".join(self.unstated.values())))
        if self.program == INSILICO:
            told += ignored_changes(probbase, decided)
        return Export(decided, balanced, levelled, tuple(told))


def corrected(
    probbase: Probbase,
    decisions: Decisions,
    numeric: bool = False,
    *,
    interviews: Interviews | None = None,
    settings: Settings | None = None,
) -> Probbase:
    """The table as it will be exported: in grades, if it came in grades, unless `numeric`.

    With `interviews`, its prior row is refitted for InterVA, or its levels move if `settings` ask.
    """
    require_type(probbase, Probbase, "read_probbase")
    require_type(decisions, Decisions, "Decisions")
    plan = Plan(probbase, settings or Settings(), decisions, numeric)
    if interviews is None:
        return plan.export().probbase
    attribution = plan.attribute(interviews)
    export = plan.export(attribution)
    for text in (*known_warnings(attribution), *export.warnings):
        warnings.warn(text, stacklevel=2)
    return export.probbase


def undecided(
    probbase: Probbase, interviews: Interviews, settings: Settings, progress: Progress = silent
) -> Attribution:
    """The deaths shared out by the original table, which is what an export is measured against."""
    probbase.require_complete()
    study = prepare(probbase, interviews, replace(settings, fixed={}), part(progress, 0, 0.4))
    return attribute(study, part(progress, 0.4, 1))


def entries_under(attribution: Attribution, progress: Progress = silent) -> Entries:
    return judge(attribution, progress)[0]


def _levelled(original: Probbase, changed: Probbase, entries: Entries | None) -> Probbase:
    if not entries:
        raise InputError(
            "Moving the questions' levels needs the interviews of one site. Give them "
            "(--interviews)."
        )
    return changed.with_values(at_this_site(original, entries, changed.values))


def _with_lowered_priors(probbase: Probbase, decisions: Decisions) -> Probbase:
    if probbase.prior is None or not (causes := decisions.causes("lower")):
        return probbase
    most = np.where(np.isin(probbase.causes, causes), LOWEST_PRIOR, np.inf)
    return replace(probbase, prior=np.minimum(probbase.prior, most))


def prior_changes(probbase: Probbase, export: Export) -> pd.DataFrame:
    """`cause_name`, `before` and `after`, for the priors that were refitted."""
    old, new = export.decided.prior, export.probbase.prior
    rows = pd.DataFrame({"cause_name": probbase.cause_labels, "before": old, "after": new})
    return rows.head(0) if old is None else rows[old != new]


def ignored_changes(probbase: Probbase, decided: Probbase) -> list[Caution]:
    """The decisions that will make no difference to InSilicoVA."""
    changed = np.argwhere(ignored_entries(probbase) & (decided.values != probbase.values))
    names = [f"{probbase.questions[k]} in {probbase.cause_labels[j]}" for k, j in changed]
    return [caution(Beware.IGNORED, count=len(names), entries="; ".join(names))] if names else []
