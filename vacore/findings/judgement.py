"""One reading of the entries: the shared-out deaths' answers, and all that follows from them."""

from dataclasses import dataclass, replace
from functools import reduce
from operator import add

import numpy as np

from vacore.attribution.attribution import Attribution
from vacore.attribution.counts import Counts
from vacore.attribution.fractions import surely_present
from vacore.attribution.strata import Stratum, cause_weights, strata_of
from vacore.findings.belief import believe
from vacore.findings.evidence import Grounds
from vacore.findings.exemptions import Exemptions
from vacore.findings.search import CURVE_GRID, Search, search
from vacore.findings.verdicts import Case, Verdicts, searched_verdicts, tolerance, weighed_verdicts
from vacore.model import clamp
from vacore.model.grades import FIFTEEN
from vacore.objectives import OBJECTIVES
from vacore.progress import Progress, part
from vacore.study.settings import RECOMMENDED


@dataclass(frozen=True, eq=False)
class Judgement:
    attribution: Attribution
    case: Case
    verdicts: Verdicts
    found: Search | None = None  # the paper's search, where that is the method
    strata: tuple[tuple[Stratum, "Judgement"], ...] = ()


def judge(attribution: Attribution, exempt: Exemptions, progress: Progress) -> Judgement:
    """With strata, each is judged alone and they are then recombined as in the paper."""
    settings, open_entries = attribution.study.settings, exempt.open
    searching = settings.method != RECOMMENDED
    if searching:
        attribution.require_blocks(settings.method)
    progress(0, "Weighing the evidence")
    strata = strata_of(attribution)
    if not settings.strata:
        found = _search(strata[0], open_entries, progress) if searching else None
        return judged(attribution, open_entries, found)

    parts = []
    for done, stratum in enumerate(strata):
        stretch = part(progress, done / len(strata), (done + 1) / len(strata))
        stretch(0, "Reviewing the strata")
        found = _search(stratum, open_entries, stretch) if searching else None
        parts.append(judged(stratum.attribution(), open_entries & stratum.varies[:, None], found))
    # Adding counts gives each stratum's rate the weight P(stratum | cause).
    pooled = replace(attribution, counts=reduce(add, (one.attribution.counts for one in parts)))
    found = None
    if searches := [one.found for one in parts if one.found]:
        weights = cause_weights(strata)
        found = Search(
            np.einsum("hkj,hj->kj", [one.best for one in searches], weights),
            np.einsum("hkjg,hj->kjg", [one.curves for one in searches], weights),
        )
    return replace(
        judged(pooled, open_entries, found), strata=tuple(zip(strata, parts, strict=True))
    )


def judged(
    attribution: Attribution, open_entries: np.ndarray, found: Search | None = None
) -> Judgement:
    study, far, labelled = attribution.study, attribution.start.is_far, attribution.labelled
    settings, c, q = study.settings, study.constants, study.table()
    grounds = Grounds(
        attribution.counts,
        Counts.of(labelled.answers, labelled.shares) if labelled else None,
        attribution.sharing.background,
        most_deaths=c.far_most_deaths if far else c.near_most_deaths,
        worth=c.soft_worth if far else 1,
        hidden_share=0 if far else c.hidden_share,
    )
    case = Case(
        table=study.values,
        grounds=grounds,
        evidence=grounds.weighed(q, settings.gaps),
        bounds=tolerance(study.values, settings, study.probbase.usual_scale or FIFTEEN),
        present=surely_present(attribution),
        open=open_entries,
        is_far=far,
        settings=settings,
        constants=c,
    )
    if found:
        return Judgement(attribution, case, searched_verdicts(case, found.best), found)
    return Judgement(attribution, case, weighed_verdicts(case, believe(q, case.evidence, c, far)))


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
