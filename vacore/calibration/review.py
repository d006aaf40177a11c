"""The main job: find the entries that the interviews contradict."""

from dataclasses import replace
from functools import reduce
from operator import add

import numpy as np
import pandas as pd

from vacore.calibration.attribution import Counts, shifted
from vacore.calibration.belief import ANGLES
from vacore.calibration.blocks import block_warnings
from vacore.calibration.entries import entry_table, exemptions, partial_coverage
from vacore.calibration.evidence import Evidence, probability, weigh
from vacore.calibration.fractions import fraction_table, fraction_warnings, other_fractions
from vacore.calibration.impact import impact
from vacore.calibration.result import Review
from vacore.calibration.search import CURVE_GRID, Search, search
from vacore.calibration.second_opinion import second_opinion
from vacore.calibration.settings import RECOMMENDED, Settings
from vacore.calibration.strata import Stratum, defining_rows, recombine, split, stratum_warnings
from vacore.calibration.study import Study, prepare
from vacore.calibration.verdicts import (
    Tolerance,
    Verdicts,
    interviews_to_settle,
    searched_verdicts,
    tolerance,
    unsettled_reasons,
    weighed_verdicts,
    whole_questions,
)
from vacore.errors import InputError
from vacore.model import Interviews, Probbase, clamp
from vacore.model.grades import FIFTEEN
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
    settings, q = study.settings, study.table()
    study.probbase.require_complete()
    exempt = exemptions(study)
    open_entries = exempt[np.ix_(study.rows, study.columns)] == ""

    progress(0, "Sharing the deaths out among the causes")
    strata = split(study, settings.strata) if settings.strata else []
    if strata:
        # Adding the strata's counts weights each one's rate by P(stratum | cause).
        counts = reduce(add, (stratum.counts for stratum in strata))
    else:
        counts = study.estimated_counts if study.given is None else study.counts_under(study.given)
    evidence = _evidence(study, counts, study.fractions)

    searches: list[Search | None] = [None] * len(strata)
    found = None
    if settings.method != RECOMMENDED:
        found, searches = _search(study, strata, open_entries, part(progress, 0.1, 0.7))
    progress(0.7 if found else 0.2, "Weighing the evidence")
    verdicts = _verdicts(study, counts, evidence, found)
    verdicts = replace(verdicts, flagged=verdicts.flagged & open_entries)
    suggested = clamp(np.where(open_entries, verdicts.suggested, q))
    whole = whole_questions(q, counts, evidence, verdicts.flagged)

    figures = _figures(study, counts, evidence, verdicts) | {"whole_question": whole[:, None]}
    progress(0.75 if found else 0.35, "Trying other cause fractions")
    figures["other_fractions"] = np.array("") if found else _under_other_fractions(study, verdicts)
    progress(0.8 if found else 0.55, "Asking for a second opinion")
    sample = study.sample()
    opinion = second_opinion(sample, evidence.assumed, q, suggested)
    figures["second_value"], figures["second_opinion"] = opinion
    progress(0.9 if found else 0.75, "Measuring each entry's impact")
    figures["impact"] = impact(sample, q, suggested)

    entries = entry_table(study, exempt, figures, by_chance=found is None)
    curves = np.zeros((*exempt.shape, len(CURVE_GRID if found else ANGLES)), dtype=np.float32)
    curves[np.ix_(study.rows, study.columns)] = found.curves if found else evidence.misfit(ANGLES)
    return Review(
        study.probbase,
        settings,
        study.interviews.name,
        study.interviews.digest,
        study.cohort.account,
        entries,
        _question_table(study, whole, counts, evidence, verdicts),
        fraction_table(study),
        study.named_blocks(),
        study.faults,
        (*study_warnings(study), *stratum_warnings(strata)),
        CURVE_GRID if found else probability(ANGLES),
        curves,
        _strata_table(study, strata, searches, exempt),
    )


def study_warnings(study: Study) -> list[str]:
    coverage = [
        f"The interviews cover only some {by} groups, so the findings hold for those alone."
        for by in partial_coverage(study)
    ]
    return [*fraction_warnings(study), *coverage, *block_warnings(study.blocks, len(study.columns))]


def require_blocks(study: Study, objective: str) -> None:
    kind = OBJECTIVES[objective]
    if (count := study.blocks.max() + 1) < kind.min_blocks:
        raise InputError(
            f"{study.named_blocks().name}: {kind.title.lower()} needs at least {kind.min_blocks} "
            f"blocks, and the questions in use fall into {count}. Use more blocks."
        )


def _evidence(study: Study, counts: Counts, fractions: np.ndarray) -> Evidence:
    assumed = shifted(study.population, study.attainable(fractions))
    return weigh(counts, study.table(), assumed, study.settings.gaps)


