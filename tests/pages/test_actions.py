"""The workspace's actions in random order, against a model of what each study should hold."""

import os
import tempfile
from functools import cache

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule

import vacore
from pages.visitor import autosave, computed, loading
from pages.visitor.inputs import Inputs
from pages.visitor.state import Workspace
from tests.making import small_world
from vacore.curation.decision import NOTE
from vacore.digests import digest
from vacore.io.lists import ITS_DEATHS
from vacore.io.tables.source import Upload
from vacore.progress import silent
from vacore.report import desk

WORLD = small_world(12, 3)
WRONG = WORLD.probbase.with_changes({("q0", "c0"): 0.99, ("q1", "c1"): 0.99})
TABLES = [Upload("t.csv", t.to_frame().to_csv().encode()) for t in (WRONG, WORLD.probbase)]
ENTRIES = st.sampled_from([("q0", "c0"), ("q1", "c1"), ("q2", "c0")])
RESULTS = {}


@cache
def deaths(site):
    frame = vacore.simulate(WORLD, 200, seed=site).to_frame().drop(columns="true_cause")
    return Upload(f"{site}.csv", frame.assign(ward=["a", "b"] * 100).to_csv(index=False).encode())


@cache
def project(site):
    table = vacore.read_probbase(TABLES[0])
    return vacore.Project(vacore.review(table, vacore.read_interviews(deaths(site))))


@pytest.fixture(autouse=True)
def _without_a_page(monkeypatch):
    def compute(title, inputs, work):
        if (key := digest(title, inputs)) not in RESULTS:
            RESULTS[key] = work(silent)
        return RESULTS[key]

    monkeypatch.setattr(autosave, "is_local", lambda: True)
    monkeypatch.setattr(computed, "compute", compute)


def held(decisions):
    made = decisions.standing | decisions.notes
    return {entry: (one.action, one.value, one.note) for entry, one in made.items()}


