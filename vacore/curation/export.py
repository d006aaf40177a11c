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
    settings = settings or Settings()
    if interviews is None:
        return export_of(probbase, decisions, numeric, settings).probbase
    attribution = undecided(probbase, interviews, decisions.applied_to(settings))
    export = export_with(attribution, decisions, numeric)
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


def export_of(
    probbase: Probbase,
    decisions: Decisions,
    numeric: bool,
    settings: Settings,
    entries: Entries | None = None,
) -> Export:
    """Without interviews. `entries` are needed if the settings move the levels."""
    changed = _with_lowered_priors(probbase.with_changes(decisions.changes), decisions)
    decided, levelled, told = as_exported(changed, numeric), None, []
    if settings.move_levels:
        if not entries:
            raise InputError(
                "Moving the questions' levels needs the interviews of one site. Give them "
                "(--interviews)."
            )
        levelled = as_exported(
            changed.with_values(at_this_site(probbase, entries, changed.values)), numeric
        )
    program = program_of(probbase, settings)
    if program == INTERVA and (decided.values != probbase.values).any():
        told.append(caution(Beware.UNBALANCED))
    if program == INTERVA and (unstated := settings.unstated(probbase)):
        told.append(caution(Beware.UNSTATED, names=" and ".join(unstated.values())))
    if program == INSILICO:
        told += ignored_changes(probbase, decided)
    return Export(decided, None, levelled, tuple(told))


def _with_lowered_priors(probbase: Probbase, decisions: Decisions) -> Probbase:
    if probbase.prior is None or not (causes := decisions.causes("lower")):
        return probbase
    most = np.where(np.isin(probbase.causes, causes), LOWEST_PRIOR, np.inf)
    return replace(probbase, prior=np.minimum(probbase.prior, most))


def export_of_review(review: Review, decisions: Decisions, numeric: bool) -> Export:
    """A warning that its findings are pooled goes with the export."""
    pooled = [text for text in review.warnings if text.kind is Beware.POOLED]
    entries = review.table if review.has_levels and not pooled else None
    export = export_of(review.probbase, decisions, numeric, review.settings, entries)
    return replace(export, warnings=(*pooled, *export.warnings))


def export_with(
    attribution: Attribution,
    decisions: Decisions,
    numeric: bool,
    balanced: bool = True,
    entries: Entries | None = None,
) -> Export:
    """For the program of the attribution's settings. `entries` spare judging the entries again."""
    probbase, settings = attribution.study.probbase, attribution.study.settings
    if settings.move_levels:
        entries = entries or entries_under(attribution)
    export = export_of(probbase, decisions, numeric, settings, entries)
    if not balanced or settings.move_levels or settings.algorithm == INSILICO:
        return export
    if probbase.prior is None:
        return replace(export, warnings=(caution(Beware.NO_PRIOR, name=probbase.name),))
    told = tuple(text for text in export.warnings if text.kind is not Beware.UNBALANCED)
    return Export(export.decided, balance(export.decided, attribution, numeric, True), None, told)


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
