"""Plant errors in a known table, simulate interviews, and see what each method finds."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from vacore.calibration.review import review_study
from vacore.calibration.settings import METHODS, RECOMMENDED, Settings
from vacore.calibration.study import prepare
from vacore.model import CauseFractions
from vacore.model.grades import FIFTEEN
from vacore.progress import Progress, part, silent
from vacore.simulation.planting import (
    WRONG,
    blind_ranking,
    detection_curve,
    detection_scores,
    plant_errors,
)
from vacore.simulation.world import World, simulate

BLIND = "Ignoring the interviews"


@dataclass(frozen=True, eq=False)
class Demo:
    summary: pd.DataFrame  # per method: errors found and missed, false flags, AUROC, precision
    curves: pd.DataFrame  # per method: ROC and precision-recall points
    planted: pd.DataFrame  # the recommended review's row for each wrong entry, with its truth


def run_demo(
    world: World,
    deaths: int,
    errors: int,
    kind: str = "gross",
    methods: Sequence[str] = (),
    seed: int = 0,
    progress: Progress = silent,
) -> Demo:
    """The recommended review always runs; `methods` adds the paper's searches, with InterVA."""
    truth = world.probbase
    values = plant_errors(
        truth.values, kind, errors, np.random.default_rng([seed, 1]), truth.scale or FIFTEEN
    )
    wrong = (np.abs(values - truth.values) > WRONG + 1e-9).ravel()
    settings = Settings(
        algorithm="interva", fractions=CauseFractions(truth.causes, world.fractions)
    )
    interviews = simulate(world, deaths, seed=seed)
    study = prepare(truth.with_values(values), interviews, settings, part(progress, 0, 0.1))

    methods = list(dict.fromkeys([RECOMMENDED, *methods]))
    rows, curves, found = [], {}, {}
    for done, method in enumerate(methods):
        stretch = part(
            progress,
            0.1 + 0.9 * done / len(methods),
            0.1 + 0.9 * (done + 1) / len(methods),
            METHODS[method],
        )
        entries = review_study(
            replace(study, settings=replace(settings, method=method)), stretch
        ).entries
        found[method] = entries = entries.sort_index().assign(truth=truth.values.ravel())
        flagged = (entries["status"] == "flagged").to_numpy()
        curves[METHODS[method]] = curve = detection_curve(wrong, entries["priority"].to_numpy())
        tally = {
            "found": flagged & wrong,
            "missed": ~flagged & wrong,
            "false_flags": flagged & ~wrong,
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
    return Demo(
        pd.DataFrame(rows).astype(dict.fromkeys(tally, "Int64")),
        pd.concat(curves, names=["method"]).reset_index("method").reset_index(drop=True),
        found[RECOMMENDED][wrong].sort_values("priority", ascending=False),
    )
