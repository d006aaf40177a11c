"""Files as analysts really hold them. None may be misread in silence."""

import io
import os
import shutil
import subprocess

import pandas as pd
import pyreadstat
import pytest
from hypothesis import given
from hypothesis import strategies as st

import vacore
from tests.making import as_csv, run, upload, who_probbase, who_rows
from vacore.errors import UnknownCodesError
from vacore.io.tables.one_letter import split_columns
from vacore.io.tables.writing import write_files
from vacore.model.matching import literal_answers

TABLE = "question,a,b\nchest pain,0.5,0.1\nfever,0.2,0.7\nrash,0.3,0.4\n"
VALUES = [[0.5, 0.1], [0.2, 0.7], [0.3, 0.4]]


def answers(text, **options):
    return vacore.read_interviews(upload(text), **options).answers.tolist()


@pytest.mark.parametrize(
    ("yes", "no", "unsure"),
    [
        ("Oui", "Non", "Ne sait pas"),
        ("Sim", "Não", "Não sabe"),
        ("Sí", "No", "No sé"),
        ("Ndiyo", "Hapana", "Sijui"),
        ("1. Oui", "2. Non", "9. Ne sait pas"),
        ("1 - Sim", "0 - Nao", "88 - nao sei"),
        ("VRAI", "FAUX", "not applicable"),
    ],
)
def test_answers_in_other_languages(yes, no, unsure):
    assert answers(f"ID,a,b\n1,{yes},{no}\n2,{unsure},\n") == [[1, 0], [-1, -1]]


@pytest.mark.parametrize(("yes", "no"), [("1", "2"), ("ja", "nee")])
def test_an_empty_cell_is_missing_where_the_users_own_code_spells_no(yes, no):
    codes = {yes: "yes", no: "no"}
    assert answers(f"ID,a,b\n1,{yes},{no}\n2,,{yes}\n", codes=codes) == [[1, 0], [-1, 1]]


def test_unknown_codes_are_named_in_the_column_at_fault():
    rows = [[i, "North", ["kyllä", "ei tiedä"][i % 2], "kyllä"] for i in range(10)]
    text = as_csv([["ID", "site", "fever", "rash"], *rows])
    with pytest.raises(UnknownCodesError, match=r"column 'fever'.*kyllä") as raised:
        vacore.review(vacore.read_probbase(upload(TABLE)), vacore.read_interviews(upload(text)))
    assert raised.value.codes == {"kyllä": 15, "ei tiedä": 5}


def test_files_are_stacked_by_column_name_and_keep_their_source():
    north = upload("ID,fever,rash\n1,y,n\n", "north.csv")
    south = upload("Rash,ID,chest pain,FEVER\ny,2,n,n\n", "south.csv")
    deaths = vacore.read_interviews([north, south])
    table = vacore.read_probbase(upload(TABLE))
    assert literal_answers(table, deaths).tolist() == [[-1, 1, 0], [0, 0, 1]]
    assert "no column for 'chest pain'" in " ".join(deaths.notes)
    only = vacore.Settings(only={"source": ["south.csv"]})
    assert vacore.review(table, deaths, only).account.used == 1


def test_sheets_are_stacked():
    with pd.ExcelWriter(out := io.BytesIO()) as book:
        pd.DataFrame({"ID": [1], "a": "y", "b": "n"}).to_excel(book, sheet_name="x", index=False)
        pd.DataFrame({"ID": [2], "b": "y", "a": "n"}).to_excel(book, sheet_name="z", index=False)
    assert answers(out.getvalue(), sheet=["x", "z"]) == [[1, 0], [0, 1]]


