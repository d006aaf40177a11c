"""Real deaths of known cause. docs/benchmarks.md says which files these are, and whose."""

import os
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache, cached_property
from pathlib import Path

import numpy as np
import pandas as pd

import vacore
from vacore.algorithms.programs import as_printed
from vacore.attribution.levels import at_level
from vacore.model import MISSING, NO, YES
from vacore.model.angles import angle
from vacore.model.demography import defining
from vacore.model.matching import literal_answers
from vacore.model.who.cause_names import who_number

SITES = ("AP", "Dar", "Mexico")
_TABLES = {
    "2012": "public/who2012/probbase3.csv",
    "2016": "public/who2016/probbaseV5_19.csv",
    "2022": "public/who2022/probbase2022.csv",
}
_PREVALENCES = {"Dar": ("h", "h"), "Mexico": ("l", "v")}  # of HIV and malaria; elsewhere low
# The study labels no death with these causes, but its residual groups may hold some.
_UNLABELLED = """0111 0112 0199 0299 0499 0601 0901 0902 0908 0999 1099 1101 1102 1202 1210 1299
9800""".split()  # noqa: SIM905
# The 2022 form uses these IDs of 2016 for other questions.
_REWORDED = """i120b i148b i154b i161a i167a i167b i178a i184a i199a i199b i216a i227o i250a i253o
i260a i266a i304o i305o i310o i325o""".split()  # noqa: SIM905
_ABOUT = ["site", "cause", "phmrc_cause"]


class MissingDataError(Exception):
    pass


def outside(variable: str, name: str = "") -> Path:
    path = Path(os.environ.get(variable, ""), name)
    if variable not in os.environ or not path.exists():
        raise MissingDataError(
            f"The rest of this part needs {variable}{name and f', with the file {name}'}. "
            "docs/benchmarks.md says where to get it."
        )
    return path


def table_file(year: str) -> Path:
    return outside("VACORE_DATA", _TABLES[year])


@cache
def table_of(year: str) -> vacore.Probbase:
    return vacore.read_probbase(table_file(year))


@cache
def study(name: str) -> pd.DataFrame:
    path = outside("VACORE_DATA", f"phmrc/{name}.csv.gz")
    return pd.read_csv(path, dtype=str, keep_default_na=False)


@dataclass(frozen=True, eq=False)
class Case:
    year: str
    ages: str
    site: str
    deaths: pd.DataFrame

    @property
    def name(self) -> str:
        return ", ".join(filter(None, [self.year, self.ages, self.site]))

    @property
    def table(self) -> vacore.Probbase:
        return table_of(self.year)

    @cached_property
    def interviews(self) -> vacore.Interviews:
        return vacore.read_interviews(self.deaths.drop(columns=_ABOUT))

    @property
    def settings(self) -> vacore.Settings:
        hiv, malaria = _PREVALENCES.get(self.site, ("l", "l"))
        return vacore.Settings(hiv=hiv, malaria=malaria, covid="v" if self.year == "2022" else None)

    @property
    def labelled(self) -> "Case":
        return replace(self, deaths=self.deaths[self.deaths["cause"] != ""])

    @cached_property
    def causes(self) -> np.ndarray:
        """(n, r) mask of each death's true cause."""
        return self.deaths["cause"].to_numpy(str)[:, None] == np.array(self.table.causes)

    @cached_property
    def truth(self) -> pd.DataFrame:
        """By entry: the true `rate`, and how far it `departs` from its row's level, as an angle."""
        table, literal = self.table, literal_answers(self.table, self.interviews)
        meant = literal == np.where(table.refers_to_no, NO, YES)
        given = literal != MISSING
        given |= (given == meant).all(axis=0) & meant.any(axis=0)  # a file of one answer only
        hits, answered = (part.T.astype(float) @ self.causes for part in (meant, given))
        overall = hits.sum(axis=1) / answered.sum(axis=1).clip(min=1)
        rate = np.where(answered >= 20, hits / answered.clip(min=1), np.nan)
        hidden = np.isin([who_number(cause) or "" for cause in table.causes], _UNLABELLED)
        columns = {
            "rate": rate,
            "level": (level := at_level(table.values, overall, answered)),
            "departs": angle(rate) - angle(level),
            "absent": np.broadcast_to(~self.causes.any(axis=0) & ~hidden, rate.shape),
        }
        return pd.DataFrame({name: values.ravel() for name, values in columns.items()})

    def are_right(self, findings: pd.DataFrame) -> pd.Series:
        """1 if a finding's cause truly departs that way; NaN where too few deaths tell.

        A finding on a cause that nobody died of is wrong.
        """
        truth = self.truth.loc[findings.index]
        right = truth["departs"] * np.sign(findings["proposed"] - findings["current"]) > 0.1
        return right.astype(float).where(truth["departs"].notna() | truth["absent"])

    def with_no_wrong_entry(self, copies: int) -> vacore.Interviews:
        """The labelled deaths, answering as the table says at this site's reporting levels."""
        table, case = self.table, self.labelled
        literal = np.tile(literal_answers(table, case.interviews), (copies, 1))
        levels = self.truth["level"].to_numpy().reshape(table.values.shape)
        chances = np.tile(case.causes, (copies, 1)) @ levels.T
        drawn = (np.random.default_rng(0).random(chances.shape) < chances) != table.refers_to_no
        redrawn = (literal != MISSING).any(axis=0) & ~defining(table)
        return vacore.Interviews(table.questions, np.where(redrawn, drawn, literal))

    def shown(
        self, table: vacore.Probbase, algorithm: str, settings: vacore.Settings | None = None
    ) -> np.ndarray:
        """(n, r) as the program prints it; NaN for a death that it skips."""
        found = vacore.assign(
            table, self.interviews, None, algorithm, settings=settings or self.settings
        )
        posterior = found[list(table.causes)].to_numpy()
        return as_printed(posterior) if algorithm == "interva" else posterior

    def accuracy(self, shown: np.ndarray, told: np.ndarray | None = None) -> np.ndarray:
        """Top-cause and CSMF accuracy, on the labelled deaths but those at the positions `told`."""
        unseen = self.causes.sum(axis=1) > 0
        unseen[[] if told is None else told] = False
        true, found = self.causes[unseen], np.nan_to_num(shown[unseen])
        hits = true[np.arange(len(true)), found.argmax(axis=1)] & found.any(axis=1)
        fractions = np.nanmean(shown[unseen], axis=0)
        return np.array([hits.mean(), np.minimum(fractions, true.mean(axis=0)).sum()])


def at_sites(year: str, sites: tuple[str, ...] = SITES) -> list[Case]:
    deaths = study("who2012_adult" if year == "2012" else "who2016")
    if year == "2022":
        deaths = deaths[deaths["ID"].str.startswith("Adult")]
        shared = set(table_of(year).questions) - set(_REWORDED)
        deaths = deaths[[name for name in deaths if name in (*shared, "ID", *_ABOUT)]].assign(
            i019b=deaths["i019b"].mask(deaths["i019a"] == "y", "n"),
            cause=deaths["cause"].mask(deaths["phmrc_cause"] == "Prostate Cancer", "b_0206"),
        )
    ages = "all ages" if year == "2016" else "adults"
    return [Case(year, ages, site, deaths[deaths["site"] == site]) for site in sites]


def eight_cases() -> Iterator[Case]:
    yield from at_sites("2012")
    yield Case("2012", "children", "", study("who2012_child"))
    yield Case("2012", "newborns", "", study("who2012_neonate"))
    yield from at_sites("2016")
