"""Exports of other servers, and exports that Stata, SPSS, R or a spreadsheet has saved again."""

import datetime as dt
import io

import numpy as np
import pandas as pd
import pyreadstat
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from rdata.conversion import ConverterFromPythonToR
from rdata.unparser import unparse_fileobj

import vacore
from tests.io.test_programme_exports import letters, read
from tests.making import raw_export, run, upload
from vacore.io.lists import read_cause_groups
from vacore.io.odk.dates import days_of
from vacore.io.odk.versions import FORMS
from vacore.io.tables.containers import read_table
from vacore.io.tables.table import Expectation
from vacore.study.counting import choose_deaths

AGES = "i022a i022b i022c i022d i022e i022f i022g"


def export(**columns):
    n = len(next(iter(columns.values())))
    frame = raw_export([{"Id10147": "yes"}] * n, "").drop(columns=["meta-instanceID", "Id10476"])
    return frame.assign(**columns)


def bands(deaths):
    """Each death's age, from a for 65 or over to g for a newborn."""
    return "".join("abcdefg-"[(row + "y").index("y")] for row in letters(deaths, AGES))


def told(deaths):
    return " ".join(deaths.notes)


def left_out(deaths):
    return choose_deaths(None, deaths, vacore.Settings()).counts


@pytest.mark.parametrize(
    ("column", "states"),
    [
        ("review_status", ["APPROVED", "REJECTED", "NONE", "rejected "]),
        ("interview__status", ["130", "65", "100", "125.0"]),
        ("interview__status", ["Completed", "RejectedBySupervisor", "", "Rejected by HQ"]),
    ],
)
def test_rejections_of_other_servers_are_counted(column, states):
    frame = export(**{column: states, "interview__key": ["10-01", "10-02", "10-03", "10-04"]})
    deaths = read(frame)
    assert (list(deaths.ids), left_out(deaths)) == (
        ["10-01", "10-03"],
        {"rejected on the server": 2},
    )
    assert "state" not in told(deaths)
    assert len(read(frame, keep_rejected=True)) == 4


@pytest.mark.parametrize("write", [pyreadstat.write_dta, pyreadstat.write_sav])
def test_the_number_behind_a_label_in_any_language_is_read(write, tmp_path):
    labels = {"interview__status": {65: "Imekataliwa", 100: "Tayari"}, "Id10019": {1: "A", 2: "B"}}
    frame = export(interview__status=[100, 65, 100], Id10019=[1, 1, 2])
    write(frame, tmp_path / "file", variable_value_labels=labels)
    deaths = vacore.read_interviews(tmp_path / "file", codes={"1": "male", "2": "female"})
    assert (list(deaths.rows), letters(deaths, "i019a i019b")) == ([2, 4], ["yn", "ny"])


def test_a_state_that_is_not_known_is_kept_and_counted():
    deaths = read(export(review_status=["not rejected", "xyz", "APPROVED"]))
    assert len(deaths) == 3
    assert "not understood were kept: 'xyz' (1)" in told(deaths)


@pytest.mark.parametrize("consent", [["yes", "", "", "no"], [""] * 4])
def test_rows_that_hold_nothing_are_no_refusals(consent):
    frame = export(Id10013=consent, KEY=list("abcd"), Status=["", "not decrypted", "", ""])
    frame.loc[1:2, ["Id10147", "Id10017", "Id10023"]] = ""
    deaths, refusals = read(frame), {"no consent": 1} if consent[0] else {}
    assert left_out(deaths) == {"not decrypted": 1, "nothing filled in": 1} | refusals
    assert "passphrase" in told(deaths)
    with pytest.raises(vacore.InputError, match="passphrase"):
        read(frame.iloc[[1]])


@pytest.mark.parametrize(
    ("history", "counts"),
    [("a0 r0", False), ("r0 a0", True), ("r1 a0", False), ("a1 r0", True), ("a0 r0 a0", True)],
)
def test_the_latest_export_says_whether_a_submission_is_rejected(history, counts):
    states = {"a": "approved", "r": "rejected"}
    frames = [
        export(KEY=["x", "y"], ReviewState=[states[state], ""], Edits=[edits, "0"])
        for state, edits in history.split()
    ]
    deaths = vacore.read_interviews([upload(frame.to_csv(index=False)) for frame in frames])
    choice = choose_deaths(None, deaths, vacore.Settings())
    assert sorted(deaths.ids[choice.used]) == ["x"] * counts + ["y"]
    assert (choice.wanted == choice.used).all()


BORN = [dt.datetime(1950, 3, 4), dt.datetime(1991, 1, 2), dt.datetime(2021, 8, 3)]
DIED = [dt.datetime(2021, 6, 20), dt.datetime(2020, 7, 25), dt.datetime(2021, 8, 30)]


def assert_dated(deaths):
    assert bands(deaths)[:3] == "acg"
    assert letters(deaths, "i022k")[2] == "y"
    assert list(deaths.context["year of death"])[:3] == ["2021", "2020", "2021"]
    assert list(deaths.context["year"])[:3] == ["2021", "2020", "2021"]
    assert "Dates" not in told(deaths)


