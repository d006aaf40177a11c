"""Charts of a mortality table, each with a title that lets it stand alone in a report."""

import html

import pandas as pd
import plotly.graph_objects as go

from vacore.mortality.methods import OWN
from vacore.mortality.rows import UNDETERMINED, RowChoice
from vacore.mortality.tables import ALL, Mortality
from vacore.report.figures import GREY, PALETTE
from vacore.report.mortality_layout import in_percent
from vacore.study.groups import NOT_RECORDED

LEADING, BY_AGE, BY_YEAR = "Leading causes", "By age", "By year"
_REST, _PALE = "The rest", "#C8C8C8"
_METHODS = ("interva", "insilico", OWN, "interva_export", "insilico_export")
_COLOURS = dict(zip(_METHODS, [*PALETTE[:3], *PALETTE[4:6]], strict=True))
_PERCENT = {"title": "Percent of deaths", "ticksuffix": "%", "rangemode": "tozero"}


def charts_for(mortality: Mortality) -> list[str]:
    found = {LEADING: True, BY_AGE: "age" in mortality.groupings, BY_YEAR: _year(mortality)}
    return [name for name, can_be_drawn in found.items() if can_be_drawn]


def mortality_chart(
    mortality: Mortality, name: str, rows: RowChoice | None, methods: dict[str, str]
) -> go.Figure:
    """The leading causes show all the `methods`, and the other charts the first."""
    by = {LEADING: [], BY_AGE: ["age"], BY_YEAR: [_year(mortality)]}[name]
    table = mortality.table(rows, by)
    table = in_percent(table).assign(exact=table["fraction"]).dropna(subset="fraction")
    table["cause_name"] = table["cause_name"].map(_escaped)
    if name == LEADING:
        return _leading(table[table["method"].isin(methods)], methods)
    method, title = next(iter(methods.items()))
    table = table[(table["method"] == method) & ~table["group_1"].isin([ALL, NOT_RECORDED])]
    counts = table["deaths"].map("<br>{:,.0f} deaths".format).astype("str")
    table = table.assign(x=table["group_1"].map(_escaped).astype("str") + counts)
    return _profile(table, title) if name == BY_AGE else _trend(table, title)


def charts_html(mortality: Mortality, rows: RowChoice | None) -> str:
    """One page, which needs no network, with each method's charts."""
    figures = [mortality_chart(mortality, LEADING, rows, mortality.methods)]
    for name in charts_for(mortality)[1:]:
        figures += [
            mortality_chart(mortality, name, rows, dict([one])) for one in mortality.methods.items()
        ]
    parts = [
        figure.to_html(full_html=False, include_plotlyjs=not at, config=saving("mortality"))
        for at, figure in enumerate(figures)
    ]
    head = '<!doctype html><html lang="en"><meta charset="utf-8"><title>Mortality</title>'
    return f'{head}<body style="max-width:960px;margin:auto">{"".join(parts)}</body></html>'


def saving(name: str) -> dict[str, object]:
    """Plotly's settings for one button, which saves the chart as a picture."""
    picture = {"filename": name, "scale": 2}
    return {
        "displayModeBar": True,
        "displaylogo": False,
        "modeBarButtons": [["toImage"]],
        "toImageButtonOptions": picture,
    }


def _year(mortality: Mortality) -> str:
    """The grouping whose groups are years, whatever it is called."""
    for by, groups in mortality.groupings.items():
        named = pd.Series([name for name in groups if name != NOT_RECORDED], dtype="str")
        if len(named) > 1 and named.str.fullmatch(r"(19|20)\d\d").all():
            return by
    return ""


def _escaped(text: str) -> str:
    return html.escape(text, quote=False)


def _commonest(table: pd.DataFrame, most: int) -> list[str]:
    named = table[table["cause"] != UNDETERMINED]
    means = named.groupby("cause_name")["exact"].mean()
    return list(means[means >= 0.005].nlargest(most).index)


