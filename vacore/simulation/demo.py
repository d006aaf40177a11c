"""Plant errors in a known table, simulate interviews, and see what each method finds."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from vacore.attribution.attribution import Attribution, attribute
from vacore.curation.decisions import accepting
from vacore.curation.export import Plan
from vacore.curation.proof import CSMF, TOP
from vacore.curation.running import Runner
from vacore.errors import InputError
from vacore.findings.review import findings
from vacore.model import Probbase
from vacore.model.grades import FIFTEEN
from vacore.model.known import KnownCauses
from vacore.progress import Progress, part, silent
from vacore.simulation.planting import (
    WRONG,
    blind_ranking,
    detection_curve,
    detection_scores,
    plant_errors,
)
from vacore.simulation.world import TRUE_CAUSE, World, simulate
from vacore.study.settings import METHODS, RECOMMENDED, Settings
from vacore.study.study import prepare

BLIND = "Ignoring the interviews"
MEAN_ERROR, WRONG_ENTRIES = "Mean distance from the truth", "Entries wrong by over 10 points"


@dataclass(frozen=True, eq=False)
class Demo:
    summary: pd.DataFrame  # per method: errors found and missed, false flags, AUROC, precision
    curves: pd.DataFrame  # per method: ROC and precision-recall points
    planted: pd.DataFrame  # the recommended review's row for each wrong entry, with its truth
    effect: pd.DataFrame  # InterVA's accuracy on the deaths of unknown cause, before and after
    # The whole table against the truth, before and after every finding is accepted.
    error: pd.DataFrame = field(default_factory=pd.DataFrame)
    accepted: int = 0  # findings
    known: int = 0  # deaths whose known cause the review could use


def run_demo(
    world: World,
    deaths: int,
    errors: int,
    kind: str = "gross",
    methods: Sequence[str] = (),
    seed: int = 0,
    progress: Progress = silent,
    *,
    known: int = 0,
) -> Demo:
    """The recommended review always runs; `methods` adds the paper's searches, with InterVA.

    They get the spoilt table, the answers and the causes of `known` deaths, and nothing else.
    """
    if not 0 <= known < deaths:
        raise InputError("The deaths of known cause must be fewer than the deaths.")
    truth = world.probbase
    values = plant_errors(
        truth.values, kind, errors, np.random.default_rng([seed, 1]), truth.scale or FIFTEEN
    )
    errors_made = np.abs(values - truth.values).ravel()
    wrong = errors_made > WRONG + 1e-9
    interviews = simulate(world, deaths, seed=seed)
    causes = interviews.extras[TRUE_CAUSE]
    interviews = replace(interviews, extras=interviews.extras.drop(columns=TRUE_CAUSE))
    told = KnownCauses(interviews.ids[:known], causes[:known]) if known else None
    settings = Settings(algorithm="interva", known_causes=told, known_sample="random")
    # An even prior row, if there is none, so that the export can be balanced.
    prior = np.full(len(truth.causes), 0.05) if truth.prior is None else truth.prior
    flawed = replace(truth, values=values, prior=prior, layout=None, scale=None)
    attribution = attribute(prepare(flawed, interviews, settings), part(progress, 0, 0.1))

    methods = list(dict.fromkeys([RECOMMENDED, *methods]))
    rows, curves, found, reviews = [], {}, {}, {}
    for done, method in enumerate(methods):
        stretch = part(
            progress,
            0.1 + 0.9 * done / len(methods),
            0.1 + 0.9 * (done + 1) / len(methods),
            METHODS[method],
        )
        reviews[method] = findings(attribution.under(replace(settings, method=method)), stretch)
        found[method] = entries = (
            reviews[method].entries.sort_index().assign(truth=truth.values.ravel())
        )
        flagged = (entries["status"] == "flagged").to_numpy()
        curves[METHODS[method]] = curve = detection_curve(wrong, entries["priority"].to_numpy())
        tally = {
            "found": flagged & wrong,
            "missed": ~flagged & wrong,
            "false_flags": flagged & ~wrong,
            "nearly_wrong": flagged & ~wrong & (errors_made > WRONG / 2 + 1e-9),
        }
        rows.append(
            {
                "method": METHODS[method],
                **{k: v.sum() for k, v in tally.items()},
                **detection_scores(curve),
            }
        )
    curves[BLIND] = detection_curve(wrong, blind_ranking(values))
    rows.append({"method": BLIND, **detection_scores(curves[BLIND])})
    review = reviews[RECOMMENDED]
    after = Plan(flawed, settings, accepting(review), numeric=True).export(attribution).probbase
    planted = found[RECOMMENDED].assign(corrected=after.values.ravel())[wrong]
    return Demo(
        pd.DataFrame(rows).astype(dict.fromkeys(tally, "Int64")),
        pd.concat(curves, names=["method"]).reset_index("method").reset_index(drop=True),
        planted.sort_values("priority", ascending=False),
        _effect(attribution, after, causes.cat.codes.to_numpy(), known),
        _error(truth.values, values, after.values),
        len(review.findings),
        review.known_deaths,
    )


def _error(truth: np.ndarray, before: np.ndarray, after: np.ndarray) -> pd.DataFrame:
    """Over all (s, r) entries, so that harm to a sound one counts too."""
    gaps = {"before": np.abs(before - truth), "after": np.abs(after - truth)}
    figures = {when: [gap.mean(), (gap > WRONG + 1e-9).sum()] for when, gap in gaps.items()}
    return pd.DataFrame({"measure": [MEAN_ERROR, WRONG_ENTRIES], **figures})


def _effect(
    attribution: Attribution, after: Probbase, causes: np.ndarray, known: int
) -> pd.DataFrame:
    """`causes` has the (n,) true column of every simulated death."""
    study = attribution.study
    unseen = (np.arange(len(causes)) >= known)[study.cohort.used]
    causes = causes[study.cohort.used][unseen]
    true, figures = np.bincount(causes, minlength=len(after.causes)) / len(causes), {}
    for when, table in (("before", study.probbase), ("after", after)):
        found = Runner(attribution).assign(table, unseen)
        figures[when] = [(found.top == causes).mean(), np.minimum(found.fractions, true).sum()]
    return pd.DataFrame({"measure": [TOP, CSMF], **figures})
