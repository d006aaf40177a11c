"""`python -m benchmarks.constants [NAME ...]`: is each constant needed, whichever site is left out?

Each is removed in turn, on the cases of ../shared/bench taken site by site. A figure's noise is two
standard deviations over redraws, each with four fifths of the deaths and other known causes and
planted errors. It takes about a quarter of an hour on two cores.
"""

import sys
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any
from unittest.mock import patch

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

import vacore
from benchmarks.accuracy import review_of
from benchmarks.inputs import shared_bench
from benchmarks.real_deaths import Trial, claims_of
from vacore.attribution.assignment import own_posterior
from vacore.attribution.attribution import attribute
from vacore.constants import FEWEST_SHOWN, Constants
from vacore.curation.decisions import accepting
from vacore.curation.export import export_with
from vacore.curation.running import Runner
from vacore.findings.review import findings
from vacore.model import FLOOR
from vacore.study.study import prepare

SITES = ["AP", "Dar", "Mexico", "Pemba"]
_USUAL, _NIL, _ENDLESS = Constants(), 1e-6, 1e6
# The value at which each has no effect, or at which it no longer differs from its twin.
REMOVALS = {
    "min_deaths": FEWEST_SHOWN,
    "near_gap": 0,
    "bayes_share": 1,
    "ridge": _NIL,
    "even_share": _NIL,
    "far_floor": FLOOR,
    "far_original": 0,
    "start_share": 0,
    "refits": 0,
    "refit_deaths": _NIL,
    "label_error": _NIL,
    "label_temperature": 1,
    "label_deaths": _NIL,
    "usual_misses": 0,
    "present_deaths": _USUAL.min_deaths,
    "present_share": 0,
    "sure_share": 0,
    "sure_temperature": 1,
    "count_temperature": 1,
    "known_count_temperature": _USUAL.count_temperature,
    "near_most_deaths": _ENDLESS,
    "far_most_deaths": _USUAL.near_most_deaths,
    "soft_worth": 1,
    "hidden_share": 0,
    "right_spread": 1e-3,
    "far_spread": _ENDLESS,
    "neighbour_spread": _ENDLESS,
    "unlike_any": _NIL,
    "least_departure": 0,
    "least_raise": 0,
    "hallmark_lead": _ENDLESS,
    "doubt_scale": 0,
    "far_slips": 0,
    "near_fraction_error": _USUAL.far_fraction_error,
    "far_fraction_error": _USUAL.near_fraction_error,
}
_REDRAWS, _FEWEST_DEATHS, _LEAST_NOISE = range(1, 6), 250, 0.005
_LOWER = {"absent", "first_absent", "width", "error", "flags", "error_all", "error_flagged"}


@dataclass(frozen=True)
class Variant:
    """Constants removed, as in "ridge" or "ridge+refits"; or a redraw; or neither."""

    removed: str = ""
    redraw: int = 0

    @property
    def constants(self) -> dict[str, float]:
        return {name: REMOVALS[name] for name in self.removed.split("+") if name}

    def deaths(self, deaths: pd.DataFrame) -> pd.DataFrame:
        some = deaths.sample(frac=0.8, random_state=self.redraw) if self.redraw else deaths
        return some.reset_index(drop=True)


def _far_figures(trial: Trial, variant: Variant) -> dict[str, float]:
    """Those of physicians.py, and how far the review's claims are from the truth."""
    bench, table = shared_bench("physicians"), trial.probbase
    settings = replace(trial.settings, constants=variant.constants)
    attribution = attribute(prepare(table, trial.interviews, settings))
    review, used = findings(attribution), attribution.study.cohort.used
    entries = trial.with_truth(review.entries.sort_index())
    with patch.object(bench, "with_truth", return_value=entries):  # slow, and the same each time
        figures = bench.judge_entries(trial.case, entries)
        figures |= bench.judge_findings(trial.case, entries, review.findings)
    export = export_with(attribution, accepting(review, bench.AN_HOUR), False).probbase
    true = trial.deaths["cause"].where(trial.deaths["known"] == "", "").to_numpy(str)[used]
    true = true[:, None] == np.array(table.causes)
    for prefix, shown in (
        ("", Runner(attribution).assign(export).printed),
        ("own_", attribution.study.widened(own_posterior(attribution))),
    ):
        shown, theirs = shown[true.any(axis=1)], true[true.any(axis=1)]
        hits = theirs[np.arange(len(shown)), shown.argmax(axis=1)] & shown.any(axis=1)
        figures[f"{prefix}top"] = hits.mean()
        figures[f"{prefix}csmf"] = np.minimum(shown.mean(axis=0), theirs.mean(axis=0)).sum()
    claims = claims_of(trial, review)
    del figures["flags"], figures["findings"]
    return figures | {
        "false_flags_owned": claims["false_flags_expected"] - claims["false_flags"],
        "fractions_covered": claims["fractions_covered"],
        "right_if_strong": claims.get("right_if_strong", np.nan),
    }


