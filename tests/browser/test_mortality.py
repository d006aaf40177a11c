"""The statistician, on the Mortality page."""

import openpyxl
import pandas as pd

import vacore
from tests.mortality.case import SETTINGS, fractions, two_years


def test_weighted_tables_by_year_and_own_groups_are_downloaded(server, visit, tmp_path):
    table, deaths, _ = two_years()
    vacore.write_probbase(table, tmp_path / "table.csv", numeric=True)
    deaths.to_frame().to_csv(tmp_path / "deaths.csv", index=False)
    (tmp_path / "groups.csv").write_text("cause,group\nMalaria,Fevers\n")
    visitor = visit(server)
    visitor.load(tmp_path / "table.csv", tmp_path / "deaths.csv")
    visitor.go("Mortality")
    visitor.sees("No prevalence is stated")
    visitor.pick("HIV prevalence", "Low")
    visitor.pick("Malaria prevalence", "Low")
    visitor.pick("Columns", "year of death")
    visitor.press("Weights and more")
    visitor.pick("Column of survey weights", "weight")
    visitor.upload("Your own groups of causes: a file of cause,group", tmp_path / "groups.csv")
    visitor.go("Help")  # the choices outlast a look at another page
    visitor.go("Mortality")
    visitor.click("By year")
    visitor.sees("Fevers")

    sheet = openpyxl.load_workbook(visitor.download("Workbook", tmp_path))["Your groups"]
    _, years, _, *rows = ([cell.value for cell in row] for row in sheet.rows)
    found = vacore.mortality_tables(table, deaths, SETTINGS, weights="weight")
    exact = fractions(found.table("causes", "year"), group_1="2022")["fraction"]["b_0105"]
    assert (rows[3][0], rows[3][years.index("2022") + 2]) == ("Fevers", round(100 * exact))
    each = pd.read_csv(visitor.download("Each death's causes", tmp_path))
    assert each["year"].tolist() == [2021] * 300 + [2022] * 300
