"""Matching known causes to deaths and to the probbase."""

import io
from dataclasses import replace

import pandas as pd
import pytest

import vacore
from tests.making import upload, who_probbase
from vacore import Settings
from vacore.notices import Unused
from vacore.study.study import prepare

TABLE = vacore.Probbase(
    ["male", "x", "y"],
    ["Lung cancer", "Gut cancer", "Stroke", "Childbirth"],
    [[0.5, 0.5, 0.5, 0], [0.2, 0.8, 0.5, 0.1], [0.7, 0.1, 0.3, 0.4]],
)
DEATHS = vacore.Interviews(
    TABLE.questions,
    [[1, 0, 1], [0, 1, 0], [1, 1, 1], [0, 0, 0], [1, 1, 0], [0, 0, 1]],
    ["001", "002", "003", "004", "005", "006"],
)


def known(text, table=TABLE, deaths=DEATHS, **settings):
    given = vacore.read_known_causes(upload("ID,cause\n" + text.replace(";", "\n")))
    study = prepare(table, deaths, Settings(known_causes=given, **settings))
    return study.known, study.known.by_cause(study.cause_names).to_dict()


def test_a_file_and_a_column_give_the_same():
    labels = ["stroke ", "", "LUNG CANCER", "unknown", "", "Stroke"]
    deaths = replace(DEATHS, extras=pd.DataFrame({"Coded": labels}))
    column = prepare(TABLE, deaths, Settings(known_causes="coded")).known
    found, counts = known("006,Stroke;003,Lung cancer;002,;001,stroke")
    assert counts == {"Stroke": 2, "Lung cancer": 1}
    assert list(found.deaths) == list(column.deaths) == [0, 2, 5]
    assert (found.allowed == column.allowed).all()


def test_ids_whose_zeros_a_spreadsheet_dropped_still_match():
    assert list(known("2,Stroke;6,Stroke")[0].deaths) == [1, 5]


def test_every_label_that_is_not_used_is_counted():
    found, counts = known("002,Stroke;002,Gut cancer;003,Strokes;004,Stroke;004,stroke;099,Stroke")
    assert counts == {"Stroke": 1}
    assert {why: count for why, count in found.unused.items() if count} == {
        Unused.TWO_CAUSES: 2,
        Unused.NO_SUCH_CAUSE: 1,
        Unused.NO_SUCH_ID: 1,
    }
    unmatched = found.labels.unmatched[["label", "causes", "hint"]]
    assert unmatched.to_numpy().tolist() == [["Strokes", [], "spelt much like Stroke"]]
    assert len(found.cautions) == 3


def test_a_coarse_label_stands_for_several_causes():
    groups = {"tumour": ["Lung cancer", "Gut cancer"], "CVA": ["Stroke"]}
    assert known("001,Tumour;002,cva", cause_groups=groups)[1] == {
        "Lung cancer or Gut cancer": 1,
        "Stroke": 1,
    }
    with pytest.raises(vacore.InputError, match="'Skin'"):
        known("001,tumour", cause_groups={"tumour": ["Skin"]})


@pytest.mark.parametrize("label", ["b_0105", "B_MALAR", "malaria", "01.05 Malaria"])
def test_a_who_cause_goes_by_any_of_its_names(label):
    deaths = vacore.Interviews(["i019a", "i022a", "i077o"], [[1, 1, 0], [0, 1, 1]], ["a", "b"])
    assert known(f"b,{label}", who_probbase(2016), deaths)[1] == {"Malaria": 1}


def test_no_usable_label_is_refused_without_quoting_a_person():
    with pytest.raises(vacore.InputError, match="no known cause can be used") as raised:
        known("001,Maria Souza;002,Amina Juma")
    assert "Souza" not in str(raised.value)
    with pytest.raises(vacore.InputError, match="no such column"):
        prepare(TABLE, DEATHS, Settings(known_causes="coded"))


def matched(text, deaths=DEATHS, **reading):
    given = vacore.read_known_causes(upload(text), **reading)
    return prepare(TABLE, deaths, Settings(known_causes=given)).known


def test_ids_are_looked_up_in_the_column_of_their_own_heading():
    numbers = pd.DataFrame({"record_id": list("654321")})
    deaths = replace(DEATHS, ids=list("123456"), extras=numbers, id_column="id")
    assert list(matched("Record ID,cause\n6,Stroke\n", deaths).deaths) == [0]
    assert list(matched("id,cause\n6,Stroke\n", deaths).deaths) == [5]
    with pytest.raises(vacore.InputError, match="'record_id'"):
        matched("number,cause\n6,Stroke\n", deaths)


def test_row_numbers_never_serve_without_a_warning():
    deaths = replace(DEATHS, ids=list("234567"), has_ids=False)
    assert "row numbers" in matched("ID,cause\n3,Stroke\n", deaths).cautions[0]


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [("uuid:ab-1", "AB-1"), ("ab-1", "uuid:ab-1"), ("99995", "99995.0"), ("100000", "1e+05")],
)
def test_ids_that_differ_in_form_alone_match(ours, theirs):
    deaths = replace(DEATHS, ids=["1", "2", ours, "4", "5", "6"])
    assert list(matched(f"ID,cause\n{theirs},Stroke\n", deaths).deaths) == [2]


@pytest.mark.parametrize("headings", ["cod,known cause", "cause of death,underlying cause", "a,b"])
def test_two_columns_of_causes_are_asked_about(headings):
    text = f"ID,{headings}\n001,Stroke,Lung cancer\n002,Stroke,Stroke\n"
    with pytest.raises(vacore.AmbiguousInputError) as raised:
        matched(text)
    assert list(raised.value.choices) == headings.split(",")
    assert matched(text, column=headings.split(",")[1]).allowed.argmax(axis=1).tolist() == [0, 2]
    assert matched(text, column=headings.split(",")).allowed.sum(axis=1).tolist() == [2, 1]


@pytest.mark.parametrize("header", ["sid,cause_of_death", "KEY,cause1", "patient,dx", "Cause,ID"])
def test_the_usual_headings(header):
    found = matched(f"{header}\n" + ("Stroke,002\n" if header == "Cause,ID" else "002,Stroke\n"))
    assert (list(found.deaths), sum(found.unused.values())) == ([1], 0)


def test_the_one_sheet_with_ids_and_causes_is_taken():
    with pd.ExcelWriter(out := io.BytesIO()) as book:
        pd.DataFrame({"remarks": ["none"]}).to_excel(book, sheet_name="notes", index=False)
        pd.DataFrame({"ID": ["002"], "cause": "Stroke"}).to_excel(book, sheet_name="x", index=False)
    assert list(vacore.read_known_causes(upload(out.getvalue(), "k.xlsx")).causes) == ["Stroke"]


def test_a_row_with_no_answers_is_not_another_death():
    text = "record_id,male,x,y,cod\n1,y,n,y,\n1,,,,Stroke\n2,n,y,n,\n3,y,y,n,\n3,,,,Gut cancer\n"
    deaths = vacore.read_interviews(upload(text))
    assert list(prepare(TABLE, deaths, Settings(known_causes="cod")).known.deaths) == [0, 2]
    assert list(matched("ID,cause\n3,Stroke\n", deaths).deaths) == [2]


def test_a_group_is_one_in_any_case_and_covers_its_icd_subcodes():
    groups = {"Fever": ["Stroke"], "fever": ["Gut cancer"], "C34": ["Lung cancer"]}
    assert known("001,FEVER;002,c34.9;003,C341", cause_groups=groups)[1] == {
        "Lung cancer": 2,
        "Gut cancer or Stroke": 1,
    }
