"""Cause-specific mortality fractions (CSMF)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from vacore.errors import InputError, quote, require_choice, require_type, some
from vacore.model.frozen import as_array, settle
from vacore.model.names import among, positions, require_unique
from vacore.model.probbase import Probbase
from vacore.model.who.cause_names import who_number

LEVELS = {"h": 0.05, "l": 0.005, "v": 0.00001}
LEVEL_NAMES = {"h": "high", "l": "low", "v": "very low"}
TITLES = {"hiv": "HIV", "malaria": "malaria", "covid": "Covid"}
UNDETERMINED = "Undetermined"
_NO_CAUSE = (UNDETERMINED, "Indeterminate")
PRIOR_ROW = "the probbase's prior row"


@dataclass(frozen=True, eq=False)
class CauseFractions:
    """The share of deaths due to each cause: `values` is (r,), and is scaled to sum to 1."""

    causes: Sequence[str]
    values: np.ndarray
    name: str = "cause fractions"

    def __post_init__(self) -> None:
        causes, values = tuple(map(str, self.causes)), as_array(self.name, self.values, float)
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
        """(r,) in the probbase's order. Any Undetermined is shared out in proportion."""
        found, undetermined = self._found(probbase)
        if len(lost := np.array(self.causes)[(found < 0) & ~undetermined]):
            choices = probbase.could_mean(lost[0])
            raise InputError(
                f"{self.name}: {some(lost)} not among the causes of {probbase.name}. "
                + (f"{quote(lost[0])} could be {choices}. " if choices else "")
                + "Give each row one cause's code or name."
            )
        # Several codes may fall to one cause, and add up. One cause under two names is a slip.
        named = positions(self.causes, probbase.causes, probbase.cause_labels)
        require_unique(self.name, "cause", [probbase.causes[j] for j in named[named >= 0]])
        absent = [cause for j, cause in enumerate(probbase.causes) if j not in found]
        # A program's summary lists only the causes that it gave to some death.
        if absent and not undetermined.any():
            raise InputError(
                f"{self.name}: no fraction for {some(absent)}. "
                "Add a row for each, with 0 for a cause that does not occur."
            )
        values = np.bincount(found[found >= 0], self.values[found >= 0], len(probbase.causes))
        if not values.any():
            raise InputError(f"{self.name}: every death is Undetermined. Give some cause a share.")
        return values / values.sum() if undetermined.any() else values

    def notes(self, probbase: Probbase) -> list[str]:
        """What `aligned` does that the file does not say."""
        found, undetermined = self._found(probbase)
        told = []
        if share := self.values[undetermined].sum():
            told.append(f"Undetermined, {share:.1%}, was shared among the causes in proportion.")
        if absent := len(probbase.causes) - len(set(found[found >= 0])):
            told.append(f"Causes that it does not list count as 0: {absent}.")
        return [f"{self.name}: {note}" for note in told]

    def _found(self, probbase: Probbase) -> tuple[np.ndarray, np.ndarray]:
        """Each row's column, or -1; and a mask of the rows for deaths that were given no cause."""
        found = probbase.find_causes(self.causes)
        return found, (found < 0) & among(self.causes, _NO_CAUSE)


def prevalences(probbase: Probbase) -> dict[str, str]:
    """The settings that InterVA takes with this table, each with its title."""
    if not probbase.standard or probbase.prior is None:
        return {}
    has_covid = probbase.standard.year == "2022"
    return {name: title for name, title in TITLES.items() if has_covid or name != "covid"}


def prior_fractions(
    probbase: Probbase, hiv: str = "h", malaria: str = "h", covid: str = "h"
) -> CauseFractions:
    """The probbase's prior row, with InterVA's levels: h (high), l (low) or v (very low)."""
    return CauseFractions(probbase.causes, levelled_prior(probbase, hiv, malaria, covid), PRIOR_ROW)


def levelled_prior(
    probbase: Probbase, hiv: str = "h", malaria: str = "h", covid: str = "h"
) -> np.ndarray:
    """(r,) the prior row as InterVA uses it, not scaled."""
    require_type(probbase, Probbase, "read_probbase")
    for level in (hiv, malaria, covid):
        require_choice("level", level, LEVELS)
    if probbase.prior is None:
        raise InputError(f"{probbase.name} has no prior row. Give cause fractions instead.")
    prior = probbase.prior.copy()
    set_by_level = level_priors(probbase, hiv, malaria, covid)
    prior[list(set_by_level)] = list(set_by_level.values())
    return prior


def level_priors(
    probbase: Probbase, hiv: str = "h", malaria: str = "h", covid: str = "h"
) -> dict[int, float]:
    """The priors that InterVA sets by level, whatever the file says, by column."""
    if not probbase.standard:
        return {}
    sickle = "h" if malaria == "h" else "v"
    levels = {"0103": hiv, "0105": malaria, "0403": sickle, "0113": covid}
    numbers = map(who_number, probbase.causes)
    return {j: LEVELS[levels[n]] for j, n in enumerate(numbers) if n and n in levels}
