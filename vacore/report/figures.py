"""Plotly figures. Colours are from Okabe and Ito's colour-blind-safe set; names are escaped."""

import html
from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from vacore.curation.editing import CHANGED, OPEN
from vacore.findings.sentences import brief
from vacore.model import Probbase
from vacore.study.group_faults import GroupCheck

BLUE, ORANGE, GREY = "#0072B2", "#E69F00", "#8C8C8C"
PALETTE = [BLUE, ORANGE, "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#B8A900", GREY]
DIVERGING = [[0, BLUE], [0.5, "rgba(150,150,150,0.12)"], [1, "#D55E00"]]


def _text(names: Iterable[str], most: int = 200) -> list[str]:
    cut = (name if len(name) <= most else name[: most - 1] + "…" for name in names)
    return [html.escape(name, quote=False) for name in cut]


def _ticks(names: Iterable[str], most: int) -> dict[str, object]:
    """Positions with labels, since two names may be alike, or look like numbers."""
    labels = _text(names, most)
    return {
        "tickvals": list(range(len(labels))),
        "ticktext": labels,
        "showgrid": False,
        "zeroline": False,
        "automargin": True,
    }


def _figure(traces: list[object], height: int, **layout: object) -> go.Figure:
    legend = {"orientation": "h", "y": 1, "yanchor": "bottom", "x": 0}
    margin = {"l": 10, "r": 10, "t": 10, "b": 10}
    return go.Figure(traces, {"height": height, "margin": margin, "legend": legend} | layout)


def table_heatmap(probbase: Probbase, entries: pd.DataFrame) -> go.Figure:
    """The values of some entries, as `editing.describe` gives them, each marked by its `state`.

    A heatmap cannot be clicked, so there is a marker on top for each entry, in their order.
    """
    k, j = np.divmod(entries.index.to_numpy(), len(probbase.causes))
    (y, rows), (columns, x) = pd.factorize(k), np.unique(j, return_inverse=True)
    states = entries["state"]
    values = np.where(entries["was"] == "", "", entries["was"] + " → ") + entries["now"]
    lines = (entries["answer"], entries["cause_name"], (values + ": " + states).str.rstrip(": "))
    is_open, is_changed = states == OPEN, states == CHANGED
    marks = {
        "size": 7,
        "symbol": np.select([is_open, is_changed], ["circle", "square"], "x-thin"),
        "color": np.where(states == "", "rgba(0,0,0,0)", ORANGE),
        "line": {"color": "black", "width": (states != "").to_numpy(float)},
    }
    # Grades grow by ratios, so the root keeps the low ones apart.
    ticks = np.array([0, 0.05, 0.2, 0.5, 1])
    bar = {"tickvals": np.sqrt(ticks), "ticktext": [f"{t:.0%}" for t in ticks], "thickness": 10}
    traces = [
        go.Heatmap(
            z=np.sqrt(probbase.values[np.ix_(rows, columns)]),
            zmin=0,
            zmax=1,
            colorscale=[[0, "#EEF4F8"], [1, BLUE]],
            colorbar=bar,
            hoverinfo="skip",
            xgap=1,
            ygap=1,
        ),
        go.Scatter(
            x=x,
            y=y,
            mode="markers",
            marker=marks,
            selected={"marker": {"color": "#D55E00", "size": 11}},
            unselected={"marker": {"opacity": 1}},
            hovertext=list(map("<br>".join, zip(*map(_text, lines), strict=True))),
            hoverinfo="text",
            showlegend=False,
        ),
    ]
    across = {
        "side": "top",
        "tickangle": -60,
        "tickfont": {"size": 10 if len(columns) > 30 else 12},
    }
    return _figure(
        traces,
        130 + 17 * len(rows),
        xaxis=_ticks((probbase.cause_labels[j] for j in columns), 22)
        | across
        | {"range": [-0.5, len(columns) - 0.5], "fixedrange": True},
        yaxis=_ticks(entries["answer"].groupby(y).first(), 32)
        | {"range": [len(rows) - 0.5, -0.5], "fixedrange": True},
        hoverdistance=-1,
    )


