"""The main job: find the entries that the interviews contradict."""

from dataclasses import replace

import numpy as np
import pandas as pd

from vacore.attribution.attribution import Attribution, attribute
from vacore.attribution.fractions import all_warnings, fraction_table, overlaps
from vacore.attribution.strata import Stratum, cause_weights, stratum_warnings
from vacore.errors import require_type
from vacore.findings.cross_checks import CROSS_CHECKS, cross_checked
from vacore.findings.flags import CURVE_VALUES
from vacore.findings.judging import judge
from vacore.findings.result import Review
from vacore.findings.search import CURVE_GRID
from vacore.findings.table import Entries
from vacore.model import Interviews, Probbase
from vacore.model.matching import reading_notes
from vacore.notices import Reason
from vacore.progress import Progress, part, silent
from vacore.study.settings import RECOMMENDED, Settings
from vacore.study.study import prepare


def review(
    probbase: Probbase,
    interviews: Interviews,
    settings: Settings | None = None,
    *,
    progress: Progress = silent,
) -> Review:
    """Judge every entry of the probbase against the interviews."""
    require_type(probbase, Probbase, "read_probbase")
    probbase.require_complete()
    # 1. Choose the deaths and questions, and set data faults aside.
    study = prepare(probbase, interviews, settings or Settings(), part(progress, 0, 0.2))
    # 2. Share each death out among the causes.
    attribution = attribute(study, part(progress, 0.2, 0.5))
    return findings(attribution, part(progress, 0.5, 1))


def findings(attribution: Attribution, progress: Progress = silent) -> Review:
    """The rest of a review, for callers that keep the first two steps."""
    study, probbase = attribution.study, attribution.study.probbase
    probbase.require_complete()
    searching = study.settings.method != RECOMMENDED
    judging = 0.9 if searching else 0.4
    strata: dict[Stratum, pd.DataFrame] = {}

    def keep(stratum: Stratum, own: Entries) -> None:
        strata[stratum] = own.to_frame(probbase, attribution.faults).drop(columns=CROSS_CHECKS)

    # 3 and 4. Weigh each cause's answers against its entries, and choose the findings.
    table, in_use = judge(attribution, part(progress, 0, judging), keep)
    table, row_impact = cross_checked(table, attribution, part(progress, judging, 1))
    # Steps 5 and 6, deciding and exporting, are in vacore/curation.
    curves = np.zeros((*probbase.values.shape, in_use.shape[2]), dtype=np.float32)
    curves[study.used] = in_use * ~np.isnan(table.yes[study.used])[:, :, None]
    faults = attribution.faults
    return Review(
        probbase=probbase,
        settings=study.settings,
        interviews_name=study.interviews.name,
        interviews_digest=study.interviews.digest,
        answers_digest=study.interviews.answers_digest,
        is_simulated=not searching,
        account=study.cohort.account,
        entries=_with_unreviewed_values(table, attribution).to_frame(probbase, faults),
        questions=_whole_questions(table, attribution, row_impact),
        fractions=fraction_table(attribution).join(overlaps(attribution)),
        blocks=attribution.named_blocks(),
        faults=faults,
        warnings=(
            *all_warnings(attribution, blocks=searching or bool(study.settings.blocks)),
            *stratum_warnings(list(strata)),
        ),
        curve_values=CURVE_GRID if searching else CURVE_VALUES,
        curves=curves,
        strata=_strata_table(strata, attribution) if strata else pd.DataFrame(),
        notes=tuple(reading_notes(probbase, study.interviews)),
        known_deaths=len(study.known.deaths) if study.known else 0,
        distance=attribution.start.distance,
    )


def _with_unreviewed_values(table: Entries, attribution: Attribution) -> Entries:
    """Held entries are suggested at their decided values.

    A file of some age groups cannot say how many of a cause's deaths fall in them, so it raises
    no flag there. It can suggest how those deaths divide, as far as the table is distant.
    """
    study, fewest = attribution.study, attribution.study.constants.min_deaths
    values = study.probbase.with_changes(study.settings.fixed).values.copy()
    ages, yes = study.partly_covered.get("age", []), attribution.counts.yes
    seen = np.isin(study.rows, ages) & (study.answers.totals[0] >= fewest)
    if study.probbase.standard and seen.sum() > 1 and study.settings.method == RECOMMENDED:
        block = np.ix_(study.rows[seen], study.columns)
        inside = values[block].sum(axis=0) / (values[ages][:, study.columns].sum(axis=0) + 1e-12)
        change = inside * yes[seen] / (yes[seen].sum(axis=0) + 1e-12) - values[block]
        change *= (table.reason_code[block] == Reason.SOME_AGES) & ~study.held[seen]
        values[block] += attribution.start.distance * change * (table.answered[block] >= fewest)
    return replace(table, suggested=np.where(table.reviewed, table.suggested, values))


def _whole_questions(table: Entries, attribution: Attribution, impact: np.ndarray) -> pd.DataFrame:
    """The questions that are off for all causes at once."""
    study, counts = attribution.study, attribution.counts
    answered = np.maximum(counts.answered.sum(axis=1), 1e-9)
    rows = pd.DataFrame(
        {
            "question": study.questions,
            "question_text": [study.probbase.question_labels[k] for k in study.rows],
            "expected_rate": (study.table() * counts.answered).sum(axis=1) / answered,
            "observed_rate": counts.yes.sum(axis=1) / answered,
            "flags": table.flagged[study.rows].sum(axis=1),
            "impact": impact,
        }
    )[table.whole_question[study.rows].any(axis=1)]
    return rows.sort_values("flags", ascending=False, kind="stable").reset_index(drop=True)


def _strata_table(strata: dict[Stratum, pd.DataFrame], whole: Attribution) -> pd.DataFrame:
    """Each stratum's own table of entries, with its cause fractions and weights."""
    causes = np.array(whole.study.probbase.causes)[whole.study.columns]
    for (stratum, rows), weights in zip(strata.items(), cause_weights(list(strata)), strict=True):
        rows.insert(0, "stratum", stratum.name)
        for name, figures in (("fraction", stratum.fractions), ("weight", weights)):
            rows[name] = rows["cause"].map(pd.Series(figures, causes))  # a join would copy the rows
    return pd.concat(strata.values(), ignore_index=True)
