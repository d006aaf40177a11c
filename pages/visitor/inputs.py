"""A study's files and choices, what of them still applies to other files, and what was dropped."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from pages.visitor.autosave import deaths_of, study_key
from vacore import Interviews, KnownCauses, Probbase, Project, Review, Settings
from vacore.for_pages import UnsavedCauses, Upload, among, available_groups, id_column_for

# Every choice, as its page words it. Set-up's button resets those of the second kind alone.
ON_DATA = {
    "hiv": "the prevalence of HIV",
    "malaria": "the prevalence of malaria",
    "covid": "the prevalence of Covid",
    "screen": "setting nothing aside",
    "trusted": "the faults that you overruled",
    "keep_repeats": "keeping repeated rows",
    "by": "the groups to compare",
    "blank_group_faults": "treating a group's faulty answers as missing",
    "known_causes": "the known causes",
    "known_sample": "that they are a random sample",
    "known_source": "how the known causes were established",
    "cause_groups": "what the known causes' names stand for",
}
ON_SET_UP = {
    "algorithm": "the algorithm",
    "method": "the method",
    "fractions": "your cause fractions",
    "blocks": "your blocks",
    "block_count": "the number of blocks",
    "threshold": "the threshold",
    "grades": "measuring errors in grades",
    "certainty": "the certainty",
    "gaps": "what a missing answer means",
    "checks": "InterVA's consistency checks",
    "only": "using only some deaths",
    "without_questions": "the questions left out",
    "without_causes": "the causes left out",
    "strata": "reviewing within groups",
    "fixed": "holding the decided entries",
    "move_levels": "moving the reporting levels",
    "constants": "the varied constants",
}
_OF_THE_TABLE = (
    "fractions", "blocks", "without_questions", "without_causes", "trusted", "cause_groups",
    "hiv", "malaria", "covid", "checks",
)  # fmt: skip
_OF_KNOWN_CAUSES = ("known_causes", "known_sample", "known_source", "cause_groups")


@dataclass(frozen=True)
class Reading:
    """Uploaded files, and the options that they are read with. A probbase is one file."""

    uploads: tuple[Upload, ...]
    options: dict[str, Any] = field(default_factory=dict)


def defaults_for(probbase: Probbase | None) -> Settings:
    """InterVA for an InterVA table."""
    return Settings(algorithm="interva") if probbase and probbase.rules else Settings()


@dataclass(frozen=True, eq=False)
class Inputs:
    probbase: Probbase | None = None
    interviews: Interviews | None = None
    readings: dict[str, Reading] = field(default_factory=dict)
    settings: Settings = field(default_factory=Settings)
    opened: Review | None = None  # of a project, which stands in for interviews that it lacks

    @cached_property
    def key(self) -> str:
        """A study is one table and one choice of deaths, whatever the other settings."""
        if self.interviews:
            deaths = self.interviews.answers_digest
        else:
            deaths = deaths_of(self.opened) if self.opened else ""
        return study_key(self.probbase, deaths, self.settings) if self.probbase else ""

    @property
    def is_pooled(self) -> bool:
        return bool(self.opened and self.opened.is_pooled)

    def choosing(self, **choices: Any) -> "Inputs":
        if choices.get("algorithm") == "interva":
            choices["move_levels"] = False
        return replace(self, settings=replace(self.settings, **choices))

    def without(self, *names: str) -> "Inputs":
        usual = defaults_for(self.probbase)
        return self.choosing(**{name: getattr(usual, name) for name in names})

    def with_files(
        self, probbase: Probbase | None, interviews: Interviews | None, readings: dict[str, Reading]
    ) -> "Inputs":
        """Each choice stays as long as the new files have what it names."""
        old = self.probbase
        stands_in = not interviews and old and probbase and old.digest == probbase.digest
        opened = self.opened if stands_in else None
        new = Inputs(probbase, interviews, readings, self.settings, opened)
        if self.settings.algorithm == defaults_for(old).algorithm:
            new = new.without("algorithm")
        if old and not (probbase and _has_the_names_of(probbase, old)):
            new = new.without(*_OF_THE_TABLE)
        elif old and probbase and old.questions != probbase.questions:
            new = new.without("blocks")
        if probbase and interviews:
            new = _with_groups_of(new, self)
        if interviews and not _has_the_known_deaths(self, new):
            new = new.without(*_OF_KNOWN_CAUSES)
        return new

    def awaits(self, interviews: Interviews | None) -> bool:
        """Whether these are the interviews that the opened project lacks."""
        return bool(self.opened and interviews and Project(self.opened).was_made_from(interviews))

    def with_known_causes(self, given: KnownCauses | str | None) -> "Inputs":
        """Our own list is a random sample of the deaths that were not coded yet, so it adds."""
        settings = self.settings
        saved = settings.known_causes
        if isinstance(saved, UnsavedCauses) and saved.digest == getattr(given, "digest", None):
            return self.choosing(known_causes=given)
        if given is None:
            return self.without(*_OF_KNOWN_CAUSES)
        new = self.without("known_sample", "known_source").choosing(known_causes=given)
        if not (isinstance(given, KnownCauses) and given.from_interviews and self.interviews):
            return new
        earlier = _as_a_list(settings.known_causes, self.interviews)
        columns = {id_column_for(one, self.interviews)[0] for one in (earlier or given, given)}
        if not earlier or len(columns) > 1 or (joined := earlier.joined(given)) is given:
            return new.choosing(known_sample="random")
        return new.choosing(known_causes=joined, known_sample=settings.known_sample)


def _has_the_names_of(new: Probbase, old: Probbase) -> bool:
    return new.causes == old.causes and set(new.questions) >= set(old.questions)


def _as_a_list(known: object, interviews: Interviews) -> KnownCauses | None:
    if isinstance(known, str) and known in interviews.extras:
        causes = interviews.extras[known].astype("str").fillna("").to_numpy()
        return KnownCauses(interviews.ids[causes != ""], causes[causes != ""], known)
    return known if isinstance(known, KnownCauses) else None


def _with_groups_of(new: Inputs, old: Inputs) -> Inputs:
    """A project may name a column of a raw export that its reader has yet to be told to keep."""
    assert new.probbase and new.interviews  # noqa: PT018
    settings, groups = new.settings, available_groups(new.probbase, new.interviews)
    same = old.awaits(new.interviews) or _same_answers(old.interviews, new.interviews)

    def has(column: str, interviews: Interviews | None) -> bool:
        return bool(interviews and among([column], [*interviews.extras, *groups])[0])

    def stays(column: str) -> bool:
        return has(column, new.interviews) or (same and not has(column, old.interviews))

    only = {
        by: names if same else np.array(names)[among(names, groups.get(by, ()))].tolist()
        for by, names in settings.only.items()
        if stays(by)
    }
    if isinstance(known := settings.known_causes, str) and not stays(known):
        new = new.without(*_OF_KNOWN_CAUSES)
    return new.choosing(
        only={by: names for by, names in only.items() if names},
        by=list(filter(stays, settings.by)),
        strata=settings.strata if stays(settings.strata or "") else None,
    )


def _same_answers(old: Interviews | None, new: Interviews | None) -> bool:
    return bool(old and new and old.answers_digest == new.answers_digest)


def _has_the_known_deaths(old: Inputs, new: Inputs) -> bool:
    """Two sites may number their deaths alike, so equal IDs are not enough."""
    before, after = old.interviews, new.interviews
    if not before or not after:
        return old.awaits(after)
    files = [inputs.readings.get("interviews", Reading(())).uploads for inputs in (old, new)]
    if _same_answers(before, after) or (files[0] and files[1][: len(files[0])] == files[0]):
        return True
    if before.questions != after.questions:
        return False
    rows = [
        pd.util.hash_pandas_object(pd.DataFrame(one.answers, one.ids)) for one in (before, after)
    ]
    return rows[0].isin(rows[1]).mean() > 0.5


def dropped(old: Inputs, new: Inputs, asked: tuple[str, ...] = ()) -> list[str]:
    """In words: the files and choices of `old` that `new` lacks, but for those `asked` for."""
    usual, told = defaults_for(old.probbase), []
    for role in ("probbase", "interviews"):
        before, after = (one.readings.get(role, Reading(())).uploads for one in (old, new))
        file, now = getattr(old, role), getattr(new, role)
        is_same = file and now and file.digest == now.digest
        if (
            file
            and role not in asked
            and not (is_same or (before and after[: len(before)] == before))
        ):
            told.append(f"the {role} {file.name}")
    for name, words in (ON_DATA | ON_SET_UP).items():
        before, after = (getattr(inputs.settings, name) for inputs in (old, new))
        if name not in asked and before != getattr(usual, name) and before != after:
            file = getattr(before, "name", "") if name == "known_causes" else ""
            told.append(f"{words} of {file}" if file else words)
    return told
