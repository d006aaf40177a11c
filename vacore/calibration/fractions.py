"""The cause fractions in use, set beside those that the interviews suggest."""

import numpy as np
import pandas as pd

from vacore.calibration.study import Study
from vacore.model import prior_fractions

CONFLICT = 0.3  # on real interviews, the estimate misses the true fractions by nearly as much


def other_fractions(study: Study) -> np.ndarray | None:
    """(r,) the set to test flags against: the estimate if some were given, else the prior row."""
    if study.given is not None:
        return study.estimated
    prior = study.probbase.prior
    if prior is None or not prior[study.columns].any():
        return None
    used = prior_fractions(study.probbase).values[study.columns]
    return used / used.sum()


def fraction_table(study: Study) -> pd.DataFrame:
    probbase = study.probbase
    figures = pd.DataFrame({"in_use": study.fractions, "suggested": study.estimated}, study.columns)
    names = pd.DataFrame({"cause": probbase.causes, "cause_name": probbase.cause_labels})
    return names.join(figures).fillna(0)


def fraction_warnings(study: Study) -> list[str]:
    gaps = study.fractions - study.estimated
    apart, j = np.abs(gaps).sum() / 2, int(np.abs(gaps).argmax())
    if apart < CONFLICT and abs(gaps[j]) < CONFLICT / 2:
        return []
    return [
        f"The cause fractions in use conflict with the interviews: they differ over {apart:.0%} of "
        f"deaths, most for {study.probbase.cause_labels[study.columns[j]]} "
        f"({study.fractions[j]:.0%} in use, {study.estimated[j]:.0%} suggested). "
        "Distrust flags that vanish under the other set."
    ]