def test_a_repeated_header_is_passed_over_unless_its_order_differs():
    assert answers("ID,a,b\n1,y,n\n\ufeffid,A,b\n2,n,y\n") == [[1, 0], [0, 1]]
    with pytest.raises(vacore.InputError, match="row 3: another header"):
        answers("ID,a,b\n1,y,n\nID,b,a\n2,n,y\n")


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("#", "1 2 3"),
        ("Line", "12 3 7"),
        ("Checked", "Y N Y"),
        ("Changed", "N N N"),
        ("Notes", "  "),
    ],
)
@pytest.mark.parametrize("place", [0, 1, 3])
def test_a_helper_column_is_no_cause(heading, cells, place):
    rows = [line.split(",") for line in TABLE.splitlines()]
    for row, cell in zip(rows, [heading, *cells.split(" ")], strict=True):
        row.insert(place, cell)
    probbase = vacore.read_probbase(upload(as_csv(rows)))
    assert (probbase.causes, probbase.values.tolist()) == (("a", "b"), VALUES)
    assert heading in " ".join(probbase.notes)


def test_a_cause_added_to_a_who_table_is_read():
    added = ["Snakebite", "C", *"ABABABA"]
    rows = [[*row, cell] for row, cell in zip(who_rows(2016), added, strict=True)]
    assert vacore.read_probbase(upload(as_csv(rows))).causes == ("b_0103", "b_0105", "Snakebite")


def test_respelt_names_match():
    deaths = vacore.read_interviews(upload("ID,chest.pain,X1st.fit,i184o\n1,y,n,y\n"))
    table = vacore.Probbase(["chest pain", "1st fit", "i184a"], ["a"], [[0.5]] * 3)
    assert literal_answers(table, deaths).tolist() == [[1, 0, 1]]


def test_blank_rows_and_loose_rules_of_a_who_table():
    rows = who_rows(2016)
    rows[2][4], rows[6][8:10] = "i019b", ["", ""]
    probbase = vacore.read_probbase(upload(as_csv([*rows, ["NA"] * len(rows[0])])))
    assert probbase.questions == who_probbase(2016).questions
    assert pd.isna(probbase.values[4]).all()
    assert "'i019b'" in " ".join(probbase.notes)


CODED = pd.DataFrame({"ID": ["a", "b", "c"], "fever": [1.0, 2, 888], "place": [1.0, 2, 3]})
LABELS = {"fever": {1: "Yes", 2: "No", 888: "not asked here"}, "place": {1: "x", 2: "x", 3: "z"}}


@pytest.mark.parametrize("write", [pyreadstat.write_sav, pyreadstat.write_dta])
def test_value_labels_and_the_numbers_behind_them(tmp_path, write):
    write(CODED, path := tmp_path / "deaths", variable_value_labels=LABELS)
    deaths = vacore.read_interviews(path, codes={"888": "missing"})
    assert deaths.answers.tolist() == [[1], [0], [-1]]
    assert list(deaths.extras["place"]) == ["x", "x", "z"]


def test_a_sas_transport_file(tmp_path):
    pyreadstat.write_xport(CODED[["ID"]].assign(fever=[1.0, 0, None]), path := tmp_path / "d.xpt")
    assert vacore.read_interviews(path).answers.tolist() == [[1], [0], [-1]]


@pytest.mark.skipif(not shutil.which("Rscript"), reason="needs R")
def test_sound_r_files_with_odd_contents(tmp_path):
    code = (
        'd <- data.frame(ID = c("a", "b"), fever = addNA(factor(c("y", NA))), rash = c("n", "y"));'
        'd$notes <- list(1:2, "x"); f <- function(x) x; save(f, d, file = "all.rda")'
    )
    subprocess.run(["Rscript", "-e", code], cwd=tmp_path, check=True)
    deaths = vacore.read_interviews(tmp_path / "all.rda")
    assert deaths.answers.tolist() == [[1, 0], [-1, 1]]
    assert "'notes'" in " ".join(deaths.notes)


@pytest.mark.parametrize(
    "source",
    [
        lambda: io.StringIO(TABLE),
        lambda: io.BytesIO(TABLE.encode()),
        lambda: pd.read_csv(io.StringIO(TABLE)),
        lambda: pd.read_csv(io.StringIO(TABLE), index_col=0),
    ],
)
def test_frames_and_open_files(source):
    assert vacore.read_probbase(source()).values.tolist() == VALUES


