"""Gathering sites' summaries, and showing what they agree and disagree on."""

from pathlib import PurePath

import pandas as pd
import streamlit as st

import vacore
from pages.panels.widgets import (
    alert,
    as_upload,
    chart,
    download_table,
    in_percent,
    share_column,
    small_print,
    table,
    warnings,
)
from pages.visitor import loading
from pages.visitor.computed import review_identity
from pages.visitor.inputs import Inputs
from pages.visitor.navigation import page
from pages.visitor.running import compute
from pages.visitor.state import Workspace
from vacore.for_pages import (
    DECIDED,
    Beware,
    disagreements,
    identity,
    intervals,
    lapsed_count,
    named_sites,
    odd_levels,
    open_sent,
    sentences,
)


def gather(space: Workspace) -> None:
    left, right = st.columns(2, gap="large")
    with left:
        files = st.file_uploader(
            "Sites' summaries", accept_multiple_files=True, key=space.key("sites")
        )
    with right:
        st.markdown(
            "Each site makes a summary of its own deaths on this page, and sends it. A finding "
            "here needs two sites that agree."
        )
        with st.container(horizontal=True):
            if not space.sites and st.button("Try the example's three sites", type="primary"):
                space.sites = list(loading.example_sites().items())
                st.rerun()
            if space.sites:
                st.button("Remove all the sites", on_click=space.sites.clear)
    if files:
        try:
            space.sites += [(PurePath(f.name).stem, open_sent(as_upload(f))) for f in files]
        except vacore.InputError as error:
            alert("error", str(error))
        else:
            space.generation += 1
            st.rerun()


def pooled(space: Workspace) -> vacore.Review | None:
    if not space.sites:
        return None
    stems, projects = zip(*space.sites, strict=True)
    # Files that the app named say less than the interviews' own names.
    sites = named_sites(
        projects, () if all(stem.startswith("project-") for stem in stems) else stems
    )
    left, right = st.columns(2, gap="large")
    key = f"pooled sites {len(sites)} {space.generation}"
    chosen = {
        name: sites[name] for name in left.multiselect("Pool these", sites, list(sites), key=key)
    }
    tables: dict[str, vacore.Probbase | None] = {"The table that most sites used": None}
    for name, sent in chosen.items():
        own = sent if isinstance(sent, vacore.Summary) else sent.review
        tables[f"The table of {name}"] = own.probbase
    if space.probbase and not space.is_pooled:
        tables[f"My own, {space.probbase.name}"] = space.probbase
    against = tables[right.selectbox("State the findings against", tables)]
    inputs = [(name, identity(sent), id(sent)) for name, sent in chosen.items()]
    return compute("Pooling", (inputs, against), lambda _: vacore.pool(chosen, against))


def show(space: Workspace, review: vacore.Review) -> None:
    record = space.record_of(Inputs(review.probbase, opened=review))
    record.sync()
    decisions = record.decisions
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f"**{sentences.finding_count(review)}**", width="stretch")
        if st.button("Decide them at the desk", type="primary", icon=":material/arrow_forward:"):
            space.open(vacore.Project(review, decisions))
            st.switch_page(page("review"))
        if len(changes := decisions.as_changes()):
            download_table("As changes", "pooled-changes.csv", changes)
    st.info(Beware.POOLED.value)
    st.caption(
        f"Accepted or edited so far: {len(changes):,}. Only those are offered here as changes."
    )
    if lapsed := decisions.lapsed(review):
        warnings([f"{lapsed_count(lapsed)} with these sites. Keep or drop them at the desk."])
    if review.findings.empty:
        st.info(sentences.why_no_findings(review)[0])
    else:
        _forest(review)
    small_print(
        "sites",
        [" ".join(review.notes), *(t for t in review.warnings if t.kind is not Beware.POOLED)],
    )
    apart, odd = disagreements(review), odd_levels(review)
    entries = len(apart[["question", "cause"]].drop_duplicates())
    with st.expander(f"Entries on which the sites disagree: {entries:,}"):
        st.caption("One site clearly raises each of these, and another clearly lowers it.")
        columns = {"question_text": "Question", "cause_name": "Cause", "site": "Site"}
        shares = {"current": "Now", "value": "Its value", "low": "From", "high": "To"}
        table(in_percent(apart, *shares), columns | shares)
    with st.expander(f"Questions whose reporting level sets a site apart: {len(odd):,}"):
        st.caption("Check how these were translated, asked and coded at that site.")
        shares = {
            "observed_rate": "There",
            "elsewhere": "Elsewhere",
            "expected_rate": "By the table",
        }
        columns = {"site": "Site", "question_text": "Question"}
        table(odd, columns | {name: share_column(title) for name, title in shares.items()})


def _forest(review: vacore.Review) -> None:
    left, right = st.columns(2, gap="large")
    rows = review.findings.assign(
        question_text=review.findings["question_text"].map(sentences.brief)
    )
    with left:
        columns = {
            "question_text": st.column_config.TextColumn("Question", width=230),
            "cause_name": "Cause",
        }
        shares = {"current": "Now", "proposed": "Pooled"}
        options = {"on_select": "rerun", "selection_mode": "single-row", "height": 250}
        shown = in_percent(rows, *shares)
        ticked = table(shown, columns | shares, key=review_identity(review), **options)
    row = rows.iloc[next(iter(ticked["selection"]["rows"]), 0)]
    sites = review.sites[review.sites["entry"] == row.name]
    names = [
        f"{s.site} ({DECIDED[s.decision]})" if s.decision else s.site for s in sites.itertuples()
    ]
    together = pd.DataFrame([{"value": row["proposed"], "low": row["low"], "high": row["high"]}])
    with right:
        st.text(f"{row['question_text']}, in {row['cause_name']}")
        title = "On the table's scale, with a 90% range. Dashed: the table"
        chart(
            intervals(
                [*names, "Pooled"], pd.concat([sites, together]), row["current"], title, ".0%"
            )
        )
