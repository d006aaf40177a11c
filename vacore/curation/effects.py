"""Before and after an export, in tables: by its parts, by group of deaths, and death by death."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from vacore.constants import FEWEST_SHOWN
from vacore.curation.balance import balance
from vacore.curation.decisions import Decisions
from vacore.curation.export import Export, Plan
from vacore.curation.running import Assigned, Runner
from vacore.errors import InputError
from vacore.findings.table import Entries
from vacore.model import Probbase
from vacore.notices import Beware, Caution, caution
from vacore.study.groups import group_of
from vacore.study.study import Study

UNDETERMINED = "Undetermined"
DECISIONS, KNOWN, LEVELS, WHOLE = (
    "The decisions alone",
    "The known causes alone",
    "The levels alone",
    "The export",
)


def cause_names(probbase: Probbase) -> np.ndarray:
    """Indexed by `Assigned.top`."""
    return np.array([*probbase.cause_labels, "Skipped", UNDETERMINED], object)


def parts(
    runner: Runner,
    plan: Plan,
    export: Export,
    entries: Entries | None,
    before: Assigned,
    after: Assigned,
) -> pd.DataFrame:
    """The deaths that get another top cause, and the cause that moves most, for each part."""
    attribution, tables = runner.attribution, {}
    original, numeric = plan.probbase, plan.numeric
    if export.levelled:
        alone = replace(plan, decisions=Decisions()).export(attribution, entries).probbase
        tables = {DECISIONS: export.decided, LEVELS: alone}
    elif export.balanced and attribution.counts_known_causes:
        tables = {
            DECISIONS: balance(export.decided, attribution, numeric, False),
            KNOWN: balance(original, attribution, numeric, True),
        }

    def row(name: str, assigned: Assigned) -> tuple:
        old, new = before.fractions, assigned.fractions
        j = int(np.abs(new - old).argmax())
        moved = int((assigned.top != before.top).sum())
        return name, moved, assigned.undetermined, original.cause_labels[j], old[j], new[j]

    # One at a time, since each holds a posterior for every death.
    rows = [*(row(name, runner.assign(table)) for name, table in tables.items()), row(WHOLE, after)]
    return pd.DataFrame(
        rows, columns=["part", "deaths", "undetermined", "cause_name", "before", "after"]
    )


def moves(probbase: Probbase, before: Assigned, after: Assigned) -> pd.DataFrame:
    names, old, new = cause_names(probbase), before.top, after.top
    pairs = pd.DataFrame({"before": names[old[old != new]], "after": names[new[old != new]]})
    return pairs.value_counts().rename("deaths").reset_index()


def by_death(study: Study, before: Assigned, after: Assigned) -> pd.DataFrame:
    names, table = cause_names(study.probbase), {"ID": study.interviews.ids[study.cohort.used]}
    for when, found in (("before", before), ("after", after)):
        table[f"cause_{when}"] = names[found.top]
        table[f"probability_{when}"] = found.posterior.max(axis=1).round(3)
    return pd.DataFrame(table)


def by_group(study: Study, before: Assigned, after: Assigned) -> pd.DataFrame:
    """`by`, `group`, `deaths`, `cause_name`, `before` and `after`, without the smallest groups."""
    tables, names = [], [*study.probbase.cause_labels, UNDETERMINED]
    for by in ("age", "sex"):
        with suppress(InputError):  # the table has no such questions
            groups = group_of(study.probbase, study.interviews, by)[study.cohort.used]
            for code, group in enumerate(groups.categories):
                old, new = (found.of_deaths(groups.codes == code) for found in (before, after))
                if (deaths := old.counted.sum()) >= FEWEST_SHOWN:
                    about = {"by": by, "group": group, "deaths": deaths, "cause_name": names}
                    shares = {
                        when: [*found.fractions, found.undetermined]
                        for when, found in (("before", old), ("after", new))
                    }
                    tables.append(pd.DataFrame(about | shares))
    return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame()


def far_move(study: Study, before: Assigned, after: Assigned) -> list[Caution]:
    old, new = before.fractions, after.fractions
    gaps = np.abs(new - old)
    j = int(gaps.argmax())
    if max(gaps.sum() / 2, 1.5 * gaps[j]) < study.constants.far_move:
        return []
    cause = study.probbase.cause_labels[j]
    return [caution(Beware.FAR_MOVE, cause=cause, before=old[j], after=new[j])]