def _far(group: str, sites: str, usual: Trial, variants: list[Variant]) -> list[tuple[Any, ...]]:
    rows = []
    for variant in variants:
        trial = usual
        if variant.redraw:
            case = replace(usual.case, deaths=variant.deaths(usual.case.deaths))
            trial = replace(usual, case=case, seed=variant.redraw)
        rows += [
            (variant, sites, group, *figure) for figure in _far_figures(trial, variant).items()
        ]
    return rows


def _near(variant: Variant) -> list[tuple[Any, ...]]:
    """The figures that score.py has targets for. Its planted errors belong to no one site."""
    cases, score = map(shared_bench, ("cases", "score"))
    deaths = variant.deaths(pd.read_csv(cases.DATA / "phmrc/adult.csv.gz"))
    planted = (*cases.simulated_cases(variant.redraw), *cases.planted_cases(deaths, variant.redraw))
    sited = ((site, case) for site in SITES for case in cases.site_cases(deaths, [site]))
    rows = []
    for site, case in (*(("", case) for case in planted), *sited):
        figures = score.measure(case, review_of(case, "recommended", variant.constants).entries)
        names = [name for name in score.TARGETS[case.name] if name in figures]
        rows += [(variant, site, case.name, name, figures[name]) for name in names]
        if case.name == "real-blunders":
            found = review_of(replace(case, give_csmf=False), "recommended", variant.constants)
            width = (found.fractions["high"] - found.fractions["low"]).mean()
            rows.append((variant, site, "its fractions", "width", width))
    return rows


def _far_trials() -> Iterator[tuple[str, str, Trial]]:
    """Each with its group, and the sites that its deaths are from."""
    bench = shared_bench("physicians")
    for name in ("who2012_adult", "who2012_child", "who2012_neonate", "who2016"):
        table, deaths = bench.WHO2016 if name == "who2016" else bench.WHO2012, bench.read(name)
        for site, case in zip(SITES, bench.by_site(name, table, deaths, SITES), strict=True):
            if len(case.deaths) >= _FEWEST_DEATHS:
                yield "no labels", site, Trial(case)
                yield "100 known", site, Trial(case, 100)
            if name == "who2012_adult":
                yield "a fifth of 100 wrong", site, Trial(case, 100, meaningless=0.2)
                yield "InterVA is right", site, Trial(_as_interva_has_it(case), 100)
                others = bench.Case(name, table, deaths[deaths["site"] != site])
                yield "three sites", " ".join(set(SITES) - {site}), Trial(others)


def _as_interva_has_it(case: Any) -> Any:
    """With causes drawn from InterVA's own posterior, as in verdicts.py."""
    trial = Trial(case)
    causes = list(trial.probbase.causes)
    posterior = vacore.assign(trial.probbase, trial.interviews, settings=trial.settings)[causes]
    lots = np.random.default_rng(0).random((len(posterior), 1))
    drawn = (posterior.cumsum(axis=1) > lots).idxmax(axis=1).where(posterior.sum(axis=1) > 0, "")
    return replace(case, deaths=case.deaths.assign(cause=drawn))


def _quietly(work: Any, *arguments: Any) -> Any:
    with warnings.catch_warnings(action="ignore"):
        return work(*arguments)


def measured(names: list[str]) -> pd.DataFrame:
    """A row per variant, case and figure, signed so that more is better."""
    variants = [Variant(), *map(Variant, names), *(Variant(redraw=seed) for seed in _REDRAWS)]
    jobs = [(_far, *trial, variants) for trial in _far_trials()]
    parts = Parallel(-1)(
        delayed(_quietly)(*job) for job in [*jobs, *((_near, v) for v in variants)]
    )
    rows = [(v.removed, v.redraw, *rest) for part in parts for v, *rest in part]
    table = pd.DataFrame(rows, columns=["removed", "redraw", "sites", "group", "figure", "value"])
    return table.assign(value=table["value"].mask(table["figure"].isin(_LOWER), -table["value"]))


def losses(table: pd.DataFrame) -> pd.DataFrame:
    """Figures by constants: what each removal loses, in units of the figure's noise."""
    means = table.pivot_table("value", ["group", "figure"], ["redraw", "removed"])
    noise = 2 * means.drop(columns=0, level="redraw").std(axis=1)
    least = np.where(means.index.get_level_values("figure") == "flags", 1, _LEAST_NOISE)
    return means[0].drop(columns="").rsub(means[0, ""], axis=0).div(noise.clip(least), axis=0)


def verdicts(table: pd.DataFrame) -> pd.DataFrame:
    """Each constant's greatest loss: with each site left out, and with all. Over 1, it counts."""
    overall = losses(table)
    without = {site: losses(table[~table["sites"].str.contains(site)]).max() for site in SITES}
    found = pd.DataFrame(without).add_prefix("without ")
    return found.assign(
        needed_in=(found > 1).sum(axis=1), all=overall.max(), figure=overall.idxmax().map(": ".join)
    ).sort_values("all")


if __name__ == "__main__":
    from benchmarks import constants  # by this name, so that the workers can import its parts

    print(verdicts(constants.measured(sys.argv[1:] or list(REMOVALS))).round(1).to_string())
