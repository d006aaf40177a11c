"""Cause-specific mortality fractions (CSMF)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from vacore.errors import InputError, quote, require_choice, some
from vacore.model.frozen import settle
from vacore.model.names import positions, require_unique
from vacore.model.probbase import Probbase

LEVELS = {"h": 0.05, "l": 0.005, "v": 0.00001}


@dataclass(frozen=True, eq=False)
class CauseFractions:
    """The share of deaths due to each cause: `values` is (r,), and is scaled to sum to 1."""

    causes: Sequence[str]
    values: np.ndarray
    name: str = "cause fractions"

    def __post_init__(self) -> None:
        causes, values = tuple(map(str, self.causes)), np.array(self.values, dtype=float)
        if values.shape != (len(causes),):
            raise InputError(f"{self.name}: give one fraction per cause.")
        require_unique(self.name, "cause", causes)
        for j in np.flatnonzero(~np.isfinite(values) | (values < 0))[:1]:
            raise InputError(f"{self.name}, cause {quote(causes[j])}: give a number of 0 or more.")
        if not values.sum():
            raise InputError(f"{self.name}: every fraction is 0. Give some cause a share.")
        settle(self, causes=causes, values=values / values.sum())

    def to_frame(self) -> pd.DataFrame:
        return pd.DataFrame({"cause": self.causes, "fraction": self.values})

    def aligned(self, probbase: Probbase) -> np.ndarray:
        """(r,) in the probbase's order."""
        found = probbase.find_causes(self.causes)
        if (found < 0).any():
            raise InputError(
                f"{self.name}: {some(np.array(self.causes)[found < 0])} not among the causes of "
                f"{probbase.name}. Spell the causes as the probbase does."
            )
        require_unique(self.name, "cause", [probbase.causes[j] for j in found])
        if absent := [cause for j, cause in enumerate(probbase.causes) if j not in found]:
            raise InputError(
                f"{self.name}: no fraction for {some(absent)}. "
                "Add a row for each, with 0 for a cause that does not occur."
            )
        return self.values[np.argsort(found)]


def prior_fractions(
    probbase: Probbase, hiv: str = "h", malaria: str = "h", covid: str = "h"
) -> CauseFractions:
    """The probbase's prior row, with InterVA's levels: h (high), l (low) or v (very low)."""
    for level in (hiv, malaria, covid):
        require_choice("level", level, LEVELS)
    if probbase.prior is None:
        raise InputError(f"{probbase.name} has no prior row. Give cause fractions instead.")
    prior = probbase.prior.copy()
    if standard := probbase.standard:
        levels = {
            standard.hiv: hiv,
            standard.malaria: malaria,
            standard.sickle: "h" if malaria == "h" else "v",
            standard.covid: covid,
        }
        for j, level in zip(positions(levels, probbase.causes), levels.values(), strict=True):
            if j >= 0:
                prior[j] = LEVELS[level]
    return CauseFractions(probbase.causes, prior, "the probbase's prior row")
