"""InterVA's own tables with real deaths: the figures of docs/accuracy.md."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

import vacore
from benchmarks.data import SITES, Case, at_sites, eight_cases
from benchmarks.measuring import Table
from vacore.curation.decisions import accepting
from vacore.curation.proof import CSMF, TOP

HOUR = 50  # findings
ACCURACIES = [TOP, CSMF]
_INSIGHT = 0.15  # the share of deaths whose cause a coder sees, beyond what a model does


def exported(case: Case, review: vacore.Review, count: int = HOUR) -> vacore.Probbase:
    made = accepting(review, count)
    return vacore.corrected(case.table, made, interviews=case.interviews, settings=review.settings)


def _claims(case: Case, review: vacore.Review, own: np.ndarray) -> dict[str, float]:
    flags = review.flags.join(case.truth[["rate", "absent"]])
    flags = flags[flags["rate"].notna() | flags["absent"]]
    right, strength = case.are_right(review.findings), review.findings["strength"]
    true, fractions = case.causes.sum(axis=0) / case.causes.sum(), review.fractions
    covered = (fractions["low"] <= true) & (true <= fractions["high"])
    return {
        "Flags that it expects to be false": (review.expected_false_flags or 0)
        / max(len(review.flags), 1),
        "Flags that are false": (~((flags["rate"] - flags["current"]).abs() > 0.1)).mean(),
        **{
            f"Findings called {name} that are right": right[strength == name].mean()
            for name in ("strong", "moderate")
        },
        "Findings after the first 50 that are right": right.iloc[HOUR:].mean(),
        "90% intervals of cause fractions that cover": covered[
            np.maximum(true, fractions["suggested"]) >= 0.02
        ].mean(),
        "Mean probability of its top cause": np.nanmean(own[case.causes.any(axis=1)].max(axis=1)),
        "Deaths whose top cause is right": case.accuracy(own)[0],
    }


def findings() -> Iterator[Table]:
    """With no known causes."""
    found, accuracy, claims = {}, {}, {}
    for case in (*eight_cases(), *at_sites("2022")):
        review = vacore.review(case.table, case.interviews, case.settings)
        right = case.are_right(review.findings)
        found[case.name] = {
            "Findings": len(right),
            "First 50 that are right %": right.head(HOUR).mean(),
            "All that are right %": right.mean(),
            "First 50 on absent causes %": case.truth.loc[right.index[:HOUR], "absent"].mean(),
            "Errors found %": right.sum() / (case.truth["departs"].abs() > 0.1).sum(),
        }
        own = case.shown(case.table, "recommended")
        accuracy[case.name] = {
            "InterVA before": case.accuracy(case.shown(case.table, "interva")),
            "InterVA with the export": case.accuracy(case.shown(exported(case, review), "interva")),
            "The review's own estimate": case.accuracy(own),
        }
        claims[case.name] = _claims(case, review, own)
    yield Table("Findings", _with_means(found))
    for at, measure in enumerate(ACCURACIES):
        rows = {name: {k: pair[at] for k, pair in row.items()} for name, row in accuracy.items()}
        yield Table(measure, _with_means(rows))
    yield Table("Claims", _with_means(claims).tail(2).T.add_suffix(" %"))


def false_findings() -> Iterator[Table]:
    """Where no entry is wrong, every finding is false."""
    rows = {}
    for copies, title in ((1, "As many deaths as the site has"), (5, "Five times as many")):
        found = [
            vacore.review(case.table, case.with_no_wrong_entry(copies), case.settings).findings
            for year in ("2012", "2016", "2022")
            for case in at_sites(year)
        ]
        rows[title] = {
            "Findings": np.mean([len(one) for one in found]),
            "Strong findings": np.mean([(one["strength"] == "strong").sum() for one in found]),
        }
    yield Table("With no wrong entry", pd.DataFrame(rows).T)


def _with_means(rows: dict[str, dict[str, float]]) -> pd.DataFrame:
    table = pd.DataFrame(rows).T
    means = {"Mean of the eight": table.iloc[:8].mean(), "Mean for 2022": table.iloc[8:].mean()}
    return pd.concat([table, pd.DataFrame(means).T])


def _coded(case: Case, rng: np.random.Generator) -> np.ndarray:
    """By a simulated coder, who reads the interview and knows the other sites' deaths."""
    others = [one for one in at_sites(case.year, SITES) if one.site != case.site]
    elsewhere = replace(case, deaths=pd.concat([one.deaths for one in others]))
    yes, causes = elsewhere.interviews.answers == 1, elsewhere.causes.astype(float)
    rates = (yes.T @ causes + yes.mean(axis=0)[:, None] + 1e-3) / (causes.sum(axis=0) + 1.01)
    own = case.interviews.answers == 1
    scores = own @ np.log(rates) + ~own @ np.log(1 - rates) + np.log(causes.sum(axis=0) + 1e-99)
    guessed = np.array(case.table.causes)[scores.argmax(axis=1)]
    return np.where(rng.random(len(own)) < _INSIGHT, case.deaths["cause"], guessed)


def knowing(case: Case, count: int, seed: int, how: str = "") -> tuple[vacore.Settings, np.ndarray]:
    """Settings with a random sample of known causes, and the positions of those deaths."""
    rng = np.random.default_rng(seed)
    told, causes = rng.permutation(len(case.deaths))[:count], case.deaths["cause"].to_numpy()
    labels = (_coded(case, rng) if how == "coded" else causes)[told]
    known = vacore.KnownCauses(
        case.interviews.ids[told], list(rng.permutation(labels) if how == "shuffled" else labels)
    )
    source = "interview" if how == "coded" else "reference"
    settings = replace(
        case.settings, known_causes=known, known_sample="random", known_source=source
    )
    return settings, told


def _with_known(case: Case, count: int, seed: int, how: str) -> pd.Series:
    settings, told = knowing(case, count, seed, how)
    review = vacore.review(case.table, case.interviews, settings)
    shown = {
        "InterVA before": case.shown(case.table, "interva"),
        "InterVA with nothing decided": case.shown(exported(case, review, 0), "interva"),
        "InterVA with the export": case.shown(exported(case, review), "interva"),
        "The review's own estimate": case.shown(case.table, "recommended", settings),
    }
    figures = {name: case.accuracy(found, told) for name, found in shown.items()}
    return pd.DataFrame(figures, ACCURACIES).stack()


def known_causes() -> Iterator[Table]:
    """On the six cases that have a site, since the coder learns at the other sites."""
    cases = [case.labelled for case in eight_cases() if case.site]
    designs = {
        "30 from hospital": (30, ""),
        "100 from hospital": (100, ""),
        "300 from hospital": (300, ""),
        "100 coded from the interview": (100, "coded"),
        "100 shuffled among the deaths": (100, "shuffled"),
    }
    means = pd.DataFrame(
        {
            name: sum(_with_known(case, count, seed, how) for case in cases for seed in (0, 1)) / 12
            for name, (count, how) in designs.items()
        }
    ).T
    yield from (Table(measure, means[measure]) for measure in ACCURACIES)
