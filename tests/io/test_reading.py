import gzip
import io
from unittest.mock import patch

import numpy as np
import pandas as pd
import pytest
import rdata
from hypothesis import example, given
from hypothesis import strategies as st

import vacore
from tests.making import as_csv, upload, who_probbase, who_rows
from vacore.io.tables import delimited
from vacore.model.matching import literal_answers

TABLE = [
    ["question", "Cœur", "Lung"],
    ["fièvre", "0.5", "0.007"],
    ["cough, dry", "1", "0"],
    ["rash", "0.25", "0.125"],
]
VALUES = [[0.5, 0.007], [1, 0], [0.25, 0.125]]
DEATHS = [
    ["ID", "fièvre", "cough, dry", "note"],
    ["007", "y", "n", "a\nb"],
    ["1e3", ".", "y", 'say "c"'],
    ["NA", "n", "n", ""],
]
ANSWERS = [[1, 0, -1], [-1, 1, -1], [0, 0, -1]]


def frame(rows):
    return pd.DataFrame(rows[1:], columns=rows[0], dtype=object)


def through(write):
    def saved(rows):
        write(frame(rows), out := io.BytesIO())
        return out.getvalue()

    return saved


SAVED = {
    "plain": lambda rows: as_csv(rows),
    "bom": lambda rows: as_csv(rows).encode("utf-8-sig"),
    "utf-16 tabs": lambda rows: as_csv(rows, delimiter="\t").encode("utf-16"),
    "utf-16 unmarked": lambda rows: as_csv(rows).encode("utf-16-be"),
    "windows": lambda rows: as_csv(rows).encode("cp1252"),
    "gzip": lambda rows: gzip.compress(as_csv(rows).encode()),
    "old mac": lambda rows: as_csv(rows, lineterminator="\r", quoting=1),
    "decimal commas": lambda rows: as_csv(rows, delimiter=";").replace("0.", "0,"),
    "sep line": lambda rows: "sep=;\n" + as_csv(rows, delimiter=";"),
    "title": lambda rows: "Site report\nMade by,someone\n\n" + as_csv(rows),
    "empty rows": lambda rows: as_csv([rows[0], [], rows[1], [""] * len(rows[0]), *rows[2:], []]),
    "row names": lambda rows: as_csv([[i or "", *row] for i, row in enumerate(rows)]),
    "write.table": lambda rows: as_csv(
        [rows[0]] + [[i, *row] for i, row in enumerate(rows[1:], 1)]
    ),
    "spaces": lambda rows: as_csv([[f" {cell}\u00a0" for cell in row] for row in rows]),
    "space before quotes": lambda rows: as_csv(rows, quoting=1).replace('","', '", "'),
    "trailing commas": lambda rows: as_csv([rows[0]] + [[*row, ""] for row in rows[1:]]),
    "reversed": lambda rows: as_csv([row[::-1] for row in rows]),
    "xlsx": through(lambda table, out: table.to_excel(out, index=False, startrow=2, startcol=1)),
    "parquet": through(lambda table, out: table.set_index(table.columns[0]).to_parquet(out)),
}


@pytest.mark.parametrize("way", SAVED)
def test_files_as_people_save_them(way):
    probbase = vacore.read_probbase(upload(SAVED[way](TABLE)))
    assert (
        probbase.to_frame()
        .loc[["fièvre", "cough, dry", "rash"], ["Cœur", "Lung"]]
        .to_numpy()
        .tolist()
        == VALUES
    )
    assert probbase.values.shape == (3, 2)
    interviews = vacore.read_interviews(upload(SAVED[way](DEATHS)))
    assert literal_answers(probbase, interviews).tolist() == ANSWERS
    assert list(interviews.ids) == ["007", "1e3", "NA"]
    fractions = vacore.read_fractions(
        upload(SAVED[way]([["cause", "fraction"], ["LUNG", "0.75"], ["Cœur", "0.25"]]))
    )
    assert dict(zip(probbase.causes, fractions.aligned(probbase), strict=True)) == {
        "Cœur": 0.25,
        "Lung": 0.75,
    }
    blocks = vacore.read_blocks(
        upload(
            SAVED[way](
                [["question", "block"], ["rash", "1"], ["Fièvre", "2"], ["cough, dry", "1.0"]]
            )
        )
    )
    assert blocks.aligned(probbase.questions).tolist() == [1, 0, 0]


