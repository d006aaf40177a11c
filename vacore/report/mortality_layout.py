"""A mortality table as people read it: a row for each cause, and whole percentages."""

import numpy as np
import pandas as pd

from vacore.mortality.rows import UNDETERMINED
from vacore.mortality.tables import ALL, FIGURES

ABOUT = {"number": "WHO number", "cause_name": "Cause", "icd10": "ICD-10"}
COUNTS = {"interviews": "Interviews", "deaths": "Deaths", "stillbirths": "Stillbirths, apart"}
INTERVALS = {
    "90% intervals": ("low", "high"),
    "Sampling error alone": ("sampling_low", "sampling_high"),
}


def in_percent(table: pd.DataFrame) -> pd.DataFrame:
    """Others see these, so nothing finer is left. Intervals are rounded outwards."""
    exact = (100 * table[FIGURES]).round(6)
    lows, highs = ["low", "sampling_low"], ["high", "sampling_high"]
    whole = exact.round().assign(**np.floor(exact[lows]), **np.ceil(exact[highs]))
    names = table["cause_name"].mask(table["doubted"], table["cause_name"] + " (doubted)")
    return table.assign(**whole, cause_name=names)


def group_names(table: pd.DataFrame) -> pd.Series:
    parts = table.filter(regex=r"^group_\d$")
    if parts.empty:
        return pd.Series(ALL, table.index)
    codes, labels = pd.MultiIndex.from_frame(parts).factorize()
    names = [", ".join(one for one in label if one != ALL) or ALL for label in labels]
    # Two groupings may share a label, such as "not recorded".
    if len(set(names)) < len(names):
        names = [", ".join(label) for label in labels]
    return pd.Series(np.array(names, object)[codes], table.index)


def side_by_side(
    table: pd.DataFrame, methods: dict[str, str], bounds: tuple[str, str] | None = None
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The rows' headings, and their cells with a column for each group and method.

    The counts come first. With `bounds`, the cells are text.
    """
    table = in_percent(table[table["method"].isin(methods)])
    table = table.assign(group=group_names(table), method=table["method"].map(methods))
    keys = ["group", "method"]
    columns = pd.MultiIndex.from_frame(table[keys].drop_duplicates())
    about = table.drop_duplicates("cause").set_index("cause")[list(ABOUT)]
    about = about.iloc[np.argsort(about.index == UNDETERMINED, kind="stable")]
    cells = table["fraction"]
    if bounds:
        middle, low, high = (as_text(table[name]) for name in ("fraction", *bounds))
        cells = middle.mask(low != "", middle + " (" + low + " to " + high + ")")
    figures = table.assign(cell=cells).pivot(index="cause", columns=keys, values="cell")
    counts = table.drop_duplicates(keys).set_index(keys)[list(COUNTS)].T
    counts = counts.apply(as_text) if bounds else counts
    body = pd.concat([counts, figures.reindex(about.index)], ignore_index=True)[columns]
    headings = pd.concat([pd.DataFrame({"cause_name": COUNTS.values()}), about], ignore_index=True)
    headings = headings[list(ABOUT)].fillna("")
    return headings.loc[:, (headings != "").any()].rename(columns=ABOUT), body


def as_text(numbers: pd.Series) -> pd.Series:
    return numbers.map("{:,.0f}".format).where(numbers.notna(), "").astype("str")
