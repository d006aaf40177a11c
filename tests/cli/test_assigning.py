"""Which deaths count in each command, and what `assign` says of them."""

import io
import zipfile
from functools import cache

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import vacore
from tests.making import as_csv, run, standard_table, upload, who_probbase, who_rows
from vacore.algorithms.programs import as_printed
from vacore.algorithms.registry import ALGORITHMS

LEVELS = ["--hiv", "l", "--malaria", "l"]
SYMPTOMS = ["Id10125", "Id10127", "Id10128", "Id10147", "Id10153", "Id10181", "Id10188", "Id10207"]
STACKED = ["--interviews", "early.csv", "--interviews", "late.csv"]
TOLD = ["earlier row: 4", "replaced by a later edit: 2"]


@cache
def table_text():
    frame = standard_table("2016").to_frame()
    frame.loc["prior"] = 0.01
    return frame.to_csv()


def submissions(n):
    """Each has its own symptoms. A third are children, and the odd ones died in 2021."""
    at = np.arange(n)
    fields = {name: np.where((at + 1) >> k & 1, "yes", "no") for k, name in enumerate(SYMPTOMS)}
    return pd.DataFrame({"KEY": [f"uuid:{i}" for i in at], **fields}).assign(
        Id10013="yes",
        Id10019=np.where(at % 4 < 2, "male", "female"),
        ageInDays=np.where(at % 3, 15000, 900),
        Id10023=np.where(at % 2, "2021-03-04", "2022-05-06"),
        Id10012="2023-01-02",
        Id10219="no",
        Edits=0,
    )


