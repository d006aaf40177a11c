"""The paper's second task: fit unknown entries jointly."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.optimize import minimize

from vacore.algorithms.base import Entries
from vacore.attribution.attribution import attribute
from vacore.attribution.fractions import all_warnings
from vacore.attribution.strata import Stratum, cause_weights, strata_of, stratum_warnings
from vacore.errors import InputError, require_choice, require_type, some
from vacore.io.probbases.export import with_questions
from vacore.model import FLOOR, Interviews, Probbase, clamp
from vacore.model.angles import angle, probability
from vacore.model.names import among
from vacore.notices import Caution
from vacore.objectives import OBJECTIVES, Objective, Sample
from vacore.progress import Progress, part, silent
from vacore.study.settings import Settings
from vacore.study.study import prepare

MOST_STEPS = 500
_RESAMPLES = 40


@dataclass(frozen=True, eq=False)
class Recovery:
    probbase: Probbase  # with the fitted values filled in
    entries: pd.DataFrame  # question, cause, value, low, high (90%), deaths, status
    converged: bool
    steps: int
    warnings: tuple[Caution, ...]

    @property
    def summary(self) -> str:
        counts = ", ".join(
            f"{n} {status}" for status, n in self.entries["status"].value_counts().items()
        )
        ending = "converged" if self.converged else "did not converge, so distrust it; it stopped"
        return f"Entries: {counts}. The fit {ending} after {self.steps} steps."


def mark_unknown(
    probbase: Probbase, entries: Sequence[tuple[str, str]] = (), questions: Sequence[str] = ()
) -> Probbase:
    """A copy with these entries and whole rows unknown. A question that it lacks is added."""
    new = [
        name
        for name, known in zip(questions, among(questions, probbase.questions), strict=True)
        if not known
    ]
    probbase = with_questions(probbase, new)
    rows = [(question, cause) for question in questions for cause in probbase.causes]
    return probbase.with_changes(dict.fromkeys([*entries, *rows], np.nan))


def recover(
    probbase: Probbase,
    interviews: Interviews,
    settings: Settings | None = None,
    *,
    objective: str = "imputation",
    seed: int = 0,
    progress: Progress = silent,
) -> Recovery:
    """Fit the entries that are NaN (`?` in a file). The intervals cover sampling error only."""
    require_choice("objective", objective, OBJECTIVES)
    require_type(probbase, Probbase, "read_probbase")
    unknown = np.isnan(probbase.values)
    if not unknown.any():
        raise InputError(f"{probbase.name}: no entry is unknown. Put ? in the cells to be fitted.")
    settings = replace(settings or Settings(), fixed={})
    study = prepare(probbase, interviews, settings, part(progress, 0, 0.1))
    attribution = attribute(study)
    attribution.require_blocks(objective)
    k, j = np.nonzero(unknown[np.ix_(study.rows, study.columns)])
    if not len(k):
        raise InputError(
            f"{interviews.name} has no usable answers for "
            f"{some(np.array(probbase.questions)[unknown.any(axis=1)])}, or their causes are left "
            "out. Check the column names and the data faults."
        )
    strata, rng = strata_of(attribution), np.random.default_rng(seed)
    ends = np.linspace(0.1, 1, len(strata) + 1)
    fits = [
        _fit_stratum(stratum, objective, (k, j), rng, part(progress, ends[h], ends[h + 1]))
        for h, stratum in enumerate(strata)
    ]
    converged, steps = all(fit[1] for fit in fits), max(fit[2] for fit in fits)
    weights = cause_weights(strata)[:, j]
    values, errors = np.array([fit[0] for fit in fits]).transpose(1, 0, 2)
    value = (weights * values).sum(axis=0)
    error = np.sqrt(((weights * np.minimum(errors, 1e6)) ** 2).sum(axis=0))
    deaths = attribution.fractions[j] * len(study.answers)
    # A fit that ends on a bound shows no spread, so allow at least that of labelled deaths.
    smoothed = (value * deaths + 1) / (deaths + 2)
    reach = 1.645 * np.maximum(error, np.sqrt(smoothed * (1 - smoothed) / (deaths + 2)))
    figures = np.full((4, *unknown.shape), np.nan)
    figures[:, study.rows[k], study.columns[j]] = (
        value,
        (value - reach).clip(0),
        (value + reach).clip(None, 1),
        deaths,
    )
    rows, columns = np.nonzero(unknown)
    entries = pd.DataFrame(
        {
            "question": np.array(probbase.questions)[rows],
            "cause": np.array(probbase.causes)[columns],
        }
        | dict(zip(["value", "low", "high", "deaths"], figures[:, rows, columns], strict=True))
    )
    vague = (entries["deaths"] < study.constants.min_deaths) | (
        entries["high"] - entries["low"] > 0.5
    )
    # A fit that runs into 0 or 1 may be absorbing the model's misfit, whatever its interval says.
    at_limit = (entries["value"] - 0.5).abs() > 0.5 - FLOOR - 1e-6
    tests = {"no data": entries["value"].isna(), "poorly determined": vague, "at a limit": at_limit}
    entries["status"] = np.select(list(tests.values()), list(tests), "fitted")
    filled = probbase.with_values(np.where(unknown, figures[0], probbase.values))
    return Recovery(
        filled, entries, converged, steps, (*all_warnings(attribution), *stratum_warnings(strata))
    )


def _fit_stratum(
    stratum: Stratum, objective: str, entries: Entries, rng: np.random.Generator, progress: Progress
) -> tuple[np.ndarray, bool, int]:
    """(2, m) values and standard errors; whether the fit converged; and its steps.

    A question that defines the strata takes its rate in this one.
    """
    study, (k, j) = stratum.whole.study, entries
    answers, varies = study.answers.of_deaths(stratum.inside), stratum.varies[k]
    figures = np.array([clamp(answers.totals[0] / len(answers))[k], np.zeros(len(k))])
    if not varies.any():
        return figures, True, 0
    inner = (np.cumsum(stratum.varies) - 1)[k[varies]], j[varies]
    fit, converged, steps = fit_entries(
        OBJECTIVES[objective],
        stratum.sample(),
        study.table()[stratum.varies],
        inner,
        part(progress, 0, 0.55),
    )
    figures[:, varies] = fit.q[inner], standard_errors(fit, inner, rng, part(progress, 0.55, 1))
    return figures, converged, steps


def fit_entries(
    kind: type[Objective],
    sample: Sample,
    q: np.ndarray,
    entries: Entries,
    progress: Progress = silent,
) -> tuple[Objective, bool, int]:
    """Minimise by L-BFGS-B from the values in q. Gives the fit, whether it converged, its steps."""

    # Conditioning: an entry moves the objective more if its cause is common or it is near 0 or 1,
    # and the objectives differ in size by a factor of 10^7.
    scale = np.sqrt(sample.fractions[entries[1]])
    size = np.abs(kind(sample, q).gradient(sample.weights, entries) / scale).max() or 1.0
    calls = 0

    def at(x: np.ndarray) -> Objective:
        table = q.copy()
        table[entries] = clamp(probability(x / scale))
        return kind(sample, table)

    def value_and_slope(x: np.ndarray) -> tuple[float, np.ndarray]:
        nonlocal calls
        calls += 1
        progress(calls / (calls + 50), "Fitting the unknown entries")
        fit = at(x)
        slope = fit.gradient(sample.weights, entries) * np.sin(2 * x / scale) / scale
        return fit.relative(sample.weights) / size, slope / size

    bounds = np.outer(scale, angle(np.array([FLOOR, 1 - FLOOR])))
    options = {"maxiter": MOST_STEPS, "ftol": 1e-13, "gtol": 1e-5, "maxcor": 20}
    found = minimize(
        value_and_slope,
        angle(q[entries]) * scale,
        jac=True,
        method="L-BFGS-B",
        bounds=bounds,
        options=options,
    )
    return at(found.x), bool(found.success), int(found.nit)


def standard_errors(
    fit: Objective, entries: Entries, rng: np.random.Generator, progress: Progress
) -> np.ndarray:
    """The sandwich estimate: how resampling the deaths moves the gradient, over the curvature."""
    weights, step, m = fit.sample.weights, 1e-4, len(entries[0])
    slope = fit.gradient(weights, entries)
    curvature, shaken = [], []
    for i, (k, j) in enumerate(zip(*entries, strict=True)):
        progress(i / (m + _RESAMPLES), "Measuring the uncertainty")
        curvature.append(
            (fit.moved(k, j, fit.q[k, j] + step).gradient(weights, entries) - slope) / step
        )
    for i in range(_RESAMPLES):
        progress((m + i) / (m + _RESAMPLES), "Measuring the uncertainty")
        shaken.append(fit.gradient(rng.multinomial(len(weights), weights) / len(weights), entries))
    # On a bound the curvature may be negative. A flat direction leaves its entries undetermined.
    levels, directions = np.linalg.eigh((np.array(curvature) + np.transpose(curvature)) / 2)
    inverse = (
        directions / np.maximum(np.abs(levels), 1e-9 * np.abs(levels).max() + 1e-300) @ directions.T
    )
    errors = np.minimum(np.abs((shaken - np.mean(shaken, axis=0)) @ inverse), 1e6)
    return np.where(
        np.diagonal(curvature) == 0, np.inf, np.sqrt((errors**2).sum(axis=0) / (_RESAMPLES - 1))
    )
