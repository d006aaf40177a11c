"""The paper's first task: which of several probbases or algorithms fits the interviews best."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from vacore.algorithms.base import Algorithm, PosteriorFunction
from vacore.attribution.attribution import Attribution, attribute
from vacore.attribution.fractions import all_warnings
from vacore.attribution.strata import Stratum, strata_of, stratum_warnings
from vacore.comparison.versions import find_columns
from vacore.errors import InputError, quote, require_choice, require_type, some
from vacore.model import Interviews, Probbase, clamp
from vacore.model.names import among, positions
from vacore.notices import Beware, Caution, caution
from vacore.objectives import OBJECTIVES, THE_FIVE, Objective, Sample
from vacore.progress import Progress, part, silent
from vacore.study.settings import Settings
from vacore.study.study import prepare

CANNOT_TELL = "cannot tell"
RESAMPLED_DEATHS = 5000  # of a larger file, a sample gives the spread and the ranks


def score(
    probbase: Probbase, interviews: Interviews, settings: Settings | None = None
) -> dict[str, float]:
    """The paper's objectives, exactly as defined: suspected data faults are not set aside."""
    require_type(probbase, Probbase, "read_probbase")
    probbase.require_complete()
    study = prepare(probbase, interviews, replace(settings or Settings(), screen=False))
    strata, q = strata_of(attribute(study)), study.table()
    return {
        name.replace("-", "_"): float(_values(name, strata, None, [q])[0]) for name in OBJECTIVES
    }


def _values(
    objective: str, strata: list[Stratum], algorithm: object, tables: list[np.ndarray]
) -> np.ndarray:
    """Each table's value: the mean over the strata, weighted by their deaths."""
    kind, total = OBJECTIVES[objective], np.zeros(len(tables))
    for stratum in strata:
        values = kind.values(
            stratum.sample(algorithm=algorithm), [q[stratum.varies] for q in tables]
        )
        total += stratum.inside.mean() * np.array(values)
    return total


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
    warnings: tuple[Caution, ...]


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
    probbases = [candidate.probbase for candidate in entrants.values()]
    attribution, values = _common_study(
        probbases, interviews, settings or Settings(), part(progress, 0, 0.1)
    )
    study, strata, names = attribution.study, strata_of(attribution), list(entrants)
    blocks = int(strata[0].sample(at_most=1).blocks.max()) + 1
    usable = [name for name in objectives if OBJECTIVES[name].min_blocks <= blocks]
    if not usable:
        attribution.require_blocks(objectives[0])
    field = _Field(
        strata, [c.algorithm for c in entrants.values()], [study.table(v) for v in values]
    )

    rows = _paired_differences(field, usable, resamples, seed, part(progress, 0.1, 0.6))
    rows.insert(0, "candidate", [names[i] for i in rows.pop("position")])
    tests = [rows["high"] < 0, rows["low"] > 0]
    rows["verdict"] = np.select(tests, ["fits better", "fits worse"], CANNOT_TELL)
    ranks = []
    for i, name in enumerate(names if copies else []):
        stretch = part(progress, 0.6 + 0.4 * i / len(names), 0.6 + 0.4 * (i + 1) / len(names))
        # The same noise for each, so that equal tables get equal ranks.
        rng = np.random.default_rng([seed, 1])
        others = [perturb(field.tables[i], rng, 0.1, 20) for _ in range(copies)]
        beaten = share_beating(field.parts(i), field.tables[i], others, usable, stretch)
        ranks += [(name, of, round(share * copies) + 1, copies + 1) for of, share in beaten.items()]

    told = [
        *_coverage_warning(study.probbase, probbases),
        *all_warnings(attribution),
        *stratum_warnings(strata),
    ]
    told += [
        caution(Beware.UNSCORED, title=kind.title, needed=kind.min_blocks, count=blocks)
        for kind in (OBJECTIVES[name] for name in objectives if name not in usable)
    ]
    if "interva" in [algorithm or study.settings.algorithm for algorithm in field.algorithms]:
        told.append(caution(Beware.UNCALIBRATED))
    if len(study.answers) > RESAMPLED_DEATHS:
        told.append(caution(Beware.SAMPLED, deaths=len(study.answers), sample=RESAMPLED_DEATHS))
    return Comparison(
        rows,
        {name: _overall(name, names[0], rows[rows["candidate"] == name]) for name in names[1:]},
        pd.DataFrame(ranks, columns=["candidate", "objective", "rank", "out_of"]),
        _differing_entries(study.probbase, names, values),
        tuple(told),
    )


