"""Every way of giving interviews, on the real files of each questionnaire."""

import numpy as np
import pandas as pd
import pyreadstat
import pytest
import rdata

import vacore
from tests.making import run, standard_table, upload
from vacore.workflow import Prepared

FILES = {
    "2012": ("who2012/probbase3.csv", "who2012/RandomVA1.csv"),
    "2016": ("who2016/probbaseV5_19.csv", "who2016/RandomVA5.csv"),
    "2022": ("who2022/probbase2022.csv", "who2022/va2022.csv"),
}
SAVING = {
    "tsv": lambda f, path: f.to_csv(path, sep="\t", index=False),
    "csv.gz": lambda f, path: f.to_csv(path, index=False),
    "xlsx": lambda f, path: f.to_excel(path, index=False),
    "parquet": lambda f, path: f.to_parquet(path),
    "dta": pyreadstat.write_dta,
    "sav": pyreadstat.write_sav,
    "rds": lambda f, path: rdata.write_rds(path, f.astype(object).rename_axis(None)),
}


@pytest.fixture(params=FILES)
def files(shared, request):
    table, deaths = (shared / "public" / name for name in FILES[request.param])
    frame = pd.read_csv(deaths, dtype=str, keep_default_na=False).head(22)
    return table, frame, vacore.read_interviews(frame)


def test_each_file_format(files, tmp_path):
    _, frame, expected = files
    for suffix, save in SAVING.items():
        save(frame, path := tmp_path / f"deaths.{suffix}")
        assert (vacore.read_interviews(path).answers == expected.answers).all(), suffix


def test_stacked_files_and_sheets_with_strata_and_known_causes(files, tmp_path):
    table, frame, expected = files
    frame = frame.copy().assign(cod="I64")
    frame[:10].assign(site="1").to_csv(first := tmp_path / "a.csv", index=False)
    with pd.ExcelWriter(second := tmp_path / "b.xlsx") as book:
        frame[10:16].assign(site="1").iloc[:, ::-1].to_excel(book, sheet_name="x", index=False)
        frame[16:].assign(site="2").to_excel(book, sheet_name="y", index=False)
    stacked = vacore.read_interviews([first, second], sheet=["x", "y"])
    assert (stacked.answers[:, : len(expected.questions)] == expected.answers).all()
    assert stacked.extras["site"].value_counts().to_dict() == {"1": 16, "2": 6}
    given = [
        "--interviews",
        first,
        "--interviews",
        second,
        "--interviews-sheet",
        "x",
        "--interviews-sheet",
        "y",
    ]
    result = run(
        "review",
        "--probbase",
        table,
        *given,
        "--strata",
        "site",
        "--known-causes",
        "cod",
        "--out",
        tmp_path,
    )
    assert "Read 'I64' (22) as Stroke" in result.stderr
    assert set(pd.read_csv(tmp_path / "strata.csv", low_memory=False)["stratum"]) == {1, 2}


def test_other_codes(files):
    table, _, expected = files
    frame = expected.to_frame().astype(str).replace({"y": "7", "n": "8", ".": "9"})
    found = vacore.read_interviews(frame, codes={"7": "yes", "8": "no", "9": "missing"})
    assert (found.answers == expected.answers).all()
    assert Prepared.of(vacore.read_probbase(table), found, vacore.Settings()).account.read == 22


@pytest.mark.parametrize("year", FILES)
def test_files_of_a_standard_stack_without_the_reference_data(year):
    deaths = vacore.simulate(vacore.World.independent(standard_table(year)), 6)
    text = deaths.to_frame().to_csv(index=False)
    stacked = vacore.read_interviews([upload(text, "a.csv"), upload(text, "b.csv")])
    assert (stacked.answers == np.vstack([deaths.answers] * 2)).all()


@pytest.mark.parametrize("value", ["1", "0", "F"])
def test_stacking_keeps_the_text_of_a_column_that_looks_like_answers(value):
    files = [
        upload(f"ID,a,site\n1,y,{value}\n2,n,{value}\n"),
        upload(f"ID,a,site\n3,y,{value}\n4,n,M\n"),
    ]
    assert list(vacore.read_interviews(files).extras["site"]) == [value] * 3 + ["M"]


def test_statas_labelled_gaps_are_missing_and_its_plain_ones_empty(tmp_path):
    frame = pd.DataFrame({"ID": list("abc"), "fever": [1, None, "d"], "cough": [None, 1, 1]})
    labels = {"fever": {1: "Yes", "d": "Don't know"}}
    pyreadstat.write_dta(
        frame,
        path := tmp_path / "x.dta",
        variable_value_labels=labels,
        missing_user_values={"fever": ["d"]},
    )
    assert vacore.read_interviews(path).answers.tolist() == [[1, 0], [0, 1], [-1, 1]]


def test_havens_labels_are_read(shared):
    deaths = vacore.read_interviews(shared / "failing/37-haven-labels-ignored/deaths.rds")
    assert deaths.answers.shape == (12, 10)
    assert {code.code: code.reading for code in deaths.codes} == {"yes": "yes", "no": "no"}
