"""A file of cause,group as people type it."""

import pytest

import vacore
from tests.making import upload
from vacore.io.lists import read_cause_groups


@pytest.mark.parametrize("other", ["FIÈVRE", "Fie\u0300vre", "Fièvre.", "\uff26ièvre"])
@pytest.mark.parametrize("header", ["cause,group\n", "disease,kind\n", ""])
def test_a_group_is_one_however_it_is_spelt_and_no_row_is_lost(header, other):
    text = f"{header}Malaria,Fièvre\nMeasles,{other}\nStroke,\n"
    assert read_cause_groups(upload(text)) == {"Fièvre": ["Malaria", "Measles"]}


def test_a_file_with_no_group_is_refused():
    with pytest.raises(vacore.InputError, match="no cause has a group"):
        read_cause_groups(upload("cause,group\nMalaria,\nStroke,\n"))