class Visitor(RuleBasedStateMachine):
    """A study is known here by its files and its wards, and never by the workspace's key."""

    def __init__(self):
        super().__init__()
        self.folder = tempfile.TemporaryDirectory()
        os.environ["VACORE_HOME"] = self.folder.name
        self.space, self.model, self.count = Workspace(), {}, 0
        self.load(0, 0)

    def teardown(self):
        self.folder.cleanup()

    @property
    def name(self):
        review = computed.current_review(self.space)
        source = "pooled" if review.is_pooled else review.interviews_name
        return review.probbase.values[0, 0], source, str(review.settings.only)

    @property
    def expected(self):
        return self.model.setdefault(self.name, {})

    def says(self, words):
        return self.space.notice and words in " ".join(self.space.notice.lines)

    def leaving(self, action):
        """Work that an action leaves behind, or sets aside, must be named."""
        name, before, chosen = self.name, dict(self.expected), self.space.settings
        action()
        visit = "pooled" in (name[1], self.name[1])
        if self.name != name and before and not visit:
            assert self.says("keeps its")
        if chosen.threshold not in (0.1, self.space.settings.threshold) and not visit:
            assert self.says("the threshold")
        if (now := held(self.space.study.decisions)) != self.expected:
            assert self.says("Set aside") or self.expected.items() <= now.items() or self.grown(now)
            return now
        return None

    def grown(self, now):
        """A longer history of the same study may have changed what stands."""
        steps = self.space.study.decisions.steps
        earlier = (held(vacore.Decisions(steps[:i])) for i in range(len(steps)))
        return any(self.expected == one for one in earlier)

    @rule(table=st.integers(0, 1), site=st.integers(0, 1))
    def load(self, table, site):
        def both():
            readings = {"probbase": TABLES[table], "interviews": deaths(site)}
            loading.load(self.space, **{k: loading.Reading((v,)) for k, v in readings.items()})

        assert (self.leaving(both) if self.space.probbase else both()) is None

    @precondition(lambda self: self.space.interviews)
    @rule(ward=st.sampled_from([{}, {"ward": ["a"]}]), threshold=st.sampled_from([0.1, 0.2]))
    def choose(self, ward, threshold):
        self.space.choose(threshold=threshold)
        assert self.leaving(lambda: self.space.choose(only=ward)) is None

    @precondition(lambda self: self.space.interviews)
    @rule()
    def reset(self):
        assert self.leaving(self.space.reset) is None

    @rule(entry=ENTRIES, action=st.sampled_from(["edit", "reject", "defer"]))
    def decide(self, entry, action):
        self.count += 1
        value, waiting = self.count / 100 if action == "edit" else None, self.expected.get(entry)
        self.space.study.add(vacore.decide(self.space.study.review, [entry], action, value))
        self.expected[entry] = action, value, waiting[2] if waiting and waiting[0] == NOTE else ""

    @rule(entry=ENTRIES)
    def note(self, entry):
        self.count += 1
        study, note = self.space.study, f"note {self.count}"
        self.expected[entry] = (*self.expected.get(entry, (NOTE, None))[:2], note)
        with study.editing():
            study.decisions = study.decisions.noted(entry, note)

    @precondition(lambda self: not self.space.is_pooled)
    @rule(action=st.sampled_from(["confirm", "exclude"]))
    def judge_a_cause(self, action):
        self.expected[ITS_DEATHS, "c2"] = action, None, ""
        self.space.study.add(vacore.decide_cause(self.space.study.review, "c2", action))

    @rule(table=st.integers(0, 1), site=st.integers(0, 1))
    def restart(self, table, site):
        self.space = Workspace()
        self.load(table, site)

    @precondition(lambda self: autosave.saved_work())
    @rule(which=st.integers(0, 3), restarted=st.booleans())
    def resume(self, which, restarted):
        saved = sorted(autosave.saved_work(), key=lambda s: s.description[20:])
        saved = saved[which % len(saved)]
        theirs = vacore.open_project(saved.path).decisions
        if restarted:
            self.space = Workspace()
            self.load(0, 0)
        if (now := self.leaving(lambda: loading.resume(self.space, saved))) is not None:
            assert now == held(theirs)
            self.model[self.name] = now

    @rule()
    def start_afresh(self):
        self.leaving(self.space.start_afresh)
        self.expected.clear()

    @rule(sites=st.integers(2, 3))
    def pool(self, sites):
        review = vacore.pool([project(site) for site in range(sites)])
        (record := self.space.record_of(Inputs(review.probbase, opened=review))).sync()
        assert (
            self.leaving(lambda: self.space.open(vacore.Project(review, record.decisions))) is None
        )

    @precondition(lambda self: self.space.is_pooled and self.space.own.probbase)
    @rule()
    def leave_pool(self):
        assert self.leaving(self.space.leave_pool) is None

    @precondition(lambda self: self.space.notice and self.space.notice.back.probbase)
    @rule()
    def go_back(self):
        name, notice = self.name, self.space.notice
        if notice.decisions:
            self.model[name] = held(notice.decisions)
        self.space.go_back()
        assert self.space.settings == notice.back.settings

    @precondition(lambda self: self.space.study.on_offer)
    @rule()
    def bring_over(self):
        self.model[self.name] = held(self.space.study.on_offer.decisions) | self.expected
        self.space.study.bring_over()

    @invariant()
    def each_study_holds_its_own_work_and_exports_what_the_desk_shows(self):
        review, decisions = computed.current_review(self.space), self.space.study.decisions
        assert held(decisions) == self.expected
        excluded = self.expected.get((ITS_DEATHS, "c2"), [""])[0] == "exclude"
        assert self.space.review_settings.without_causes == ("c2",) * excluded
        shown = review.probbase.values.ravel().copy()
        for row, status in desk.statuses(review, decisions).items():
            if status.get("value") is not None:
                shown[int(row[1:])] = status["value"]
        assert list(vacore.corrected(review.probbase, decisions).values.ravel()) == list(shown)


TestVisitor = Visitor.TestCase
TestVisitor.settings = settings(max_examples=settings().max_examples // 3, stateful_step_count=25)
