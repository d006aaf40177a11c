"""The pages, without a browser."""

import re
import threading
from collections import Counter

import pytest
import streamlit as st
from streamlit.testing.v1 import AppTest

import vacore
from pages.visitor import jobs
from pages.visitor.jobs import Job
from tests.making import EXAMPLE, ROOT, as_csv, pairs, raw_export, who_rows
from tests.pages.driving import App
from vacore import workflow
from vacore.curation.project import project_bytes

PAGES = ["data", "probbase", "setup", "review", "results", "mortality", "compare", "demo"]
DEATHS = (EXAMPLE / "interviews.csv").read_bytes()


@pytest.fixture
def app():
    return App().press("Load the example")


@pytest.mark.parametrize("page", PAGES[2:7])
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
        "Interviews", "ID,i019a,i022a,i077o\n1,y,y,y\n2,,y,y\n"
    )
    assert not app.at.error
    assert (len(app.space.interviews), app.space.study.decisions.steps) == (2, ())
    assert app.space.interviews.answers[1, 0] == -1
    app.widget("radio", "Code 2").set_value("no")
    assert app.press("Read them so").space.interviews.answers[1, 0] == 0
    assert len(app.press("Replace my files").space.study.decisions.latest) == 1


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
    settings = app.go("review").space.study.review.settings
    assert (settings.fractions.name, len(set(settings.blocks.labels))) == ("mine.csv", 20)
    settings = app.go("setup").press("Use these fractions").press("Use these blocks").space.settings
    assert (settings.fractions.name, settings.blocks.name) == ("typed in", "edited on screen")
    assert app.press("Back to the defaults").space.settings == vacore.Settings()


def test_decisions_stay_with_their_entries(app):
    made = app.go("review").decide("accept", 3).decide("reject").space.study.decisions.latest
    assert sorted(d.action for d in made.values()) == ["accept", "accept", "reject"]
    app.go("setup").set("selectbox", "Review within", "sex").set(
        "selectbox", "Method", "viability"
    ).go("review")
    assert app.space.study.decisions.latest == made
    held = app.press("Hold them").space.study.review.entries.query("reason.str.startswith('held')")
    assert set(zip(held["question"], held["cause"], strict=True)) == set(made)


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


def test_every_name_is_shown_unfilled_and_can_be_changed_later(app):
    rows = "".join(f"d{i},Odd name {i}\n" for i in range(10, 30))
    app.upload("Known causes", f"ID,cause\nd1,Stroke\nd2,Strokes\nd3,Heart failures\n{rows}")
    boxes = [box for box in app.at.multiselect if box.label.startswith("Causes for name")]
    assert [box.value for box in boxes] == [[]] * 22
    boxes[0].set_value(["Pneumonia", "Malaria"])
    app.press("Use them, and call the rest unknown")
    assert not app.says("match no cause")
    assert app.space.settings.cause_groups["Strokes"] == ("Pneumonia", "Malaria")
    app.set("selectbox", "Change a name", "Strokes").set("multiselect", "It stands for", ["Stroke"])
    assert app.press("Read it as that").space.settings.cause_groups["Strokes"] == ("Stroke",)


@pytest.mark.parametrize(
    ("label", "data"),
    [
        ("Known causes", "ID,cause\nd1,Stroke\n"),
        ("Interviews", DEATHS[: DEATHS.index(b"\n", 99_000)]),
    ],
    ids=["causes", "deaths"],
)
def test_another_file_is_not_taken_for_a_random_sample(app, label, data):
    assert app.press("Use the example's 100").space.settings.known_sample == "random"
    assert app.upload(label, data).space.settings.known_sample == "selected"


def test_no_message_names_a_command_line_option(app):
    app.upload("Interviews", "ID,Fever,Cough\n1,y,\n2,n,y\n").upload(
        "Known causes", "ID,cause\n1,qq\n"
    )
    assert app.says("empty cells were read")
    assert app.says("no known cause can be used")
    assert not app.says("--")


