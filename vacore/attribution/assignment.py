"""Causes for each death, under any of the algorithms."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from vacore.algorithms import insilico
from vacore.algorithms.answers import row_chunks
from vacore.algorithms.insilico_rules import screened
from vacore.algorithms.interva import NO_CAUSE, STATUSES, assignment_table, run_interva
from vacore.attribution.attribution import Attribution, attribute
from vacore.errors import InputError, require_type
from vacore.model import CauseFractions, Interviews, Probbase, prior_fractions
from vacore.model.fractions import UNDETERMINED
from vacore.study.counting import Choice, choose_deaths
from vacore.study.groups import crossed
from vacore.study.settings import RECOMMENDED, Settings
from vacore.study.study import prepare


def assign(
    probbase: Probbase,
    interviews: Interviews,
    fractions: CauseFractions | None = None,
    algorithm: str = "interva",
    *,
    settings: Settings | None = None,
) -> pd.DataFrame:
    """A row for each row of the interviews: `ID`, `status`, then the posterior of each cause code.

    A repeated or replaced row has that for its status, and no posterior.

    "interva" is InterVA as its own programs run it. Without `fractions` the prior row serves, at
    the levels of `settings` or else high ones, and failing that an estimate from the interviews.
    "insilico" is InSilicoVA, with any strata of `settings` as its subpopulations.
    "recommended" is the posterior of a review with those settings.
    """
    require_type(probbase, Probbase, "read_probbase")
    require_type(interviews, Interviews, "read_interviews")
    probbase.require_complete()
    settings = settings or Settings()
    settings = replace(settings, fractions=fractions or settings.fractions)
    if algorithm == RECOMMENDED:
        return own_assignment(attribute(prepare(probbase, interviews, settings)))
    if settings.known_causes is not None:
        raise InputError(
            "Only the recommended algorithm learns from known causes. Choose it (--algorithm "
            "recommended), or run this one on a table exported with them."
        )
    if algorithm == "insilico":
        return run_insilico(probbase, interviews, settings, [*filter(None, [settings.strata])])[0]
    choice, wanted = _wanted(probbase, interviews, settings)
    return _of_every_row(_run(probbase, wanted, algorithm, settings), interviews, choice)


def _wanted(
    probbase: Probbase, interviews: Interviews, settings: Settings
) -> tuple[Choice, Interviews]:
    """A program has its own rules for interviews that say little, so it is given those too."""
    choice = choose_deaths(probbase, interviews, settings)
    choice.require(choice.wanted, interviews.name)
    return choice, interviews if choice.wanted.all() else interviews.subset(choice.wanted)


def _of_every_row(table: pd.DataFrame, interviews: Interviews, choice: Choice) -> pd.DataFrame:
    """From a table of the rows that are wanted."""
    if choice.wanted.all():
        return table
    table = table.set_axis(np.flatnonzero(choice.wanted)).reindex(range(len(interviews)))
    # By position, since a cause may be called ID or status.
    status = _statuses(choice, table.iloc[:, 1].fillna("left_out").to_numpy(str))
    causes = table.iloc[:, 2:]
    return assignment_table(interviews.ids, status, list(causes), causes.to_numpy())


def _statuses(choice: Choice, otherwise: np.ndarray) -> np.ndarray:
    return np.select([choice.repeats, choice.replaced], ["repeated", "replaced"], otherwise)


def _run(
    probbase: Probbase, interviews: Interviews, algorithm: str, settings: Settings
) -> pd.DataFrame:
    fractions = settings.fractions
    if fractions is None and probbase.prior is not None:
        fractions = prior_fractions(probbase, **settings.levels)
    if algorithm == "interva" and fractions:
        return run_interva(probbase, interviews, fractions)
    plain = Settings(algorithm=algorithm, fractions=fractions, screen=False)
    attribution = attribute(prepare(probbase, interviews, plain))
    if algorithm == "interva":
        estimated = CauseFractions(probbase.causes, attribution.fractions)
        return run_interva(probbase, interviews, estimated)
    sample, q = attribution.sample(), attribution.study.table()
    parts = sample.in_parts(
        lambda answers: sample.algorithm.posterior(answers, q, sample.fractions)
    )
    return _table(attribution, np.vstack(list(parts)))


def run_insilico(
    probbase: Probbase, interviews: Interviews, settings: Settings, by: Sequence[str]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The assignment, and the fractions of all deaths and each group, with 95% intervals."""
    if settings.fractions or settings.known_causes is not None:
        raise InputError(
            "InSilicoVA estimates its own cause fractions, from no known causes. Leave those out."
        )
    choice, wanted = _wanted(probbase, interviews, settings)
    read = screened(probbase, wanted)
    groups = crossed(probbase, interviews, by, choice.wanted)[0]
    found = insilico.fit(probbase, read, groups.codes)
    counted, lost = found.counted & choice.used[choice.wanted], found.posterior.sum(axis=1) == 0
    parts = [("all", counted)]
    parts += [
        (name, counted & (groups == name)) for name in groups[counted].unique().sort_values() if by
    ]
    fractions = []
    for name, inside in parts:
        lines = pd.DataFrame({"cause": probbase.causes, "cause_name": probbase.cause_labels})
        lines[["fraction", "low", "high"]] = found.fractions(inside).T
        if (counted & lost).any():
            lines.loc[len(lines)] = (
                UNDETERMINED,
                UNDETERMINED,
                lost[inside].mean(),
                np.nan,
                np.nan,
            )
        lines.insert(0, "group", name)
        fractions.append(lines.assign(deaths=inside.sum()))
    posterior = np.where(found.counted[:, None], found.posterior, np.nan)
    status = np.where(found.counted & lost, NO_CAUSE, np.array(STATUSES)[read.status])
    table = assignment_table(wanted.ids, status, list(probbase.causes), posterior)
    return _of_every_row(table, interviews, choice), pd.concat(fractions)


def own_posterior(attribution: Attribution) -> np.ndarray:
    """(n, r). A known death is scored by its answers like any other, so its label is not shown."""
    answers, scorer = attribution.study.answers, attribution.sharing.scorer
    return np.vstack([scorer.posterior(answers.quick(rows)) for rows in row_chunks(len(answers))])


def own_assignment(attribution: Attribution) -> pd.DataFrame:
    return _table(attribution, own_posterior(attribution))


def _table(attribution: Attribution, used: np.ndarray) -> pd.DataFrame:
    study = attribution.study
    cohort, ids = study.cohort, study.interviews.ids
    posterior = np.full((len(ids), len(study.probbase.causes)), np.nan)
    posterior[cohort.used] = study.widened(used)
    status = _statuses(cohort.choice, np.where(cohort.used, "ok", "left_out"))
    return assignment_table(ids, status, list(study.probbase.causes), posterior)
