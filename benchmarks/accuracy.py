"""`python -m benchmarks.accuracy [SEED ...]` prints the tables of docs/accuracy.md.

The cases and their measures are those of ../shared/bench, which is read in place.
"""

import sys
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

import vacore
from benchmarks.inputs import shared_bench
from vacore.simulation.planting import WRONG, blind_ranking

SEARCHES = ["imputation", "viability", "two-way", "three-way", "coherence"]
SHOWN = {
    "sim-noise": ["auroc", "avg_precision"],
    "real-correct": ["flags"],
    "real-blunders": ["avg_precision", "flag_precision"],
    "new-site": ["top50", "error_all"],
}


def review_of(case: Any, method: str, constants: dict[str, float] | None = None) -> vacore.Review:
    probbase = vacore.Probbase(
        case.candidate.index, case.candidate.columns, case.candidate.to_numpy()
    )
    interviews = vacore.Interviews(case.answers.columns, case.answers.fillna(-1).to_numpy())
    fractions = (
        vacore.CauseFractions(case.csmf.index, case.csmf.to_numpy()) if case.give_csmf else None
    )
    algorithm = "interva" if method in SEARCHES else "weighted"
    return vacore.review(
        probbase,
        interviews,
        vacore.Settings(
            method=method, algorithm=algorithm, fractions=fractions, constants=constants or {}
        ),
    )


def _blind(case: Any) -> pd.DataFrame:
    """Every entry is sent to its row's median, and flagged if that is far."""
    values = case.candidate.to_numpy()
    distance = blind_ranking(values).ravel()
    entries = pd.MultiIndex.from_product(case.candidate.axes, names=["question", "cause"]).to_frame(
        index=False
    )
    median = np.median(values, axis=1).repeat(values.shape[1])
    status = np.where(distance > WRONG, "flagged", "inconclusive")
    return entries.assign(
        suggested=median, priority=distance, status=status, low=np.nan, high=np.nan
    )


def _honesty(case: Any, review: vacore.Review) -> dict[str, float]:
    """Claims against the truth, for the causes whose truth is known."""
    entries = review.entries.sort_index()
    entries["wrong"] = (case.candidate - case.truth).abs().to_numpy().ravel() > WRONG
    if case.labels is not None:
        entries = entries[entries["cause"].map(case.labels.value_counts()) >= 30]
    flags = entries[entries["status"] == "flagged"]
    return {
        "expected_false": (review.expected_false_flags or 0)
        * len(flags)
        / max(len(review.flags), 1),
        "false": (~flags["wrong"]).sum(),
        "wrong_among_consistent": entries.loc[entries["status"] == "consistent", "wrong"].mean(),
        "fractions_off": (review.fractions["suggested"] - case.csmf.to_numpy()).abs().sum() / 2,
    }


def main(seeds: list[int]) -> None:
    cases, score = map(shared_bench, ("cases", "score"))
    rows = []
    for seed in seeds:
        for case in cases.all_cases(seed):
            if case.labels is not None and seed != seeds[0]:
                continue  # the sites do not depend on the seed
            review = review_of(case, "recommended")
            found = {"recommended": score.measure(case, review.entries) | _honesty(case, review)}
            if case.labels is None:
                review = review_of(replace(case, give_csmf=False), "recommended")
                found["no fractions"] = score.measure(case, review.entries)
            if case.name in SHOWN:
                found |= {
                    name: score.measure(case, review_of(case, name).entries) for name in SEARCHES
                }
                found["ignoring the interviews"] = score.measure(case, _blind(case))
            rows += [
                {"method": name, "case": case.name, **figures} for name, figures in found.items()
            ]
    means = pd.DataFrame(rows).groupby(["method", "case"], sort=False).mean()
    for name in ("recommended", "no fractions"):
        print(
            name,
            means.loc[name].dropna(how="all", axis=1).round(3).to_string(na_rep=""),
            sep="\n",
            end="\n\n",
        )
    columns = {
        (case, name): means.xs(case, level="case")[name] for case in SHOWN for name in SHOWN[case]
    }
    print(pd.DataFrame(columns).round(2).to_string())


if __name__ == "__main__":
    main([int(seed) for seed in sys.argv[1:]] or [0, 1, 2])
