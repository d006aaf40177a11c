"""Nothing that was chosen or decided is dropped, kept or merged unseen."""

import io
from dataclasses import fields

import openpyxl
import pytest

import vacore
from pages.visitor import autosave, inputs, resuming
from tests.making import EXAMPLE, ROOT, raw_years
from tests.pages.driving import App
from vacore.curation.project import project_bytes
from vacore.experts.coding import coding_workbook
from vacore.io.home import home
from vacore.io.probbases.export import probbase_bytes
from vacore.io.tables.source import Upload

LINES = (EXAMPLE / "interviews.csv").read_text().splitlines()
TABLE = (EXAMPLE / "probbase_with_errors.csv").read_bytes()


def rows(start, stop):
    return "\n".join([LINES[0], *LINES[1 + start : 1 + stop]])


@pytest.fixture(autouse=True)
def _local(monkeypatch):
    for module in (autosave, resuming):
        monkeypatch.setattr(module, "is_local", lambda: True)


def site(start=0, stop=900):
    return App().upload("Probbase", TABLE, "mine.csv").upload("Interviews", rows(start, stop))


def test_every_setting_has_words_and_a_page():
    named = {*inputs.ON_DATA, *inputs.ON_SET_UP}
    assert named == {field.name for field in fields(vacore.Settings)}


def test_adding_a_file_keeps_the_choices_and_the_known_causes():
    app = site().upload("Known causes", (EXAMPLE / "known_causes.csv").read_bytes())
    app.set("radio", "How were these", "random").set("multiselect", "Compare the groups", ["site"])
    app.space.choose(only={"site": ["Highlands"]}, blank_group_faults=True)
    before = app.space.settings
    app.set("checkbox", "Add the next upload", True).upload("Interviews", rows(900, 1200))
    assert (len(app.space.interviews), app.space.settings) == (1200, before)
    assert app.says("drawn before these deaths were added")


def test_other_deaths_drop_the_known_causes_and_say_so():
    app = site().upload("Known causes", (EXAMPLE / "known_causes.csv").read_bytes())
    own_ids = [line.partition(",")[0] for line in LINES[1:901]]
    alike = [
        f"{i},{line.partition(',')[2]}" for i, line in zip(own_ids, LINES[2000:], strict=False)
    ]
    app.upload("Interviews", "\n".join([LINES[0], *alike]), "other.csv")
    assert app.space.settings.known_causes is None
    assert app.says("No longer in use: the known causes")
    assert app.press("Go back").space.settings.known_causes is not None
    assert app.space.interviews.name == "file.csv"


@pytest.fixture(scope="module")
def raw():
    table, export = raw_years()
    return probbase_bytes(table, "csv"), export.assign(site=["a", "b"] * 300, team="x")


def test_keeping_one_more_column_changes_no_choice_or_decision(raw):
    app = App().upload("Probbase", raw[0]).upload("Interviews", raw[1].to_csv(index=False))
    app.set("multiselect", "Columns of the raw", ["site"]).set("checkbox", "Treat the", True)
    app.space.choose(only={"site": ["a"]})
    app.go("review").event(values={"e900": 0.3}, action="edit").go("data")
    before = app.space.settings
    app.set("multiselect", "Columns of the raw", ["site", "team"])
    assert (app.space.settings, app.actions, app.space.notice) == (before, ["edit"], None)
    assert app.set("multiselect", "Columns of the raw", ["team"]).says("using only some deaths")


def test_corrected_dates_get_their_own_year_check(raw):
    app = App().upload("Probbase", raw[0]).upload("Interviews", raw[1].to_csv(index=False))
    assert app.says("year 2022")
    corrected = raw[1].to_csv(index=False).replace("2022-05-06", "2023-05-06")
    assert app.upload("Interviews", corrected).says("year 2023")
    assert not app.says("year 2022")


def test_a_wrong_form_version_leaves_no_lasting_error(raw):
    app = App().upload("Probbase", raw[0]).upload("Interviews", raw[1].to_csv(index=False))
    assert app.set("selectbox", "Version of the form", "2022").says("Nothing was changed")
    assert not app.press("OK").at.error
    assert not app.says("Nothing was changed")


def test_back_to_the_defaults_keeps_what_was_chosen_on_data():
    app = site().set("checkbox", "Keep rows that repeat", True)
    app.go("setup").set("selectbox", "Method", "two-way").press("Back to the defaults")
    assert app.space.settings == vacore.Settings(keep_repeats=True)
    assert app.press("Go back").space.settings.method == "two-way"


