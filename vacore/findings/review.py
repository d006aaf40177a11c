"""The main job: find the entries that the interviews contradict."""

import numpy as np

from vacore.attribution.attribution import Attribution, attribute
from vacore.attribution.fractions import all_warnings, fraction_table, overlaps
from vacore.attribution.strata import stratum_warnings
from vacore.errors import require_type
from vacore.findings.cross_checks import CrossChecks, cross_check
from vacore.findings.entries import entry_table, question_table, strata_table
from vacore.findings.exemptions import Exemptions, exemptions
from vacore.findings.judgement import Judgement, judge
from vacore.findings.layers import Layers, layers_of
from vacore.findings.result import Review
from vacore.model import Interviews, Probbase
from vacore.model.matching import reading_notes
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
    attribution.study.probbase.require_complete()
    judging = 0.4 if attribution.study.settings.method == RECOMMENDED else 0.9
    # 3. Weigh each cause's answers against its entries, and reach a verdict on each.
    exempt = exemptions(attribution)
    judgement = judge(attribution, exempt.reviewed, part(progress, 0, judging))
    # 4. Choose the findings, which are about a cause and not the reporting level, and check them.
    layers = layers_of(judgement)
    checks = cross_check(judgement, layers, part(progress, judging, 1))
    # Steps 5 and 6, deciding and exporting, are in vacore/curation.
    return _result(judgement, exempt, layers, checks)


def _result(
    judgement: Judgement, exempt: Exemptions, layers: Layers, checks: CrossChecks
) -> Review:
    attribution, found, verdicts = judgement.case.attribution, judgement.found, judgement.verdicts
    study, grid = attribution.study, verdicts.curve_values
    curves = np.zeros((*exempt.reasons.shape, len(grid)), dtype=np.float32)
    curves[study.used] = verdicts.curves * ~np.isnan(judgement.case.evidence.yes)[:, :, None]
    strata = [stratum for stratum, _ in judgement.strata]
    return Review(
        probbase=study.probbase,
        settings=study.settings,
        interviews_name=study.interviews.name,
        interviews_digest=study.interviews.digest,
        account=study.cohort.account,
        entries=entry_table(judgement, exempt, layers, checks),
        questions=question_table(judgement, checks),
        fractions=fraction_table(attribution).join(overlaps(attribution)),
        blocks=attribution.named_blocks(),
        faults=attribution.faults,
        warnings=(
            *all_warnings(attribution, blocks=found is not None or bool(study.settings.blocks)),
            *stratum_warnings(strata),
        ),
        curve_values=grid,
        curves=curves,
        strata=strata_table(judgement, exempt),
        notes=tuple(reading_notes(study.probbase, study.interviews)),
        known_deaths=len(study.known.deaths) if study.known else 0,
        distance=attribution.start.distance,
    )
