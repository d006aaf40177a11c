"""The work on one probbase, and keeping it in step with the saved file."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from pages.visitor import autosave
from vacore import Decision, Decisions, InputError, Project, Review
from vacore.experts.opinions import Workbook
from vacore.report.desk import Scope


@dataclass
class StudyRecord:
    review: Review | None = None
    decisions: Decisions = field(default_factory=Decisions)
    restored: bool = False  # the review came from a file and has not been run since
    workbooks: list[Workbook] = field(default_factory=list)  # the copies that were loaded
    on_offer: Project | None = None  # another study's decisions, to bring over if asked
    file_warnings: tuple[str, ...] = ()  # about the project file that was opened
    card: str = ""  # the cause whose card is shown

    saver: autosave.Autosave = field(default_factory=autosave.Autosave)
    saved_as: str = ""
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

    def look_at(self, row: str) -> None:
        self.selected, self.focus = row, self.focus + 1

    def next_version(self) -> int:
        self.version += 1
        return self.version

    @contextmanager
    def editing(self, review_changed: bool = False) -> Iterator[None]:
        """Another tab's decisions come in first, and the result is saved after."""
        if not (self.review and autosave.is_local()):
            yield
            self.stored = dict(self.received)
            return
        with autosave.LOCK:
            on_disk = self._catch_up(self.review)
            yield
            if self.decisions != on_disk or (review_changed and on_disk.steps):
                try:
                    self.saver.save(Project(self.review, self.decisions), self.received)
                except InputError as error:
                    self.problem = str(error)
                    return
            self.kept, self.stored, self.problem = self.decisions, dict(self.received), ""

    def sync(self, review_changed: bool = False) -> None:
        with self.editing(review_changed):
            pass

    def _catch_up(self, review: Review) -> Decisions:
        name, ours = autosave.name_for(review), self.decisions
        is_new, self.saved_as = name != self.saved_as, name
        if not (found := autosave.stored(review)):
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
            theirs, self.on_offer = offer.decisions.standing, None
            self.add([made for at, made in theirs.items() if at not in self.decisions.standing])

    def start_afresh(self) -> None:
        assert self.review
        with self.editing():
            try:
                autosave.set_aside(Project(self.review, self.decisions))
                self.decisions, self.picked_up = Decisions(), 0
            except InputError as error:
                self.refusal = str(error)
