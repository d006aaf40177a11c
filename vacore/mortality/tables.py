"""Mortality tables: one table of fractions, for any rows, groups of deaths and methods."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from vacore.attribution.attribution import Attribution, attribute
from vacore.attribution.intervals import interval, method_reach, sample_advice, sampling_reach
from vacore.constants import FEWEST_PUBLIC
from vacore.curation.decisions import Decisions
from vacore.curation.export import Plan, undecided
from vacore.curation.running import INSILICO, INTERVA
from vacore.errors import InputError, require_choice, require_type
from vacore.model import Interviews, Probbase
from vacore.model.fractions import prevalences as prevalences_of
from vacore.mortality.columns import prevalences_in, weights_in
from vacore.mortality.deaths import by_death
from vacore.mortality.methods import OWN, Method, own_method, program_method
from vacore.mortality.rows import UNDETERMINED, RowChoice, Rows, kinds_for, rows_of
from vacore.mortality.tally import Tally, own_shares
from vacore.mortality.wording import choices_in_words, methods_in_words, warnings_in_words
from vacore.progress import Progress, part, silent
from vacore.study.groups import available_groups, crossed
from vacore.study.settings import Settings
from vacore.study.study import prepare

ALL = "All"
FIGURES = ["fraction", "low", "high", "sampling_low", "sampling_high"]


@dataclass(frozen=True, eq=False)
class Mortality:
    """It holds each death's causes, so it is as confidential as the interviews."""

    _attribution: Attribution = field(repr=False)  # with the decided entries held
    _methods: tuple[Method, ...] = field(repr=False)
    _weights: np.ndarray = field(repr=False)  # (n,)
    _decisions: Decisions = field(repr=False)
    _columns: Mapping[str, str]  # the user's columns of weights and prevalences, by their role
    _tallies: dict[tuple[str, ...], list[Tally]] = field(default_factory=dict, repr=False)

    @property
    def methods(self) -> dict[str, str]:
        """Each method's name in the tables, with its title."""
        return {method.name: method.title for method in self._methods}

    @property
    def kinds(self) -> list[str]:
        """The kinds of rows that this probbase allows, with the usual one first."""
        return kinds_for(self._attribution.study.probbase)

    @cached_property
    def groupings(self) -> dict[str, list[str]]:
        """The ways in which the deaths can be grouped, each with its groups."""
        study = self._attribution.study
        return available_groups(study.probbase, study.interviews)

    @property
    def counts(self) -> pd.DataFrame:
        """The records that were read, left out and used."""
        account = self._attribution.study.cohort.account
        counts = {"Read": account.read}
        counts |= {f"Left out: {why}": count for why, count in account.left_out.items()}
        counts["Used"] = account.used
        for one in self._methods:
            if not one.with_export and (skipped := int((~one.counted).sum())):
                counts[f"Of those, skipped by {one.title}"] = skipped
        return pd.DataFrame(counts.items(), columns=["Records", "Count"])

    @property
    def methods_text(self) -> str:
        return methods_in_words(self._attribution, self._decisions, self._columns)

    @property
    def choices(self) -> list[str]:
        return choices_in_words(self._attribution, self._columns)

    @cached_property
    def warnings(self) -> list[str]:
        return warnings_in_words(self._attribution, self._columns)

    @cached_property
    def sample_advice(self) -> str:
        return sample_advice(self._attribution)

    def table(self, rows: RowChoice | None = None, by: Sequence[str] = ()) -> pd.DataFrame:
        """A line for each group of deaths, method and row. The group of all deaths comes first."""
        by = _groupings(by)
        found = rows_of(self._attribution.study.probbase, rows)
        ways = [[], *([name] for name in by), by][: 2 ** len(by)]
        table = pd.concat([self._of_groups(found, way) for way in ways], ignore_index=True)
        labels = table[[f"by {name}" for name in by]]
        # Each group of the first grouping is followed by its parts. A gap stands for all deaths.
        order = np.lexsort([table.index, *(pd.factorize(labels[at])[0] for at in [*labels][::-1])])
        names = {name: f"group_{number}" for number, name in enumerate(labels, 1)}
        parts = [labels.fillna(ALL).rename(columns=names), table.drop(columns=list(labels))]
        return pd.concat(parts, axis="columns").iloc[order].reset_index(drop=True)

    def by_death(self, by: Sequence[str] = ()) -> pd.DataFrame:
        """Each death's groups, each method's leading causes, and any known cause."""
        by = _groupings(by)
        methods = [self._within(method, by) for method in self._methods]
        weights = self._weights if "weights" in self._columns else None
        return by_death(self._attribution.study, methods, by, weights)

    def _within(self, method: Method, by: Sequence[str]) -> Method:
        if method.program != OWN:
            return method
        return method.with_shares(
            own_shares(self._attribution.study, method.shares, self._weights, by),
            self._attribution.study.probbase,
        )

    def _of_groups(self, rows: Rows, by: list[str]) -> pd.DataFrame:
        study = self._attribution.study
        groups, labels = crossed(study.probbase, study.interviews, by, study.cohort.used)
        labels = labels.add_prefix("by ").assign(interviews=np.bincount(groups.codes))
        if tuple(by) not in self._tallies:
            methods = (self._within(one, by) for one in self._methods)
            self._tallies[tuple(by)] = [Tally.of(one, self._weights, groups) for one in methods]
        tallies = zip(self._methods, self._tallies[tuple(by)], strict=True)
        tables = [self._of_method(method, tally, rows) for method, tally in tallies]
        table = labels.join(pd.concat(tables)).sort_index(kind="stable")
        is_small = table["interviews"] < FEWEST_PUBLIC
        table[["deaths", "stillbirths"]] = table[["deaths", "stillbirths"]].mask(is_small)
        return table

    def _of_method(self, method: Method, tally: Tally, rows: Rows) -> pd.DataFrame:
        """Indexed by the group's code."""
        study, deaths, stillborn = self._attribution.study, tally.deaths, tally.stillbirths
        fractions = tally.fractions @ rows.members.T
        about, members = rows.about, rows.members
        if method.program != OWN:
            left = (1 - fractions.sum(axis=1, keepdims=True)).clip(0)
            about = about.reindex(range(len(about) + 1), fill_value="")
            about.loc[len(about) - 1, ["cause", "cause_name"]] = UNDETERMINED
            fractions, members = np.hstack([fractions, left]), np.pad(members, [(0, 1), (0, 0)])
        fractions[deaths.round() < FEWEST_PUBLIC] = np.nan

        chance = sampling_reach(tally.effective_deaths)[:, None]
        low = high = np.full_like(fractions, np.nan)
        if method.program == OWN:
            in_use = members[:, study.columns]
            reach = method_reach(self._attribution, fractions, in_use, len(fractions) == 1)
            # A row whose causes are all excluded has no deaths, and no doubt about that.
            low, high = interval(fractions, np.hypot(reach, chance) * in_use.any(axis=1))
        doubted = members[:, study.probbase.find_causes(self._decisions.causes("dismiss"))]
        figures = dict(
            zip(FIGURES, (fractions, low, high, *interval(fractions, chance)), strict=True)
        )
        codes = np.repeat(np.arange(len(fractions)), len(about))
        lines = about.assign(doubted=doubted.any(axis=1)).iloc[np.tile(about.index, len(fractions))]
        counts = {"method": method.name, "deaths": deaths.round(), "stillbirths": stillborn.round()}
        lines = lines.set_axis(codes).assign(**{name: v.ravel() for name, v in figures.items()})
        return pd.DataFrame(counts).join(lines)


