"""The cause fractions that go with `assign`'s posteriors, with stillbirths among the causes."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from vacore.algorithms.programs import as_printed
from vacore.attribution.attribution import Attribution
from vacore.attribution.intervals import cause_intervals
from vacore.model import Interviews, Probbase
from vacore.mortality.rows import UNDETERMINED
from vacore.mortality.tally import own_shares, totals
from vacore.study.groups import crossed


def printed_fractions(
    probbase: Probbase,
    interviews: Interviews,
    assigned: pd.DataFrame,
    used: np.ndarray,
    by: Sequence[str],
    like_interva: bool,
) -> pd.DataFrame:
    """Of the deaths in the (n,) mask that have a posterior. InterVA leaves a part Undetermined."""
    posterior = assigned.iloc[:, 2:][list(probbase.causes)].to_numpy()
    counted = used & ~np.isnan(posterior[:, 0])
    shares = as_printed(posterior[counted]) if like_interva else posterior[counted]
    if like_interva:
        shares = np.column_stack([shares, (1 - shares.sum(axis=1)).clip(0)])
    ways = [crossed(probbase, interviews, way, counted)[0] for way in _ways(by)]
    return pd.concat(_lines(probbase, shares, groups) for groups in ways)


def own_fractions(
    attribution: Attribution, assigned: pd.DataFrame, by: Sequence[str]
) -> pd.DataFrame:
    """Each group has its own fractions under the one score, with 90% intervals."""
    study, tables = attribution.study, []
    probbase, used = study.probbase, study.cohort.used
    shares = assigned.iloc[used, 2:].to_numpy()
    for way in _ways(by):
        groups = crossed(probbase, study.interviews, way, used)[0]
        table = _lines(probbase, own_shares(study, shares, np.ones(len(shares)), way), groups)
        fractions = table["fraction"].to_numpy().reshape(len(groups.categories), -1)
        bounds = cause_intervals(
            attribution, fractions[:, study.columns], np.bincount(groups.codes)
        )
        table["low"], table["high"] = study.widened(bounds).reshape(2, -1)
        tables.append(table)
    return pd.concat(tables)


def _ways(by: Sequence[str]) -> list[Sequence[str]]:
    return [(), by] if by else [()]


def _lines(probbase: Probbase, shares: np.ndarray, groups: pd.Categorical) -> pd.DataFrame:
    deaths, count = np.bincount(groups.codes, minlength=len(groups.categories)), shares.shape[1]
    fractions = totals(shares, np.ones(len(shares)), groups) / deaths[:, None]
    return pd.DataFrame(
        {
            "group": np.repeat(groups.categories, count),
            "cause": [*probbase.causes, UNDETERMINED][:count] * len(deaths),
            "cause_name": [*probbase.cause_labels, UNDETERMINED][:count] * len(deaths),
            "fraction": fractions.ravel(),
            "low": np.nan,
            "high": np.nan,
            "deaths": np.repeat(deaths, count),
        }
    )