def fraction_intervals(
    table: pd.DataFrame, given: bool, counted: bool = False, most: int = 16
) -> go.Figure:
    """The commonest causes' estimates, beside any given fractions and counted known causes."""
    table = table.loc[
        table[["in_use", "suggested", "counted"]].max(axis="columns").nlargest(most).index
    ]
    spread = {
        "array": table["high"] - table["suggested"],
        "arrayminus": table["suggested"] - table["low"],
        "width": 0,
    }
    series = [("suggested", "Estimated, with a 90% interval", "circle")]
    if given:
        series.append(("in_use", "Given", "diamond"))
    if counted:
        series.append(("counted", "Counting the known causes", "x"))
    traces = [
        go.Scatter(
            x=table[column],
            y=list(range(len(table))),
            name=title,
            mode="markers",
            marker={"color": colour, "symbol": symbol, "size": 9},
            error_x=spread if column == "suggested" else None,
            hovertemplate="%{x:.1%}",
        )
        for (column, title, symbol), colour in zip(series, PALETTE, strict=False)
    ]
    yaxis = _ticks(table["cause_name"], 34) | {"range": [len(table) - 0.5, -0.5]}
    xaxis = {"tickformat": ".1~%", "rangemode": "tozero", "showgrid": True}
    return _figure(traces, 80 + 22 * len(table), xaxis=xaxis, yaxis=yaxis, showlegend=True)