def _groupings(by: Sequence[str]) -> list[str]:
    names = list(dict.fromkeys([by] if isinstance(by, str) else by))
    if len(names) > 2:
        raise InputError("A table crosses two groupings at most. Leave one out.")
    return names


def mortality_tables(
    probbase: Probbase,
    interviews: Interviews,
    settings: Settings | None = None,
    decisions: Decisions | None = None,
    *,
    weights: str | None = None,
    prevalences: Mapping[str, str] | None = None,
    progress: Progress = silent,
) -> Mortality:
    """Run every method once. `weights` names a column, and `prevalences` one for each disease."""
    require_type(probbase, Probbase, "read_probbase")
    decisions = Decisions() if decisions is None else decisions
    require_type(decisions, Decisions, "Decisions")
    settings = decisions.applied_to(settings or Settings())
    original = undecided(probbase, interviews, settings, part(progress, 0, 0.3))
    return mortality_of(original, decisions, weights, prevalences or {}, part(progress, 0.3, 1))


def mortality_of(
    original: Attribution,
    decisions: Decisions,
    weights: str | None,
    prevalences: Mapping[str, str],
    progress: Progress = silent,
) -> Mortality:
    """From deaths that were shared out with no entries held."""
    study = original.study
    probbase, interviews, used = study.probbase, study.interviews, study.cohort.used
    for name in prevalences:
        require_choice("prevalence", name, prevalences_of(probbase))
    places = {name: prevalences_in(interviews, at, used) for name, at in prevalences.items()}
    weighted = weights_in(interviews, weights, used) if weights else np.ones(used.sum())

    programs, methods = [INTERVA] * (probbase.prior is not None) + [INSILICO], []
    for step, program in enumerate(programs):
        progress(step / 3, "Running the programs")
        methods.append(program_method(original, program, None, places))
        if decisions.alter_the_table or (program == INTERVA and original.counts_known_causes):
            settings = replace(study.settings, algorithm=program, move_levels=False)
            export = Plan(probbase, settings, decisions).export(original.under(settings))
            methods.append(program_method(original, program, export.probbase, places))
    progress(2 / 3, "Making the review's own estimate")
    held = original
    if fixed := decisions.settled(probbase):
        held = attribute(prepare(probbase, interviews, replace(study.settings, fixed=fixed)))
    columns = {**prevalences, **({"weights": weights} if weights else {})}
    return Mortality(held, (*methods, own_method(held)), weighted, decisions, columns)
