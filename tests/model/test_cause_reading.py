"""Causes as people write them."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import vacore
from tests.making import standard_table, upload
from vacore.io.lists import read_changes
from vacore.model.who.cause_names import NUMBERS, names_of
from vacore.model.who.cause_reading import SYNONYM, read_cause

WRITTEN = {
    "0103": "B20|b24|B20.0|B200|B24 - HIV disease|AIDS|1.03|1,03|VAs-01.03|"
    "01.03 HIV/AIDS related death",
    "0109": "A16.2|A169|a15|PTB|P.T.B.|Pulm. TB|Tuberculosis, pulmonary|1.09|1.0900000001",
    "0105": "B54|Malaria, severe|cerebral malaria|ICD-10: B50.0",
    "0402": "I64|i63.9|CVA|Stroke (CVA)|  stroke.|4.02",
    "0501": "J44|COPD|Chronic obstructive pulmonary disease (COPD)",
    "0403": "D57.0",
    "0301": "D64.9|anemia",
    "0205": "C53.9|Ca cervix|carcinoma of the cervix",
    "1005": "A33",
    "1210": "12.1|12.10",
    "9800": "98|VAs-98|98 Other and unspecified NCD",
    "0103 0109": "01.03/01.09|01.09 or 01.03|01.03 & 01.09|AIDS / PTB",
    "0108 1005": "01.08 & 10.05 Tetanus",
}


@pytest.mark.parametrize("numbers", WRITTEN)
def test_what_each_is_read_as(numbers):
    found = {
        text: " ".join(sorted(read_cause(text).numbers)) for text in WRITTEN[numbers].split("|")
    }
    assert found == dict.fromkeys(found, numbers)


def test_every_official_name_and_number_is_read():
    for number in NUMBERS:
        for text in (*names_of(number), f"{number[:2]}.{number[2:]}", str(int(number) / 100)):
            assert number in read_cause(text).numbers, text


@pytest.mark.parametrize("text", ["TB", "sepsis", "HIV/TB", "I64 Malaria", "3-Jan", "Stroke (PTB)"])
def test_an_ambiguous_name_is_asked_about(text):
    assert not read_cause(text).numbers
    assert read_cause(text).choices


@pytest.mark.parametrize(
    "text", ["Malaira", "Heart", "no malaria", "vitamin B12 deficiency", "7.77"]
)
def test_nothing_is_matched_for_being_similar(text):
    assert not read_cause(text).numbers


def test_a_synonym_says_that_it_is_model_written():
    assert read_cause("CVA").how == SYNONYM
    assert "model-written" in SYNONYM


@given(st.text("AIB0124569./-& ()tb", max_size=14))
def test_any_text_gives_who_causes_or_nothing(text):
    assert read_cause(text).numbers <= {*NUMBERS, "9900"}


def test_the_same_reader_serves_changes_and_fractions():
    table = standard_table("2016")
    text = "question,cause,value\ni147o,HIV/AIDS related death,0.5\ni147o,I64,0.1\ni147o,2.06,0.2\n"
    assert [cause for _, cause in read_changes(upload(text), table)] == [
        "b_0103",
        "b_0402",
        "b_0205",
    ]
    numbers = [str(int(cause[2:]) / 100) for cause in table.causes]
    fractions = vacore.CauseFractions(numbers[::-1], np.arange(61, 0, -1)).aligned(table)
    assert (np.diff(fractions) > 0).all()
    with pytest.raises(vacore.InputError, match="could be"):
        read_changes(upload("question,cause,value\ni147o,TB,0.5\n"), table)
