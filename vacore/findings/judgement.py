"""One reading of the entries: the shared-out deaths' answers, and all that follows from them."""

from dataclasses import dataclass, replace
from functools import reduce
from operator import add

import numpy as np

from vacore.attribution.attribution import Attribution
from vacore.attribution.counts import Counts
from vacore.attribution.fractions import surely_present
from vacore.attribution.strata import Stratum, cause_weights, strata_of
from vacore.findings.evidence import evidence_of
from vacore.findings.search import CURVE_GRID, Search, search
from vacore.findings.verdicts import Case, Verdicts, searched_verdicts, weighed_verdicts
from vacore.model import clamp
from vacore.objectives import OBJECTIVES
from vacore.progress import Progress, part
from vacore.study.settings import RECOMMENDED


@dataclass(frozen=True, eq=False)
class Judgement:
    case: Case
    verdicts: Verdicts
    found: Search | None = None  # the paper's search, where that is the method
    strata: tuple[tuple[Stratum, "Judgement"], ...] = ()


def judge(attribution: Attribution, reviewed: np.ndarray, progress: Progress) -> Judgement:
    """With strata, each is judged alone and they are then recombined as in the paper."""
    settings = attribution.study.settings
    searching = settings.method != RECOMMENDED
    if searching:
        attribution.require_blocks(settings.method)
    progress(0, "Weighing the evidence")
    strata = strata_of(attribution)
    if not settings.strata:
        found = _search(strata[0], reviewed, progress) if searching else None
        return judged(attribution, reviewed, found)

    parts = []
    for done, stratum in enumerate(strata):
        stretch = part(progress, done / len(strata), (done + 1) / len(strata))
        stretch(0, "Reviewing the strata")
        found = _search(stratum, reviewed, stretch) if searching else None
        parts.append(judged(stratum.attribution(), reviewed & stratum.varies[:, None], found))
    # Adding counts gives each stratum's rate the weight P(stratum | cause).
    counts = reduce(add, (one.case.counts for one in parts))
    found = None
    if searches := [one.found for one in parts if one.found]:
        weights = cause_weights(strata)
        found = Search(
            np.einsum("hkj,hj->kj", [one.best for one in searches], weights),
            np.einsum("hkjg,hj->kjg", [one.curves for one in searches], weights),
        )
    whole = judged(attribution, reviewed, found, counts)
    return replace(whole, strata=tuple(zip(strata, parts, strict=True)))


def judged(
    attribution: Attribution,
    reviewed: np.ndarray,
    found: Search | None = None,
    counts: Counts | None = None,
) -> Judgement:
    counts = counts or attribution.counts
    evidence, whole = evidence_of(attribution, counts, reviewed & (found is None))
    case = Case(attribution, counts, evidence, whole, surely_present(attribution), reviewed)
    return Judgement(
        case, searched_verdicts(case, found) if found else weighed_verdicts(case), found
    )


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
