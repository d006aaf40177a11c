"""From the shared-out deaths to the table of entries, stratum by stratum if there are strata."""

from collections.abc import Callable
from dataclasses import replace
from functools import reduce
from math import ceil
from operator import add

import numpy as np

from vacore.attribution.attribution import Attribution
from vacore.attribution.counts import Counts
from vacore.attribution.strata import Stratum, cause_weights, strata_of
from vacore.findings.choosing import chosen
from vacore.findings.evidence import counted, exemptions
from vacore.findings.flags import searched, weighed, with_reasons
from vacore.findings.redrawing import as_usual, redrawn
from vacore.findings.search import CURVE_GRID, Search, search
from vacore.findings.table import Entries
from vacore.model import clamp
from vacore.notices import Reason
from vacore.objectives import OBJECTIVES
from vacore.progress import Progress, part, silent
from vacore.study.settings import RECOMMENDED


def judge(
    attribution: Attribution,
    progress: Progress = silent,
    on_stratum: Callable[[Stratum, Entries], None] | None = None,
) -> tuple[Entries, np.ndarray]:
    """The whole probbase's entries, and the (s, r, g) curves of those in use.

    Each stratum is judged alone, and they are then recombined as in the paper. A stratum's own
    entries are large, so they are made only for `on_stratum`, and are not kept.
    """
    study, settings = attribution.study, attribution.study.settings
    if searching := settings.method != RECOMMENDED:
        attribution.require_blocks(settings.method)
    progress(0, "Weighing the evidence")
    blank = Entries.blank(study.probbase.values, exemptions(attribution))
    blank = replace(blank, heeded=study.as_read.heeded_nos[:, None] + 0 * blank.current)
    if searching:
        blank = replace(blank, low=np.nan * blank.low, high=np.nan * blank.high)
    strata, copies = strata_of(attribution), ceil(study.constants.draws / len(study.sample))
    each, searches = [], []
    for done, stratum in enumerate(strata):
        stretch = part(progress, done / len(strata), (done + 1) / len(strata))
        stretch(0, "Reviewing the strata" if settings.strata else "Weighing the evidence")
        reasons = blank.reason_code.copy()
        reasons[study.rows[~stratum.varies]] = Reason.DEFINES_STRATA
        own = stratum.attribution() if settings.strata else attribution
        start = replace(blank, reason_code=reasons)
        table = counted(start.part(study.used), own, own.counts)
        searches.append(_search(stratum, table.reviewed, stretch) if searching else None)
        # A sample stands for all its stratum's deaths.
        weight, usual = len(own.study.answers) / len(own.study.sample), as_usual(own)
        right = usual if searching else redrawn(own, table.whole_question, copies)
        each.append((own.counts, right * (weight / copies), usual * weight))
        if settings.strata and on_stratum:
            on_stratum(stratum, _judged(start, own, *each[-1], searches[-1])[0])
    # Adding counts gives each stratum's rate the weight P(stratum | cause).
    counts, right, usual = (reduce(add, parts) for parts in zip(*each, strict=True))
    found = _recombined([one for one in searches if one], strata) if searching else None
    return _judged(blank, attribution, counts, right, usual, found)


def _judged(
    blank: Entries,
    attribution: Attribution,
    counts: Counts,
    right: Counts,
    usual: Counts,
    found: Search | None,
) -> tuple[Entries, np.ndarray]:
    study = attribution.study
    table = counted(blank.part(study.used), attribution, counts)
    told = np.where(np.isnan(table.yes), np.nan, 1)
    table = table.filled(usual=told * usual.rate)
    if found:
        table, curves = searched(table, study, found), found.curves
    else:
        table, curves = weighed(table.filled(if_right=told * right.rate), attribution, counts)
    table = with_reasons(chosen(table, attribution), attribution, counts)
    return blank.with_part(study.used, table), curves


def _search(stratum: Stratum, only: np.ndarray, progress: Progress) -> Search:
    """A question that defines the strata takes its rate in this one."""
    study, varies = stratum.whole.study, stratum.varies
    q, answers = study.table(), study.answers.of_deaths(stratum.inside)
    objective = OBJECTIVES[study.settings.method](stratum.sample(), q[varies])
    found = search(objective, only[varies], progress)
    best = np.tile(clamp(answers.totals[0] / len(answers))[:, None], q.shape[1])
    curves = np.zeros((*q.shape, len(CURVE_GRID)))
    best[varies], curves[varies] = found.best, found.curves
    return Search(best, curves)


def _recombined(searches: list[Search], strata: list[Stratum]) -> Search:
    weights = cause_weights(strata)
    return Search(
        np.einsum("hkj,hj->kj", [one.best for one in searches], weights),
        np.einsum("hkjg,hj->kjg", [one.curves for one in searches], weights),
    )