@dataclass(frozen=True, eq=False)
class Part:
    """Some deaths, the (s,) mask of the questions that they are scored on, and their weight."""

    sample: Sample
    questions: np.ndarray | slice
    weight: float = 1

    def fit(self, objective: str, q: np.ndarray) -> Objective:
        return OBJECTIVES[objective](self.sample, q[self.questions])


@dataclass(frozen=True, eq=False)
class _Field:
    strata: list[Stratum]
    algorithms: list[object]
    tables: list[np.ndarray]

    def parts(self, candidate: int) -> list[Part]:
        parts = [
            Part(s.sample(RESAMPLED_DEATHS, self.algorithms[candidate]), s.varies, s.inside.mean())
            for s in self.strata
        ]
        return [one for one in parts if len(one.sample.answers)]

    def values(self, objective: str) -> np.ndarray:
        if all(algorithm is self.algorithms[0] for algorithm in self.algorithms):
            return _values(objective, self.strata, self.algorithms[0], self.tables)
        pairs = zip(self.algorithms, self.tables, strict=True)
        return np.concatenate([_values(objective, self.strata, a, [q]) for a, q in pairs])


def _paired_differences(
    field: _Field, objectives: Sequence[str], resamples: int, seed: int, progress: Progress
) -> pd.DataFrame:
    """Each later table less the first, with a normal interval from a paired bootstrap."""
    parts, rows = [field.parts(i) for i in range(len(field.tables))], []
    sizes = [len(one.sample.answers) for one in parts[0]]
    for done, name in enumerate(objectives):
        fits = [
            [one.fit(name, q) for one in own] for own, q in zip(parts, field.tables, strict=True)
        ]
        draws, rng = np.zeros((resamples, len(fits))), np.random.default_rng(seed)
        for i in range(resamples):
            progress((done + i / resamples) / len(objectives), "Resampling the deaths")
            for h, n in enumerate(sizes):
                weights = np.bincount(rng.integers(n, size=n), minlength=n) / n
                draws[i] += [parts[0][h].weight * own[h].relative(weights) for own in fits]
        value = field.values(name)
        spread = 1.96 * (draws - draws[:, :1]).std(axis=0, ddof=1)
        spread *= np.sqrt(sum(sizes) / len(field.strata[0].inside))
        spread += 1e-12 * np.abs(draws).max()  # rounding is no difference
        gap = value - value[0]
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
    parts: list[Part],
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
            [
                sum(one.weight * one.fit(name, table).relative(one.sample.weights) for one in parts)
                for name in objectives
            ]
        )
    return dict(
        zip(objectives, (np.array(scores[1:]) < scores[0]).mean(axis=0).tolist(), strict=True)
    )


def _common_study(
    probbases: list[Probbase], interviews: Interviews, settings: Settings, progress: Progress
) -> tuple[Attribution, list[np.ndarray]]:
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
    study = prepare(first.with_values(middle), interviews, settings, part(progress, 0, 0.4))
    return attribute(study, part(progress, 0.4, 1)), values


def _aligned(first: Probbase, other: Probbase) -> np.ndarray:
    require_type(other, Probbase, "read_probbase")
    other.require_complete()
    rows = positions(first.questions, other.questions)
    columns = find_columns(first, other)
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
        return f"Cannot tell {name} from {baseline}: the measures disagree."
    if not better and not worse:
        return f"Cannot tell {name} from {baseline} with these interviews."
    word = "better" if better else "worse"
    return (
        f"{name} fits {word} than {baseline}, by {better + worse} of {len(votes)} measures "
        "of how well a table predicts the answers."
    )


def _differing_entries(first: Probbase, names: list[str], values: list[np.ndarray]) -> pd.DataFrame:
    """A table that is the same as an earlier one is not listed again."""
    parts = []
    for i, (name, table) in enumerate(zip(names[1:], values[1:], strict=True), 1):
        if any(np.allclose(table, earlier, 0, 1e-12, equal_nan=True) for earlier in values[1:i]):
            continue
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


def _coverage_warning(first: Probbase, probbases: list[Probbase]) -> list[Caution]:
    shared = np.all([among(first.questions, p.questions) for p in probbases], axis=0).sum()
    if all(len(probbase.questions) == shared for probbase in probbases):
        return []
    return [caution(Beware.UNSHARED, count=shared)]