@pytest.mark.parametrize("suffix", ["dta", "rds", "rda", "parquet"])
def test_typed_containers(tmp_path, suffix):
    table = pd.DataFrame(
        {
            "ID": np.array(["01", "02", "03"], object),
            "fever": [1.0, np.nan, 0.0],
            "cough": pd.Categorical(np.array(["yes", "no", "yes"], object)),
        },
        pd.RangeIndex(1, 4),
    )
    table["ID"] = table["ID"].astype(object)
    path = tmp_path / f"deaths.{suffix}"
    {
        "dta": lambda: table.to_stata(path, write_index=False, version=118),
        "rds": lambda: rdata.write_rds(path, table),
        "rda": lambda: rdata.write_rda(path, {"deaths": table, "year": 2020}),
        "parquet": lambda: table.to_parquet(path),
    }[suffix]()
    interviews = vacore.read_interviews(path)
    assert (list(interviews.ids), interviews.answers.tolist()) == (
        ["01", "02", "03"],
        [[1, 1], [-1, 0], [0, 1]],
    )


def test_several_sheets_are_asked_about():
    with pd.ExcelWriter(out := io.BytesIO()) as book:
        frame(TABLE).to_excel(book, sheet_name="old", index=False)
        frame(TABLE[:3]).to_excel(book, sheet_name="new", index=False)
    with pytest.raises(vacore.AmbiguousInputError) as raised:
        vacore.read_probbase(upload(out.getvalue()))
    assert list(raised.value.choices) == ["old", "new"]
    assert len(vacore.read_probbase(upload(out.getvalue()), sheet="new").questions) == 2


@pytest.mark.parametrize(
    ("name", "encoding"), [("Кашель", "cp1251"), ("咳嗽发烧", "gb18030"), ("セキ", "cp932")]
)
def test_an_unclear_encoding_is_asked_about(name, encoding):
    file = upload(f"question,a,b\n{name},0.5,0.1\n", encoding=encoding)
    with pytest.raises(vacore.AmbiguousInputError, match="row 2"):
        vacore.read_probbase(file)
    assert vacore.read_probbase(file, encoding=encoding).questions == (name,)


def test_grade_scales():
    file = upload("question,a,b\nx,A,B\ny,C,N\n")
    with pytest.raises(vacore.AmbiguousInputError, match=r"0\.05 or 0\.5"):
        vacore.read_probbase(file)
    assert vacore.read_probbase(file, grade_scale="15").values.tolist() == [[0.5, 0.05], [0.005, 0]]
    assert vacore.read_probbase(file, grade_scale="10").values.tolist() == [[0.8, 0.5], [0.1, 0]]
    assert vacore.read_probbase(upload("question,a,b\nx,a \u2212,B\n")).values.tolist() == [
        [0.2, 0.05]
    ]
    assert vacore.read_probbase(upload("question,a,b\nx,H,B\n")).values.tolist() == [[1e-6, 0.5]]


@pytest.mark.parametrize(
    "cells",
    [["50", "0.7", "100", "0", "25", "12.5"], ["50%", "0.7 %", "100%", "0%", "25%", "12.5%"]],
)
def test_percentages(cells):
    assert (
        vacore.read_probbase(
            upload("question,a,b\nx,{},{}\ny,{},{}\nz,{},{}".format(*cells))
        ).values.tolist()
        == VALUES
    )


def test_no_row_is_taken_for_a_title_in_silence():
    assert vacore.read_probbase(upload(",a,b\nx,0.1,0.2\nsymptom,0.3,0.4\ny,0,1")).values.shape == (
        3,
        2,
    )
    assert (
        "Row 4 was taken as the header"
        in vacore.read_probbase(upload(SAVED["title"](TABLE))).notes[0]
    )


def test_either_way_round():
    turned = [list(row) for row in zip(*TABLE, strict=True)]
    assert vacore.read_probbase(upload(as_csv(turned)), asked=["rash"]).values.tolist() == VALUES
    turned[0][0] = "Cause"
    assert vacore.read_probbase(upload(as_csv(turned))).values.tolist() == VALUES


def test_who_layouts():
    old, middle, new = map(who_probbase, (2012, 2016, 2022))
    assert (old.causes, old.cause_labels) == (("B_HIVAIDS", "B_MALAR"), ("HIV/AIDS", "Malaria"))
    assert old.values[[0, 3]].tolist() == [[0.2, 0.02], [0.1, 0]]
    assert np.flatnonzero(middle.refers_to_no).tolist() == [5]
    assert (new.prior[0], new.values[0, 0], new.pregnancy.values[0, 0]) == (0.05, 0.5, 0.05)
    header, *rest = who_rows(2016)
    names = ["", "[OUTPUT CATEGORY]", *[""] * 5, "Not", "01.03 AIDS", "01.05 Ague", "Culture"]
    with_names = vacore.read_probbase(upload(as_csv([header, names, *rest])))
    assert with_names.cause_labels == ("AIDS", "Ague")
    assert (with_names.values == middle.values).all()


