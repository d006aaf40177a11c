"""The pages, without a browser."""

import threading
from collections import Counter

import pytest
from streamlit.testing.v1 import AppTest

import vacore
from pages.panels.review.desk import receive
from pages.visitor import jobs
from pages.visitor.computed import review_identity
from pages.visitor.jobs import Job
from tests.making import EXAMPLE, ROOT, as_csv, who_rows
from vacore import workflow
from vacore.curation.project import project_bytes
from vacore.report import desk

PAGES = ["data", "setup", "review", "results", "compare", "demo"]
DEATHS = (EXAMPLE / "interviews.csv").read_bytes()


class App:
    def __init__(self):
        self.at = AppTest.from_file(str(ROOT / "app.py"), default_timeout=60)
        self.finish()

    @property
    def space(self):
        return self.at.session_state["workspace"]

    def finish(self):
        self.at.run()
        while running := [
            j for slot in self.space.jobs.values() for j in slot.values() if j.running
        ]:
            running[0].wait(60)
            self.at.run()
        assert not self.at.run().exception
        return self

    def go(self, page):
        self.at.switch_page(f"pages/{page}.py")
        return self.finish()

    def widget(self, kind, label):
        return next(w for w in getattr(self.at, kind) if w.label.startswith(label))

    def set(self, kind, label, value):
        self.widget(kind, label).set_value(value)
        return self.finish()

    def press(self, label):
        self.widget("button", label).click()
        return self.finish()

    def upload(self, label, data, name="file.csv"):
        file = (name, data if isinstance(data, bytes) else data.encode(), "text/csv")
        several = label.startswith(("Interviews", "Filled-in"))
        return self.set("file_uploader", label, [file] if several else file)

    def event(self, number, **event):
        """As the desk sends it from a browser."""
        review = self.space.desk.review
        about = {"client": "c", "number": number, "review": review_identity(review)[:16]}
        rest = {"type": "decide", "selected": None, "reviewer": "", "value": None, "note": ""}
        receive(self.space, review, [about | rest | event])
        return self.finish()

    def decide(self, action, count=1):
        rows = desk.listed(self.space.desk.review, desk.Scope()).head(count)
        names = [desk.row_id(row.Index, row.whole) for row in rows.itertuples()]
        return self.event(self.space.desk.received.get("c", 0) + 1, rows=names, action=action)

    def says(self, text):
        kinds = ("markdown", "text", "error", "warning", "info", "success", "caption")
        return any(
            text in item.value.replace("\\", "")
            for kind in kinds
            for item in getattr(self.at, kind)
        )


@pytest.fixture
def app():
    return App().press("Load the example")


@pytest.mark.parametrize("page", PAGES[1:5])
def test_a_page_says_what_it_lacks(page):
    assert App().go(page).says("needs a probbase and interviews")


