"""Whether the prevalences in use were stated, and agree with those that a raw export records."""

from collections.abc import Mapping

import numpy as np

from vacore.model import Interviews, Probbase
from vacore.model.fractions import LEVEL_NAMES, prevalences
from vacore.notices import Beware, Caution, caution


def assumed_high(probbase: Probbase, stated: Mapping[str, str]) -> list[Caution]:
    """For a run with the prior row."""
    lacking = {name: title for name, title in prevalences(probbase).items() if name not in stated}
    names, flags = " and ".join(lacking.values()), ", ".join(f"--{name}" for name in lacking)
    return [caution(Beware.ASSUMED_HIGH, names=names, flags=flags)] if lacking else []


def unlike_recorded(
    probbase: Probbase, interviews: Interviews, used: np.ndarray, levels: Mapping[str, str]
) -> list[Caution]:
    """Judged by the deaths in the (n,) mask that record a level."""
    told, context = [], interviews.context
    for name, title in prevalences(probbase).items():
        if context is None or name not in context or name not in levels:
            continue
        counts = context[name][used].value_counts().drop("", errors="ignore")
        for level in counts.index[(counts > counts.sum() / 2) & (counts.index != levels[name])]:
            words = {"used": LEVEL_NAMES[levels[name]], "recorded": LEVEL_NAMES[level]}
            told.append(caution(Beware.OTHER_LEVEL, name=title, **words))
    return told
