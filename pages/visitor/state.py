"""Everything that one visitor has loaded, chosen and decided."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from typing import Any

import streamlit as st

from pages.visitor.autosave import Autosave, is_local
from pages.visitor.jobs import Job
from vacore import Decisions, InputError, Interviews, Probbase, Project, Review, Settings
from vacore.curation.workbook import Opinion
from vacore.digests import digest
from vacore.io.tables.source import Upload
from vacore.report.desk import Scope


@dataclass
class Desk:
    """The work on one probbase. It is kept when another is loaded, so that nothing is lost."""

    review: Review | None = None
    decisions: Decisions = field(default_factory=Decisions)
    autosave: Autosave = field(default_factory=Autosave)
    kept: Decisions = field(default_factory=Decisions)  # as last saved or downloaded
    problem: str = ""  # why the last save failed
    restored: bool = False  # the review came from a file and has not been run since
    opinions: tuple[tuple[str, ...], list[Opinion]] | None = None  # of the workbooks last loaded

    scope: Scope = field(default_factory=Scope)
    selected: str | None = None  # a row's ID
    focus: int = 0  # raised to make the browser go to `selected`
    received: dict[str, int] = field(default_factory=dict)  # the last event of each browser
    refusal: str = ""  # why an event was not taken
    contents: tuple[object, dict[str, Any]] | None = None  # with what they were made from
    version: int = 0  # of the contents

    def look_at(self, row: str) -> None:
        self.selected, self.focus = row, self.focus + 1

    def next_version(self) -> int:
        self.version += 1
        return self.version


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
    desks: defaultdict[str, Desk] = field(default_factory=lambda: defaultdict(Desk))
    jobs: dict[str, dict[str, Job]] = field(default_factory=dict)
    rivals: dict[str, Probbase] = field(default_factory=dict)  # for the Compare page
    page: str = ""
    reviewer: str = ""
    uploads: int = 0  # part of the interviews' uploader's key, and raised to empty it
    # Part of widgets' keys, and raised to make them show the workspace's values afresh.
    generation: int = 0

    @property
    def desk(self) -> Desk:
        probbase = self.probbase
        name = digest(probbase.questions, probbase.causes, probbase.values) if probbase else ""
        return self.desks[name]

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
        kept = ("known_causes", "known_sample", "cause_groups")
        self.settings = replace(
            self.defaults(), **{name: getattr(self.settings, name) for name in kept}
        )
        self.generation += 1

    def choose(self, **settings: Any) -> None:
        self.settings = replace(self.settings, **settings)

    def use(self, probbase: Probbase | None, interviews: Interviews | None) -> None:
        """Take new inputs, and drop the settings that name things they may not have."""
        old, desk = self.probbase, self.desk
        if interviews is not self.interviews and self.interviews is not None:
            self.choose(only={}, strata=None)
            if not interviews or not interviews.ids.equals(self.interviews.ids):
                self.choose(known_causes=None, known_sample="selected")
        self.probbase, self.interviews = probbase, interviews
        if not (old and probbase) or (old.questions, old.causes) != (
            probbase.questions,
            probbase.causes,
        ):
            self.settings = self.defaults()
        elif desk is not self.desk:
            self.choose(fixed={})
        self.generation += 1

    def restore(self, project: Project) -> None:
        self.probbase, self.settings = project.review.probbase, project.review.settings
        self.readings.pop("probbase", None)
        self.refused.clear()
        desk = self.desk
        desk.review, desk.restored, desk.selected = project.review, True, None
        # Decisions already made here stay in the history, and in their own saved file.
        earlier = () if desk.decisions == project.decisions else desk.decisions.steps
        desk.decisions, desk.kept = (
            Decisions((*earlier, *project.decisions.steps)),
            project.decisions,
        )
        desk.autosave = Autosave()
        self.generation += 1

    def record(self, decisions: Decisions) -> None:
        self.desk.decisions = decisions
        self.save()

    def save(self) -> None:
        desk = self.desk
        if desk.review and is_local() and (desk.decisions.steps or desk.kept.steps):
            try:
                desk.autosave.save(Project(desk.review, desk.decisions))
                desk.kept, desk.problem = desk.decisions, ""
            except InputError as error:
                desk.problem = str(error)


def workspace() -> Workspace:
    if "workspace" not in st.session_state:
        st.session_state["workspace"] = Workspace()
    return st.session_state["workspace"]