def test_nothing_is_computed_twice_and_no_change_is_missed(app, monkeypatch):
    calls = Counter()
    for name in ("prepare", "findings"):
        real = getattr(workflow, name)
        monkeypatch.setattr(workflow, name, lambda *a, n=name, f=real: calls.update([n]) or f(*a))
    app.go("review").decide("accept").go("setup").go("results").go("review")
    assert calls == {"findings": 1}  # the study was prepared when the example was loaded
    app.go("setup").set("selectbox", "Algorithm", "interva").go("review")
    app.go("setup").set("selectbox", "Algorithm", "weighted").go("review")
    assert calls == {"findings": 2}
    at = DEATHS.index(b",y,", len(DEATHS) // 3)
    app.go("data").upload("Interviews", DEATHS[:at] + b",n," + DEATHS[at + 3 :]).go("review")
    assert calls == {"findings": 3, "prepare": 1}


@pytest.mark.parametrize(
    ("label", "data", "told"),
    [
        ("Probbase", b"", "empty"),
        ("Probbase", b"ID,a\n1,y\n2,n\n", "swapped"),
        ("Interviews", b"ID,a\n1,y\n", "no questions in common"),
        ("Interviews", b"ID,Fever,Cough\n1,y,n\n2,her son said so,y\n3,n,n\n", "row 3"),
    ],
)
def test_a_refused_file_leaves_what_was_loaded(app, label, data, told):
    before = app.space.probbase, app.space.interviews
    app.upload(label, data, "bad.csv")
    assert app.at.error
    assert app.says("bad.csv")
    assert app.says(told)
    assert (app.space.probbase, app.space.interviews) == before


def test_a_pair_is_replaced_one_file_at_a_time_and_decisions_wait(app):
    app.go("review").decide("accept").go("data")
    app.upload("Probbase", as_csv(who_rows(2016))).upload(
        "Interviews", "ID,i019a,i022a\n1,y,y\n2,,y\n"
    )
    assert not app.at.error
    assert (len(app.space.interviews), app.space.desk.decisions.steps) == (2, ())
    assert app.space.interviews.answers[1, 0] == -1
    app.widget("radio", "Code 2").set_value("no")
    assert app.press("Read them so").space.interviews.answers[1, 0] == 0
    assert len(app.press("Load the example").space.desk.decisions.latest) == 1


def test_an_ambiguous_scale_is_asked_about():
    app = App().upload("Probbase", "question,a,b\nx,A,B\n")
    assert app.space.probbase is None
    assert app.set("selectbox", "Read it as", "10").space.probbase.values.tolist() == [[0.8, 0.5]]


def test_fractions_and_blocks_are_chosen_on_screen(app):
    app.go("setup").upload("Cause fractions", "cause,fraction\nStroke,1\n")
    assert app.says("no fraction for")
    app.upload("Cause fractions", (EXAMPLE / "csmf.csv").read_bytes(), "mine.csv")
    app.upload("Blocks", (EXAMPLE / "topics.csv").read_bytes())
    assert app.says("The blocks are small")
    settings = app.go("review").space.desk.review.settings
    assert (settings.fractions.name, len(set(settings.blocks.labels))) == ("mine.csv", 20)
    settings = app.go("setup").press("Use these fractions").press("Use these blocks").space.settings
    assert (settings.fractions.name, settings.blocks.name) == ("typed in", "edited on screen")
    assert app.press("Back to the defaults").space.settings == vacore.Settings()


def test_decisions_stay_with_their_entries(app):
    made = app.go("review").decide("accept", 3).decide("reject").space.desk.decisions.latest
    assert sorted(d.action for d in made.values()) == ["accept", "accept", "reject"]
    app.go("setup").set("selectbox", "Review within", "sex").set(
        "selectbox", "Method", "viability"
    ).go("review")
    assert app.space.desk.decisions.latest == made
    held = app.press("Hold them").space.desk.review.entries.query("reason.str.startswith('held')")
    assert set(zip(held["question"], held["cause"], strict=True)) == set(made)


def test_an_event_is_taken_once_and_never_for_another_review(app):
    event = {"rows": ["e0"], "action": "reject"}
    app.go("review").event(1, **event).event(1, **event).event(2, **event, review="an old one")
    app.event(3, rows=["e0"], action="edit", value=30)
    assert len(app.space.desk.decisions.steps) == 1


def test_unknown_codes_are_mapped_in_one_step(app):
    app.upload("Interviews", "ID,Fever,Cough\n" + "1,ja,nee\n2,nee,weet niet\n3,weet niet,ja\n" * 2)
    codes = [text.value.partition(":")[0] for text in app.at.text if "answers" in text.value[-8:]]
    for i, code in enumerate(codes, 1):
        app.widget("radio", f"Code {i}").set_value({"ja": "yes", "nee": "no"}.get(code, "missing"))
    assert app.press("Read them so").space.interviews.answers[:3].tolist() == [
        [1, 0],
        [0, -1],
        [-1, 1],
    ]


def test_more_interviews_can_be_added(app):
    app.set("checkbox", "Add the next upload", True).upload("Interviews", "ID,Fever\nx,y\n")
    assert list(app.space.interviews.extras["source"].value_counts()) == [4000, 1]


def test_unmatched_known_causes_are_mapped_on_screen(app):
    app.upload("Known causes", "ID,cause\nd1,Stroke\nd2,Strokes\nd3,Lung disease\n")
    assert app.says("Names that match no cause: 2")
    assert app.widget("multiselect", "Causes for name 1").value == ["Stroke"]
    app.widget("multiselect", "Causes for name 2").set_value(["Pneumonia", "Chronic lung disease"])
    assert app.press("Use these names").go("review").space.desk.review.known_deaths == 3


def test_an_interva_table_defaults_to_interva_with_its_levels_in_sight():
    app = App().upload("Probbase", as_csv(who_rows(2016)))
    app.upload("Interviews", "ID,i019a,i022a\n1,y,y\n2,n,y\n").set("selectbox", "HIV level", "l")
    assert (app.space.settings.algorithm, app.space.settings.hiv) == ("interva", "l")


def test_every_topic_of_the_help_opens():
    app = App().go("help")
    for topic in [
        page.stem for page in (ROOT / "docs").glob("*.md") if page.stem != "architecture"
    ]:
        title = (ROOT / f"docs/{topic}.md").read_text("utf-8").partition("\n")[0]
        assert app.set("radio", "Topic", topic).says(title)


def test_a_project_opens_without_interviews_and_notices_others(example):
    review = vacore.review(
        example[0], example[1].subset(slice(0, 3000)), vacore.Settings(threshold=0.2)
    )
    app = App().upload("Project file", project_bytes(vacore.Project(review))).go("review")
    assert app.says("from 3,000 deaths")
    assert app.decide("accept").go("results").says("needs the interviews")
    assert app.go("data").upload("Interviews", DEATHS).says("differ from those")
    assert app.go("review").says("from 3,000 deaths")
    assert app.press("Review again with").says("from 4,000 deaths")
    assert app.space.settings.threshold == 0.2


def test_a_workbooks_conflicts_are_shown(app):
    app.go("review").decide("reject").go("results")
    app.upload(
        "Filled-in",
        "question,cause,decision\nHad been told of cancer,Pulmonary "
        "tuberculosis,accept\nFever,Heart failure,defer\n",
    )
    assert app.press("Add the 1 agreed").says("To settle: 1")
    assert [d.action for d in app.space.desk.decisions.latest.values()] == ["reject", "defer"]
    assert app.says("Already decided: Reject")
    [button for button in app.at.button if button.label == "Take this"][1].click()
    assert app.finish().says("To settle: 0")
    assert [d.action for d in app.space.desk.decisions.latest.values()] == ["accept", "defer"]


def test_accuracy_against_reference_causes(app):
    app.go("review").decide("accept", 25).go("results")
    app.set("selectbox", "Column of reference", "reference cause")
    (accuracy,) = [table.value for table in app.at.dataframe if "measure" in table.value]
    assert (accuracy["after"] > accuracy["before"]).all()
    assert app.set("selectbox", "Column of reference", "site").says("none of the probbase's causes")


def test_compare_recover_and_demo(app):
    app.go("compare").upload("Add another", (EXAMPLE / "probbase.csv").read_bytes())
    assert app.press("Compare").says("fits better")
    app.at.session_state["task"] = "Fill in unknown entries"
    assert (
        app.finish()
        .set("multiselect", "Unknown questions", ["Cough"])
        .press("Fit 16")
        .says("converged")
    )
    steps = app.go("demo").press("Plant and search").at.get("html")
    assert "of them were flagged" in " ".join(step.proto.body for step in steps)


@pytest.mark.parametrize("script", ["app.py", "pages/demo.py"])
def test_sign_in_comes_first_where_it_is_set_up(script):
    at = AppTest.from_file(str(ROOT / "app.py"), default_timeout=60)
    at.secrets["auth"] = {"redirect_uri": "http://localhost/oauth2callback"}
    if script != "app.py":
        at.switch_page(script)
    assert [button.label for button in at.run().button] == ["Sign in"]


def endless(started):
    def work(progress):
        started.release()
        while True:
            progress(0.5, "working")
            threading.Event().wait(0.005)

    return work


def test_jobs_queue_and_can_be_cancelled(monkeypatch):
    monkeypatch.setattr(jobs, "TURNS", threading.BoundedSemaphore(1))
    started = threading.Semaphore(0)
    first = Job("a", "", "", endless(started))
    assert started.acquire(timeout=30)
    second = Job("b", "", "", lambda _: "done")
    second.wait(0.3)
    assert (second.running, second.step) == (True, "Waiting for its turn")
    first.cancel()
    second.wait(30)
    assert (first.result, second.result) == (None, "done")


def test_a_failing_job_logs_no_message(caplog):
    secret = "her " + "name"
    job = Job("a", "", "", lambda _: int(secret))
    job.wait(30)
    assert "ValueError" in caplog.text
    assert secret not in caplog.text + job.error
