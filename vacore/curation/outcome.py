"""What the export does: to the user's algorithm, to the fit, and on deaths of known cause."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from vacore.attribution.attribution import Attribution
from vacore.attribution.fractions import fraction_table, known_warnings
from vacore.constants import FEWEST_PUBLIC
from vacore.curation import effects
from vacore.curation.balance import outside
from vacore.curation.decisions import Decisions
from vacore.curation.disclosure import public_warnings
from vacore.curation.export import Export, Plan, entries_under
from vacore.curation.fit import FitOnDemand, Gain
from vacore.curation.folds import folds
from vacore.curation.proof import CSMF, FEWEST, TOP, Proof, obstacle, prove
from vacore.curation.running import Assigned, Runner
from vacore.errors import InputError, quote, require_type
from vacore.findings.result import Review
from vacore.model import Interviews, Probbase
from vacore.model.names import key
from vacore.notices import Caution
from vacore.progress import Progress, part, silent
from vacore.study.labels import match_labels
from vacore.study.study import Study

MOST_ASTRAY = 0.02  # how far a fraction may move away from both its old figure and the sample's


@dataclass(frozen=True, eq=False)
class Outcome:
    deaths: int
    # By cause: the program's before and after as it prints them, the review's own, and a random
    # sample's as counted.
    fractions: pd.DataFrame
    undetermined: tuple[float, float]  # before and after
    parts: pd.DataFrame  # what each part of the export does alone, and all together
    groups: pd.DataFrame  # fractions before and after, by age group and by sex
    by_death: pd.DataFrame = field(repr=False)  # personal data, for no project or report
    moves: pd.DataFrame  # deaths whose top cause changes, by pair of causes
    fit: FitOnDemand = field(repr=False)
    accuracy: pd.DataFrame | None  # against reference causes
    algorithm: str  # its title
    export: Export
    proof: Proof | None  # with known causes
    readings: tuple[str, ...] = field(repr=False)  # how those were read
    warnings: tuple[Caution, ...]
    program: str = ""  # "interva", "insilico", or nothing for another algorithm

    @property
    def exported(self) -> Probbase:
        return self.export.probbase

    @property
    def objectives(self) -> pd.DataFrame:
        return self.fit().objectives

    @property
    def gain(self) -> Gain | None:
        return self.fit().gain

    @property
    def has_sample(self) -> bool:
        """Whether there is a random sample of known causes that is large enough to go by."""
        enough = self.proof and self.proof.deaths >= FEWEST
        return bool(enough and self.fractions["counted"].notna().any())

    @property
    def astray(self) -> pd.DataFrame:
        """The causes that leave both their old figure and the sample's, worst first."""
        if not self.has_sample:
            return self.fractions.head(0)
        new, old, counted = self.fractions[["after", "before", "counted"]].to_numpy().T
        beyond = pd.Series(np.abs(outside(new, old, counted, MOST_ASTRAY)))
        return self.fractions.iloc[beyond[beyond > 0].sort_values(ascending=False).index]

    @property
    def moved(self) -> float:
        """The share of deaths by which the cause fractions change."""
        return float((self.fractions["after"] - self.fractions["before"]).abs().sum() / 2)

    def for_others(self) -> "Outcome":
        """As in the public view of a review: whole percentages, of 20 deaths or more."""
        shares = self.fractions[["before", "after"]]
        shares = shares.round(2).where(shares.max(axis=1) * self.deaths >= FEWEST_PUBLIC)
        is_counted = self.fractions["counted"] * 0  # that a sample was, and not what it gave
        few = self.moves["deaths"] < FEWEST_PUBLIC
        rest = {
            "before": "Any other",
            "after": "Any other",
            "deaths": self.moves["deaths"][few].sum(),
        }
        judges = self.accuracy is not None and self.accuracy["deaths"].min() >= FEWEST_PUBLIC
        return replace(
            self,
            fractions=self.fractions[["cause_name"]].assign(**shares, counted=is_counted),
            moves=pd.concat([self.moves[~few], pd.DataFrame([rest])]),
            groups=pd.DataFrame(),
            by_death=pd.DataFrame(),
            accuracy=self.accuracy if judges else None,
            readings=(),
            warnings=public_warnings(self.warnings),
        )