def test_a_rule_about_an_absent_question_is_reported():
    probbase = vacore.read_probbase(upload(as_csv(who_rows(2016)).replace("i077oY", "i999oY")))
    assert "i999o" in " ".join(probbase.notes)


def test_known_spellings_match_and_absent_questions_are_missing():
    interviews = vacore.read_interviews(upload("ID,SKIN_LES,Male\n1,Y,\n"))
    assert literal_answers(who_probbase(2012), interviews).tolist() == [[-1, 0, -1, -1, 1, -1]]


@pytest.mark.parametrize(
    ("text", "reading"),
    [
        ("ID,a,b,c\n1,Y,,.", 0),
        ("ID,a,b,c\n1,y,,n", -1),
        ("ID,i019a,b,c\n1,y,,.", -1),
        ("ID,a,b,c\n1,1,,0", -1),
    ],
)
def test_what_an_empty_cell_means(text, reading):
    assert vacore.read_interviews(upload(text)).answers[0, 1] == reading
    for stated, value in (("no", 0), ("missing", -1)):
        assert vacore.read_interviews(upload(text), codes={"": stated}).answers[0, 1] == value


def test_codes_that_interva_ignores_are_reported():
    mixed = upload("ID,i019a,i019b\n1,y,yes\n")
    assert vacore.read_interviews(mixed).answers.tolist() == [[1, 1]]
    strict = vacore.read_interviews(mixed, like_interva=True)
    assert strict.answers.tolist() == [[1, -1]]
    assert "'yes' count as missing" in strict.notes[0]
    assert vacore.read_interviews(
        upload("ID,i019a,i019b\n1,yes,no\n"), like_interva=True
    ).answers.tolist() == [[1, 0]]


SPELLINGS = {
    1: ["y", "Y", "Yes", "1", "1.0", "TRUE"],
    0: ["n", "NO", "0", "False"],
    -1: [".", "-", "NA", "dk", "Don\u2019t know", "Refused"],
}
cells = st.sampled_from([(value, text) for value, texts in SPELLINGS.items() for text in texts])


@given(
    deaths=st.lists(
        st.tuples(st.lists(cells, min_size=3, max_size=3), st.text('ab,;"\n é', max_size=6)),
        min_size=1,
        max_size=8,
    ),
    delimiter=st.sampled_from(",;\t"),
    fast=st.booleans(),
)
@example(deaths=[([(1, "y")] * 3, ";a\n;")], delimiter=",", fast=False)
def test_any_interviews_are_read_back(deaths, delimiter, fast):
    rows = [
        [f"0{i}", *(text for _, text in answers), f"x{note}x"]
        for i, (answers, note) in enumerate(deaths)
    ]
    with patch.multiple(delimited, FAST_FROM_CHARS=0 if fast else 10**9, _BATCH_CHARS=40):
        interviews = vacore.read_interviews(
            upload(as_csv([["ID", "a", "b", "c", "note"], *rows], delimiter=delimiter))
        )
    assert interviews.answers.tolist() == [[value for value, _ in answers] for answers, _ in deaths]
    assert list(interviews.ids) == [row[0] for row in rows]
    assert list(interviews.extras["note"]) == [row[-1] for row in rows]
    assert sum(code.count for code in interviews.codes) == 3 * len(deaths)


@given(
    values=st.lists(st.lists(st.floats(0, 1), min_size=2, max_size=2), min_size=1, max_size=5),
    way=st.sampled_from(list(SAVED)),
)
def test_any_numbers_are_read_back_exactly(values, way):
    rows = [["question", "left", "right"]] + [
        [f"q{k}", *map(repr, row)] for k, row in enumerate(values)
    ]
    assert (
        vacore.read_probbase(upload(SAVED[way](rows)))
        .to_frame()[["left", "right"]]
        .to_numpy()
        .tolist()
        == values
    )


@pytest.mark.parametrize(
    "text",
    [
        "cause,fraction\na,25\nb,75\nTotal,100",
        "a,0.25\nb,0.75",
        "cause,deaths\na,1\nb,3",
        "x;y\na;25%\nb;75%",
    ],
)
def test_forms_of_cause_fractions(text):
    assert vacore.read_fractions(upload(text)).to_frame().to_numpy().tolist() == [
        ["a", 0.25],
        ["b", 0.75],
    ]