def test_to_frame_reads_back(example):
    assert (vacore.read_interviews(example[1].to_frame()).answers == example[1].answers).all()


@pytest.mark.parametrize(
    "call",
    [
        lambda _: vacore.read_probbase(None),
        lambda _: vacore.read_interviews({"a": [1]}),
        lambda _: vacore.review("a.csv", "b.csv"),
        lambda both: vacore.review(both[0], both[1].to_frame()),
        lambda both: vacore.assign(*reversed(both)),
        lambda _: vacore.Interviews(["a"], [["maybe"]]),
    ],
)
def test_anything_else_is_an_input_error(example, call):
    with pytest.raises(vacore.InputError):
        call(example)


@pytest.mark.parametrize("command", ["review", "assign"])
def test_commands_say_what_went_unused_and_how_empty_cells_were_read(tmp_path, command):
    (table := tmp_path / "t.csv").write_text(TABLE)
    (deaths := tmp_path / "d.csv").write_text("ID,fever,rash,itch\n1,y,,y\n2,,y,\n")
    result = run(command, "--probbase", table, "--interviews", deaths, "--out", tmp_path / "out")
    for words in ("itch", "chest pain", "3 empty cells were read as no"):
        assert words in result.output
    if command == "review":  # others see the report, so it has none of the file's own headings
        report = (tmp_path / "out/report.html").read_text("utf-8")
        assert ("chest pain" in report, "itch" in report) == (True, False)


def test_no_repeated_option_drops_a_value():
    result = run("check", "--probbase", "a.csv", "--probbase=b.csv")
    assert result.exit_code == 2
    assert "--probbase is given more than once" in result.stderr


def test_a_locked_output_leaves_every_file_as_it_was(tmp_path, monkeypatch):
    files = [tmp_path / name for name in ("old.csv", "new.csv", "locked.csv")]
    for path in files[::2]:
        path.write_text("before")
    real = os.replace

    def as_on_windows(source, target):
        if target == files[2]:
            raise PermissionError(13, "Access is denied")
        real(source, target)

    monkeypatch.setattr(os, "replace", as_on_windows)
    with pytest.raises(vacore.InputError, match=r"locked\.csv.*no file was changed"):
        write_files(dict.fromkeys(files, b"after"))
    left = {path.name: path.read_text() for path in tmp_path.iterdir()}
    assert left == {"old.csv": "before", "locked.csv": "before"}


@given(
    rows=st.lists(
        st.tuples(st.text("ab é1", max_size=4), *[st.sampled_from(["y", "n", ".", "", " "])] * 6),
        min_size=1,
        max_size=9,
    ),
    delimiter=st.sampled_from(",;\t"),
    ending=st.sampled_from(["\n", "\r\n"]),
    finished=st.booleans(),
    place=st.integers(0, 6),
)
def test_the_quick_split_equals_a_plain_one(rows, delimiter, ending, finished, place):
    rows = [[*row[1 : place + 1], row[0], *row[place + 1 :]] for row in rows]
    text = ending.join(map(delimiter.join, rows)) + ending * finished
    columns = split_columns(text.encode(), delimiter, 7)
    assert [column.to_pylist() for column in columns] == list(map(list, zip(*rows, strict=True)))
    for irregular in (text + ending + "y", text + ending * 2, text.replace(delimiter, '"', 1)):
        assert split_columns(irregular.encode(), delimiter, 7) is None


def test_a_large_file_reads_alike_whether_or_not_it_is_regular(example):
    frame = example[1].to_frame()
    late = frame.astype(str).assign(Cough=lambda t: t["Cough"].where(t.index < 3000, "dk"))
    for table in (frame, late):
        plain, quoted = (table.to_csv(index=False, quoting=how) for how in (0, 1))
        assert answers(plain) == answers(quoted)
    assert answers(frame.to_csv(index=False)) == example[1].answers.tolist()
