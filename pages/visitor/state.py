"""Everything that one visitor has loaded, chosen and decided.

A study has one record under one key. Only the actions here change which study is in hand, or its
files and choices. Each keeps what still applies, and says what it dropped, with a way back.
"""

from dataclasses import dataclass, field, replace
from typing import Any

import streamlit as st

from pages.visitor import autosave
from pages.visitor.inputs import ON_SET_UP, Inputs, Reading, dropped
from pages.visitor.jobs import Job
from pages.visitor.record import StudyRecord
from vacore import (
    Decisions,
    InputError,
    Interviews,
    KnownCauses,
    Probbase,
    Project,
    Settings,
)
from vacore.for_pages import Sent, UnsavedCauses, as_chosen, plural


@dataclass(frozen=True)
class Notice:
    """What the last action dropped, or why it was refused."""

    lines: tuple[str, ...]
    back: Inputs | None = None
    decisions: Decisions | None = None  # that it took from the study of `back`


@dataclass
class Workspace:
    study: StudyRecord = field(default_factory=lambda: StudyRecord("", Inputs()))
    others: dict[str, StudyRecord] = field(default_factory=dict)  # that hold work, by key
    own: Inputs = field(default_factory=Inputs)  # to come back to from the pooled study
    notice: Notice | None = None
    refused: dict[str, tuple[Reading, InputError]] = field(default_factory=dict)
    sites: list[tuple[str, Sent]] = field(default_factory=list)  # with their files' names
    jobs: dict[str, dict[str, Job]] = field(default_factory=dict)
    rivals: dict[str, Probbase] = field(default_factory=dict)  # other versions of the table
    page: str = ""
    reviewer: str = ""
    # Part of widgets' keys, and raised to make them show the workspace's values afresh.
    generation: int = 0

    @property
    def probbase(self) -> Probbase | None:
        return self.study.inputs.probbase

    @property
    def interviews(self) -> Interviews | None:
        return self.study.inputs.interviews

    @property
    def readings(self) -> dict[str, Reading]:
        return self.study.inputs.readings

    @property
    def settings(self) -> Settings:
        return self.study.inputs.settings

    @property
    def review_settings(self) -> Settings:
        """Without the causes that were decided not to occur among these deaths."""
        settings = self.study.decisions.applied_to(self.settings)
        if settings.known_causes is None or settings.is_source_stated:
            return settings
        return replace(settings, known_source="interview")  # until told, no claim is made

    @property
    def is_pooled(self) -> bool:
        return self.study.inputs.is_pooled

    @property
    def offered(self) -> dict[str, Reading]:
        """The files that reading options apply to: a refused one may only need other options."""
        return self.readings | {role: reading for role, (reading, _) in self.refused.items()}

    def key(self, name: str) -> str:
        return f"{name}-{self.generation}"

    def record_of(self, inputs: Inputs) -> StudyRecord:
        if inputs.key == self.study.key:
            return self.study
        if inputs.key not in self.others:
            self.others[inputs.key] = StudyRecord(inputs.key, inputs)
        return self.others[inputs.key]

    # The actions.

    def choose(self, **choices: Any) -> None:
        old = self.study.inputs
        if (new := old.choosing(**choices)).settings.only == old.settings.only:
            self.study.inputs = new
        else:
            self._turn_to(new.without("fixed"), *choices)

    def reset(self) -> None:
        """What was chosen on Data stays."""
        self._turn_to(self.study.inputs.without(*ON_SET_UP))

    def use_files(
        self,
        probbase: Probbase | None,
        interviews: Interviews | None,
        readings: dict[str, Reading],
        *asked: str,
    ) -> None:
        """`asked` has the roles of the files that the visitor meant to replace."""
        old = self.study.inputs
        new = old.with_files(probbase, interviews, readings)
        if awaited := old.awaits(interviews) and replace(new, interviews=None, opened=old.opened):
            self._rename(awaited.key, new.key)
        elif probbase and interviews:
            self._rename(autosave.study_key(probbase, interviews.digest, new.settings), new.key)
        remarks = []
        if old.opened and interviews and not awaited:
            remarks.append(
                f"The interviews {interviews.name} differ from those of the project, "
                f"{old.opened.interviews_name}, or are read differently."
            )
        grew = old.interviews and interviews and len(interviews) > len(old.interviews)
        if grew and new.settings.known_sample == "random":
            remarks.append(
                "The known causes still count as a random sample, though they were drawn before "
                "these deaths were added. Code some of the new ones too, or say that they are not."
            )
        new = new if new.key == self.study.key else new.without("fixed")
        self._turn_to(new, *asked, remarks=remarks)

    def use_table(self, probbase: Probbase) -> None:
        """One that was made here, such as the edited table, in place of the file's."""
        readings = {role: one for role, one in self.readings.items() if role != "probbase"}
        self.use_files(probbase, self.interviews, readings, "probbase")

    def use_longer_table(self, probbase: Probbase) -> None:
        """With a row added. To its keeper it is the same table, so the decisions go with it."""
        has_decided = bool(self.study.decisions.steps)
        self.use_table(probbase)
        if has_decided and (notice := self.notice):
            self.study.bring_over()
            told = "Your decisions were also copied to the table with the added row."
            self.notice = replace(notice, lines=(*notice.lines, told))

    def use_known_causes(self, given: KnownCauses | str | None, **choices: Any) -> None:
        if isinstance(given, KnownCauses) and not any(given.causes):
            raise InputError(
                f"{given.name} gives no death a cause. Fill it in, or load the copy that was."
            )
        old = self.study.inputs
        new = old.with_known_causes(given).choosing(**choices)
        before, after = old.settings.known_causes, new.settings.known_causes
        adds = getattr(given, "from_interviews", False) and after is not given
        is_awaited = isinstance(before, UnsavedCauses)
        self._turn_to(new, *(["known_causes"] if adds or is_awaited else []), *choices)

    def open(self, project: Project) -> None:
        """Its decisions are put in force. Any that it lacks are set aside, and never merged."""
        review, old = project.review, self.study.inputs
        new = Inputs(review.probbase, None, {}, as_chosen(review.settings), review)
        if not review.interviews_digest:  # the project is of a table alone
            new = replace(new, opened=None)
        mine = self.own if old.is_pooled else old
        if not review.is_pooled and new.awaits(mine.interviews):
            readings = {role: r for role, r in mine.readings.items() if role == "interviews"}
            loaded = replace(new, interviews=mine.interviews, readings=readings, opened=None)
            self._rename(new.key, loaded.key)
            saved, known, new = new.settings.known_causes, mine.settings.known_causes, loaded
            if isinstance(saved, UnsavedCauses) and saved.digest == getattr(known, "digest", None):
                new = loaded.choosing(known_causes=known)
        self._turn_to(new, offer=False)
        self.refused.clear()
        study, theirs = self.study, project.decisions
        study.review, study.selected, study.file_warnings = review, None, project.warnings
        study.sync(review_changed=True)
        if theirs.steps == study.decisions.steps[: len(theirs.steps)]:
            study.picked_up = study.decisions.count - theirs.count
        else:
            self._replace_decisions(
                theirs, old if old.probbase else new, self.notice.lines if self.notice else ()
            )
        if not autosave.is_local():
            study.kept = theirs

    def start_afresh(self) -> None:
        self._replace_decisions(Decisions(), self.study.inputs, ())

    def leave_pool(self) -> None:
        if self.is_pooled:
            self._turn_to(self.own, offer=False, quietly=True)

    def go_back(self) -> None:
        if not (notice := self.notice) or not notice.back:
            return
        back = notice.back
        if notice.decisions:
            self._replace_decisions(notice.decisions, self.study.inputs, ())
        lines = self.notice.lines if notice.decisions and self.notice else ()
        if back is not self.study.inputs:
            self._turn_to(back, offer=False, remarks=list(lines))

    def dismiss_notice(self) -> None:
        self.notice = None

    def forget(self, role: str) -> None:
        """A file that was refused."""
        self.refused.pop(role, None)

    def refuse(self, error: InputError) -> None:
        self.notice = Notice((f"Nothing was changed. {error}",))
        self.generation += 1

    def _turn_to(
        self,
        new: Inputs,
        *asked: str,
        offer: bool = True,
        quietly: bool = False,
        remarks: list[str] | None = None,
    ) -> None:
        last, old, lines = self.study, self.study.inputs, remarks or []
        if gone := dropped(old, new, asked):
            lines.append(f"No longer in use: {'; '.join(gone)}.")
        # Pooling is a visit, from which the visitor's own study comes back as it was.
        if new.is_pooled and not old.is_pooled:
            self.own, quietly = old, True
        if new.key != last.key:
            self.study = self.record_of(new)
            del self.others[new.key]
            is_new = not self.study.has_read
            self.study.sync()
            earlier = (
                self.study.picked_up and is_new and offer and autosave.stored_settings(new.key)
            )
            if earlier and (other := dropped(replace(new, settings=earlier), new)):
                lines.append(
                    "Earlier decisions on these files were picked up. They were made with other "
                    f"choices, which are not in use now: {'; '.join(other)}."
                )
            if last.decisions.steps:
                last.decided_on()  # edits that were picked up have no review yet
            if last.decisions.steps or last.workbooks:
                # Its interviews are let go, since a visitor may pass through many files.
                last.inputs, self.others[last.key] = Inputs(old.probbase), last
                lines.append(_left_behind(last))
            if offer and last.review and last.decisions.steps:
                self.study.on_offer = Project(last.review, last.decisions)
            elif offer and not self.study.decisions.steps:
                self.study.on_offer = last.on_offer
        self.study.inputs = new
        self.notice = Notice(tuple(lines), old) if lines and not quietly else None
        self.generation += 1

    def _replace_decisions(self, new: Decisions, back: Inputs, lines: tuple[str, ...]) -> None:
        study = self.study
        try:
            old = study.replace_decisions(new)
        except InputError as error:
            self.refuse(error)
            return
        self.notice = Notice(lines, back) if lines else None
        if old.steps and study.review:
            study.on_offer = Project(study.review, old)
            where = ", and can be resumed on Data" if autosave.is_local() else ""
            told = f"Set aside: {_work(old)} of this study. They are not in force{where}."
            self.notice = Notice((*lines, told), back, old)

    def _rename(self, old: str, new: str) -> None:
        """The same study, which a project of an earlier release knew by another key."""
        if old == new:
            return
        if autosave.is_local():
            autosave.rename(old, new)
        record = self.study if self.study.key == old else self.others.get(old)
        if record and new not in (self.study.key, *self.others):
            record.key, record.has_read = new, False
            if self.others.pop(old, None):
                self.others[new] = record


def _work(decisions: Decisions, workbooks: int = 0) -> str:
    counts = {"decision": decisions.count, "note": len(decisions.notes), "workbook": workbooks}
    told = [plural(n, name) for name, n in counts.items() if n]
    return " and ".join(told) or "no decision"


def _left_behind(last: StudyRecord) -> str:
    review = last.review
    name = (
        f" of {autosave.study_in_words(review.probbase.name, review.interviews_name)}"
        if review
        else ""
    )
    return (
        f"This is another study. The earlier one{name} keeps its "
        f"{_work(last.decisions, len(last.workbooks))}."
    )


def workspace() -> Workspace:
    if "workspace" not in st.session_state:
        st.session_state["workspace"] = Workspace()
    return st.session_state["workspace"]
