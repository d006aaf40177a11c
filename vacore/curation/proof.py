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
AGREEMENT = "Agreement with the coder"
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
    by_coder: bool = False  # the causes were coded from the interviews, so may be wrong as we are

    @property
    def _found(self) -> int:
        """A softer posterior alone can raise the score, so top causes must not be lost."""
        if self.obstacle:
            return 0
        top, score = self.table.iloc[0], self.table.iloc[1]
        return -1 if score["high"] < 0 else int(score["low"] > 0 and top["gain"] >= 0)

    @property
    def direction(self) -> int:
        """1 for a gain in accuracy, which only a random sample of reference causes can show.

        It is -1 for a loss.
        """
        return self._found if self.is_random and not self.by_coder else min(self._found, 0)

    @property
    def is_split(self) -> bool:
        """The score rises while top causes fall. More deaths like these would not change that."""
        return not self.obstacle and self.table["gain"].iloc[1] > 0 > self.table["gain"].iloc[0]

    @property
    def more_needed(self) -> int | None:
        """About how many more known causes would settle it, if the gain stayed as it is."""
        if self.obstacle or self._found or self.is_split:
            return None
        if not (score := self.table.iloc[1])["gain"]:
            return None
        ratio = (score["high"] - score["low"]) / 2 / abs(score["gain"])
        more = max(self.deaths * (ratio**2 - 1), self.deaths / 2)
        return int(float(f"{more:.1g}")) if more <= self.uncoded else None

    @property
    def basis(self) -> str:
        which = "that were coded from their interviews" if self.by_coder else "of known cause"
        return f"{self.deaths:,} deaths {which}"

    @property
    def doubt(self) -> str:
        """What these deaths leave open, and what would settle it. Empty if they settle it."""
        if self.obstacle or self._found:
            return ""
        how = "agree better with the coder" if self.by_coder else "better or worse"
        return (
            f"{self.basis} do not show whether the export makes {self.table['algorithm'].iloc[0]} "
            f"{how}. {self._what_would_settle_it}"
        )

    @property
    def verdict(self) -> str:
        if self.obstacle:
            return f"No verdict. {self.obstacle}"
        if self.doubt:
            return f"Cannot tell yet: {self.doubt}"
        name, basis = self.table["algorithm"].iloc[0], self.basis
        if self.by_coder:
            how = "better" if self._found > 0 else "worse"
            return (
                f"With the export, {name} agrees {how} with the coder, on {basis}. The coder can "
                "be wrong too, so this says nothing about accuracy."
            )
        if self._found < 0:
            return f"With the export, {name} is less accurate, on {basis}. Do not use it as it is."
        if self.direction:
            return f"With the export, {name} is more accurate for single deaths, on {basis}."
        return (
            f"With the export, {name} does better on the {basis}. They are not a random "
            "sample, so this may not hold for other deaths."
        )

    @property
    def _what_would_settle_it(self) -> str:
        if self.is_split:
            return (
                "Its probabilities fit them better, but fewer get their known cause as the top "
                "cause. More deaths would settle it only if one of those two turned round."
            )
        if more := self.more_needed:
            return f"About {more:,} more would settle it, if the difference stays this size."
        return "The difference is so small that coding all the other deaths might not settle it."


def obstacle(runner: Runner) -> str:
    known = runner.attribution.study.known
    assert known
    if known.obstacle or len(known.deaths) >= FEWEST:
        return known.obstacle or ""
    return f"That takes at least {FEWEST} known causes, and there are {len(known.deaths)}."


def prove(runner: Runner, before: Assigned, folds: list[Fold]) -> Proof | None:
    study = runner.attribution.study
    if not (known := study.known):
        return None
    by_coder = study.settings.known_source == "interview"
    if why := obstacle(runner) or ("" if folds else "There are too few deaths to hold some out."):
        empty = pd.DataFrame(columns=_COLUMNS)
        return Proof(empty, len(known.deaths), known.is_random, 0, why, by_coder)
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
    figures = pd.DataFrame(table, columns=_COLUMNS)
    if by_coder:
        figures = figures.replace({"measure": {TOP: AGREEMENT}})
    return Proof(figures, len(allowed), known.is_random, uncoded, by_coder=by_coder)


def _paired_shares(before: np.ndarray, after: np.ndarray) -> tuple[float, ...]:
    """Two shares of the same deaths, with Agresti and Min's interval for their difference."""
    won, lost, n = (after & ~before).sum() + 0.5, (before & ~after).sum() + 0.5, len(after) + 2
    centre, reach = (won - lost) / n, _Z95 * np.sqrt(won + lost - (won - lost) ** 2 / n) / n
    return before.mean(), after.mean(), after.mean() - before.mean(), centre - reach, centre + reach


def _paired_means(before: np.ndarray, after: np.ndarray) -> tuple[float, ...]:
    gains = (after - before).round(12)
    gain, reach = gains.mean(), _Z95 * gains.std(ddof=1) / np.sqrt(len(gains))
    return before.mean(), after.mean(), gain, gain - reach, gain + reach