def _bars(table: pd.DataFrame, low: str, high: str) -> dict[str, object]:
    above, below = table[high] - table["fraction"], table["fraction"] - table[low]
    return {"array": above, "arrayminus": below, "thickness": 1.2, "width": 3}


def _figure(traces: list[object], title: str, under: str, **layout: object) -> go.Figure:
    under = under if traces else "No group has enough deaths to show."
    heading = {"text": title, "subtitle": {"text": under}, "x": 0.01, "xanchor": "left"}
    usual = {
        "title": heading,
        "height": 480,
        "margin": {"l": 10, "r": 10, "t": 70, "b": 10},
        "template": "simple_white",
        "paper_bgcolor": "white",
        "plot_bgcolor": "white",
        "font": {"color": "#222222", "size": 13},
        "showlegend": True,
    }
    return (
        go.Figure(traces, usual | layout)
        .update_xaxes(automargin=True)
        .update_yaxes(automargin=True)
    )


def _leading(table: pd.DataFrame, methods: dict[str, str]) -> go.Figure:
    order = _commonest(table, 10) + [UNDETERMINED] * (UNDETERMINED in set(table["cause"]))
    traces = []
    for method, title in methods.items():
        colour = _COLOURS[method]
        own = table[(table["method"] == method) & table["cause_name"].isin(order)]
        if len(own):
            bars = _bars(own, "low", "high") if method == OWN else None
            about = {"name": title, "orientation": "h", "marker_color": colour, "error_x": bars}
            traces.append(go.Bar(x=own["fraction"], y=own["cause_name"], **about))
    under = f"{table['interviews'].max():,} interviews; stillbirths apart."
    under += " Lines are the review's 90% intervals." if OWN in methods else ""
    yaxis = {"type": "category", "categoryorder": "array", "categoryarray": order}
    return _figure(
        traces,
        "Leading causes of all deaths",
        under,
        xaxis=_PERCENT | {"showgrid": True},
        yaxis=yaxis | {"autorange": "reversed"},
        height=max(320, 130 + (8 + 9 * len(methods)) * len(order)),
    )


def _profile(table: pd.DataFrame, method: str) -> go.Figure:
    colours = dict(zip(_commonest(table, 7), PALETTE, strict=False))
    colours |= {_REST: GREY, UNDETERMINED: _PALE}
    names = table["cause_name"].where(table["cause_name"].isin(colours), _REST)
    shares = (100 * table.groupby([names, "x"], sort=False)["exact"].sum()).round()
    traces = [
        go.Bar(
            x=shares[name].index, y=shares[name], name=name, marker_color=colour, hoverinfo="name"
        )
        for name, colour in colours.items()
        if name in set(names)
    ]
    return _figure(
        traces,
        "Causes of death by age",
        f"{method}; stillbirths apart. Ages are in years.",
        barmode="stack",
        barnorm="percent",  # whole percentages need not add up to 100
        xaxis={"type": "category"},
        yaxis=_PERCENT | {"range": [0, 100]},
    )


def _trend(table: pd.DataFrame, method: str) -> go.Figure:
    traces, names = [], _commonest(table, 6)
    years = list(dict.fromkeys(table["x"]))
    for at, (name, colour) in enumerate(zip(names, PALETTE, strict=False)):
        own = table[table["cause_name"] == name]
        # A little apart, so that the intervals do not hide one another.
        places = own["x"].map(years.index) + 0.02 * (at - len(names) / 2)
        bars = _bars(own, "sampling_low", "sampling_high")
        about = {"name": name, "line_color": colour, "error_y": bars, "hovertemplate": "%{y}%"}
        traces.append(go.Scatter(x=places, y=own["fraction"], mode="lines+markers", **about))
    return _figure(
        traces,
        "Causes of death by year",
        f"{method}. Lines are 90% intervals for sampling error. True changes are likely larger.",
        xaxis={"tickvals": list(range(len(years))), "ticktext": years},
        yaxis=_PERCENT | {"showgrid": True},
    )
