from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import vacore
from tests.making import A, B, C, reopened, upload, who_probbase
from vacore.curation import editing
from vacore.io.probbases.export import probbase_bytes
from vacore.study.table_faults import table_faults


def test_search_and_order():
    values = [[0.8, 0.9, 0.85], [0.1, 0.1, 0.2], [0.1, 0.8, 0.1]]
    labels = ["Fever", "Dry cough", "Wet cough"]
    table = vacore.Probbase(["q1", "q2", "q3"], ["Stroke", "Flu", "Fall"], values, "t", labels)
    assert editing.find(table, causes=["Flu"]).tolist() == [7, 1, 4]
    assert editing.find(table, "Q1").tolist() == [1, 2, 0]
    assert editing.find(table, " stroke  COUGH").tolist() == [3, 6]
    assert editing.find(table, "(").tolist() == []


def test_only_a_change_looks_like_one(example_review, decisions):
    table = example_review.probbase
    found = editing.states(table, editing.edited(table, decisions), decisions, example_review)
    assert found[table.locate([A, B, C])].tolist() == ["changed", "changed", "rejected"]
    assert (found == "finding").sum() == len(example_review.findings) - 3


def test_a_fault_leads_to_its_entries_and_goes_when_they_are_mended():
    table = who_probbase(2022)
    review, made = vacore.Review.of_table(table, vacore.Settings()), vacore.Decisions()
    faults = table_faults(table)
    assert [(f.questions, f.causes) for f in faults] == [
        (("i446o",), ()),
        (("i058a", "i058b"), ("b_0103",)),
    ]
    assert reopened(replace(review, faults=tuple(faults))).review.faults == tuple(faults)
    for fault in faults:
        at = editing.find(table, "", fault.questions, fault.causes)
        made = made.add(editing.edit(review, pd.Series(0.1, at)))
    assert table_faults(editing.edited(table, made)) == []
    made = made.add(editing.put_back(review, at))
    assert table_faults(editing.edited(table, made)) == faults[1:]


@pytest.mark.parametrize("year", [2012, 2016, 2022])
def test_an_added_question_keeps_its_wording_in_the_file_and_the_project(year):
    table = editing.add_question(who_probbase(year), "x1", "Any hiccups, at all?")
    saved = reopened(vacore.Review.of_table(table, vacore.Settings())).review.probbase
    for back in (saved, vacore.read_probbase(upload(probbase_bytes(table, "csv")))):
        assert (back.questions[-1], back.question_labels[-1]) == ("x1", "Any hiccups, at all?")
        assert np.isnan(back.values[-1]).all()


def test_a_wording_can_be_kept_unless_the_file_has_no_column_for_it():
    table = vacore.Probbase(["q", "r"], ["a", "b"], [[0.5, 0.2], [0.1, 0.3]])
    assert editing.holds_wording(table)
    assert not editing.holds_wording(vacore.read_probbase(table.to_frame()))
