import io

import numpy as np
import openpyxl
import pandas as pd
import pytest

import vacore
from tests.making import EXAMPLE, far_case, run, upload
from vacore.attribution.attribution import attribute
from vacore.experts.coding import coding_workbook, pick
from vacore.study.study import prepare

CASE = far_case()


def test_the_list_is_spread_over_the_causes_and_gives_every_death_the_same_chance():
    found = vacore.assign(CASE.table, CASE.deaths, algorithm="recommended").set_index("ID")
    top = found.iloc[:, 1:].idxmax(axis=1)
    start = attribute(prepare(CASE.table, CASE.deaths, vacore.Settings()))
    lists = [pick(start, 150, seed) for seed in range(300)]
    counts = top[lists[0]].value_counts().sub(top.value_counts() / 10, fill_value=0)
    assert counts.abs().max() <= 1
    chances = pd.Series(np.concatenate(lists)).value_counts() / 300
    assert len(chances) == 1500
    assert chances.between(0.04, 0.17).all()


def test_deaths_of_known_cause_are_not_listed_again():
    ids = vacore.deaths_to_code(CASE.table, CASE.deaths, 1400, CASE.told())
    assert set(ids) == set(CASE.deaths.ids[100:])
    with pytest.raises(vacore.InputError, match="1,400 deaths"):
        vacore.deaths_to_code(CASE.table, CASE.deaths, 1401, CASE.told())


def test_the_workbook_shows_only_ids_and_loads_back():
    ids = list(CASE.deaths.ids[:3])
    book = openpyxl.load_workbook(io.BytesIO(coding_workbook(CASE.table, CASE.deaths, ids)))
    sheet = book.worksheets[0]
    assert {cell for row in sheet.values for cell in row if cell} == {"ID", "cause", *ids}
    assert sheet.data_validations.dataValidation[0].type == "list"
    sheet["B3"] = "Stroke"
    book.save(out := io.BytesIO())
    known = vacore.read_known_causes(upload(out.getvalue()))
    assert [pair for pair in zip(known.ids, known.causes, strict=True) if pair[1]] == [
        (ids[1], "Stroke")
    ]
    shown = openpyxl.load_workbook(io.BytesIO(coding_workbook(CASE.table, CASE.deaths, ids, True)))
    said_yes = np.array(CASE.deaths.questions)[CASE.deaths.answers[0] == 1]
    assert shown.worksheets[0]["C2"].value == "; ".join(said_yes)


def test_the_command(tmp_path):
    files = ["--probbase", EXAMPLE / "probbase.csv", "--interviews", EXAMPLE / "interviews.csv"]
    run("pick", *files, "-n", 40, "--out", tmp_path / "list.xlsx")
    assert pd.read_excel(tmp_path / "list.xlsx", engine="openpyxl")["ID"].nunique() == 40
