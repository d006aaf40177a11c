"""The one record of a study, and keeping its decisions in step with the saved file."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from pages.visitor import autosave
from pages.visitor.inputs import Inputs
from vacore import Decision, Decisions, InputError, Project, Review
from vacore.for_pages import Scope, Workbook


@dataclass
class StudyRecord:
    key: str
    inputs: Inputs
    review: Review | None = None  # the latest that was made or opened
    decisions: Decisions = field(default_factory=Decisions)  # with the notes
    workbooks: list[Workbook] = field(default_factory=list)  # the copies that were loaded
    on_offer: Project | None = None  # decisions that were left behind, to bring over if asked
    file_warnings: tuple[str, ...] = ()  # about the project file that was opened
    card: str = ""  # the cause whose card is shown

    saver: autosave.Autosave = field(default_factory=autosave.Autosave)
    has_read: bool = False  # the saved file
    kept: Decisions = field(default_factory=Decisions)  # as last saved or downloaded
    picked_up: int = 0  # decisions that the saved file added when it was first read
    problem: str = ""  # why the last save failed
    received: autosave.Received = field(default_factory=dict)
    stored: autosave.Received = field(default_factory=dict)  # those that the browser may forget

    scope: Scope = field(default_factory=Scope)
    selected: str | None = None  # a row's ID
    focus: int = 0  # raised to make the browser go to `selected`
    refusal: str = ""  # why an event was not taken
    contents: tuple[object, dict[str, Any]] | None = None  # with what they were made from
    version: int = 0  # of the contents

    def decided_on(self) -> Review:
        """The review, or else the table alone: edits need no interviews."""
        inputs, review = self.inputs, self.review
        if review and review.has_deaths:
            return review
        assert inputs.probbase
        # Saving the table alone would overwrite a review that was saved earlier.
        if (inputs.interviews or inputs.opened) and autosave.is_local():
            review = autosave.stored_review(self.key) or review
        if not (review and (review.has_deaths or review.probbase.digest == inputs.probbase.digest)):
            review = Review.of_table(inputs.probbase, inputs.settings, inputs.interviews)
        self.review = review
        return review

    def look_at(self, row: str) -> None:
        self.selected, self.focus = row, self.focus + 1

    def next_version(self) -> int:
        self.version += 1
        return self.version

    @contextmanager
    def editing(self, review_changed: bool = False) -> Iterator[None]:
        """Another tab's decisions come in first, and the result is saved after."""
        if not (self.key and autosave.is_local()):
            yield
            self.stored = dict(self.received)
            return
        with autosave.LOCK:
            on_disk = self._catch_up()
            yield
            if self.decisions != on_disk or (review_changed and on_disk.steps):
                try:
                    self.saver.save(
                        self.key, Project(self.decided_on(), self.decisions), self.received
                    )
                except InputError as error:
                    self.problem = str(error)
                    return
            self.kept, self.stored, self.problem = self.decisions, dict(self.received), ""

    def sync(self, review_changed: bool = False) -> None:
        with self.editing(review_changed):
            pass

    def _catch_up(self) -> Decisions:
        ours, is_new, self.has_read = self.decisions, not self.has_read, True
        if not (found := autosave.stored(self.key)):
            return Decisions()
        theirs, received = found
        if not is_new and ours == self.kept:
            self.decisions = theirs
        elif is_new or theirs != self.kept:
            self.decisions = theirs.joined(ours)
        if is_new:
            self.picked_up = self.decisions.count - ours.count
        self.received |= {tab: max(n, self.received.get(tab, 0)) for tab, n in received.items()}
        return theirs

    def add(self, decisions: list[Decision]) -> None:
        with self.editing():
            self.decisions = self.decisions.add(decisions)

    def undo(self) -> None:
        with self.editing():
            self.decisions = self.decisions.undo()

    def bring_over(self) -> None:
        """What was decided here stays as it is."""
        if offer := self.on_offer:
            self.sync()
            self.on_offer, theirs, ours = None, offer.decisions, self.decisions
            probbase, taken = self.inputs.probbase, {*ours.standing, *ours.notes}
            assert probbase
            self.add(
                [
                    made
                    for made in (*theirs.standing.values(), *theirs.notes.values())
                    if made.entry not in taken and made.cause in probbase.causes
                    if made.is_on_cause or made.question in probbase.questions
                ]
            )

    def replace_decisions(self, decisions: Decisions) -> Decisions:
        """Gives those that it took away. They are kept in a file of their own, to be resumed."""
        with self.editing():
            old = self.decisions
            is_lost = old.steps != decisions.steps[: len(old.steps)]
            if is_lost and self.review and autosave.is_local():
                autosave.set_aside(Project(self.review, old))
            self.decisions, self.picked_up = decisions, 0
        return old if is_lost else Decisions()