def assess(
    review: Review,
    interviews: Interviews,
    decisions: Decisions,
    *,
    numeric: bool = False,
    reference: str | None = None,
    balance: bool = True,
    progress: Progress = silent,
) -> Outcome:
    """`reference` names an extra column of known causes, which serves for accuracy alone."""
    require_type(review, Review, "review")
    plan = Plan.of_review(review, decisions, numeric, balance)
    attribution = plan.attribute(interviews, part(progress, 0, 0.1, "Preparing the interviews"))
    return outcome_of(attribution, plan, reference, part(progress, 0.1, 1))


def outcome_of(
    attribution: Attribution, plan: Plan, reference: str | None, progress: Progress
) -> Outcome:
    """The rest of `assess`, for callers that keep an attribution with no entries held."""
    study, runner = attribution.study, Runner(attribution)
    probbase = study.probbase
    known = _reference_causes(study, reference) if reference else None
    progress(0, "Making the export")
    entries = entries_under(attribution) if plan.settings.move_levels else None
    export = plan.export(attribution, entries)

    progress(0.1, "Assigning causes before and after")
    before, after = runner.assign(probbase), runner.assign(export.probbase)
    fractions = pd.DataFrame(
        {
            "cause_name": probbase.cause_labels,
            "before": before.fractions,
            "after": after.fractions,
            "review": study.widened(attribution.fractions),
            "counted": fraction_table(attribution)["counted"]
            if attribution.counts_known_causes
            else np.nan,
        }
    )
    if not runner.program:
        fractions = fractions.iloc[study.columns].reset_index(drop=True)

    can_prove = study.known is not None and not obstacle(runner)
    held = list(folds(attribution, plan, entries, part(progress, 0.2, 1))) if can_prove else []
    held_out = [(fold.held, fold.export.probbase) for fold in held] if can_prove else None
    return Outcome(
        deaths=int(before.counted.sum()),
        fractions=fractions,
        undetermined=(before.undetermined, after.undetermined),
        parts=effects.parts(runner, plan, export, entries, before, after),
        groups=effects.by_group(study, before, after),
        by_death=effects.by_death(study, before, after),
        moves=effects.moves(probbase, before, after),
        fit=FitOnDemand(attribution, plan, export, held_out),
        accuracy=None if known is None else _accuracy(study, before, after, known),
        algorithm=runner.title,
        export=export,
        proof=prove(runner, before, held),
        readings=tuple(study.known_notes),
        warnings=(
            *effects.far_move(study, before, after),
            *export.warnings,
            *known_warnings(attribution),
        ),
        program=runner.program,
    )


def _reference_causes(study: Study, column: str) -> np.ndarray:
    """(n,) the probbase's columns; -1 where a death has none of the causes in use."""
    interviews, settings = study.interviews, study.settings
    where = f"{interviews.name}, column {quote(column)}"
    shaping = [settings.strata, *settings.only, settings.known_causes]
    if key(column) in [key(name) for name in shaping if isinstance(name, str)]:
        raise InputError(
            f"{where}: it shaped the review, so it cannot also judge it. Review without it."
        )
    if key(column) in map(key, interviews.extras):
        labels = match_labels(study.probbase, interviews, replace(settings, known_causes=column))
        causes = labels.causes.argmax(axis=1)
        usable = (labels.causes.sum(axis=1) == 1) & np.isin(causes, study.columns)
        known = np.append(np.where(usable, causes, -1), -1)[labels.of_death[study.cohort.used]]
        if study.known:  # those deaths shaped the table, whatever their causes' column is called
            known[study.known.deaths] = -1
        if (known >= 0).any():
            return known
    raise InputError(
        f"{where}: it holds none of the probbase's causes, for deaths that did not shape the "
        "review. Use their codes or names."
    )


def _accuracy(study: Study, before: Assigned, after: Assigned, known: np.ndarray) -> pd.DataFrame:
    """Undetermined counts as wrong."""
    labelled, figures = known >= 0, {}
    true = np.bincount(known[labelled], minlength=len(study.probbase.causes)) / labelled.sum()
    for when, assigned in (("before", before), ("after", after)):
        found = assigned.of_deaths(labelled)
        error = (1 - np.minimum(found.fractions, true).sum()) / max(
            1 - true[study.columns].min(), 1e-12
        )
        figures[when] = [(found.top == known[labelled]).mean(), 1 - error]
    return pd.DataFrame({"measure": [TOP, CSMF], **figures, "deaths": labelled.sum()})
