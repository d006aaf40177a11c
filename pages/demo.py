"""Why should I believe this, and how many interviews do I need?"""

import streamlit as st

import vacore
from pages.common.loading import EXAMPLE
from pages.common.navigation import enter
from pages.common.running import compute
from pages.common.widgets import KEPT, chart, download_table, share_column, switch, table
from vacore.algorithms.registry import ALGORITHMS
from vacore.progress import Progress
from vacore.report.figures import detection_curves, experiment_figures
from vacore.report.wording import OBJECTIVE_TITLES
from vacore.simulation.experiments import EXPERIMENT_ALGORITHMS, STUDIES, summarise
from vacore.simulation.planting import ERROR_KINDS

space = enter()
st.title("Demo")


with st.container(horizontal=True, vertical_alignment="center", gap="large"):
    modes = ["Plant errors and find them", "The paper's experiments"]
    mode = switch("mode", modes)
    own = st.toggle(
        "Take my own probbase as the truth", disabled=not space.probbase, key="own", **KEPT
    )
source = (
    (space.probbase, space.interviews, space.settings.fractions) if own and space.probbase else None
)


def world() -> vacore.World:
    if source is None:
        truth, deaths = (
            vacore.read_probbase(EXAMPLE / "probbase.csv"),
            vacore.read_interviews(EXAMPLE / "interviews.csv"),
        )
        return vacore.learn_world(truth, deaths).using(vacore.read_fractions(EXAMPLE / "csmf.csv"))
    probbase, interviews, fractions = source
    assert probbase
    return (
        vacore.learn_world(probbase, interviews)
        if interviews
        else vacore.World.independent(probbase)
    ).using(fractions)


def planting() -> None:
    st.caption(
        "Interviews are simulated from a known table, and the review is handed a copy with "
        "errors. Vary the number of interviews to see how many you need; real ones are messier, "
        "so allow for more."
    )
    columns = st.columns([2, 2, 3, 3, 1], gap="medium")
    deaths = columns[0].select_slider(
        "Interviews",
        [100, 250, 500, 1000, 2000, 4000, 8000, 16000, 32000],
        2000,
        key="demo deaths",
        **KEPT,
    )
    errors = columns[1].slider("Errors to plant", 5, 500, 40, 5, key="demo errors", **KEPT)
    kind = columns[2].selectbox(
        "Kind", ERROR_KINDS, format_func=ERROR_KINDS.__getitem__, key="demo kind", **KEPT
    )
    methods = columns[3].multiselect(
        "The paper's searches too",
        OBJECTIVE_TITLES,
        ["imputation", "two-way"],
        OBJECTIVE_TITLES.__getitem__,
        key="demo methods",
        **KEPT,
    )
    seed = columns[4].number_input("Seed", 0, key="demo seed", **KEPT)
    start = st.button("Plant and search", type="primary")
    inputs = (deaths, errors, kind, methods, seed)
    demo = compute(
        "Demo",
        (source, inputs),
        lambda progress: vacore.run_demo(world(), *inputs, progress),
        start,
    )
    if not demo:
        return
    best = demo.summary.iloc[0]
    st.success(
        f"With {deaths:,} interviews the recommended review flagged {best['found']} of the "
        f"{len(demo.planted)} entries that are off by over 0.1, and raised {best['false_flags']} "
        "false flags."
    )
    scores = {
        name: st.column_config.NumberColumn(title, format="%.2f")
        for name, title in (("auroc", "AUROC"), ("average_precision", "Average precision"))
    }
    table(
        demo.summary,
        {"method": "Method", "found": "Found", "missed": "Missed", "false_flags": "False flags"}
        | scores,
    )
    left, right = st.columns(2, gap="large")
    with left:
        st.markdown("**Precision and recall**: what an expert meets, going down the list")
        chart(detection_curves(demo.curves, "recall", "precision"))
    with right:
        st.markdown("**ROC**: this can look good even without interviews")
        chart(detection_curves(demo.curves, "false_rate", "recall"))
    st.subheader("The planted errors, found and missed")
    values = {
        "truth": share_column("True"),
        "current": share_column("Planted"),
        "suggested": share_column("Suggested"),
    }
    needed = st.column_config.NumberColumn("Interviews to settle it", format="localized")
    table(
        demo.planted,
        {"question_text": "Question", "cause_name": "Cause"}
        | values
        | {"status": "Status", "reason": "Reason", "interviews_to_settle": needed},
    )


def experiments() -> None:
    st.caption(
        "Distinguish: does the true table beat wrong ones? Recover: how well are unknown entries "
        "fitted? Search: are noisy entries found? Large studies belong on the command line: "
        "vacore experiment."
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
        return vacore.run_experiment(world(), vacore.Design(**chosen), progress=progress)

    results = compute(
        "Experiments", (source, chosen), run, st.button("Run the experiments", type="primary")
    )
    if results is not None:
        summary = summarise(results)
        download_table("Summary", "experiments.csv", summary)
        figures = experiment_figures(summary)
        chart(figures[st.selectbox("Plot", figures, len(figures) - 1)])
        st.caption("Means over the replicates, with one standard error each way.")


if mode == modes[0]:
    planting()
else:
    experiments()
