"""`python -m benchmarks.real_deaths [labels] [claims]` prints figures of docs/accuracy.md.

The cases are those of ../shared/bench/physicians.py, read in place: InterVA's own tables, with
real deaths of known cause. InterVA's results are taken as it prints them.
"""

import sys
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

import vacore
from benchmarks.inputs import shared_bench
from benchmarks.plotting import gains_by_known_causes
from vacore.algorithms.programs import as_printed
from vacore.curation.decisions import accepting

SEEDS = range(3)
_PLOT = Path(__file__).resolve().parents[1] / "docs/images/known-causes.svg"


@dataclass(frozen=True)
class Trial:
    case: Any
    known: int = 0  # deaths, drawn at random
    seed: int = 0
    meaningless: float = 0  # the share of their labels that are shuffled
    algorithm: str = "weighted"

    @cached_property
    def deaths(self) -> pd.DataFrame:
        """With a column `known`."""
        rng, deaths = np.random.default_rng(self.seed), self.case.deaths.assign(known="")
        if self.known:
            deaths = deaths.query("cause != ''").reset_index(drop=True)
            told = rng.permutation(len(deaths))[: self.known]
            mixed = round(self.meaningless * self.known)
            source = np.append(rng.permutation(told[:mixed]), told[mixed:])
            deaths.loc[told, "known"] = deaths["cause"].to_numpy()[source]
        return deaths

    @cached_property
    def interviews(self) -> vacore.Interviews:
        return vacore.read_interviews(self.deaths.drop(columns=["site", "cause", "phmrc_cause"]))

    @cached_property
    def probbase(self) -> vacore.Probbase:
        return vacore.read_probbase(self.case.probbase)

    @cached_property
    def truth(self) -> pd.DataFrame:
        """By entry, what the labelled deaths show."""
        case = replace(self.case, deaths=self.deaths.drop(columns="known"))
        entries = self.review.entries.sort_index()[["question", "cause", "answer", "current"]]
        return shared_bench("physicians").with_truth(case, entries).drop(columns=entries.columns)

    def with_truth(self, entries: pd.DataFrame) -> pd.DataFrame:
        return entries.assign(**self.truth)

    @cached_property
    def settings(self) -> vacore.Settings:
        hiv, malaria = self.case.levels
        settings = vacore.Settings(algorithm=self.algorithm, hiv=hiv, malaria=malaria)
        if self.known:
            settings = replace(settings, known_causes="known", known_sample="random")
        return settings

    @cached_property
    def review(self) -> vacore.Review:
        return vacore.review(self.probbase, self.interviews, self.settings)

    def accuracy(self, table: vacore.Probbase, algorithm: str = "interva") -> np.ndarray:
        """Top-cause and CSMF accuracy, on the deaths whose cause was not told."""
        unseen, settings = self.deaths.query("cause != '' and known == ''"), self.review.settings
        if algorithm != "recommended":
            settings = replace(settings, known_causes=None)
        found = vacore.assign(table, self.interviews, None, algorithm, settings=settings)
        posterior = found.set_index("ID").loc[unseen["ID"], list(table.causes)].fillna(0).to_numpy()
        shown = as_printed(posterior) if algorithm == "interva" else posterior
        true = unseen["cause"].to_numpy()[:, None] == np.array(table.causes)
        top = true[np.arange(len(true)), shown.argmax(axis=1)] & shown.any(axis=1)
        fractions = shown.sum(axis=0) / posterior.sum()
        return np.array([top.mean(), np.minimum(fractions, true.mean(axis=0)).sum()])


def _gains(trial: Trial) -> dict[str, Any]:
    review, table = trial.review, trial.review.probbase
    before, found = trial.accuracy(table), {"own_": trial.accuracy(table, "recommended")}
    for name, count in (("undecided_", 0), ("", 50)):
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            export = vacore.corrected(
                table,
                accepting(review, count),
                interviews=trial.interviews,
                settings=review.settings,
            )
        found[name] = trial.accuracy(export)
    return {"known": trial.known, "meaningless": trial.meaningless} | {
        name + measure: gain
        for name, after in found.items()
        for measure, gain in zip(("top", "csmf"), after - before, strict=True)
    }


def labels(cases: list[Any]) -> Iterator[pd.DataFrame]:
    """Accuracy against the number of known causes. This also redraws the plot."""
    designs = [(30, 0), (100, 0), (300, 0), (100, 1)]
    trials = [Trial(case) for case in cases]
    trials += [Trial(c, n, seed, lot) for n, lot in designs for c in cases for seed in SEEDS]
    groups = pd.DataFrame(Parallel(-1)(map(delayed(_gains), trials))).groupby(
        ["meaningless", "known"]
    )
    _PLOT.write_text(gains_by_known_causes(groups.mean().loc[0]), "utf-8")
    yield groups.mean().assign(worst_csmf=groups["csmf"].min())


def claims_of(trial: Trial, review: vacore.Review | None = None) -> dict[str, float]:
    review, true = review or trial.review, trial.deaths.query("cause != ''")["cause"]
    entries = trial.with_truth(review.entries.sort_index())
    judged = entries[entries["scored"] | entries["absent"]]
    flags = judged[judged["status"] == "flagged"]
    found = review.findings[["strength"]].join(judged, how="inner")
    leans = np.sign(found["proposed"] - found["current"]) == np.sign(
        found["truth"] - found["level"]
    )
    right, later = found["specific"] & leans, np.arange(len(found)) >= 50
    shares = review.fractions["cause"].map(true.value_counts(normalize=True)).fillna(0)
    common = review.fractions[(review.fractions["suggested"] >= 0.02) | (shares >= 0.02)]
    return {
        "known": trial.known,
        "false_flags_expected": (review.expected_false_flags or 0) / max(len(review.flags), 1),
        "false_flags": (
            flags["absent"] | ((flags["truth"] - flags["current"]).abs() <= 0.1)
        ).mean(),
        **right.groupby(found["strength"]).mean().add_prefix("right_if_"),
        "right_after_50": right[later].mean(),
        "lean_rightly": leans.mean(),
        "fractions_covered": shares[common.index].between(common["low"], common["high"]).mean(),
    }


def claims(cases: list[Any]) -> Iterator[pd.DataFrame]:
    trials = [Trial(case) for case in cases] + [Trial(c, 100, s) for c in cases for s in SEEDS]
    yield pd.DataFrame(Parallel(-1)(map(delayed(claims_of), trials))).groupby("known").mean().T


if __name__ == "__main__":
    from benchmarks import real_deaths  # by this name, so that the workers can import its parts

    everything = list(shared_bench("physicians").all_cases())
    for part in sys.argv[1:] or ["labels", "claims"]:
        for table in getattr(real_deaths, part)(everything):
            print(table.round(3).to_string(), end="\n\n", flush=True)
