"""The table that the decisions give, as it will be exported."""

import warnings
from dataclasses import dataclass, replace

import numpy as np

from vacore.attribution.attribution import Attribution, attribute
from vacore.curation.balance import balance
from vacore.curation.decisions import Decisions
from vacore.errors import require_type
from vacore.io.probbases.export import as_exported
from vacore.model import Interviews, Probbase
from vacore.notices import Beware, Caution, caution
from vacore.progress import Progress, part, silent
from vacore.study.settings import Settings
from vacore.study.study import prepare

_WELL_BALANCED = 0.1  # a prior row in grades alone leaves about half of this


@dataclass(frozen=True, eq=False)
class Export:
    decided: Probbase  # with the decided changes alone, which suits InSilicoVA
    balanced: Probbase | None  # for InterVA
    warnings: tuple[Caution, ...]

    @property
    def probbase(self) -> Probbase:
        return self.balanced or self.decided


def corrected(
    probbase: Probbase,
    decisions: Decisions,
    numeric: bool = False,
    *,
    interviews: Interviews | None = None,
    settings: Settings | None = None,
) -> Probbase:
    """The table as it will be exported: in grades, if it came in grades, unless `numeric`.

    With `interviews` it is balanced for InterVA, at the levels of `settings`.
    """
    require_type(probbase, Probbase, "read_probbase")
    require_type(decisions, Decisions, "Decisions")
    if interviews is None:
        return export_of(probbase, decisions, numeric).probbase
    export = export_for(probbase, decisions, numeric, interviews, settings or Settings())
    for text in export.warnings:
        warnings.warn(text, stacklevel=2)
    return export.probbase


def export_for(
    probbase: Probbase,
    decisions: Decisions,
    numeric: bool,
    interviews: Interviews,
    settings: Settings,
    progress: Progress = silent,
) -> Export:
    probbase.require_complete()
    study = prepare(probbase, interviews, replace(settings, fixed={}), part(progress, 0, 0.3))
    return export_of(probbase, decisions, numeric, attribute(study, part(progress, 0.3, 0.8)))


def export_of(
    probbase: Probbase, decisions: Decisions, numeric: bool, attribution: Attribution | None = None
) -> Export:
    """Balanced if there is an `attribution` of some interviews, and a prior row."""
    decided = as_exported(probbase.with_changes(decisions.changes), numeric)
    if attribution is None:
        matters = probbase.prior is not None and bool(decisions.changes)
        return Export(decided, None, (caution(Beware.UNBALANCED),) if matters else ())
    if probbase.prior is None:
        return Export(decided, None, (caution(Beware.NO_PRIOR, name=probbase.name),))
    found = balance(decided, attribution, decisions.settled(probbase), numeric)
    worst = probbase.cause_labels[int(np.abs(found.excess).argmax())]
    short = caution(Beware.PART_BALANCED, apart=found.apart, cause=worst)
    return Export(decided, found.probbase, (short,) if found.apart > _WELL_BALANCED else ())
