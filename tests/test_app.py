"""The pages, without a browser."""

import threading

import pytest
from streamlit.testing.v1 import AppTest

import vacore
from pages.common import jobs
from pages.common.jobs import Job
from tests.making import EXAMPLE, ROOT, as_csv, who_rows
from vacore.report.project import project_bytes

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
        for slot in self.space.jobs.values():
            for job in slot.values():
                job.wait(60)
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
        return self.set(
            "file_uploader",
            label,
            (name, data if isinstance(data, bytes) else data.encode(), "text/csv"),
        )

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
    calls, real = [], vacore.review
    monkeypatch.setattr(vacore, "review", lambda *a, **k: calls.append(1) or real(*a, **k))
    app.go("review").set("selectbox", "Show", "All entries").go("setup").go("results").go("review")
    assert len(calls) == 1
    app.go("setup").set("selectbox", "Algorithm", "interva").go("review")
    app.go("setup").set("selectbox", "Algorithm", "weighted").go("review")
    assert len(calls) == 2
    at = DEATHS.index(b",y,", len(DEATHS) // 3)
    app.go("data").upload("Interviews", DEATHS[:at] + b",n," + DEATHS[at + 3 :]).go("review")
    assert len(calls) == 3


@pytest.mark.parametrize(
    ("label", "data", "told"),
    [
        ("Probbase", b"", "empty"),
        ("Probbase", b"ID,a\n1,y\n2,n\n", "swapped"),
        ("Interviews", b"ID,a\n1,y\n", "no questions in common"),
        ("Interviews", b"ID,Fever,Cough\n1,y,n\n2,maybe,y\n3,n,n\n", "row 3"),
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
    app.go("review").press("Accept").go("data")
    app.upload("Probbase", as_csv(who_rows(2016))).upload(
        "Interviews", "ID,i019a,i022a\n1,y,y\n2,,y\n"
    )
    assert not app.at.error
    assert (len(app.space.interviews), app.space.desk.decisions.steps) == (2, ())
    assert app.space.interviews.answers[1, 0] == -1
    assert app.set("selectbox", "As", "no").press("Apply").space.interviews.answers[1, 0] == 0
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
    app.go("review").set("selectbox", "Cause", "Heart failure").press("Reject")
    app.press("Undecided flags of this cause")
    made = app.space.desk.decisions.latest
    assert sorted(d.action for d in made.values()) == ["accept", "accept", "reject"]
    assert {cause for _, cause in made} == {"Heart failure"}
    app.go("setup").set("selectbox", "Review within", "sex").set(
        "selectbox", "Method", "viability"
    ).go("review")
    assert app.space.desk.decisions.latest == made
    held = app.press("Hold them").space.desk.review.entries.query("reason.str.startswith('held')")
    assert set(zip(held["question"], held["cause"], strict=True)) == set(made)


def test_a_bad_value_is_not_recorded(app):
    app.go("review").widget("text_input", "Your value").set_value("30")
    assert app.press("Use my value").says("not a probability")
    assert not app.space.desk.decisions.steps


def test_a_project_opens_without_interviews_and_notices_others(example):
    review = vacore.review(
        example[0], example[1].subset(slice(0, 3000)), vacore.Settings(threshold=0.2)
    )
    app = App().upload("Project file", project_bytes(vacore.Project(review))).go("review")
    assert app.says("from 3,000 deaths")
    assert app.press("Accept").go("results").says("needs the interviews")
    assert app.go("data").upload("Interviews", DEATHS).says("differ from those")
    assert app.go("review").says("from 3,000 deaths")
    assert app.press("Review again with").says("from 4,000 deaths")
    assert app.space.settings.threshold == 0.2


def test_a_workbooks_conflicts_are_shown(app):
    app.go("review").press("Reject").go("results")
    app.upload(
        "Filled-in",
        "question,cause,decision\nHad been told of cancer,Pulmonary "
        "tuberculosis,accept\nFever,Heart failure,defer\n",
    )
    assert app.press("Add its 1").says("conflicts")
    assert [d.action for d in app.space.desk.decisions.latest.values()] == ["reject", "defer"]


def test_accuracy_against_reference_causes(app):
    app.go("review").press("Undecided flags that pass").go("results")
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
    assert app.go("demo").press("Plant and search").says("raised 0 false flags")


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
