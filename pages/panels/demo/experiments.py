"""The paper's three studies, at a size that a page can wait for."""

import streamlit as st

import vacore
from pages.panels.demo.truth import Truth
from pages.panels.widgets import KEPT, chart, download_table
from pages.visitor.running import compute
from vacore.for_pages import (
    ALGORITHMS,
    EXPERIMENT_ALGORITHMS,
    STUDIES,
    Progress,
    experiment_figures,
    summarise_experiment,
)


def panel(truth: Truth) -> None:
    st.caption(
        "Distinguish: does the true table beat wrong ones? Recover: how well are unknown entries "
        "fitted? Search: are noisy entries found? As in the paper, these studies know the true "
        "cause fractions. Large studies belong on the command line: vacore experiment."
    )
    first, second = st.columns(3), st.columns(3)
    blocks = {True: "Independent", False: "Dependent"}
    chosen = {
        "studies": first[0].multiselect(
            "Studies", STUDIES, list(STUDIES), str.capitalize, key="studies", **KEPT
        ),
        "sizes": sorted(
            first[1].multiselect(
                "Interviews",
                [500, 1000, 2000, 5000, 10000, 15000],
                [500, 2000],
                key="sizes",
                **KEPT,
            )
        ),
        "replicates": first[2].number_input("Replicates", 1, 100, 2, key="replicates", **KEPT),
        "algorithms": second[0].multiselect(
            "Algorithms",
            EXPERIMENT_ALGORITHMS,
            ["interva"],
            lambda name: ALGORITHMS[name].title,
            key="algorithms",
            **KEPT,
        ),
        "independent_blocks": second[1].multiselect(
            "Blocks", blocks, [True], blocks.__getitem__, key="independence", **KEPT
        ),
    }

    def run(progress: Progress) -> object:
        return vacore.run_experiment(truth.world(), vacore.Design(**chosen), progress=progress)

    results = compute(
        "Experiments", (truth, chosen), run, st.button("Run the experiments", type="primary")
    )
    if results is not None:
        summary = summarise_experiment(results)
        download_table("Summary", "experiments.csv", summary)
        figures = experiment_figures(summary)
        chart(figures[st.selectbox("Plot", figures, len(figures) - 1)])
        st.caption("Means over the replicates, with one standard error each way.")