def test_the_example_asks_before_it_replaces_real_files_and_gives_them_back():
    app = site()
    assert "Load the example" not in [button.label for button in app.at.button]
    assert app.press("Replace my files").says("the interviews file.csv")
    assert len(app.press("Go back").space.interviews) == 900


def test_an_uploader_shows_no_file_that_is_not_in_use():
    assert not site().widget("file_uploader", "Probbase").value


def coded(app, ids, fill=True):
    space = app.space
    book = openpyxl.load_workbook(
        io.BytesIO(coding_workbook(space.probbase, space.interviews, ids))
    )
    causes = dict(
        zip(space.interviews.ids, space.interviews.extras["reference cause"], strict=True)
    )
    for row in list(book["Deaths"].rows)[1:] if fill else ():
        row[1].value = causes[row[0].value] or "Stroke"
    book.save(out := io.BytesIO())
    return app.upload("Known causes", out.getvalue(), f"from {ids[0]}.xlsx")


def test_our_own_lists_are_random_samples_that_add_up():
    app = site()
    ids = list(app.space.interviews.ids)
    assert coded(app, ids[:40], fill=False).says("gives no death a cause")
    assert app.space.settings.known_causes is None
    for part in (ids[:40], ids[40:70], ids[40:70]):
        settings = coded(app, part).space.settings
    assert (list(settings.known_causes.ids), settings.known_sample) == (ids[:70], "random")
    assert app.upload("Known causes", "ID,cause\nd1,Stroke\n").says("No longer in use: the known")


def test_a_cause_that_is_kept_after_resuming_stays_kept():
    app = site().go("review")
    cause = app.space.study.card
    app.press("The cause does not occur")
    resumed = App().press("Resume")
    study = resumed.space.study
    study.add(vacore.decide_cause(study.review, cause, "confirm"))
    again = App().press("Resume")
    assert again.space.review_settings.without_causes == ()
    again.go("data").upload("Interviews", rows(1000, 1900)).go("review")
    assert again.space.study.review.settings.without_causes == ()


def test_work_that_was_put_aside_is_not_merged_on_resuming():
    site().go("review").decide("accept", 2)
    app = site().go("review").press("Start afresh").decide("reject", start=2)
    resumed = App()
    (aside,) = [s for s in autosave.saved_work() if ": 2 decisions" in s.description]
    resumed.set("selectbox", "Decisions saved", aside).press("Resume")
    assert resumed.actions == app.finish().actions == ["accept"] * 2
    assert resumed.says("Set aside: 1 decision")
    assert resumed.press("Go back").actions == ["reject"]


def test_a_late_site_keeps_the_pooled_decisions(example):
    def project(part):
        review = vacore.review(example[0], example[1].subset(slice(part, None, 3)))
        return f"site {part}.vacore", project_bytes(vacore.Project(review)), "application/zip"

    app = App().go("sites").set("file_uploader", "Sites", [project(0), project(1)])
    app.press("Decide them at the desk").go("review").decide("accept", 2)
    app.go("sites").set("file_uploader", "Sites", [project(2)])
    assert app.says("so far: 2")
    assert app.press("Decide them at the desk").go("review").says("at 3 sites")
    assert app.actions == ["accept"] * 2


def test_work_that_an_earlier_release_saved_is_picked_up():
    fixtures = ROOT / "tests/fixtures"
    project = vacore.open_project(fixtures / "version-2.vacore")
    deaths = (fixtures / "version-2-interviews.csv").read_bytes()
    app = App().upload("Project file", (fixtures / "version-2.vacore").read_bytes())
    app.go("data").upload("Interviews", deaths).go("review")
    assert app.space.study.decisions == project.decisions
    interviews = vacore.read_interviews(Upload("file.csv", deaths))
    assert [path.stem for path in home().glob("*.vacore")] == [
        autosave.study_key(app.space.probbase, interviews.answers_digest, app.space.settings)
    ]


def test_picking_up_earlier_decisions_names_the_choices_that_they_were_made_with():
    site().set("checkbox", "Keep rows that repeat", True).go("review").decide("accept")
    assert site().says("not in use now: keeping repeated rows")


def test_a_kept_raw_column_can_give_the_ids(raw):
    export = raw[1].assign(code=range(600)).to_csv(index=False)
    app = App().upload("Interviews", export).set("multiselect", "Columns of the raw", ["code"])
    assert app.set("selectbox", "IDs", "The column code").space.interviews.ids[5] == "5"