@pytest.fixture(autouse=True)
def _files(tmp_path, monkeypatch):
    """Six deaths, and then nine. One had its fever corrected in between, and one its date."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "table.csv").write_text(table_text())
    (tmp_path / "changes.csv").write_text("question,cause,value\ni147o,b_0402,0.9\n")
    submissions(6).to_csv("early.csv", index=False)
    late = submissions(9)
    late.loc[1, ["Id10147", "Edits"]] = "yes", 1
    late.loc[2, ["Id10023", "Edits"]] = "2021-12-31", 1
    late.to_csv("late.csv", index=False)


def done(command, *options, table="table.csv"):
    result = run(command, *["--probbase", table] * (command not in ("convert", "report")), *options)
    assert result.exit_code == 0, result.output
    return result.output


def assigned(*options, **more):
    said = done("assign", *options, "--out", "a.csv", **more)
    return pd.read_csv("a.csv", dtype={"ID": str}), pd.read_csv("a-fractions.csv"), said


def sizes(fractions):
    return dict(fractions[["group", "deaths"]].to_numpy())


@pytest.mark.parametrize("order", [STACKED, STACKED[2:] + STACKED[:2]])
def test_convert_writes_the_latest_version_of_each_submission(order):
    said = done("convert", *order, "--keep", "year", "--out", "both.csv")
    done("convert", *STACKED[2:], "--keep", "year", "--out", "latest.csv")
    both, latest = (pd.read_csv(name, index_col="ID") for name in ("both.csv", "latest.csv"))
    pd.testing.assert_frame_equal(both.sort_index(), latest)
    assert all(line in said for line in TOLD)
    assert "15 deaths" in done("convert", *order, "--keep-repeats", "--out", "all.csv")


@pytest.mark.parametrize("algorithm", [*ALGORITHMS, "recommended"])
def test_assign_counts_each_submission_once(algorithm):
    options = ["--algorithm", algorithm, "--strata", "year", *LEVELS]
    rows, fractions, said = assigned(*STACKED, *options)
    early = ["ok", "replaced", "replaced", "ok", "ok", "ok"]
    late = ["repeated", "ok", "ok", "repeated", "repeated", "repeated", "ok", "ok", "ok"]
    assert list(rows["status"]) == early + late
    assert list(rows["b_0402"].notna()) == list(rows["status"] == "ok")
    assert all(line in said for line in TOLD)
    assert sizes(fractions) == {"all": 9, "2021": 5, "2022": 4}
    alone = assigned(*STACKED[2:], *options)[1]
    np.testing.assert_allclose(fractions["fraction"], alone["fraction"], atol=1e-4)


@pytest.mark.parametrize("algorithm", ["interva", "insilico", "weighted", "recommended"])
def test_repeats_are_assigned_if_they_are_kept(algorithm):
    table, deaths = vacore.read_probbase("table.csv"), vacore.read_interviews(STACKED[1::2])
    for keep, count in ((False, 9), (True, 15)):
        settings = vacore.Settings(keep_repeats=keep)
        rows = vacore.assign(table, deaths, algorithm=algorithm, settings=settings)
        assert (list(rows["ID"]), sum(rows["status"] == "ok")) == (list(deaths.ids), count)


def test_the_scripts_get_each_death_once():
    apply = ["--changes", "changes.csv", *LEVELS, "--insilico", "--out", "x.rda"]
    said = done("apply", *STACKED, *apply)
    assert all(line in said for line in TOLD)
    copy = pd.read_csv("x-deaths.csv", index_col="ID")
    assert (len(copy), copy.loc["uuid:1", "i147o"]) == (9, "y")

    # One's own plain file serves only if nothing in it is left out.
    for rows, is_copied in ((copy, False), (pd.concat([copy, copy[:2]]), True)):
        rows.to_csv("own.csv")
        assert ("x-deaths.csv" in done("apply", "--interviews", "own.csv", *apply)) == is_copied
    assert len(pd.read_csv("x-deaths.csv")) == 9

    done("review", *STACKED, *LEVELS, "--out", "first")
    said = done("report", "--project", "first/project.vacore", *STACKED, "--zip", "--out", "next")
    assert all(line in said for line in TOLD)
    assert len(pd.read_csv(io.BytesIO(zipfile.ZipFile("next/export.zip").read("deaths.csv")))) == 9


def test_a_death_with_no_possible_cause_is_undetermined(tmp_path):
    header, *rows = who_rows(2016)
    rows[5][8:10] = "N", "N"  # nobody who was hurt dies of either cause
    (tmp_path / "zeros.csv").write_text(as_csv([header, *rows]))
    (tmp_path / "d.csv").write_text("ID,i019a,i022a,i077o,i104o\nd1,y,y,n,y\nd2,y,y,y,y\n")
    found, fractions, said = assigned("--interviews", "d.csv", "--no-screen", table="zeros.csv")
    assert list(found["status"]) == ["ok", "no_cause"]
    assert list(found.filter(like="b_").sum(axis=1)) == pytest.approx([1, 0])
    assert "1 no_cause" in said
    assert fractions.set_index("cause").loc["Undetermined", "fraction"] >= 0.5
    assert sizes(fractions) == {"all": 2}


@pytest.mark.parametrize(
    ("levels", "assumed", "unlike"),
    [
        ([], "HIV and malaria", ["HIV", "malaria"]),
        (["--hiv", "v"], "malaria", ["malaria"]),
        (["--hiv", "l", "--malaria", "l"], "", ["HIV"]),
        (["--hiv", "v", "--malaria", "l"], "", []),
    ],
)
def test_prevalences_that_are_assumed_or_unlike_the_exports_are_told(levels, assumed, unlike):
    raw = submissions(9).assign(Id10002=["veryl"] * 7 + ["high"] * 2, Id10003="low")
    raw.to_csv("raw.csv", index=False)
    said = assigned("--interviews", "raw.csv", *levels)[2]
    assert "HIV (Id10002): very low in 7, high in 2" in said
    assert said.count("was not stated") == bool(assumed)
    assert not assumed or f"of {assumed} was not stated, so it was taken as High" in said
    assert [name for name in ("HIV", "malaria") if f"{name} is taken as" in said] == unlike
    if not assumed:
        said = done("review", "--interviews", "raw.csv", *levels, "--out", "review")
        assert ("HIV is taken as low" in said) == bool(unlike)


def test_crossed_groups_have_the_fractions_of_their_own_deaths():
    crossed = ["--strata", "age group", "--strata", "sex"]
    fractions = assigned("--interviews", "late.csv", *LEVELS, *crossed)[1]
    assert sizes(fractions) == {
        "all": 9, "child, male": 1, "child, female": 2, "adult, male": 4, "adult, female": 2,
    }  # fmt: skip
    late = pd.read_csv("late.csv")
    late.query("ageInDays > 900 and Id10019 == 'male'").to_csv("men.csv", index=False)
    men = assigned("--interviews", "men.csv", *LEVELS)[1]
    assert men["cause"].iloc[-1] == "Undetermined"
    np.testing.assert_allclose(
        fractions.query("group == 'adult, male'")["fraction"], men["fraction"]
    )


def test_the_year_of_death_comes_from_any_of_its_fields_and_no_date_is_written(tmp_path):
    years = {"Id10023": ["2017-03-04", *[""] * 5], "Id10023_a": ["", "2018-03-04", *[""] * 4]}
    years |= {"Id10023_b": ["", "", "4/3/2019", "", "", ""], "Id10024": [*[""] * 3, "2020", "", ""]}
    submissions(6).assign(**years).to_csv("raw.csv", index=False)
    rows, fractions, said = assigned(
        "--interviews", "raw.csv", "--strata", "year", "--keep", "year"
    )
    assert list(rows["year"].fillna(0)) == [2017, 2018, 2019, 2020, 0, 0]
    assert sizes(fractions) == {
        "all": 6, "2017": 1, "2018": 1, "2019": 1, "2020": 1, "other or not recorded": 2,
    }  # fmt: skip
    assert "no year of death, which are a group of their own: 2" in said
    assert "-03-04" not in (tmp_path / "a.csv").read_text()


@pytest.mark.parametrize(
    ("only", "rows"),
    [
        (["year=2021"], [1, 3, 5, 7]),
        (["age=adult"], [1, 2, 4, 5, 7]),
        (["age=Child"], [0, 3, 6]),
        (["age=neonate"], [8]),
        (["age group=neonate"], [8]),
        (["age=neonate", "age=1-4"], [0, 3, 6, 8]),
    ],
)
def test_only_takes_years_and_broad_ages(only, rows):
    raw = submissions(9)
    raw.loc[8, "ageInDays"] = 3
    raw.to_csv("raw.csv", index=False)
    found, fractions, _ = assigned("--interviews", "raw.csv", *(f"--only={one}" for one in only))
    assert list(np.flatnonzero(found["status"] == "ok")) == rows
    assert sizes(fractions) == {"all": len(rows)}


def test_kept_columns_are_written_as_they_came_whatever_they_look_like():
    done("convert", "--interviews", "late.csv", "--out", "plain.csv")
    kept = {
        "urban": [0, 1, 1] * 3,
        "weight": [1, 2, 1] * 3,
        "status": ["a"] * 9,
        "b_0402": ["b"] * 9,
    }
    pd.read_csv("plain.csv").assign(**kept).to_csv("plain.csv", index=False)
    options = ["--interviews", "plain.csv", "--code", "2=no", *(f"--keep={name}" for name in kept)]
    rows = assigned(*options)[0]
    assert (
        rows.iloc[:, -4:].rename(columns=lambda n: n.removesuffix("_kept")).to_dict("list") == kept
    )
    assert set(rows["status"]) == {"ok"}
    done("convert", *options, "--keep", "i147o", "--out", "again.csv")
    pd.testing.assert_frame_equal(pd.read_csv("again.csv"), pd.read_csv("plain.csv"))

    deaths = vacore.read_interviews("plain.csv", codes={"2": "no"}, keep=["weight"])
    assert list(deaths.extras["weight"].astype(int)) == kept["weight"]
    done("mortality", *options[:4], "--weights", "weight", "--out", "tables")
    assert sizes(assigned(*options[:2], "--only", "urban=yes")[1]) == {"all": 6}


def test_every_command_gives_one_figure_for_undetermined():
    submissions(30).to_csv("raw.csv", index=False)
    done("convert", "--interviews", "raw.csv", "--out", "plain.csv")
    plain = pd.read_csv("plain.csv")
    plain.loc[:2, "i125o":] = "."
    plain.loc[:2, "i418o"] = "y"  # they were treated, and nothing else is known
    pd.concat([plain, plain[-4:]]).to_csv("plain.csv", index=False)
    _, fractions, said = assigned("--interviews", "plain.csv", *LEVELS)
    assert (sizes(fractions), "in no fraction: 3" in said) == ({"all": 27}, True)

    table, deaths = vacore.read_probbase("table.csv"), vacore.read_interviews("plain.csv")
    tables = vacore.mortality_tables(table, deaths, vacore.Settings(hiv="l", malaria="l"))
    line = tables.table("causes").query("method == 'interva' and cause == 'Undetermined'")
    shares = fractions.set_index("cause")["fraction"]
    alive = 1 - shares.filter(like="b_11").sum()
    assert line["fraction"].item() == pytest.approx(shares["Undetermined"] / alive, abs=1e-6)


@given(st.floats(-1e-13, 1e-13), st.permutations(range(4)))
def test_rounding_error_decides_no_tie(error, order):
    rows = np.array([[0.5, 0.25, 0.15, 0.1], [0.4, 0.2, 0.2, 0.2], [0.5, 0.2499, 0.15, 0.1001]])
    kept = as_printed((rows + np.array([error, -error, 0, 0]))[:, order])
    assert kept.sum(axis=1) == pytest.approx([0.75, 0.8, 0.5])


@pytest.mark.parametrize(
    "text",
    [
        '"","x"\n"b_0103",0.6\n"b_0105",0.2\n"Undetermined",0.2\n',
        ",0\nb_0103,0.6\nb_0105,0.2\nUndetermined,0.2\n",
        ",Mean,Std.Error,Lower,Median,Upper\nb_0103,0.75,0,0,0.7,1\nb_0105,0.25,0,0,0.3,1\n",
        "X,Mean,Lower\nb_0103,0.75,0\nb_0105,0.25,0\n",
        "group,cause,fraction\nmale,b_0103,1\nall,b_0103,0.75\nall,b_0105,0.25\n",
        "cause,fraction\nb_0103,30\nb_0105,10\nIndeterminate,60\n",
    ],
)
def test_the_programs_own_fractions_are_read(text):
    found = vacore.read_fractions(upload(text)).aligned(who_probbase(2016))
    assert found == pytest.approx([0.75, 0.25])


def test_undetermined_is_shared_out_with_a_note_unless_it_is_a_cause(tmp_path):
    (tmp_path / "f.csv").write_text("cause,fraction\nb_0402,0.3\nb_0103,0.55\nUndetermined,0.15\n")
    rows, _, said = assigned("--interviews", "late.csv", "--csmf", "f.csv", "--strata", "sex")
    assert list(rows["b_0402"] + rows["b_0103"]) == pytest.approx([1] * 9)
    assert ("Undetermined, 15.0%" in said, "count as 0: 59" in said) == (True, True)
    done("assign", "--interviews", "late.csv", "--csmf", "a-fractions.csv", "--out", "b.csv")

    own = vacore.Probbase(["q"], ["b_0402", "b_0103", "Undetermined"], [[0.1, 0.2, 0.3]])
    assert vacore.read_fractions("f.csv").aligned(own) == pytest.approx([0.3, 0.55, 0.15])
    with pytest.raises(vacore.InputError, match="every death is Undetermined"):
        vacore.CauseFractions(["Undetermined"], [1]).aligned(who_probbase(2016))