def test_a_raw_export_shows_its_conversion_and_keeps_chosen_columns():
    rows = [{"Id10147": "yes", "Id10153": "maybe", "site": "ab"[i % 2]} for i in range(8)]
    app = App().upload("Interviews", raw_export(rows).to_csv(index=False))
    assert app.says("version 1.4.1")
    assert "'maybe' (8)" in " ".join(app.at.dataframe[0].value["not_understood"])
    app.set("multiselect", "Columns of the raw export", ["consented-g-site"])
    assert list(app.space.interviews.extras) == ["consented-g-site"]


def test_coded_sexes_are_cured_on_the_page():
    app = App().upload("Interviews", raw_export([{"Id10019": 1}, {"Id10019": 2}]).to_csv())
    app.widget("radio", "Code 1").set_value("male")
    app.widget("radio", "Code 2").set_value("female")
    assert list(app.press("Read them so").space.interviews.to_frame()["i019a"]) == ["y", "n"]


def test_an_interva_table_defaults_to_interva_with_its_levels_in_sight():
    app = App().upload("Probbase", as_csv(who_rows(2016)))
    app.upload("Interviews", "ID,i019a,i022a,i077o\n1,y,y,y\n2,n,y,y\n").set(
        "selectbox", "HIV prevalence", "l"
    )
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
    assert app.decide("accept").go("results").says("this needs the interviews")
    assert app.go("data").upload("Interviews", DEATHS).says("differ from those")
    assert app.go("review").says("from 4,000 deaths")
    assert (app.space.settings.threshold, app.actions) == (0.2, [])
    assert app.press("Go back").says("from 3,000 deaths")
    assert app.actions == ["accept"]


def test_a_workbooks_conflicts_are_shown(app):
    app.go("review").decide("reject").show("Workbooks")
    (first,) = app.space.study.decisions.latest
    text = f"question,cause,decision\n{','.join(first)},accept\nCough,Stroke,reject\n"
    assert app.upload("Filled-in", text).says("Agreed by two or more: 0")
    assert app.press("Add the 1 that one expert").says("To settle: 1")
    assert app.actions == ["reject", "reject"]
    assert app.says("Already decided: Reject")
    assert app.says("would lead you to expect")
    [button for button in app.at.button if button.label == "Take this"][1].click()
    assert app.finish().says("To settle: 0")
    assert app.actions == ["accept", "reject"]


def test_results_answer_for_the_chosen_program(app):
    app.go("review").decide("accept", 20).go("results")
    for program, title in (("insilico", "InSilicoVA"), ("interva", "InterVA")):
        assert app.set("radio", "Which program", program).says(f"With the export, {title} gives")
        assert app.space.settings.algorithm == program


def test_results_measure_the_fit_only_when_asked(app):
    assert not app.go("review").decide("accept", 5).go("results").says("held-out interviews")
    assert app.set("toggle", "Measure the fit", True).says("held-out interviews")


def test_results_say_when_the_program_changes_the_findings(app):
    assert not app.go("results").says("changes the findings")
    app.space.choose(method="viability")
    assert app.go("results").says("changes the findings")


def test_pooled_changes_are_loaded_at_a_site_and_leave_its_own_decisions(app):
    app.go("review").decide("reject").go("sites").press("Try the example's three sites")
    assert app.says("at 3 sites")
    app.press("Decide them at the desk").go("review")
    assert app.actions == []
    assert app.decide("accept", 3).decide("reject", 2, start=3).go("results").says("not a table")
    changes = app.space.study.decisions.as_changes()
    assert pairs(changes) == pairs(app.space.study.review.findings.head(3))
    app.go("data").press("Back to my own data").go("results")
    assert app.actions == ["reject"]
    app.upload("A file of question", changes.to_csv(index=False))
    (shown,) = [table.value for table in app.at.dataframe if "new" in table.value]
    assert app.press("Add the").actions == ["reject"] + ["edit"] * len(shown)
    assert 2 <= len(shown) <= 3
    assert app.says("another top cause")