def paired_fractions(table: pd.DataFrame, series: dict[str, str], most: int = 16) -> go.Figure:
    """The commonest causes, and those that differ most. `series` gives each column a title."""
    shown = table[list(series)]
    largest, gaps = shown.max(axis="columns"), shown.iloc[:, 0] - shown.iloc[:, 1]
    chosen = [*gaps.abs().nlargest(most // 2).index, *largest.nlargest(most).index]
    table = table.loc[
        largest[list(dict.fromkeys(chosen))[:most]].sort_values(ascending=False).index
    ]
    traces = [
        go.Bar(
            x=table[column],
            y=list(range(len(table))),
            name=title,
            orientation="h",
            marker_color=colour,
            hovertemplate="%{x:.1%}",
        )
        for (column, title), colour in zip(series.items(), PALETTE, strict=False)
    ]
    yaxis = _ticks(table["cause_name"], 34) | {"autorange": "reversed"}
    return _figure(
        traces,
        80 + 12 * len(series) * len(table),
        xaxis={"tickformat": ".1~%"},
        yaxis=yaxis,
        showlegend=True,
    )


def intervals(
    names: Iterable[str], rows: pd.DataFrame, mark: float, title: str, form: str
) -> go.Figure:
    """A line for each row's `value`, `low` and `high`, against a dashed `mark`."""
    reach = {"array": rows["high"] - rows["value"], "arrayminus": rows["value"] - rows["low"]}
    dots = go.Scatter(
        x=rows["value"],
        y=list(range(len(rows))),
        mode="markers",
        marker={"color": BLUE, "size": 10},
        error_x=reach | {"width": 0},
        hovertemplate=f"%{{x:{form}}}<extra></extra>",
    )
    yaxis = _ticks(names, 50) | {"range": [len(rows) - 0.5, -0.5]}
    xaxis = {"tickformat": form, "title": title, "rangemode": "tozero"}
    figure = _figure([dots], 90 + 28 * len(rows), xaxis=xaxis, yaxis=yaxis)
    return figure.add_vline(mark, line={"color": GREY, "dash": "dash"})


def planted_and_found(planted: pd.DataFrame) -> go.Figure:
    """Each planted error against its truth, and where accepting the findings puts it."""
    found, moved = planted["status"] == "flagged", planted["corrected"] != planted["current"]
    series = [
        ("Planted, and missed", planted[~found], "current", GREY, "x"),
        ("Planted, and flagged", planted[found], "current", BLUE, "diamond"),
        ("As corrected", planted[moved], "corrected", ORANGE, "circle"),
    ]
    traces = [
        go.Scatter(
            x=rows["truth"],
            y=rows[column],
            name=name,
            mode="markers",
            marker={"color": colour, "symbol": symbol, "size": 8, "opacity": 0.75},
            hovertext=_text(rows["question_text"] + ", in " + rows["cause_name"]),
        )
        for name, rows, column, colour, symbol in series
    ]
    axis = {"tickformat": ".1~%", "range": [-0.03, 1.03]}
    titles = {
        "xaxis": axis | {"title": "The true value"},
        "yaxis": axis | {"title": "In the table"},
    }
    line = {"type": "line", "x0": 0, "y0": 0, "x1": 1, "y1": 1, "line": {"color": GREY, "width": 1}}
    return _figure(traces, 370, shapes=[line], **titles)


def dependence_heatmap(
    correlation: np.ndarray, labels: list[str], blocks: np.ndarray, fine: np.ndarray
) -> go.Figure:
    order = np.lexsort((fine, blocks))
    names = [f"{i + 1}. {name}" for i, name in enumerate(_text(np.array(labels)[order], 60))]
    heatmap = go.Heatmap(
        z=correlation[np.ix_(order, order)].round(2),
        x=names,
        y=names,
        zmin=-0.5,
        zmax=0.5,
        colorscale=DIVERGING,
        colorbar={"thickness": 10},
        hovertemplate="%{y}<br>%{x}<br>correlation %{z}<extra></extra>",
    )
    hidden = {"showticklabels": False, "type": "category", "showgrid": False}
    figure = _figure([heatmap], 400, xaxis=hidden, yaxis=hidden | {"autorange": "reversed"})
    edges = np.append(0, np.bincount(blocks).cumsum()) - 0.5
    boxes = [
        {"type": "rect", "x0": a, "x1": b, "y0": a, "y1": b, "line": {"color": GREY}}
        for a, b in pairwise(edges)
    ]
    return figure.update_layout(shapes=boxes)


def detection_curves(curves: pd.DataFrame, x: str, y: str) -> go.Figure:
    titles = {
        "recall": "Share of the errors found",
        "false_rate": "Share of sound entries listed",
        "precision": "Share of the list that is wrong",
    }
    traces = [
        go.Scatter(
            x=points[x],
            y=points[y],
            name=method,
            mode="lines",
            line={"color": PALETTE[i % len(PALETTE)], "dash": "solid" if i == 0 else "dot"},
        )
        for i, (method, points) in enumerate(curves.groupby("method", sort=False))
    ]
    axes = [
        {"title": titles[name], "tickformat": ".1~%", "range": [-0.02, 1.02]} for name in (x, y)
    ]
    return _figure(traces, 400, xaxis=axes[0], yaxis=axes[1])


def experiment_figures(summary: pd.DataFrame) -> dict[str, go.Figure]:
    """A figure per study and measure: the mean against the number of interviews."""
    colours = dict(zip(summary["objective"].unique(), PALETTE, strict=False))
    figures = {}
    for (study, measure), rows in summary.groupby(["study", "measure"], sort=False):
        lines = rows.groupby(["algorithm", "independent_blocks", "objective"], sort=False)
        traces = [
            go.Scatter(
                x=line["deaths"],
                y=line["mean"],
                error_y={"array": line["error"], "width": 0},
                name=f"{objective}, {algorithm}" + ("" if independent else ", dependent blocks"),
                line={"color": colours[objective], "dash": "solid" if independent else "dot"},
                mode="lines+markers",
                marker_symbol="square" if algorithm == "oracle" else "circle",
            )
            for (algorithm, independent, objective), line in lines
        ]
        figures[f"{study.capitalize()}: {measure}"] = _figure(
            traces, 380, xaxis={"title": "Interviews"}, yaxis={"rangemode": "tozero"}, legend={}
        )
    return figures


def group_heatmap(check: GroupCheck, rows: np.ndarray, labels: Sequence[str]) -> go.Figure:
    """How far each group's answers are from what its causes and ages would give."""
    gaps, names = (check.seen - check.expected)[:, rows].T, [brief(labels[k]) for k in rows]
    heat = go.Heatmap(
        z=gaps,
        zmin=-0.5,
        zmax=0.5,
        text=np.where(check.faulty[:, rows].T, "✕", ""),
        texttemplate="%{text}",
        hovertemplate="%{z:+.0%}<extra></extra>",
        colorscale=DIVERGING,
        colorbar={"title": "Seen, less<br>expected", "tickformat": "+.0%", "thickness": 10},
        xgap=1,
        ygap=1,
    )
    yaxis = _ticks(names, 44) | {"autorange": "reversed"}
    return _figure([heat], 90 + 20 * len(rows), xaxis=_ticks(check.groups, 30), yaxis=yaxis)


def group_trend(check: GroupCheck, row: int) -> go.Figure:
    lines = [
        go.Scatter(y=rates[:, row], name=name, marker_color=colour, hovertemplate="%{y:.0%}")
        for name, rates, colour in (
            ("Seen", check.seen, ORANGE),
            ("Expected", check.expected, BLUE),
        )
    ]
    yaxis = {"tickformat": ".0%", "rangemode": "tozero"}
    return _figure(lines, 260, xaxis=_ticks(check.groups, 30), yaxis=yaxis, showlegend=True)
