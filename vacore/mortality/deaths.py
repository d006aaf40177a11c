"""Each death's causes, by every method. This is personal data."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from vacore.algorithms.programs import UNDETERMINED_UNDER
from vacore.mortality.methods import OWN, Method
from vacore.mortality.rows import UNDETERMINED
from vacore.study.groups import group_of
from vacore.study.study import Study

_LEADING = 3
_SKIPPED = "Skipped by the program"


def by_death(
    study: Study, methods: Sequence[Method], by: Sequence[str], weights: np.ndarray | None
) -> pd.DataFrame:
    used, names = study.cohort.used, np.array(study.probbase.cause_labels, object)
    columns: dict[str, object] = {"ID": study.interviews.ids[used]}
    columns |= {name: group_of(study.probbase, study.interviews, name)[used] for name in by}
    columns |= {} if weights is None else {"weight": weights}
    for method in methods:
        leading = np.argsort(-method.shares, axis=1, kind="stable")[:, :_LEADING]
        shares = np.take_along_axis(method.shares, leading, axis=1).astype(float).round(3)
        is_named = shares[:, 0] >= UNDETERMINED_UNDER if method.program == OWN else shares[:, 0] > 0
        top = np.where(is_named, names[leading[:, 0]], UNDETERMINED)
        columns[f"{method.name}_top"] = np.where(method.counted, top, _SKIPPED)
        for place, (causes, share) in enumerate(zip(leading.T, shares.T, strict=True), 1):
            columns[f"{method.name}_cause_{place}"] = np.where(share > 0, names[causes], "")
            columns[f"{method.name}_probability_{place}"] = np.where(share > 0, share, np.nan)
        if method.program == OWN:
            columns |= _known(study, np.where(is_named, leading[:, 0], -1))
    return pd.DataFrame(columns)


def _known(study: Study, top: np.ndarray) -> dict[str, np.ndarray]:
    """Every label that was read, even one that the review could not use. `top` is (n,)."""
    if not study.known:
        return {}
    labels, names = study.known.labels, np.array(study.probbase.cause_labels)
    codes = labels.of_death[study.cohort.used]
    titles = np.array([*(" or ".join(names[causes]) for causes in labels.causes), ""], object)
    differs = (codes >= 0) & (top >= 0) & ~labels.causes[codes, top]
    return {"known_cause": titles[codes], "review_differs_from_known": np.where(differs, "yes", "")}
