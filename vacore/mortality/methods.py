"""Each method's shares of each death."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from vacore.algorithms.programs import as_printed
from vacore.attribution.assignment import own_posterior
from vacore.attribution.attribution import Attribution
from vacore.curation.running import INSILICO, INTERVA, Runner
from vacore.model import YES, Probbase
from vacore.model.demography import born_dead
from vacore.model.fractions import levelled_prior
from vacore.mortality.rows import stillbirths

OWN = "review"
_TITLES = {OWN: "This review", INTERVA: "InterVA", INSILICO: "InSilicoVA"}


@dataclass(frozen=True, eq=False)
class Method:
    program: str  # OWN, INTERVA or INSILICO
    with_export: bool
    shares: np.ndarray  # (n, all causes) as it prints them; what a row lacks of 1 is Undetermined
    counted: np.ndarray  # (n,) mask of the deaths that it does not skip
    stillborn: np.ndarray  # (n,) the share of each death that is a stillbirth

    @property
    def name(self) -> str:
        return f"{self.program}_export" if self.with_export else self.program

    @property
    def title(self) -> str:
        return f"{_TITLES[self.program]}, export" if self.with_export else _TITLES[self.program]

    def with_shares(self, shares: np.ndarray, probbase: Probbase) -> "Method":
        return replace(self, shares=shares, stillborn=shares[:, stillbirths(probbase)].sum(axis=1))


def own_method(attribution: Attribution) -> Method:
    """Under the estimated fractions, even where the review was given some."""
    estimated = replace(attribution, sharing=attribution.estimated)
    study = attribution.study
    shares = study.widened(own_posterior(estimated)).astype(np.float32)
    stillborn = shares[:, stillbirths(study.probbase)].sum(axis=1)
    return Method(OWN, False, shares, np.ones(len(shares), dtype=bool), stillborn)


def program_method(
    attribution: Attribution,
    program: str,
    export: Probbase | None,
    prevalences: Mapping[str, np.ndarray],
) -> Method:
    """With the original table, unless there is an `export`. `prevalences` are (n,), by name."""
    study = attribution.study
    table, settings = export or study.probbase, study.settings
    runner = Runner(attribution.under(replace(settings, algorithm=program, move_levels=False)))
    found = runner.assign(table)
    shares = found.printed
    if program == INTERVA and prevalences:
        shares = as_printed(_by_place(found.posterior, table, settings.levels, prevalences))
    # A table may rule out every cause for a baby born dead. That is a stillbirth all the same.
    said = (study.answers.codes[:, born_dead(table)[study.rows]] == YES).any(axis=1)
    stillborn = shares[:, stillbirths(table)].sum(axis=1)
    stillborn[said & found.counted & ~found.posterior.any(axis=1)] = 1
    return Method(program, bool(export), shares.astype(np.float32), found.counted, stillborn)


def _by_place(
    posterior: np.ndarray,
    table: Probbase,
    levels: Mapping[str, str],
    prevalences: Mapping[str, np.ndarray],
) -> np.ndarray:
    """(n, all causes) as if InterVA had been run on each place with its own prevalences."""
    before, places = levelled_prior(table, **levels), pd.DataFrame(dict(prevalences))
    found = posterior.copy()
    for inside in places.groupby(list(places)).indices.values():
        stated = {name: level for name, level in places.iloc[inside[0]].items() if level}
        found[inside] *= levelled_prior(table, **{**levels, **stated}) / np.maximum(before, 1e-300)
    return found / np.maximum(found.sum(axis=1, keepdims=True), 1e-300)
