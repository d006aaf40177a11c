"""The paper's first task: which of several probbases or algorithms fits the interviews best."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from vacore.algorithms.base import Algorithm, PosteriorFunction
from vacore.calibration.assumptions import study_warnings
from vacore.calibration.settings import Settings
from vacore.calibration.study import Study, prepare
from vacore.errors import InputError, quote, require_choice, some
from vacore.model import Interviews, Probbase, clamp
from vacore.model.names import among, positions
from vacore.objectives import OBJECTIVES, THE_FIVE, Sample
from vacore.progress import Progress, part, silent

CANNOT_TELL = "cannot tell"


def score(
    probbase: Probbase, interviews: Interviews, settings: Settings | None = None
) -> dict[str, float]:
    """The paper's objectives, exactly as defined: suspected data faults are not set aside."""
    probbase.require_complete()
    study = prepare(probbase, interviews, replace(settings or Settings(), screen=False))
    sample, q = study.sample(), study.table()
    return {name.replace("-", "_"): kind(sample, q).value() for name, kind in OBJECTIVES.items()}


@dataclass(frozen=True)
class Candidate:
    probbase: Probbase
    algorithm: str | PosteriorFunction | Algorithm | None = None  # None: that of the settings


@dataclass(frozen=True, eq=False)
class Comparison:
    """Each later candidate against the first. A negative difference favours the later one."""

    objectives: pd.DataFrame  # per candidate and objective, with a 95% interval and a verdict
    verdicts: dict[str, str]
    ranks: pd.DataFrame  # per candidate and objective, among perturbed copies of itself
    differences: pd.DataFrame  # the entries in which the tables differ
    warnings: tuple[str, ...]


def compare(
    candidates: Mapping[str, Candidate | Probbase],
    interviews: Interviews,
    settings: Settings | None = None,
    *,
    objectives: Sequence[str] = THE_FIVE,
    resamples: int = 200,
    copies: int = 20,
    seed: int = 0,
    progress: Progress = silent,
) -> Comparison:
    """Score the candidates on the same deaths, questions, blocks, fractions and resamples."""
    if len(candidates) < 2 or resamples < 2:
        raise InputError("A comparison needs at least two candidates and two resamples.")
    for name in objectives:
        require_choice("objective", name, OBJECTIVES)
    entrants = {n: c if isinstance(c, Candidate) else Candidate(c) for n, c in candidates.items()}
    study, values = _common_study(
        [c.probbase for c in entrants.values()],
        interviews,
        settings or Settings(),
        part(progress, 0, 0.1),
    )
    base = study.sample()
    samples = [replace(base, algorithm=study.algorithm(c.algorithm)) for c in entrants.values()]
    tables = [study.table(table) for table in values]
    names, rng = list(entrants), np.random.default_rng(seed)

    rows = paired_differences(samples, tables, objectives, resamples, rng, part(progress, 0.1, 0.6))
    rows.insert(0, "candidate", [names[i] for i in rows.pop("position")])
    rows["verdict"] = np.select(
        [rows["high"] < 0, rows["low"] > 0], ["fits better", "fits worse"], CANNOT_TELL
    )
    ranks = []
    for i, name in enumerate(names if copies else []):
        stretch = part(progress, 0.6 + 0.4 * i / len(names), 0.6 + 0.4 * (i + 1) / len(names))
        others = [perturb(tables[i], rng, 0.1, 20) for _ in range(copies)]
        beaten = share_beating(samples[i], tables[i], others, objectives, stretch)
        ranks += [
            (name, objective, round(share * copies) + 1, copies + 1)
            for objective, share in beaten.items()
        ]
    return Comparison(
        rows,
        {name: _overall(name, names[0], rows[rows["candidate"] == name]) for name in names[1:]},
        pd.DataFrame(ranks, columns=["candidate", "objective", "rank", "out_of"]),
        _differing_entries(study.probbase, names, values),
        (
            *_coverage_warning(study, [c.probbase for c in entrants.values()]),
            *study_warnings(study),
        ),
    )


def paired_differences(
    samples: list[Sample],
    tables: list[np.ndarray],
    objectives: Sequence[str],
    resamples: int,
    rng: np.random.Generator,
    progress: Progress,
) -> pd.DataFrame:
    """Each later table less the first, with a normal interval from a paired bootstrap."""
    n, seed, rows = len(samples[0].answers), rng.integers(1 << 62), []
    for done, name in enumerate(objectives):
        fits = [OBJECTIVES[name](sample, q) for sample, q in zip(samples, tables, strict=True)]
        draws, same_resamples = [], np.random.default_rng(seed)
        for i in range(resamples):
            progress((done + i / resamples) / len(objectives), "Resampling the deaths")
            weights = np.bincount(same_resamples.integers(n, size=n), minlength=n) / n
            draws.append([fit.relative(weights) for fit in fits])
        now = np.array([fit.relative(samples[0].weights) for fit in fits])
        spread = 1.96 * (np.array(draws) - np.array(draws)[:, :1]).std(axis=0, ddof=1)
        spread += 1e-12 * np.abs(now)  # rounding is no difference
        value, gap = now + fits[0].constant(), now - now[0]
        rows += [
            (i, name, value[0], value[i], gap[i], gap[i] - spread[i], gap[i] + spread[i])
            for i in range(1, len(fits))
        ]
    return pd.DataFrame(
        rows, columns=["position", "objective", "baseline", "value", "difference", "low", "high"]
    )


