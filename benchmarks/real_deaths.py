"""`python -m benchmarks.real_deaths [labels] [claims]` prints figures of docs/accuracy.md.

The cases are those of ../shared/bench/physicians.py, read in place: InterVA's own tables, with
real deaths of known cause. Every finding is accepted.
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
from vacore.curation.proof import CSMF, TOP
from vacore.findings.listing import as_findings

SEEDS = range(5)
_PLOT = Path(__file__).resolve().parents[1] / "docs/images/known-causes.svg"


@dataclass(frozen=True)
class Trial:
    case: Any
    known: int = 0
    seed: int = 0
    wrong_labels: float = 0
    is_random: bool = True

    @cached_property
    def deaths(self) -> pd.DataFrame:
        """With a column `known`. Selected deaths come from a third of the causes."""
        rng, deaths = np.random.default_rng(self.seed), self.case.deaths.assign(known="")
        if not self.known:
            return deaths
        deaths = deaths.query("cause != ''").reset_index(drop=True)
        causes = rng.permutation(sorted(set(deaths["cause"])))
        pool = causes if self.is_random else causes[: max(2, len(causes) // 3)]
        told = rng.permutation(np.flatnonzero(deaths["cause"].isin(pool)))[: self.known]
        wrong = told[: round(self.wrong_labels * len(told))]
        deaths.loc[told, "known"] = deaths["cause"]
        shift = rng.integers(1, len(causes), len(wrong))
        at = pd.Index(causes).get_indexer(deaths.loc[wrong, "cause"])
        deaths.loc[wrong, "known"] = causes[(at + shift) % len(causes)]
        return deaths

    @cached_property
    def interviews(self) -> vacore.Interviews:
        return vacore.read_interviews(self.deaths.drop(columns=["site", "cause", "phmrc_cause"]))

    @cached_property
    def review(self) -> vacore.Review:
        settings = vacore.Settings(hiv=self.case.levels[0], malaria=self.case.levels[1])
        if self.known:
            sample = "random" if self.is_random else "selected"
            settings = replace(settings, known_causes="known", known_sample=sample)
        return vacore.review(vacore.read_probbase(self.case.probbase), self.interviews, settings)

    @cached_property
    def accepted(self) -> vacore.Decisions:
        changes = self.review.changes.to_numpy()
        return vacore.Decisions().add(vacore.Decision(q, c, "accept", v) for q, c, v in changes)

    def accuracy(self, table: vacore.Probbase, algorithm: str = "interva") -> np.ndarray:
        """Top-cause and CSMF accuracy, on the deaths whose cause was not told."""
        unseen = self.deaths.query("cause != '' and known == ''")
        settings = self.review.settings
        if algorithm == "interva":
            settings = replace(settings, known_causes=None)
        found = vacore.assign(table, self.interviews, None, algorithm, settings=settings)
        found = found.set_index("ID").loc[unseen["ID"], list(table.causes)].fillna(0)
        top = (found.idxmax(axis=1) == unseen["cause"].to_numpy()) & (found.max(axis=1) > 0)
        true = unseen["cause"].value_counts(normalize=True).reindex(found.columns, fill_value=0)
        misplaced = (found.sum() / found.sum().sum() - true).abs().sum() / 2
        return np.array([top.mean(), 1 - misplaced])

    def gains(self, export: vacore.Probbase) -> np.ndarray:
        """(2, 2): InterVA's with the export, then the review's own; top cause, then CSMF."""
        table = self.review.probbase
        after = [self.accuracy(export), self.accuracy(table, "recommended")]
        return np.array(after) - self.accuracy(table)


def _gains(trial: Trial) -> dict[str, Any]:
    review = trial.review
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        export = vacore.corrected(
            review.probbase, trial.accepted, interviews=trial.interviews, settings=review.settings
        )
    names = ["top", "csmf", "own_top", "own_csmf"]
    about = {"known": trial.known, "wrong_labels": trial.wrong_labels, "case": trial.case.name}
    return about | dict(zip(names, trial.gains(export).ravel(), strict=True))


def labels(cases: list[Any]) -> Iterator[pd.DataFrame]:
    """Accuracy against the number of known causes. This also redraws the plot."""
    designs = [(30, 0), (100, 0), (300, 0), (100, 0.3)]
    trials = [Trial(case) for case in cases]
    trials += [Trial(c, n, seed, wrong) for n, wrong in designs for c in cases for seed in SEEDS]
    found = pd.DataFrame(Parallel(-1)(map(delayed(_gains), trials)))
    groups = found.drop(columns="case").groupby(["wrong_labels", "known"])
    _PLOT.write_text(gains_by_known_causes(groups.mean().loc[0]), "utf-8")
    yield groups.mean().assign(worst_csmf=groups["csmf"].min(), worst_top=groups["top"].min())


def _claims(trial: Trial) -> dict[str, pd.DataFrame]:
    review, true = trial.review, trial.deaths.query("cause != ''")["cause"]
    setting = f"{trial.known} {'random' if trial.is_random else 'selected'}"
    fractions = review.fractions.assign(
        true=lambda t: t["cause"].map(true.value_counts(normalize=True)).fillna(0)
    ).query("suggested >= 0.02 or true >= 0.02")
    flags, judge = as_findings(review.flags), shared_bench("physicians").judge_entries
    case, by_strength = replace(trial.case, deaths=trial.deaths.drop(columns="known")), []
    for strength in ["any", *flags["strength"].unique()]:
        kept = flags.index if strength == "any" else flags.index[flags["strength"] == strength]
        status = review.entries["status"].where(review.entries.index.isin(kept), "inconclusive")
        judged = judge(case, review.entries.assign(status=status))
        false = judged["absent"] + (1 - judged["absent"]) * (1 - judged["precision"])
        expected = review.expected_false_flags if strength == "any" else np.nan
        by_strength.append((strength, len(kept), false * len(kept), expected))
    tables = {
        "fractions": fractions.eval("covers = low <= true <= high\nwidth = high - low"),
        "flags": pd.DataFrame(by_strength, columns=["strength", "flags", "false", "expected"]),
    }
    if trial.known:
        outcome = vacore.assess(review, trial.interviews, trial.accepted)
        assert outcome.proof
        gains, rows = trial.gains(outcome.exported), outcome.proof.table
        ours, csmf = rows["algorithm"] != outcome.algorithm, rows["measure"].map({TOP: 0, CSMF: 1})
        tables["proof"] = rows.assign(
            true=gains[ours.astype(int), csmf], says_better=rows["low"] > 0
        ).eval("covers = low <= true <= high\nwidth = high - low\nslip = says_better & (true < 0)")
    return {name: table.assign(setting=setting) for name, table in tables.items()}


def claims(cases: list[Any]) -> Iterator[pd.DataFrame]:
    """Whether intervals cover as they claim, and the expected number of false flags is true."""
    trials = [Trial(case) for case in cases]
    trials += [Trial(case, 100, seed) for case in cases for seed in SEEDS]
    trials += [Trial(case, 100, seed, is_random=False) for case in cases for seed in SEEDS[:2]]
    found = Parallel(-1)(map(delayed(_claims), trials))
    fractions, flags, proof = (
        pd.concat(one.get(name) for one in found) for name in ("fractions", "flags", "proof")
    )
    yield fractions.groupby("setting")[["covers", "width"]].mean()
    yield flags.groupby(["setting", "strength"]).sum(min_count=1).eval("share = false / flags")
    shown = ["gain", "true", "covers", "width", "says_better", "slip"]
    yield proof.groupby(["setting", "algorithm", "measure"])[shown].mean()


if __name__ == "__main__":
    from benchmarks import real_deaths  # by name, so that other processes can find its classes

    everything = list(shared_bench("physicians").all_cases())
    for part in sys.argv[1:] or ["labels", "claims"]:
        for table in getattr(real_deaths, part)(everything):
            print(table.round(3).to_string(), end="\n\n", flush=True)
