"""Lining several sites up against one table."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from vacore.errors import InputError, quote, some
from vacore.model import Probbase, clamp
from vacore.model.names import positions
from vacore.pooling.site import Site


@dataclass(frozen=True, eq=False)
class Sites:
    """Arrays are (sites, s, r), in the order of the table that they are pooled against."""

    names: list[str]
    distances: np.ndarray  # (sites,) of each one's table from its interviews
    is_rounded: np.ndarray  # (sites, 1, 1) whether its counts were rounded by lot, in format 4
    level: np.ndarray  # what that table and the site's own level expect
    if_right: np.ndarray  # what the site would count if the entry were right
    usual: np.ndarray  # the rate among all its deaths of the same ages
    rate: np.ndarray  # yes over answered
    answered: np.ndarray  # 0 where the site cannot judge the entry
    effective: np.ndarray  # the whole deaths that would give as steady a rate
    rates: np.ndarray  # (sites, s, 2) each question's, by that table and as seen; NaN if unknown
    index: np.ndarray  # of each entry in the site's own review


def common_table(sites: Mapping[str, Site], stated: Probbase | None) -> tuple[Probbase, list[str]]:
    """The stated table, or else the one that most sites used; and the sites whose table differs."""
    tables = {name: site.probbase for name, site in sites.items()}
    contents = [table.values.tobytes() for table in tables.values()]
    table = stated or list(tables.values())[contents.index(max(contents, key=contents.count))]
    table.require_complete()
    differing = [
        name
        for name, own in tables.items()
        if (own.values[np.ix_(*_places(name, own, table))] != table.values).any()
    ]
    return table, differing


def _places(name: str, own: Probbase, table: Probbase) -> tuple[np.ndarray, np.ndarray]:
    """The site's row for each of the table's questions, and its column for each cause."""
    rows, columns = positions(table.questions, own.questions), own.find_causes(table.causes)
    if own.standard != table.standard:
        years = [
            f"WHO {t.standard.year}" if t.standard else "no WHO standard" for t in (own, table)
        ]
        why = f"it follows {years[0]}, and {quote(table.name)} {years[1]}"
    elif (rows < 0).any() or (columns < 0).any():
        lacking = [*np.array(table.questions)[rows < 0], *np.array(table.causes)[columns < 0]]
        why = f"it lacks {some(lacking)}"
    elif own.values.shape != table.values.shape:
        why = f"it has questions or causes that {quote(table.name)} lacks"
    elif (np.array(own.refers_to_no)[rows] != table.refers_to_no).any():
        why = "some of its rows refer to the other answer"
    else:
        return rows, columns
    raise InputError(
        f"{name} is of another questionnaire: {why}. Pool the sites of each questionnaire apart."
    )


def lined_up(sites: Mapping[str, Site], table: Probbase) -> Sites:
    parts = [_site(name, site, table) for name, site in sites.items()]
    distances = np.array([site.distance for site in sites.values()])
    rounded = np.array([[[bool(s.review and s.review.is_blurred)]] for s in sites.values()])
    return Sites(list(sites), distances, rounded, *map(np.array, zip(*parts, strict=True)))


def _site(name: str, site: Site, table: Probbase) -> tuple[np.ndarray, ...]:
    (rows, columns), stated = _places(name, site.probbase, table), table.values
    index, at = rows[:, None] * len(columns) + columns, np.ix_(rows, columns)
    current, own_level, rate = site.probbase.values[at], site.level[at], site.rate[at]
    judges = site.judges[at] & ~np.isin(stated, (0, 1)) & (current > 0)
    # The site's level is a habit of reporting, which applies to the stated value as to its own.
    raised = 1 - (1 - stated) * (1 - own_level) / (1 - clamp(current))
    moved = np.where(own_level > current, raised, stated * own_level / np.maximum(current, 1e-12))
    as_it_is = (stated == current) | (own_level == current)
    level = np.where(as_it_is, own_level + stated - current, moved)
    answered = np.where(np.isnan(rate), 0, site.answered[at])
    total = answered.sum(axis=1)
    rates = np.column_stack([(stated * answered).sum(axis=1), np.nansum(rate * answered, axis=1)])
    rates /= np.where(total > 0, total, np.nan)[:, None]
    answered = np.where(judges, answered, 0)
    effective = answered / site.clarity[columns].clip(min=0.1) ** site.distance
    # Projects of earlier releases lack the next two, so the level and the overall rate stand in.
    if_right = level + np.nan_to_num(site.if_right[at] - own_level)
    usual = np.nan_to_num(np.where(np.isnan(site.usual[at]), rates[:, 1:], site.usual[at]))
    return level, if_right, usual, np.where(judges, rate, level), answered, effective, rates, index
