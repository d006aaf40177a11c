"""Everything that one visitor has loaded, chosen and decided."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from typing import Any

import streamlit as st

from pages.visitor.autosave import name_for, study_of
from pages.visitor.jobs import Job
from pages.visitor.record import StudyRecord
from vacore import Decisions, InputError, Interviews, Probbase, Project, Review, Settings
from vacore.curation.decisions import as_chosen
from vacore.digests import digest
from vacore.io.tables.source import Upload


@dataclass(frozen=True)
class Reading:
    """Uploaded files, and the options that they are read with. A probbase is one file."""

    uploads: tuple[Upload, ...]
    options: dict[str, Any] = field(default_factory=dict)


@dataclass
class Workspace:
    probbase: Probbase | None = None
    interviews: Interviews | None = None
    readings: dict[str, Reading] = field(default_factory=dict)
    refused: dict[str, tuple[Reading, InputError]] = field(default_factory=dict)
    settings: Settings = field(default_factory=Settings)
    # By table. A desk is kept when another table or project is loaded, so that nothing is lost.
    desks: defaultdict[str, StudyRecord] = field(default_factory=lambda: defaultdict(StudyRecord))
    own_work: tuple[Probbase | None, Settings, StudyRecord] | None = (
        None  # while the sites' is shown
    )
    sites: list[tuple[str, Project]] = field(default_factory=list)  # with their files' names
    jobs: dict[str, dict[str, Job]] = field(default_factory=dict)
    rivals: dict[str, Probbase] = field(default_factory=dict)  # for the Compare page
    page: str = ""
    reviewer: str = ""
    knows_source: bool = False  # the visitor has said how the known causes were established
    uploads: int = 0  # part of the interviews' uploader's key, and raised to empty it
    # Part of widgets' keys, and raised to make them show the workspace's values afresh.
    generation: int = 0

    @property
    def _table(self) -> str:
        probbase = self.probbase
        return digest(probbase.questions, probbase.causes, probbase.values) if probbase else ""

    @property
    def study(self) -> StudyRecord:
        return self.desks[self._table]

    @property
    def is_pooled(self) -> bool:
        return bool(self.study.review and self.study.review.is_pooled)

    def key(self, name: str) -> str:
        return f"{name}-{self.generation}"

    @property
    def offered(self) -> dict[str, Reading]:
        """The files that reading options apply to: a refused one may only need other options."""
        return self.readings | {role: reading for role, (reading, _) in self.refused.items()}

    def upload_key(self, role: str) -> str:
        return f"{role} {self.uploads}" if role == "interviews" else role

    def defaults(self) -> Settings:
        """InterVA for an InterVA table."""
        return (
            Settings(algorithm="interva") if self.probbase and self.probbase.rules else Settings()
        )

    def reset(self) -> None:
        """Known causes are an input, so they stay."""
        kept = ("known_causes", "known_sample", "known_source", "cause_groups")
        self.settings = replace(
            self.defaults(), **{name: getattr(self.settings, name) for name in kept}
        )
        self.generation += 1

    def choose(self, **settings: Any) -> None:
        if settings.get("algorithm") == "interva":
            settings["move_levels"] = False
        self.settings = replace(self.settings, **settings)

    def use(self, probbase: Probbase | None, interviews: Interviews | None) -> None:
        """Take new inputs, and drop the settings that name things they may not have."""
        old, desk = self.probbase, self.study
        if interviews is not self.interviews and self.interviews is not None:
            self.choose(
                only={}, strata=None, by=(), blank_group_faults=False, known_sample="selected"
            )
            if not interviews or not interviews.ids.equals(self.interviews.ids):
                self.choose(known_causes=None)
        self.probbase, self.interviews = probbase, interviews
        if not (old and probbase) or (old.questions, old.causes) != (
            probbase.questions,
            probbase.causes,
        ):
            self.settings = self.defaults()
        elif desk is not self.study:
            self.choose(fixed={})
        self.generation += 1

    def restore(self, project: Project) -> None:
        self.leave_pool()
        if project.review.is_pooled:
            # An unused desk is about to take the pooled review, so it cannot be the one put aside.
            own = self.study if self.study.review else StudyRecord()
            self.own_work = self.probbase, self.settings, own
        else:
            self.readings.pop("probbase", None)
            self.refused.clear()
        self.probbase = project.review.probbase
        self._turn_to(_study_key(project.review.interviews_digest, project.review.settings))
        desk = self.study
        desk.review, desk.restored, desk.selected = project.review, True, None
        desk.decisions, desk.saved_as = desk.decisions.joined(project.decisions), ""
        desk.kept, desk.file_warnings = project.decisions, project.warnings
        desk.sync(review_changed=True)
        desk.picked_up = desk.decisions.count - project.decisions.count
        self.settings = as_chosen(project.review.settings)
        self.knows_source = self.settings.is_source_stated
        self.generation += 1

    def decisions_on(self, review: Review) -> Decisions:
        """Those of the desk that works on this review's table and deaths, if there is one."""
        desks = (
            d for d in self.desks.values() if d.review and name_for(d.review) == name_for(review)
        )
        return next(desks, StudyRecord()).decisions

    @property
    def is_desks_study(self) -> bool:
        review, interviews = self.study.review, self.interviews
        if not review or not interviews or review.is_pooled:
            return True
        return Project(review).is_study_of(interviews, self.settings)

    @property
    def review_settings(self) -> Settings:
        """Without the causes that were decided not to occur among these deaths."""
        decisions = self.study.decisions if self.is_desks_study else Decisions()
        return decisions.applied_to(self.settings)

    def turn_to_loaded_deaths(self) -> None:
        """Other deaths get a desk of their own. It can offer the last one's decisions."""
        if self.is_desks_study:
            return
        assert self.interviews
        last = self.study
        self._turn_to(_study_key(self.interviews.digest, self.settings))
        if last.review and last.decisions.steps and not self.study.decisions.steps:
            self.study.on_offer = Project(last.review, last.decisions)

    def _turn_to(self, study: str) -> None:
        """One site's decisions must not become another's, though they share a table."""
        table, shown = self._table, self.study.review
        if shown and (its_study := _study_key(shown.interviews_digest, shown.settings)) != study:
            self.desks[table + its_study] = self.desks.pop(table)
        if not self.study.review:
            self.desks[table] = self.desks.pop(table + study, self.study)

    def leave_pool(self) -> None:
        if self.own_work:
            self._turn_to("")
            (self.probbase, self.settings, desk), self.own_work = self.own_work, None
            self.desks[self._table] = desk
            self.generation += 1


def _study_key(interviews_digest: str, settings: Settings) -> str:
    return digest(*study_of(interviews_digest, settings))


def workspace() -> Workspace:
    if "workspace" not in st.session_state:
        st.session_state["workspace"] = Workspace()
    return st.session_state["workspace"]
