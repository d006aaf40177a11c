"""Accuracy before and after, on known deaths. Only this can show that an export is better."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from vacore.attribution.attribution import Attribution
from vacore.curation.folds import Fold
from vacore.curation.running import Assigned, Runner

TOP, CSMF = "Top-cause accuracy", "CSMF accuracy"
_WHAT = {TOP: "top causes", CSMF: "cause fractions"}
OURS = "This review"
FEWEST = 20  # known deaths
_DRAWS = 2000
_Z95 = 1.96


@dataclass(frozen=True, eq=False)
class Proof:
    # By algorithm and measure: before, after, and the gain with its 95% interval, low to high.
    # Both algorithms start from the same "before": the user's, with the original table.
    table: pd.DataFrame
    deaths: int
    is_random: bool

    def _direction(self, algorithm: str) -> int:
        """1 or -1 if an interval shows a gain or a loss and nothing points the other way."""
        rows = self.table[self.table["algorithm"] == algorithm]
        if (rows["low"] > 0).any() and (rows["gain"] >= 0).all():
            return 1
        return -1 if (rows["high"] < 0).any() else 0

    @property
    def direction(self) -> int:
        """For the user's algorithm, over all deaths. Selected deaths cannot show a gain there."""
        found = self._direction(self.table["algorithm"].iloc[0])
        return found if self.is_random else min(found, 0)

    @property
    def verdict(self) -> str:
        name = self.table["algorithm"].iloc[0]
        found = self._direction(name)
        basis = f"{self.deaths:,} deaths of known cause"
        if found < 0:
            return f"With the export, {name} is less accurate, on {basis}. Do not use it as it is."
        if found == 0:
            return f"{basis} do not show whether the export makes {name} better or worse."
        if self.is_random:
            rows = self.table[(self.table["algorithm"] == name) & (self.table["low"] > 0)]
            what = " and ".join(_WHAT[measure] for measure in rows["measure"])
            return f"With the export, {name}'s {what} are more accurate, on {basis}."
        return (
            f"With the export, {name} does better on the {basis}. They are not a random sample, so "
            "this may not hold for other deaths."
        )


def prove(runner: Runner, before: Assigned, folds: list[Fold]) -> Proof | None:
    """Each known death is judged by the table, and the score, of the fold that held it out."""
    whole = runner.attribution
    study, known = whole.study, whole.study.known
    if not known or len(known.deaths) < FEWEST or not folds:
        return None
    # A last column for the deaths that get no cause.
    allowed = np.pad(study.widened(known.allowed), ((0, 0), (0, 1))) > 0
    is_known = np.isin(np.arange(len(study.answers)), known.deaths)
    tops = {name: np.zeros(len(study.answers), dtype=int) for name in (runner.title, OURS)}
    fractions: dict[str, list[np.ndarray]] = {name: [] for name in tops}
    for fold in folds:
        held, table = fold.held & is_known, fold.export.probbase
        scorer = fold.attribution.sharing.scorer
        tops[runner.title][held] = runner.assign(table, held).top
        tops[OURS][held] = study.columns[
            scorer.scores(study.answers.of_deaths(held)).argmax(axis=1)
        ]
        fractions[runner.title].append(runner.assign(table, study.in_sample).fractions)
        fractions[OURS].append(study.widened(fold.attribution.sharing.fractions))

    def hits(top: np.ndarray) -> np.ndarray:
        return allowed[np.arange(len(allowed)), top[known.deaths]]

    rows = []
    truths = _plausible_fractions(whole, before.fractions) if known.is_random else None
    for name, top in tops.items():
        rows.append((name, TOP, *_paired(hits(before.top), hits(top))))
        if truths is not None:
            rows.append(
                (name, CSMF, *_closeness(before.fractions, np.array(fractions[name]), truths))
            )
    columns = ["algorithm", "measure", "before", "after", "gain", "low", "high"]
    table = pd.DataFrame(rows, columns=columns)
    more = (study.constants.proof_widening - 1) * (table["high"] - table["low"]) / 2
    table = table.assign(low=table["low"] - more, high=table["high"] + more)
    return Proof(table, len(known.deaths), known.is_random)


def _paired(before: np.ndarray, after: np.ndarray) -> tuple[float, ...]:
    """Two shares of the same deaths, with Agresti and Min's interval for their difference."""
    won, lost, n = (after & ~before).sum() + 0.5, (before & ~after).sum() + 0.5, len(after) + 2
    centre, reach = (won - lost) / n, _Z95 * np.sqrt(won + lost - (won - lost) ** 2 / n) / n
    return before.mean(), after.mean(), after.mean() - before.mean(), centre - reach, centre + reach


def _plausible_fractions(whole: Attribution, before: np.ndarray) -> np.ndarray:
    """(draws, all causes): true fractions that the known deaths' counts allow.

    Their weak prior is the fractions before the change, so that doubt favours the old table.
    """
    study, labelled = whole.study, whole.labelled
    assert labelled
    counts = study.widened(labelled.counted) + study.constants.proof_prior * before
    return np.random.default_rng(0).dirichlet(counts + 1e-3, _DRAWS)


def _closeness(before: np.ndarray, after: np.ndarray, truths: np.ndarray) -> tuple[float, ...]:
    """CSMF accuracy of the fractions before, and of each fold's (folds, r) in turn."""
    in_turn = after[np.arange(len(truths)) % len(after)]
    old, new = (1 - np.abs(found - truths).sum(axis=1) / 2 for found in (before, in_turn))
    return old.mean(), new.mean(), (new - old).mean(), *np.quantile(new - old, [0.025, 0.975])