@pytest.mark.parametrize(
    "form",
    ["%d%b%Y", "%d%b%Y %H:%M:%S", "%d%b%Y:%H:%M", "%d/%m/%Y", "%m/%d/%Y %H:%M", "%d.%m.%Y",
     "%d %B %Y", "%B %d, %Y", "%Y%m%d", "%Y.%m.%d", "%A, %B %d, %Y"],
)  # fmt: skip
def test_dates_are_read_as_programs_write_them(form):
    born, died = ([day.strftime(form) for day in days] for days in (BORN, DIED))
    assert_dated(read(export(Id10021=born, Id10023=died)))


@settings(max_examples=10, derandomize=True, deadline=None)
@given(
    st.lists(st.tuples(st.dates(dt.date(1910, 1, 1), dt.date(2030, 1, 1)), st.integers(0, 60)),
             min_size=1),
    st.sampled_from(["%d/%m/%Y", "%m-%d-%Y", "%d%b%Y"]),
)  # fmt: skip
def test_any_date_of_the_file_settles_the_order(lives, form):
    frame = export(
        Id10021=[born.strftime(form) for born, _ in lives],
        Id10023=[(born + dt.timedelta(days)).strftime(form) for born, days in lives],
        SubmissionDate=dt.date(2031, 1, 25).strftime(form),
    )
    assert bands(read(frame)) == "".join("g" if days < 28 else "f" for _, days in lives)


def save_r(frame, path, kind):
    converter = ConverterFromPythonToR()
    unit = pd.Timedelta(days=1) if kind == "Date" else pd.Timedelta(seconds=1)
    ahead = pd.Timedelta(hours=0 if kind == "Date" else 3)
    dated = list(frame.select_dtypes("datetime"))
    numbers = {name: (frame[name] - ahead - pd.Timestamp(0)) / unit for name in dated}
    others = dict.fromkeys(frame.columns.difference(dated), 1.0)
    data = converter.convert_to_r_data(pd.DataFrame(numbers | others))
    about = {"class": np.array([kind]), "tzone": np.array(["Africa/Nairobi"])}
    for column in data.object.value[: len(dated)]:
        column.info.attributes = True
        column.attributes = ConverterFromPythonToR().convert_to_r_attributes(about)
    with path.open("wb") as out:
        unparse_fileobj(out, data, file_type="rds")


def as_days(frame):
    return frame.assign(Id10021=frame["Id10021"].dt.date, Id10023=frame["Id10023"].dt.date)


SAVERS = {
    "Stata days": lambda f, p: f.to_stata(p, convert_dates={"Id10021": "td", "Id10023": "td"}),
    "Stata times": lambda f, p: f.to_stata(p, convert_dates={"Id10021": "td", "Id10023": "tc"}),
    "SPSS days": lambda f, p: pyreadstat.write_sav(as_days(f), p),
    "SPSS times": pyreadstat.write_sav,
    "SAS days": lambda f, p: pyreadstat.write_xport(as_days(f), p),
    "SAS times": pyreadstat.write_xport,
    "R days": lambda f, p: save_r(f, p, "Date"),
    "R times": lambda f, p: save_r(f, p, "POSIXct"),
    "Parquet days": lambda f, p: as_days(f).to_parquet(p),
    "Parquet times": lambda f, p: f.to_parquet(p),
}


@pytest.mark.parametrize("kind", SAVERS)
def test_a_typed_date_is_a_date(kind, tmp_path):
    SAVERS[kind](export(Id10021=[*BORN, None], Id10023=[*DIED, None]), path := tmp_path / "file")
    assert_dated(vacore.read_interviews(path))
    table = read_table(path, Expectation(9, "rows"))
    assert table.cells[1, table.header.index("Id10021")].startswith("1950-03-04")


@pytest.mark.parametrize(
    ("born", "died", "counts"),
    [
        ("3/4/50", "6/20/21", "Id10021 (2), Id10023 (2)"),
        ("18326", "44367.2021", "Id10021 (2), Id10023 (2)"),
        ("03/04/1950", "06/07/2021", "Id10021 (2), Id10023 (2)"),
        ("1950-02-31", "2021-06-20", "Id10021 (2)"),
    ],
)
def test_dates_that_are_not_read_are_counted_and_not_shown(born, died, counts):
    deaths = read(export(Id10021=[born, born, "dk"], Id10023=[died, died, ""]))
    assert bands(deaths) == "---"
    assert f"Dates that could not be read: {counts}. Write" in told(deaths)
    assert born not in told(deaths)
    assert deaths.context["year of death"][0] == ("2021" if died[-5:] in ("/2021", "06-20") else "")