def _tolerance(study: Study) -> Tolerance:
    probbase = study.probbase
    scale = probbase.scale or (probbase.standard.scale if probbase.standard else FIFTEEN)
    return tolerance(study.population.table, study.settings, scale)


def _verdicts(study: Study, counts: Counts, evidence: Evidence, found: Search | None) -> Verdicts:
    table, bounds = study.population.table, _tolerance(study)
    if found:
        return searched_verdicts(table, counts, found.best, bounds)
    return weighed_verdicts(table, counts, evidence, bounds, study.settings.certainty)


def _figures(
    study: Study, counts: Counts, evidence: Evidence, verdicts: Verdicts
) -> dict[str, np.ndarray]:
    settings, bounds = study.settings, _tolerance(study)
    return vars(verdicts) | {
        "chance_wrong": verdicts.chance,
        "reason": unsettled_reasons(verdicts, counts, evidence, bounds, settings),
        "interviews_to_settle": interviews_to_settle(
            study.table(), counts, evidence, bounds, settings.certainty
        ),
        "deaths": counts.deaths,
        "answered": counts.yes + counts.no,
        "yes": counts.yes,
    }


def _search(
    study: Study, strata: list[Stratum], only: np.ndarray, progress: Progress
) -> tuple[Search, list[Search | None]]:
    require_blocks(study, study.settings.method)
    kind, q = OBJECTIVES[study.settings.method], study.table()
    if not strata:
        return search(kind(study.sample(), q), only, progress), []
    keep, searches = ~defining_rows(study), []
    for done, stratum in enumerate(strata):
        inner = stratum.study.of_questions(keep)
        stretch = part(progress, done / len(strata), (done + 1) / len(strata))
        found = search(kind(inner.sample(), q[keep]), only[keep], stretch)
        # A defining question is all yes or all no within a stratum.
        best = np.repeat(
            clamp(stratum.study.population.answers.yes.mean(axis=0))[:, None], q.shape[1], 1
        )
        curves = np.zeros((*q.shape, len(CURVE_GRID)))
        best[keep], curves[keep] = found.best, found.curves
        searches.append(Search(best, curves))
    sizes = [len(stratum.study.population.answers) for stratum in strata]
    curves = np.average([found.curves for found in searches], axis=0, weights=sizes)
    return Search(recombine(strata, [found.best for found in searches]), curves), [*searches]


def _under_other_fractions(study: Study, verdicts: Verdicts) -> np.ndarray:
    """(s, r): whether a flag holds, in the same direction, under the other cause fractions."""
    fractions = other_fractions(study)
    if fractions is None or not verdicts.flagged.any():
        return np.array("")
    counts = study.counts_under(fractions) if study.given is None else study.estimated_counts
    other = _verdicts(study, counts, _evidence(study, counts, fractions), None)
    table = study.population.table
    same_way = (other.suggested > table) == (verdicts.suggested > table)
    return np.where(other.flagged & same_way, "holds", "vanishes")


def _question_table(
    study: Study, whole: np.ndarray, counts: Counts, evidence: Evidence, verdicts: Verdicts
) -> pd.DataFrame:
    shares = counts.deaths / counts.deaths.sum()
    table = pd.DataFrame(
        {
            "question": study.questions,
            "question_text": [study.probbase.question_labels[k] for k in study.rows],
            "expected_rate": study.table() @ shares,
            "observed_rate": evidence.rate @ shares,
            "flags": verdicts.flagged.sum(axis=1),
        }
    )
    return table[whole].sort_values("flags", ascending=False, kind="stable").reset_index(drop=True)


def _strata_table(
    study: Study, strata: list[Stratum], searches: list[Search | None], exempt: np.ndarray
) -> pd.DataFrame:
    if not strata:
        return pd.DataFrame()
    exempt = exempt.copy()
    exempt[study.rows[defining_rows(study)]] = "the question defines the strata"
    all_deaths = sum(stratum.counts.deaths for stratum in strata) + 1e-12
    unused = ["impact", "second_value", "second_opinion", "other_fractions", "whole_question"]
    tables = []
    for stratum, found in zip(strata, searches, strict=True):
        inner, counts = stratum.study, stratum.counts
        evidence = _evidence(inner, counts, inner.fractions)
        figures = _figures(inner, counts, evidence, _verdicts(inner, counts, evidence, found))
        blank = dict.fromkeys(unused, np.array(np.nan))
        table = entry_table(inner, exempt, figures | blank, by_chance=found is None).drop(
            columns=unused
        )
        causes = [study.probbase.causes[j] for j in study.columns]
        by_cause = pd.DataFrame(
            {"fraction": inner.fractions, "weight": counts.deaths / all_deaths}, causes
        )
        table.insert(0, "stratum", stratum.name)
        tables.append(table.join(by_cause, on="cause"))
    return pd.concat(tables, ignore_index=True)
