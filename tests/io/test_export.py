import io

import pytest
import rdata

import vacore
from tests.making import (
    rows_of,
    upload,
    who_probbase,
    who_rows,
)
from vacore.io.probbases.export import insilico_bytes, probbase_bytes
from vacore.model.grades import FIFTEEN


@pytest.mark.parametrize("year", [2012, 2016, 2022])
@pytest.mark.parametrize("form", ["csv", "tsv", "xlsx", "rda"])
def test_only_the_changed_cell_differs(year, form):
    probbase, rows = who_probbase(year), who_rows(year)

    def cells(table):
        return vacore.read_probbase(upload(probbase_bytes(table, form))).layout.cells.tolist()

    assert cells(probbase) == rows
    rows[2][probbase.layout.columns[0]] = "C" if year == 2022 else "B+"
    assert cells(probbase.with_changes({(probbase.questions[0], probbase.causes[0]): 0.11})) == rows


@pytest.mark.parametrize("year", [2012, 2016, 2022])
def test_a_numeric_export_has_no_grade_left_and_assigns_alike(year):
    probbase = who_probbase(year)
    numeric = vacore.read_probbase(upload(probbase_bytes(probbase, "csv", numeric=True)))
    assert numeric.scale is None
    assert (numeric.values == probbase.values).all()
    assert (numeric.prior == probbase.prior).all()
    assert (numeric.pregnancy.values == probbase.pregnancy.values).all()
    assert not set(numeric.layout.cells[1:, probbase.layout.columns[0] - 1 :].ravel()) & set(
        FIFTEEN.grades
    )


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "Title;;\r\ncause;x;y\r\na;0,5;0,10\r\nb;1;0\r\n",
            "Title;;\r\ncause;x;y\r\na;0,25;0,10\r\nb;1;0\r\n",
        ),
        ("question,a,b\r\nx,50,10\r\ny,20,30\r\n", "question,a,b\r\nx,25,10\r\ny,20,30\r\n"),
        ("question,a,b\r\nx,50%,10%\r\n", "question,a,b\r\nx,25%,10%\r\n"),
        ("question,a,b\r\nx,A+,0.3\r\ny,B,N\r\n", "question,a,b\r\nx,0.25,0.3\r\ny,0.05,0\r\n"),
    ],
)
def test_plain_tables_keep_their_form(text, expected):
    assert (
        probbase_bytes(
            vacore.read_probbase(upload(text)).with_changes({("x", "a"): 0.25}), "csv"
        ).decode()
        == expected
    )


def test_a_small_probability_never_rounds_to_never():
    assert list(FIFTEEN.letters([0, 4e-6, 0.3, 0.33, 0.89, 0.95])) == [
        "N",
        "E",
        "A-",
        "A",
        "A+",
        "I",
    ]


def test_condprobnum_is_a_named_numeric_matrix():
    probbase = who_probbase(2016)
    matrix = rdata.read_rda(io.BytesIO(insilico_bytes(probbase, "rda")))["CondProbNum"].to_pandas()
    assert (matrix.to_numpy() == probbase.values).all()
    assert (tuple(matrix.index), tuple(matrix.columns)) == (
        probbase.questions,
        probbase.cause_labels,
    )
    assert rows_of(insilico_bytes(probbase, "csv"))[:2] == [
        ["", "HIV/AIDS", "Malaria"],
        ["i019a", "0.5", "0.5"],
    ]
