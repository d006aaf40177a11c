"""Matching known causes to deaths and to the probbase."""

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
    found, counts = known(
        "001,Childbirth;002,Stroke;002,Gut cancer;003,Strokes;004,Stroke;004,stroke;099,Stroke"
    )
    assert counts == {"Stroke": 1}
    assert {why: count for why, count in found.unused.items() if count} == {
        Unused.RULED_OUT: 1,
        Unused.TWO_CAUSES: 2,
        Unused.NO_SUCH_CAUSE: 1,
        Unused.NO_SUCH_ID: 1,
    }
    assert found.labels.unmatched.to_numpy().tolist() == [["Strokes", 1, "Stroke"]]
    assert len(found.cautions) == 4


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