@pytest.mark.parametrize("form", FORMS)
def test_an_impossible_age_is_counted_and_the_next_field_is_tried(form):
    wrong = {
        "age_adult": 120, "ageInYears": 888, "ageInYears2": 999, "age_child_months": 99,
        "age_child_years": 12, "age_child_days": 9999, "age_neonate_days": 28, "ageInDays": 43830,
        "ageInMonthsByYear": 1440, "ageInDaysNeonate": 99999, "age_neonate_hours": 999,
    }  # fmt: skip
    rows = [{name: value} for name, value in wrong.items()] + [{"Id10021": "1900-01-02"}]
    rows += [{"ageInDays": 44684, "age_adult": 30}, {"age_adult": 99}, {"age_adult": 119}]
    rows += [{"ageInYears": 3, "ageInMonths": 77}, {"age_child_months": 100}]
    deaths = read(rows, form=form)
    assert bands(deaths) == "-" * 12 + "caae" + ("d" if form == "1.4.1" else "-")
    note = next(note for note in deaths.notes if "cannot be true" in note)
    assert all(f"{name.lower()} (" in note.lower() for name in [*wrong, "Id10021"])
    assert "--code" not in told(deaths)


@pytest.mark.parametrize("form", FORMS)
def test_kilograms_are_not_taken_for_grams(form):
    deaths = read([{"Id10366": grams} for grams in (3200, 3, 3.4, 2100, 32000, 8888)], form=form)
    assert letters(deaths, "i363o i365o") == ["nn", "..", "..", "yn", "..", ".."]
    assert "Id10366 (3, " in told(deaths)


@pytest.mark.parametrize("form", FORMS)
def test_every_field_of_age_serves_in_every_version(form):
    rows = [{"isNeonatal": 1}, {"ageInYears2": 70}, {"ageInMonthsByYear": 30}]
    rows += [{"finalAgeInYears": 30}, {"ageInDaysNeonate": 3}, {"age_neonate_hours": 5}]
    assert bands(read([*rows, {"isNeonatal": 0}], form=form)) == "gaecgg-"


@pytest.mark.parametrize(
    "sexes", ["M F", "m f", "Homme Femme", "masculino feminino", "1.Male 2.Female", "H Féminin"]
)
def test_sexes_in_letters_and_words_are_read(sexes):
    assert letters(read(export(Id10019=sexes.split())), "i019a i019b") == ["yn", "ny"]


def test_m_beside_h_may_be_a_woman_and_is_not_guessed():
    assert letters(read(export(Id10019=["H", "M"])), "i019a i019b") == ["yn", ".."]


def test_coded_sexes_are_counted_and_cured_without_touching_other_fields(tmp_path):
    frame = export(Id10019=[1, 2], Id10153=[1, 2])
    notes = told(read(frame))
    assert "Deaths with no sex, to which InterVA gives no cause: 2." in notes
    assert "VALUE=male" in notes
    frame.to_csv(raw := tmp_path / "raw.csv", index=False)
    codes = ["--code=1=male", "--code=2=female", "--code=2=no"]
    run("convert", "--interviews", raw, *codes, "--out", out := tmp_path / "out.csv")
    assert letters(vacore.read_interviews(out), "i019a i019b i153o") == ["yny", "nyn"]
    with pytest.raises(vacore.InputError, match="no raw export"):
        vacore.read_interviews(out, codes={"1": "male"})


@pytest.mark.parametrize("prefix", ["", "consented-signs-", "group/"])
def test_the_form_of_2014_is_named(prefix):
    names = ["id1A110", "Id1A120", *(f"id3B{number}" for number in range(100, 200, 10))]
    frame = pd.DataFrame("yes", range(3), names).add_prefix(prefix)
    with pytest.raises(vacore.InputError, match=r"WHO's 2014 form.*pyCrossVA"):
        read(frame)


def test_a_stata_file_is_measured_before_it_is_loaded(monkeypatch):
    pd.DataFrame({"a": range(700), "b": 1}).to_stata(data := io.BytesIO())
    monkeypatch.setattr(pd, "read_stata", lambda *_, **__: pytest.fail("it was loaded"))
    with pytest.raises(vacore.InputError, match="over the limit of 5 rows"):
        read_table(upload(data.getvalue()), Expectation(5, "rows"))


@pytest.mark.parametrize(("form", "count"), [("1.5.3", 2), ("2022", 1)])
def test_deaths_have_no_sex_as_interva_judges_it(form, count):
    deaths = read(export(Id10019=["male", "female", "undetermined", ""]), form=form)
    assert f"Deaths with no sex, to which InterVA gives no cause: {count}." in deaths.notes


def test_the_first_day_of_1900_is_no_date_of_birth():
    days = days_of(["1900-01-01", "01jan1900", "1900-01-02"], set())
    assert np.isnan(days[:2]).all()
    assert days[2] == -25566


@pytest.mark.parametrize("heading", ["", "cause,group\n", "Cause of death,Category\n"])
def test_groups_of_causes_need_no_headings(heading):
    found = read_cause_groups(upload(f"{heading}Malaria,Fevers\nStroke,Vessels\n"))
    assert found == {"Fevers": ["Malaria"], "Vessels": ["Stroke"]}
