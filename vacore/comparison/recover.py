"""Filling in unknown entries: by counting, or by fitting one of the paper's objectives."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.optimize import minimize

from vacore.algorithms.base import Entries
from vacore.attribution.attribution import attribute
from vacore.attribution.fractions import all_warnings
from vacore.attribution.strata import Stratum, cause_weights, strata_of, stratum_warnings
from vacore.comparison.counting import counted
from vacore.errors import InputError, plural, require_choice, require_type, some
from vacore.findings.layers import highest
from vacore.io.probbases.export import with_questions
from vacore.model import FLOOR, Interviews, Probbase, clamp
from vacore.model.angles import angle, probability
from vacore.model.names import among
from vacore.notices import Beware, Caution, caution
from vacore.objectives import OBJECTIVES, Objective, Sample
from vacore.progress import Progress, part, silent
from vacore.study.settings import Settings
from vacore.study.study import Study, prepare

MOST_STEPS = 500
_RESAMPLES = 40


_COLUMNS = ["value", "low", "high", "deaths", "status", "rate", "rate_low", "rate_high", "neutral"]


@dataclass(frozen=True, eq=False)
class Recovery:
    probbase: Probbase  # filled in, but still unknown where the deaths cannot tell
    # `question`, `cause` and `status`. `value`, `low` and `high` (90%) are for the table's cell,
    # and `rate`, `rate_low` and `rate_high` are among this site's deaths. `neutral` is a value that
    # favours no cause.
    entries: pd.DataFrame
    converged: bool
    steps: int  # 0 for counting
    warnings: tuple[Caution, ...]

    @property
    def summary(self) -> str:
        counts = "; ".join(
            f"{n} {status}" for status, n in self.entries["status"].value_counts().items()
        )
        ending = "converged" if self.converged else "did not converge, so distrust it; it stopped"
        fit = f" The fit {ending} after {plural(self.steps, 'step')}." if self.steps else ""
        return f"Entries: {counts}.{fit}"

    @property
    def is_sound(self) -> bool:
        """Every entry has a value, and nothing speaks against any."""
        is_far = any(text.kind is Beware.FAR_FOR_OBJECTIVES for text in self.warnings)
        has_values = self.entries["status"].isin(["counted", "fitted"]).all()
        return bool(self.converged and has_values and not is_far)

    def with_neutral_values(self) -> Probbase:
        """A complete table, which can be exported and run."""
        rest = self.entries[self.entries["value"].isna()]
        entries = zip(rest["question"], rest["cause"], strict=True)
        return self.probbase.with_changes(dict(zip(entries, rest["neutral"], strict=True)))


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
    objective: str | None = None,
    seed: int = 0,
    progress: Progress = silent,
) -> Recovery:
    """Fill in the entries that are NaN (`?` in a file). With no `objective`, by counting."""
    if objective:
        require_choice("objective", objective, OBJECTIVES)
    require_type(probbase, Probbase, "read_probbase")
    unknown = np.isnan(probbase.values)
    if not unknown.any():
        raise InputError(f"{probbase.name}: no entry is unknown. Put ? in the cells to be fitted.")
    settings = replace(settings or Settings(), fixed={})
    study = prepare(probbase, interviews, settings, part(progress, 0, 0.1))
    if not unknown[study.used].any():
        raise InputError(
            f"{interviews.name} has no usable answers for "
            f"{some(np.array(probbase.questions)[unknown.any(axis=1)])}, or their causes are left "
            "out. Check the column names and the data faults."
        )
    rest, converged, steps = part(progress, 0.1, 1), True, 0
    if objective:
        found, converged, steps, told = _fitted(study, unknown[study.used], objective, seed, rest)
    else:
        attribution, found = counted(study, unknown[study.used], rest)
        told = all_warnings(attribution, blocks=False)
        if (unknown.any(axis=1) & ~unknown.all(axis=1)).any():
            told.insert(0, caution(Beware.TYPICAL_TOO_LOW))
    entries = _table(probbase, study, unknown, found)
    filled = probbase.values.copy()
    filled[unknown] = entries["value"]
    return Recovery(probbase.with_values(filled), entries, converged, steps, tuple(told))


def _table(
    probbase: Probbase, study: Study, unknown: np.ndarray, found: dict[str, np.ndarray]
) -> pd.DataFrame:
    """A row for each unknown entry, from the (s, r) figures of those in use."""
    k, j = np.nonzero(unknown)
    at = np.arange(unknown.size).reshape(-1, unknown.shape[1])
    names = {"question": np.array(probbase.questions)[k], "cause": np.array(probbase.causes)[j]}
    entries = pd.DataFrame(names, np.flatnonzero(unknown))
    figures = pd.DataFrame(
        {name: values.ravel() for name, values in found.items()}, at[study.used].ravel()
    )
    entries = entries.join(figures.reindex(columns=_COLUMNS)).fillna({"status": "no data"})
    # Any one value for a whole row favours no cause.
    of_row = pd.DataFrame(probbase.values).median(axis="columns").fillna(0.5).to_numpy()
    neutral = entries.groupby("question")["neutral"].transform("first")
    entries["neutral"] = neutral.fillna(pd.Series(of_row[k], entries.index))
    # Only an expert may write never or always.
    for name in ("value", "neutral"):
        entries[name] = entries[name].clip(FLOOR, highest(probbase))
    entries["low"] = np.minimum(entries["low"], entries["value"].fillna(entries["low"]))
    return entries.reset_index(drop=True)


def _fitted(
    study: Study, unknown: np.ndarray, objective: str, seed: int, progress: Progress
) -> tuple[dict[str, np.ndarray], bool, int, list[Caution]]:
    """The paper's second task. Its intervals cover sampling error only."""
    attribution, (k, j) = attribute(study), np.nonzero(unknown)
    attribution.require_blocks(objective)
    strata, rng = strata_of(attribution), np.random.default_rng(seed)
    ends = np.linspace(0, 1, len(strata) + 1)
    fits = [
        _fit_stratum(stratum, objective, (k, j), rng, part(progress, ends[h], ends[h + 1]))
        for h, stratum in enumerate(strata)
    ]
    weights = cause_weights(strata)[:, j]
    values, errors = np.array([fit[0] for fit in fits]).transpose(1, 0, 2)
    value = (weights * values).sum(axis=0)
    error = np.sqrt(((weights * np.minimum(errors, 1e6)) ** 2).sum(axis=0))
    deaths = attribution.fractions[j] * len(study.answers)
    # A fit that ends on a bound shows no spread, so allow at least that of labelled deaths.
    smoothed = (value * deaths + 1) / (deaths + 2)
    reach = 1.645 * np.maximum(error, np.sqrt(smoothed * (1 - smoothed) / (deaths + 2)))
    low, high = (value - reach).clip(0), (value + reach).clip(None, 1)
    vague = (deaths < study.constants.min_deaths) | (high - low > 0.5)
    # A fit that runs into 0 or 1 may be absorbing the model's misfit, whatever its interval says.
    at_limit = np.abs(value - 0.5) > 0.5 - FLOOR - 1e-6
    figures = {
        "value": np.where(vague, np.nan, value),
        "low": low,
        "high": high,
        "deaths": deaths,
        "status": np.select([vague, at_limit], ["poorly determined", "at a limit"], "fitted"),
    }
    found = {name: np.zeros(unknown.shape, one.dtype) for name, one in figures.items()}
    for name, one in figures.items():
        found[name][k, j] = one
    told = [*all_warnings(attribution), *stratum_warnings(strata)]
    if attribution.start.distance > 0.5:
        told.insert(0, caution(Beware.FAR_FOR_OBJECTIVES))
    return found, all(fit[1] for fit in fits), max(max(fit[2] for fit in fits), 1), told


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
