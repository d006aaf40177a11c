"""The workbook, the charts and the command."""

import io

import numpy as np
import openpyxl
import pandas as pd
import pytest

import vacore
from tests.making import run
from tests.mortality.case import SETTINGS, fractions, tables, two_years
from vacore.report.mortality_charts import charts_for, mortality_chart

TABLE, DEATHS, _ = two_years()
INFECTIONS = "Infectious and parasitic diseases"


def cells(book, title):
    return [[cell.value for cell in row] for row in book[title].rows]


def test_the_workbook_has_whole_percentages_counts_and_methods():
    data = vacore.mortality_workbook(tables(), ["place"], {"Mine": ["Stroke"]})
    book = openpyxl.load_workbook(io.BytesIO(data))
    assert book.sheetnames == [
        "Chapters", "Broad groups", "Causes", "Your groups", "Intervals", "Deaths used", "Methods",
    ]  # fmt: skip
    every = [cell for sheet in book for row in sheet.rows for cell in row]
    assert not any(cell.data_type == "f" for cell in every)
    assert all(
        cell.value == int(cell.value) for cell in every if cell.data_type == "n" and cell.value
    )

    _, groups, methods, *rows = cells(book, "Chapters")
    assert list(filter(None, groups)) == ["All", "=Hill", "Coast", "Tiny"]
    assert methods[:5] == ["WHO number", "Cause", "InterVA", "InSilicoVA", "This review"]
    exact = fractions(tables().table(by="place"), group_1="Coast").loc[INFECTIONS]
    column = [row[groups.index("Coast") + 2] for row in rows]
    assert column[:4] == [
        *exact[["interviews", "deaths", "stillbirths"]],
        round(100 * exact["fraction"]),
    ]
    assert rows[3][:2] == ["01", INFECTIONS]
    assert {row[groups.index("Tiny")] for row in rows} == {12, None}
    lines = cells(book, "Intervals")
    line = next(one for one in lines if one[:3] == ["Chapters", "Coast", "This review"])
    assert line[6:8] == [np.floor(100 * exact["low"]), np.ceil(100 * exact["high"])]
    assert not any("Tiny" in one for one in lines)
    assert cells(book, "Deaths used")[1:] == [["Read", 600], ["Used", 600]]
    assert "600 verbal autopsy interviews" in cells(book, "Methods")[1][0]


def test_the_charts_show_the_tables_figures():
    found, own = tables(), {"review": "This review"}
    assert charts_for(found) == ["Leading causes", "By age", "By year"]
    leading = mortality_chart(found, "Leading causes", None, found.methods)
    assert [bars.name for bars in leading.data] == list(found.methods.values())
    shown = dict(zip(leading.data[0].y, leading.data[0].x, strict=True))
    exact = fractions(found.table(), "interva")["fraction"]
    assert shown[INFECTIONS] == round(100 * exact[INFECTIONS])
    assert leading.layout.yaxis.categoryarray[0] == INFECTIONS

    profile = mortality_chart(found, "By age", "causes", own)
    assert [x.partition("<")[0] for x in profile.data[0].x] == ["newborn", "5-14", "15-49", "65+"]
    np.testing.assert_allclose(sum(np.array(bars.y) for bars in profile.data), 100, atol=3)
    trend = {line.name: line for line in mortality_chart(found, "By year", "causes", own).data}
    years = found.table("causes", "year").query("method == 'review' and cause == 'b_0105'")[1:]
    assert list(trend["Malaria"].y) == list((100 * years["fraction"]).round())
    assert list(trend["Malaria"].y + trend["Malaria"].error_y.array) == list(
        np.ceil(100 * years["sampling_high"])
    )
    nasty = mortality_chart(found, "Leading causes", {"<b>x</b>": ["Stroke"]}, own)
    assert "&lt;b&gt;x&lt;/b&gt;" in nasty.data[0].y


@pytest.fixture
def files(tmp_path):
    vacore.write_probbase(TABLE, tmp_path / "table.csv", numeric=True)
    DEATHS.to_frame().to_csv(tmp_path / "deaths.csv", index=False)
    return "--interviews", tmp_path / "deaths.csv", "--out", tmp_path / "out"


def test_the_command_takes_a_projects_settings_and_decisions(tmp_path, files):
    review = vacore.review(TABLE, DEATHS, SETTINGS)
    made = vacore.Decisions().add(vacore.decide_cause(review, "b_0105", "exclude"))
    vacore.save_project(vacore.Project(review, made), tmp_path / "p.vacore")
    more = ("--by", "year", "--rows", "causes", "--weights", "weight", "--by-death")
    done = run("mortality", "--project", tmp_path / "p.vacore", *files, *more)
    assert "HIV low, malaria low" in done.output
    assert "No prevalence" not in done.output
    expected = vacore.mortality_tables(TABLE, DEATHS, SETTINGS, made, weights="weight")
    found = pd.read_csv(tmp_path / "out/mortality.csv")
    np.testing.assert_allclose(
        found["fraction"], expected.table("causes", "year")["fraction"], atol=1e-5
    )
    assert pd.read_csv(tmp_path / "out/causes-by-death.csv")["year"].nunique() == 2
    assert "<script src" not in (tmp_path / "out/charts.html").read_text("utf-8")[:2000]


def test_the_command_warns_of_unstated_prevalences_and_refuses_slips(tmp_path, files):
    table = ("--probbase", tmp_path / "table.csv")
    for more, told in (((), "either --probbase or --project"), ((*table, "--by", "x"), "by 'x'")):
        assert told in run("mortality", *files, *more).output
        assert not (tmp_path / "out").exists()
    done = run("mortality", *files, *table, "--prevalence", "Malaria=malaria")
    assert "No prevalence is stated for HIV or malaria" in done.output
    assert not (tmp_path / "out/causes-by-death.csv").exists()
