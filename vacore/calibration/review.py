"""The main job: find the entries that the interviews contradict."""

import numpy as np
import pandas as pd

from vacore.calibration.assumptions import require_blocks, study_warnings
from vacore.calibration.belief import ANGLES
from vacore.calibration.entries import entry_table, exemptions
from vacore.calibration.evidence import probability
from vacore.calibration.fractions import fraction_table, other_fractions
from vacore.calibration.impact import impact
from vacore.calibration.judgement import Judgement
from vacore.calibration.result import Review
from vacore.calibration.search import CURVE_GRID, search
from vacore.calibration.second_opinion import second_opinion
from vacore.calibration.settings import RECOMMENDED, Settings
from vacore.calibration.strata import (
    Strata,
    judge_strata,
    recombine,
    strata_table,
    stratum_warnings,
)
from vacore.calibration.study import Study, prepare
from vacore.calibration.verdicts import (
    whole_questions,
)
from vacore.model import Interviews, Probbase, clamp
from vacore.objectives import OBJECTIVES
from vacore.progress import Progress, part, silent


def review(
    probbase: Probbase,
    interviews: Interviews,
    settings: Settings | None = None,
    *,
    progress: Progress = silent,
) -> Review:
    """Judge every entry of the probbase against unlabelled interviews."""
    probbase.require_complete()
    study = prepare(probbase, interviews, settings or Settings(), part(progress, 0, 0.4))
    return review_study(study, part(progress, 0.4, 1))


def review_study(study: Study, progress: Progress = silent) -> Review:
    study.probbase.require_complete()
    settings, q, used = study.settings, study.table(), np.ix_(study.rows, study.columns)
    exempt = exemptions(study)
    open_entries = exempt[used] == ""
    searching = 0.2 if settings.method == RECOMMENDED else 0.9  # its share of the time
    judgement, strata = _judge(study, open_entries, part(progress, 0, searching))
    progress = part(progress, searching, 1)

    progress(0, "Weighing the evidence")
    evidence, found = judgement.evidence, judgement.found
    flagged = judgement.verdicts.flagged & open_entries
    suggested = clamp(np.where(open_entries, judgement.verdicts.suggested, q))
    whole = whole_questions(q, judgement.counts, evidence, flagged)
    figures = judgement.figures() | {"whole_question": whole[:, None]}
    progress(0.2, "Trying other cause fractions")
    figures["other_fractions"] = _under_other_fractions(judgement)
    progress(0.45, "Asking for a second opinion")
    sample = study.sample()
    opinion = second_opinion(sample, evidence.assumed, q, suggested)
    figures["second_value"], figures["second_opinion"] = opinion
    progress(0.7, "Measuring each entry's impact")
    figures["impact"] = impact(sample, q, suggested)

    grid = CURVE_GRID if found else probability(ANGLES)
    curves = np.zeros((*exempt.shape, len(grid)), dtype=np.float32)
    curves[used] = found.curves if found else evidence.misfit(ANGLES)
    return Review(
        probbase=study.probbase,
        settings=settings,
        interviews_name=study.interviews.name,
        interviews_digest=study.interviews.digest,
        account=study.cohort.account,
        entries=entry_table(study, exempt, figures),
        questions=_question_table(judgement, whole, flagged),
        fractions=fraction_table(study),
        blocks=study.named_blocks(),
        faults=study.faults,
        warnings=(*study_warnings(study), *stratum_warnings(strata)),
        curve_values=grid,
        curves=curves,
        strata=strata_table(strata, exempt) if strata else pd.DataFrame(),
    )


def _judge(study: Study, only: np.ndarray, progress: Progress) -> tuple[Judgement, Strata]:
    progress(0, "Sharing the deaths out among the causes")
    settings, found = study.settings, None
    if settings.method != RECOMMENDED:
        require_blocks(study, settings.method)
    if settings.strata:
        strata = judge_strata(study, settings.strata, only, progress)
        return recombine(study, strata), strata
    counts = study.estimated_counts if study.given is None else study.counts_under(study.given)
    if settings.method != RECOMMENDED:
        found = search(OBJECTIVES[settings.method](study.sample(), study.table()), only, progress)
    return Judgement(study, study.fractions, counts, found), {}


def _under_other_fractions(judgement: Judgement) -> np.ndarray:
    """(s, r): whether a flag holds, in the same direction, under the other cause fractions."""
    study, verdicts = judgement.study, judgement.verdicts
    fractions = other_fractions(study)
    if fractions is None or judgement.found or not verdicts.flagged.any():
        return np.array("")
    counts = study.counts_under(fractions) if study.given is None else study.estimated_counts
    other, table = Judgement(study, fractions, counts).verdicts, study.population.table
    same_way = (other.suggested > table) == (verdicts.suggested > table)
    return np.where(other.flagged & same_way, "holds", "vanishes")


def _question_table(judgement: Judgement, whole: np.ndarray, flagged: np.ndarray) -> pd.DataFrame:
    study, deaths = judgement.study, judgement.counts.deaths
    table = pd.DataFrame(
        {
            "question": study.questions,
            "question_text": [study.probbase.question_labels[k] for k in study.rows],
            "expected_rate": study.table() @ deaths / deaths.sum(),
            "observed_rate": judgement.evidence.rate @ deaths / deaths.sum(),
            "flags": flagged.sum(axis=1),
        }
    )
    return table[whole].sort_values("flags", ascending=False, kind="stable").reset_index(drop=True)
