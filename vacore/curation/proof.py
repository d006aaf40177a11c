"""The verdict on an export: each death of known cause is judged by a table that it did not shape.

It is about the causes of single deaths. The same deaths shaped the cause fractions, so they cannot
judge those.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from vacore.curation.folds import Fold
from vacore.curation.running import Assigned, Runner

TOP, CSMF, SCORE = "Top-cause accuracy", "CSMF accuracy", "Quadratic score"
OURS = "This review"
FEWEST = 20  # known deaths
_Z95 = 1.96
_COLUMNS = ["algorithm", "measure", "before", "after", "gain", "low", "high"]


@dataclass(frozen=True, eq=False)
class Proof:
    # By algorithm and measure: before, after, and the gain with its 95% interval, low to high.
    # Both algorithms start from the same "before": the user's, with the original table.
    table: pd.DataFrame
    deaths: int
    is_random: bool
    uncoded: int = 0  # deaths whose cause could still be found
    obstacle: str = ""  # why there is no verdict at all; the table is then empty

    @property
    def _found(self) -> int:
        """A softer posterior alone can raise the score, so top causes must not be lost."""
        if self.obstacle:
            return 0
        top, score = self.table.iloc[0], self.table.iloc[1]
        return -1 if score["high"] < 0 else int(score["low"] > 0 and top["gain"] >= 0)

    @property
    def direction(self) -> int:
        """1 for a gain over all deaths, which selected deaths cannot show; -1 for a loss."""
        return self._found if self.is_random else min(self._found, 0)

    @property
    def more_needed(self) -> int | None:
        """About how many more known causes would settle it, if the gain stayed as it is."""
        if self.obstacle or self._found or not (score := self.table.iloc[1])["gain"]:
            return None
        ratio = (score["high"] - score["low"]) / 2 / abs(score["gain"])
        more = max(self.deaths * (ratio**2 - 1), self.deaths / 2)
        return int(float(f"{more:.1g}")) if more <= self.uncoded else None

    @property
    def verdict(self) -> str:
        if self.obstacle:
            return f"No verdict. {self.obstacle}"
        name, basis = self.table["algorithm"].iloc[0], f"{self.deaths:,} deaths of known cause"
        if self._found < 0:
            return f"With the export, {name} is less accurate, on {basis}. Do not use it as it is."
        if self.direction:
            return f"With the export, {name} is more accurate for single deaths, on {basis}."
        if self._found:
            return (
                f"With the export, {name} does better on the {basis}. They are not a random "
                "sample, so this may not hold for other deaths."
            )
        more = (
            f"About {self.more_needed:,} more would settle it, if the difference stays this size."
            if self.more_needed
            else "The difference is so small that coding all the other deaths might not settle it."
        )
        return (
            f"Cannot tell yet: {basis} do not show whether the export makes {name} better or "
            f"worse. {more}"
        )


def obstacle(runner: Runner) -> str:
    known = runner.attribution.study.known
    assert known
    few = f"That takes at least {FEWEST} known causes, and there are {len(known.deaths)}."
    return known.obstacle or few * (len(known.deaths) < FEWEST)


def prove(runner: Runner, before: Assigned, folds: list[Fold]) -> Proof | None:
    study = runner.attribution.study
    if not (known := study.known):
        return None
    if why := obstacle(runner) or "There are too few deaths to hold some out." * (not folds):
        return Proof(pd.DataFrame(columns=_COLUMNS), len(known.deaths), known.is_random, 0, why)
    is_known = np.isin(np.arange(len(study.answers)), known.deaths)
    allowed, old = study.widened(known.allowed) > 0, before.of_deaths(is_known)
    theirs, printed, ours = np.zeros((3, *allowed.shape))
    for fold in folds:
        held, rows = fold.held & is_known, fold.held[is_known]
        found = runner.assign(fold.export.probbase, held)
        theirs[rows], printed[rows] = found.posterior, found.printed
        scorer = fold.attribution.sharing.scorer
        ours[rows] = study.widened(scorer.posterior(study.answers.of_deaths(held)))

    def hits(shown: np.ndarray) -> np.ndarray:
        return allowed[np.arange(len(allowed)), shown.argmax(axis=1)] & shown.any(axis=1)

    def scores(posterior: np.ndarray) -> np.ndarray:
        """1 less half the Brier score: 1 for certainty in the known cause, 0 for it in another."""
        lacking = 1 - (posterior * allowed).sum(axis=1)
        return 1 - (lacking**2 + (posterior**2 * ~allowed).sum(axis=1)) / 2

    table = []
    for name, posterior, shown in ((runner.title, theirs, printed), (OURS, ours, ours)):
        table.append((name, TOP, *_paired_shares(hits(old.printed), hits(shown))))
        table.append((name, SCORE, *_paired_means(scores(old.posterior), scores(posterior))))
    uncoded = len(study.answers) - len(allowed)
    return Proof(pd.DataFrame(table, columns=_COLUMNS), len(allowed), known.is_random, uncoded)


def _paired_shares(before: np.ndarray, after: np.ndarray) -> tuple[float, ...]:
    """Two shares of the same deaths, with Agresti and Min's interval for their difference."""
    won, lost, n = (after & ~before).sum() + 0.5, (before & ~after).sum() + 0.5, len(after) + 2
    centre, reach = (won - lost) / n, _Z95 * np.sqrt(won + lost - (won - lost) ** 2 / n) / n
    return before.mean(), after.mean(), after.mean() - before.mean(), centre - reach, centre + reach


def _paired_means(before: np.ndarray, after: np.ndarray) -> tuple[float, ...]:
    gains = (after - before).round(12)
    gain, reach = gains.mean(), _Z95 * gains.std(ddof=1) / np.sqrt(len(gains))
    return before.mean(), after.mean(), gain, gain - reach, gain + reach
