"""The mortality table, its charts and its files."""

from typing import Any

import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

import vacore
from pages.panels.mortality.choices import Chosen
from pages.panels.widgets import (
    KEPT,
    alert,
    chart,
    download,
    download_table,
    small_print,
    switch,
)
from pages.visitor.navigation import lacking
from vacore.for_pages import (
    ABOUT_EACH_DEATH,
    DOUBTED,
    HOW_TO_READ,
    INTERVALS,
    LEADING,
    as_text,
    charts_for,
    csv_bytes,
    fraction_intervals,
    mortality_chart,
    saving,
    side_by_side,
)

_TABLE, _NO_INTERVALS = "Table", "No intervals"


def of_a_project(review: vacore.Review) -> None:
    lacking("The tables need the interviews, which a project does not hold. Load them on Data.")
    st.subheader("The review's own estimate, as it was saved")
    given, counted = bool(review.settings.fractions), bool(review.known_deaths)
    chart(fraction_intervals(review.fractions, given, counted))
    st.caption("These are shares of all the interviews, with any stillbirths among them.")
    download_table("Cause fractions", "fractions.csv", review.fractions)


def show(found: vacore.Mortality, chosen: Chosen, inputs: object) -> None:
    bar = st.container(horizontal=True, vertical_alignment="center")
    with bar:
        view = switch(f"view {len(charts := charts_for(found))}", [_TABLE, *charts])
        methods = _methods(found, several=view in (_TABLE, LEADING))
    if found.choices:
        small_print("choices", [" ".join(found.choices)])
    try:
        if not methods:
            st.info("Choose a method to show.")
        elif view == _TABLE:
            with bar:
                kinds = [_NO_INTERVALS, *INTERVALS]
                shown = st.selectbox(
                    "Intervals",
                    kinds,
                    key="intervals",
                    label_visibility="collapsed",
                    width=200,
                    **KEPT,
                )
            _table(found.table(chosen.rows, chosen.by), methods, INTERVALS.get(shown))
        else:
            figure = mortality_chart(found, view, chosen.rows, methods)
            if chosen.by:
                st.caption("The charts follow your rows, and not your columns.")
            st.plotly_chart(figure, theme=None, config=saving(view.lower().replace(" ", "-")))
    except vacore.InputError as error:
        alert("error", str(error))
        return
    _files(found, chosen, inputs, bar)
    small_print("reading", HOW_TO_READ)
    with st.expander("Methods, and the deaths that were used"):
        st.text(found.methods_text)
        st.dataframe(found.counts, hide_index=True, width="content")
        st.text(found.sample_advice)


def _methods(found: vacore.Mortality, several: bool) -> dict[str, str]:
    titles, names = found.methods, list(found.methods)
    options: dict[str, Any] = {"format_func": titles.get, "label_visibility": "collapsed", **KEPT}
    options["key"] = f"methods {several} {len(titles)}"
    if several:
        picked = st.pills("Methods", names, selection_mode="multi", default=names, **options)
    else:
        picked = [st.pills("Method", names, default=names[-1], required=True, **options)]
    return {name: title for name, title in titles.items() if name in picked}


def _table(table: pd.DataFrame, methods: dict[str, str], bounds: tuple[str, str] | None) -> None:
    if table["fraction"].isna().all():
        st.info("There are fewer than 20 deaths, which is too few for percentages.")
    headings, body = side_by_side(table, methods, bounds)
    body = body.fillna("") if bounds else body.apply(as_text)
    headings = headings.set_axis(
        pd.MultiIndex.from_product([["Percent of deaths"], headings]), axis=1
    )
    shown = pd.concat([headings, body], axis="columns")
    count = headings.shape[1]
    letters = shown.map(len).max().clip(shown.columns.get_level_values(1).str.len()).tolist()
    config: dict[Any, Any] = {
        at + 1: st.column_config.TextColumn(
            width=min(20 + 7 * letters[at], 330 if at < 2 else 130),
            pinned=at < min(count, 2),
            alignment="left" if at < count else "right",
        )
        for at in range(shown.shape[1])
    }
    height = min(28 * (len(shown) + 2) + 18, 520)
    st.dataframe(
        shown, column_config=config, hide_index=True, row_height=28, height=height, width="content"
    )
    if table["doubted"].any():
        st.caption(DOUBTED)


def _files(found: vacore.Mortality, chosen: Chosen, inputs: object, bar: DeltaGenerator) -> None:
    by, groups = chosen.by, chosen.own_groups
    with bar:
        download(
            "Workbook",
            "mortality.xlsx",
            (inputs, by, groups),
            lambda: vacore.mortality_workbook(found, by, groups),
            type="primary",
        )
    with st.container(horizontal=True, vertical_alignment="center"):
        download(
            "Each death's causes",
            "causes-by-death.csv",
            (inputs, by),
            lambda: csv_bytes(found.by_death(by)),
        )
        st.caption(ABOUT_EACH_DEATH)