def test_own_data_that_were_not_yet_reviewed_come_back_after_pooling(app):
    app.go("sites").press("Try the example's three sites").press("Decide them at the desk")
    app.go("review").decide("accept").go("data").press("Back to my own data").go("review")
    assert (app.space.is_pooled, app.actions) == (False, [])


def test_a_first_upload_need_not_match_the_example(app):
    app.upload("Interviews", "ID,a\n1,y\n2,n\n")
    assert (len(app.at.error), app.space.probbase, len(app.space.interviews)) == (0, None, 2)
    app.upload("Probbase", "question,c,d\nother,0.1,0.2\nmore,0.3,0.4\n")
    assert app.says("no questions in common")


def test_an_export_for_interva_waits_for_the_prevalences():
    app = App().upload("Probbase", as_csv(who_rows(2016)))
    app.upload("Interviews", "ID,i019a,i022a,i077o\n1,y,y,y\n2,n,y,y\n").go("results")

    def offers_the_zip():
        return any(b.label == "Download the export" for b in app.at.get("download_button"))

    assert app.says("state the prevalence of HIV and malaria")
    app.set("selectbox", "HIV prevalence", "l")
    assert not offers_the_zip()
    app.set("selectbox", "Malaria prevalence", "v")
    assert offers_the_zip()


def test_how_causes_were_established_has_no_default(app):
    app.set("selectbox", "Or a column", "reference cause")
    assert app.widget("radio", "How were their causes").value is None
    assert app.space.review_settings.known_source == "interview"
    app.set("radio", "How were their causes", "reference")
    assert app.space.settings.known_source == "reference"


def test_a_card_withdraws_findings_or_reviews_again_and_can_be_undone(app):
    study = app.go("review").space.study
    first, before = study.card, len(study.review.findings)
    app.press("These are other deaths")
    assert app.says(f"Withdrawn: {(study.review.findings['cause'] == first).sum()}")
    second = study.card
    assert app.press("The cause does not occur").space.study.review.settings.without_causes == (
        second,
    )
    assert second not in set(study.review.findings["cause"])
    app.press("Undo").press("Undo")
    assert (study.card, len(study.review.findings), study.decisions.steps) == (first, before, ())


def test_accuracy_against_reference_causes(app):
    app.go("review").decide("accept", 25).go("results")
    app.set("selectbox", "Column of reference", "reference cause")
    (accuracy,) = [table.value for table in app.at.dataframe if "measure" in table.value]
    assert (accuracy["after"] > accuracy["before"]).all()
    assert app.set("selectbox", "Column of reference", "site").says("none of the probbase's causes")


def test_compare_and_demo(app):
    app.go("compare").upload("Add another", (EXAMPLE / "probbase.csv").read_bytes())
    assert app.press("Compare").says("fits better")
    assert len(app.at.get("plotly_chart")) == 1
    steps = app.go("demo").press("Plant and search").at.get("html")
    told = " ".join(step.proto.body for step in steps)
    assert int(re.search(r"flagged, with (\d+) false", told)[1]) <= 3
    assert len(app.at.get("plotly_chart")) == 3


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


def test_the_sign_in_gate_stays_shut_whatever_the_error(tmp_path, monkeypatch):
    def unreadable(*_):
        raise FileNotFoundError

    (secrets := tmp_path / "secrets.toml").write_text("[auth]")
    monkeypatch.setattr(type(st.secrets), "__contains__", unreadable)
    monkeypatch.setattr(st, "get_option", {"secrets.files": [str(secrets)]}.get)
    page = AppTest.from_file(str(ROOT / "app.py")).run(timeout=60)
    assert ["sign-in settings" in error.value for error in page.error] == [True]
    assert not page.button