def perturb(
    q: np.ndarray, rng: np.random.Generator, sd: float, entries: int | None = None
) -> np.ndarray:
    """A copy with normal noise on this many entries, or on all."""
    chosen = rng.choice(q.size, min(entries or q.size, q.size), replace=False)
    noisy = q.flatten()
    noisy[chosen] += rng.normal(0, sd, len(chosen))
    return clamp(noisy.reshape(q.shape))


def share_beating(
    sample: Sample,
    q: np.ndarray,
    others: list[np.ndarray],
    objectives: Sequence[str],
    progress: Progress = silent,
) -> dict[str, float]:
    """Per objective, the share of the other tables that score lower than q."""
    scores = []
    for done, table in enumerate([q, *others]):
        progress(done / (len(others) + 1), "Scoring perturbed copies")
        scores.append(
            [OBJECTIVES[name](sample, table).relative(sample.weights) for name in objectives]
        )
    return dict(
        zip(objectives, (np.array(scores[1:]) < scores[0]).mean(axis=0).tolist(), strict=True)
    )


def _common_study(
    probbases: list[Probbase], interviews: Interviews, settings: Settings, progress: Progress
) -> tuple[Study, list[np.ndarray]]:
    """A study of the questions that all share, and each table in the first one's order."""
    first = probbases[0]
    values = [_aligned(first, probbase) for probbase in probbases]
    unshared = np.array(first.questions)[np.isnan(values).any(axis=(0, 2))].tolist()
    if len(unshared) == len(first.questions):
        raise InputError(
            f"{some(p.name for p in probbases)} have no questions in common. Compare tables of one "
            "questionnaire."
        )
    settings = replace(
        settings, without_questions=(*settings.without_questions, *unshared), fixed={}
    )
    # Fractions, blocks and weights are fitted to the tables' mean, so that none is favoured.
    middle = np.nanmean(values, axis=0)
    return prepare(first.with_values(middle), interviews, settings, progress), values


def _aligned(first: Probbase, other: Probbase) -> np.ndarray:
    other.require_complete()
    rows = positions(first.questions, other.questions)
    by_code, by_label = other.find_causes(first.causes), other.find_causes(first.cause_labels)
    columns = np.where(by_code >= 0, by_code, by_label)
    if sorted(columns) != list(range(len(other.causes))):
        odd = [
            *np.array(first.causes)[columns < 0],
            *np.delete(other.causes, columns[columns >= 0]),
        ]
        raise InputError(
            f"{other.name} and {first.name} differ in their causes ({some(odd)}). "
            "Give both the same causes, or load a causetext file that links codes to names."
        )
    if (clash := (np.array(other.refers_to_no)[rows] != first.refers_to_no) & (rows >= 0)).any():
        raise InputError(
            f"{other.name} and {first.name} refer to opposite answers for "
            f"{some(np.array(first.questions)[clash])}. Make their 'subst' columns agree."
        )
    return np.where((rows >= 0)[:, None], other.values[np.ix_(rows, columns)], np.nan)


def _overall(name: str, baseline: str, rows: pd.DataFrame) -> str:
    name, baseline = quote(name), quote(baseline)
    # Coherence is mostly noise at any real size, so it has no vote.
    votes = rows.loc[rows["objective"] != "coherence", "verdict"]
    better, worse = (votes == "fits better").sum(), (votes == "fits worse").sum()
    if better and worse:
        return f"Cannot tell {name} from {baseline}: the objectives disagree."
    if not better and not worse:
        return f"Cannot tell {name} from {baseline} with these interviews."
    word = "better" if better else "worse"
    return (
        f"{name} fits {word} than {baseline}, by {better + worse} of {len(votes)} usable "
        "objectives."
    )


def _differing_entries(first: Probbase, names: list[str], values: list[np.ndarray]) -> pd.DataFrame:
    parts = []
    for name, table in zip(names[1:], values[1:], strict=True):
        k, j = np.nonzero(np.abs(table - values[0]) > 1e-12)
        columns = {
            "candidate": name,
            "question": np.array(first.questions)[k],
            "cause": np.array(first.causes)[j],
            "question_text": np.array(first.question_labels)[k],
            "cause_name": np.array(first.cause_labels)[j],
            "baseline": values[0][k, j],
            "value": table[k, j],
            "difference": (table - values[0])[k, j],
        }
        parts.append(pd.DataFrame(columns))
    return pd.concat(parts).sort_values("difference", key=abs, ascending=False, ignore_index=True)


def _coverage_warning(study: Study, probbases: list[Probbase]) -> list[str]:
    shared = np.all([among(study.probbase.questions, p.questions) for p in probbases], axis=0).sum()
    if all(len(probbase.questions) == shared for probbase in probbases):
        return []
    return [f"Only the {shared} questions that every table has were compared."]
