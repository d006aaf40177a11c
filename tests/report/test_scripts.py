"""Each script, run as written by the real program on the file that was exported.

R and its packages are looked for on the path. For the Python package, which needs an older pandas,
set VACORE_INTERVA_PYTHON to an interpreter that has it.
"""

import io
import os
import shutil
import subprocess
import zipfile
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest

import vacore
from tests.making import EXAMPLE, as_csv, rows_of, run, standard_table, upload
from vacore.algorithms.programs import as_printed
from vacore.curation.export import Export
from vacore.io.probbases.export import (
    insilico_bytes,
    order_warnings,
    probbase_bytes,
    standard_cells,
)
from vacore.model.who.cause_names import official_name, who_number
from vacore.report.bundle import bundle
from vacore.report.loading import Context, file_for, programs, script

# The table, its interviews, and an entry with a new value that matters for them.
FILES = {
    2012: ("who2012/probbase3.csv", "who2012/RandomVA1.csv", "fever", "B_STROKE", 0.77),
    2016: ("who2016/probbaseV5_19.csv", "who2016/RandomVA5.csv", "i147o", "b_0402", 0.77),
    2022: ("who2022/probbase2022.csv", "who2022/va2022.csv", "i147o", "b_0105", 0),
}
POSTERIORS = {
    "InterVA4": "t(sapply(fit$VA, function(one) one$wholeprob[4:63]))",
    "InterVA5": "t(sapply(fit$VA5, function(one) one$wholeprob[4:64]))",
    "InterVA2022": "t(sapply(fit$VA2022, function(one) one$wholeprob[4:67]))",
    "InSilicoVA": "fit$indiv.prob",
    "InSilicoVA2022": "fit$indiv.prob",
}


def package_of(program):
    return f"{program}Prerelease" if program.endswith("2022") else program


@cache
def require(program):
    if program == "interva":
        return os.environ.get("VACORE_INTERVA_PYTHON")
    check = ["Rscript", "-e", f"library({package_of(program)})"]
    return shutil.which("Rscript") and not subprocess.run(check, capture_output=True).returncode


@pytest.fixture(autouse=True)
def _installed(request):
    """Skips a test before its slow export is made."""
    given = request.node.callspec.params if hasattr(request.node, "callspec") else {}
    if (program := given.get("program")) and not require(program):
        pytest.skip(f"{program} is not installed")


def export(shared, folder, year, name, *options, value=None, table=None):
    """Forty deaths, and an export that changes one entry."""
    source, deaths, question, cause, usual = FILES[year]
    value = usual if value is None else value
    folder.mkdir(exist_ok=True)
    rows = rows_of((shared / "public" / deaths).read_bytes())[:41]
    (folder / "deaths.csv").write_text(as_csv(rows), newline="")
    (folder / "changes.csv").write_text(f"question,cause,value\n{question},{cause},{value}\n")
    table = table or shared / "public" / source
    files = ["--probbase", table, "--changes", folder / "changes.csv", "--out", folder / name]
    result = run("apply", *files, *options)
    assert result.exit_code == 0, result.output
    return result


def posteriors(folder, program, then=""):
    """Another `deaths` is left lying in the workspace, which the script must not use."""
    (script,) = folder.glob(f"*-{program}.*")
    if program == "interva":
        save = "pd.DataFrame([list(p)[3:64] for p in fit.results['VA5']['WHOLEPROB']]).to_csv"
        code = f"deaths = 0; exec(open({script.name!r}).read())"
        code += f"; {save}('found.csv', index=False); {then}"
        command = [require(program), "-c", code]
    else:
        # Every digit, since a second cause is often exactly half as likely as the first.
        save = f'write.csv(format({POSTERIORS[program]}, digits = 17), "found.csv", row.names = F)'
        start = "chain_length <- 100; deaths <- data.frame(ID = 1)"
        command = ["Rscript", "-e", f'{start}; source("{script.name}"); {save}; {then}']
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr[-2000:]
    return pd.read_csv(folder / "found.csv", float_precision="round_trip")


def check_interva(shared, folder, year, name, program, **levels):
    found, deaths = posteriors(folder, program), folder / "deaths.csv"
    ours, unchanged = (
        vacore.assign(
            vacore.read_probbase(table),
            vacore.read_interviews(deaths, like_interva=True),
            settings=vacore.Settings(**levels),
        )
        .filter(regex="(?i)^b_")
        .fillna(0)
        .to_numpy()
        for table in (folder / name, shared / "public" / FILES[year][0])
    )
    np.testing.assert_allclose(
        found[found.sum(axis=1) > 0], ours[ours.any(axis=1)], rtol=0, atol=1e-9
    )
    assert np.abs(ours - unchanged).max() > 0.05


@pytest.mark.parametrize(
    ("year", "program", "name", "options"),
    [
        (2012, "InterVA4", "new.rda", []),
        (2012, "InterVA4", "new.csv", ["--numeric"]),
        (2016, "InterVA5", "new.rda", ["--numeric"]),
        (2016, "InterVA5", "new.csv", []),
        (2016, "interva", "new.csv", []),
        (2016, "interva", "new.tsv", ["--numeric"]),
        (2022, "InterVA2022", "new.rda", []),
        (2022, "InterVA2022", "new.csv", ["--numeric"]),
    ],
)
def test_interva_gives_our_posteriors(shared, tmp_path, year, program, name, options):
    export(shared, tmp_path, year, name, *options)
    check_interva(shared, tmp_path, year, name, program)


@pytest.mark.parametrize(
    ("year", "program", "name"),
    [
        (2012, "InterVA4", "new.rda"),
        (2016, "InterVA5", "new.rda"),
        (2016, "interva", "new.csv"),
        (2022, "InterVA2022", "new.rda"),
    ],
)
def test_a_balanced_export_runs_at_its_levels(shared, tmp_path, year, program, name):
    options = ["--interviews", tmp_path / "deaths.csv", "--hiv", "l", "--malaria", "v"]
    export(shared, tmp_path, year, name, *options)
    check_interva(shared, tmp_path, year, name, program, hiv="l", malaria="v")


@pytest.mark.parametrize("program", ["InterVA5", "interva"])
@pytest.mark.parametrize("source", ["probbase.xls", "semicolons"])
def test_the_table_may_have_come_in_another_form(shared, tmp_path, program, source):
    table = shared / "public/who2016" / source
    if source == "semicolons":
        rows = rows_of((shared / "public" / FILES[2016][0]).read_bytes())
        (table := tmp_path / "table.csv").write_bytes(as_csv(rows, delimiter=";").encode())
    export(shared, tmp_path, 2016, "new.csv", table=table)
    check_interva(shared, tmp_path, 2016, "new.csv", program)


@pytest.mark.parametrize(
    ("year", "program", "options"),
    [
        (2012, "InSilicoVA", []),
        (2012, "InSilicoVA", ["--insilico"]),
        (2016, "InSilicoVA", []),
        (2016, "InSilicoVA", ["--insilico"]),
        (2022, "InSilicoVA2022", ["--numeric"]),
    ],
)
def test_insilicova_takes_the_change(shared, tmp_path, year, program, options):
    found = []
    for value in (0.8, 0):
        export(shared, folder := tmp_path / str(value), year, "new.rda", *options, value=value)
        found.append(posteriors(folder, program))
    totals = found[0].sum(axis=1).round(2)
    assert set(totals) <= ({0, 1} if year == 2022 else {1})  # 2022 leaves some injuries no cause
    name = official_name(who_number(FILES[year][3]), str(year))
    assert (found[0][name] / (found[1][name] + 1e-300)).max() > 100


@pytest.mark.parametrize(
    ("year", "program", "name", "options"),
    [
        (2012, "InSilicoVA", "new.rda", []),
        (2016, "InSilicoVA", "new.rda", []),
        (2022, "InSilicoVA2022", "new.rda", []),
        (2022, "InSilicoVA2022", "new.csv", []),
        (2022, "InSilicoVA2022", "new.xlsx", ["--numeric"]),
        (2022, "InSilicoVA2022", "new.rda", ["--insilico"]),
    ],
)
def test_on_an_unchanged_table_the_script_is_the_standard_run(
    shared, tmp_path, year, program, name, options
):
    source, _, question, cause, _ = FILES[year]
    usual = vacore.read_probbase(shared / "public" / source).to_frame()
    export(shared, tmp_path, year, name, *options, value=usual.loc[question, cause])
    found = posteriors(tmp_path, program)
    deaths = {2012: "RandomVA1", 2016: "RandomVA5", 2022: "RandomVA2022"}[year]
    table = f"read.csv('{shared / 'public' / source}', colClasses = 'character')"
    standard = (
        f"library({package_of(program)}); data({deaths}); write.csv(insilico(head({deaths}, 40), "
        f"data.type = 'WHO{year}', sci = {table if year == 2016 else 'NULL'}, Nsim = 100, "
        'burnin = 50, auto.length = FALSE)$indiv.prob, "standard.csv", row.names = FALSE)'
    )
    subprocess.run(["Rscript", "-e", standard], cwd=tmp_path, check=True, capture_output=True)
    np.testing.assert_allclose(found, pd.read_csv(tmp_path / "standard.csv"), atol=1e-9)


def test_questions_without_options_are_not_exported_as_the_options_of_one(shared):
    probbase = vacore.read_probbase(shared / "public" / FILES[2022][0])
    header, _, *rows = standard_cells(probbase, numeric=False)
    groups = pd.Series(np.array(rows)[:, list(header).index("categorical")])
    members = {tuple(rows) for name, rows in groups.groupby(groups).groups.items() if name}
    assert {rows for rows in members if len(rows) > 1} == set(probbase.option_groups)
    assert not order_warnings(probbase, numeric=False)


@pytest.mark.parametrize(("year", "program"), [(2012, "InterVA4"), (2016, "InterVA5")])
def test_what_is_shown_is_the_programs_own_summary(shared, tmp_path, year, program):
    export(shared, tmp_path, year, "new.csv")
    printed = as_printed(posteriors(tmp_path, program).fillna(0).to_numpy())
    summary = {
        "InterVA4": 'cat(CSMF(fit, InterVA.rule = TRUE, noplot = TRUE), file = "summary.txt")',
        "InterVA5": 'cat(CSMF5(fit, InterVA.rule = TRUE, noplot = TRUE), file = "summary.txt")',
    }
    posteriors(tmp_path, program, then=summary[program])
    real = np.sort(np.array((tmp_path / "summary.txt").read_text().split(), float))
    ours = np.sort([*printed.mean(axis=0), 1 - printed.sum(axis=1).mean()])
    np.testing.assert_allclose(ours[-12:], real[-12:], atol=1e-6)


@pytest.mark.parametrize(("year", "program"), [(2012, "InterVA4"), (2016, "interva")])
def test_a_script_reads_semicolons_and_mixed_codes(shared, tmp_path, year, program):
    export(shared, tmp_path, year, "new.csv")
    expected, deaths = posteriors(tmp_path, program), tmp_path / "deaths.csv"
    header, *rows = rows_of(deaths.read_bytes())
    rows[::2] = [["yes" if cell.lower() == "y" else cell for cell in row] for row in rows[::2]]
    deaths.write_text(as_csv([header, *rows], delimiter=";"), "utf-8-sig", newline="")
    pd.testing.assert_frame_equal(posteriors(tmp_path, program), expected)


@pytest.mark.parametrize("given", ["plain", "only", "raw", "words"])
@pytest.mark.parametrize("program", ["interva"])
def test_a_script_gets_the_very_deaths_that_were_used(shared, tmp_path, given, program):
    source = (
        shared / "public/who2016" / ("who151_odk_export.csv" if given == "raw" else "RandomVA5.csv")
    )
    frame = pd.read_csv(source, dtype=str, keep_default_na=False).head(12)
    if given == "raw":  # its ages and sexes were blanked
        frame = frame.drop(columns=frame.filter(regex="(?i)(Id10019|ageInDays)$").columns)
        frame = frame.copy().assign(Id10019="female", ageInDays="15000")
    frame.replace({"y": "oui"} if given == "words" else {}).to_csv(
        own := tmp_path / "own.csv", index=False
    )
    only = ["--only", "sex=female"] * (given == "only")
    export(shared, tmp_path, 2016, "new.csv", "--interviews", own, *only)
    copy, deaths = tmp_path / "new-deaths.csv", vacore.read_interviews(own)
    assert copy.exists() == (given != "plain")
    women = deaths.answers[:, deaths.questions.index("i019b")] == 1
    deaths = deaths.subset(women) if only else deaths
    ours = vacore.assign(vacore.read_probbase(tmp_path / "new.csv"), deaths).query("status == 'ok'")
    np.testing.assert_allclose(posteriors(tmp_path, program), ours.filter(regex="^b_"), atol=1e-9)


def test_the_python_script_says_that_a_workbook_needs_openpyxl(shared, tmp_path):
    export(shared, tmp_path, 2016, "new.xlsx")
    assert "pip install openpyxl" in (tmp_path / "new-interva.py").read_text()


@pytest.mark.parametrize("program", ["InterVA5"])
def test_a_script_stops_clearly_without_its_interviews(shared, tmp_path, program):
    export(shared, tmp_path, 2016, "new.rda")
    (tmp_path / "deaths.csv").unlink()
    with pytest.raises(AssertionError, match="Save your interviews"):
        posteriors(tmp_path, program)


@pytest.mark.parametrize("year", FILES)
def test_files_read_by_position_undo_what_was_done_in_excel(shared, tmp_path, year):
    path = shared / "public" / FILES[year][0]
    header, *body = rows_of(path.read_bytes())
    first = vacore.read_probbase(path).layout.columns[0]
    rows = [[*header, "Comment"]]
    rows += [[*row[:first], *map(str.lower, row[first:]), "seen it"] for row in reversed(body)]
    for row in rows:
        row[first], row[first + 1] = row[first + 1], row[first]
    (edited := tmp_path / "edited.csv").write_bytes(as_csv(rows).encode())
    standard, changed = map(vacore.read_probbase, (path, edited))
    assert insilico_bytes(changed, "csv") == insilico_bytes(standard, "csv")
    restored = vacore.read_probbase(upload(probbase_bytes(changed, "rda"))).layout.cells
    expected = np.where(standard.layout.cells == "NA", "", standard.layout.cells)
    assert (
        np.char.replace(restored.astype(str), " -", "-")
        == np.char.replace(expected.astype(str), " -", "-")
    ).all()
    assert "read by position" in export(shared, tmp_path, year, "new.csv", table=edited).stderr
    assert not list(tmp_path.glob("new-*"))
    with pytest.raises(vacore.InputError, match="lacks the questions"):
        probbase_bytes(vacore.read_probbase(upload(as_csv([header, *body[:-1]]))), "rda")


def test_a_table_of_ones_own_is_offered_no_program():
    assert programs(vacore.read_probbase(EXAMPLE / "probbase.csv")) == []


@pytest.mark.parametrize(
    ("year", "program"),
    [
        (2012, "InterVA4"),
        (2016, "InterVA5"),
        (2016, "interva"),
        (2022, "InterVA2022"),
        (2012, "InSilicoVA"),
        (2016, "InSilicoVA"),
        (2022, "InSilicoVA2022"),
    ],
)
def test_the_zip_runs_from_a_moved_folder_and_saves_its_results(shared, tmp_path, year, program):
    source, file, question, cause, value = FILES[year]
    table = vacore.read_probbase(shared / "public" / source)
    deaths = vacore.read_interviews(shared / "public" / file).subset(slice(60))
    (chosen,) = (one for one in programs(table) if one.name == program)
    kind = (
        {"algorithm": "interva"}
        if chosen.is_interva
        else {"algorithm": "insilico", "strata": "sex"}
    )
    review = vacore.review(table, deaths, vacore.Settings(hiv="l", malaria="l", covid="v", **kind))
    made = vacore.Decisions().add(vacore.decide(review, [(question, cause)], "edit", value))
    outcome = vacore.assess(review, deaths, made)
    data = bundle(review, made, outcome.export, outcome, deaths, chosen)
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        archive.extractall(tmp_path / "first")
    folder = (tmp_path / "first").rename(tmp_path / "moved here")
    command = [require(program), "run.py"]
    if program != "interva":
        command = ["Rscript", "-e", 'chain_length <- 100; source("run.R")']
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr[-2000:]
    causes, fractions = (
        pd.read_csv(folder / f"{program}-{n}.csv") for n in ("causes", "fractions")
    )
    assert len(causes.dropna(subset="ID")) >= 0.9 * outcome.deaths
    if chosen.is_interva:
        assert fractions["fraction"].sum() == pytest.approx(1, abs=0.01)
        assert fractions.query("cause != 'Undetermined'")["fraction"].max() == pytest.approx(
            outcome.fractions["after"].max(), abs=0.02
        )
    else:
        assert {"male", "female"} <= set(fractions["group"])


def test_the_insilico_script_has_the_strata_and_lengthens_its_chain():
    table = standard_table("2016")
    (program,) = programs(table)
    file = file_for(program, Export(table, None, None, ()), False, "x")
    text = script(program, file, Context(has_strata=True))
    assert 'given[["stratum"]]' in text
    assert "auto.length = FALSE" not in text


@pytest.mark.parametrize("by", ["age", "sex"])
@pytest.mark.parametrize("program", ["InterVA5", "interva"])
def test_the_zip_gives_each_stratum_the_fractions_of_our_tables(shared, tmp_path, program, by):
    table = vacore.read_probbase(shared / "public" / FILES[2016][0])
    deaths = vacore.read_interviews(shared / "public" / FILES[2016][1])
    # Some rows come twice, and deaths of different strata share an ID.
    deaths = replace(deaths, ids=np.arange(200) // 2).subset(np.r_[:80, :10])
    settings = vacore.Settings(hiv="h", malaria="h", strata=by)
    (chosen,) = (one for one in programs(table) if one.name == program)
    review, export = vacore.review(table, deaths, settings), Export(table, None, None, ())
    data = bundle(review, vacore.Decisions(), export, None, deaths, chosen)
    zipfile.ZipFile(io.BytesIO(data)).extractall(tmp_path)
    command = [require(program), "run.py"] if program == "interva" else ["Rscript", "run.R"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)

    saved = tmp_path / f"{program}-fractions.csv"
    real = pd.read_csv(saved).replace({"group": {"all": "All"}})
    real["cause"] = np.array([*table.causes, "Undetermined"])[table.find_causes(real["cause"])]
    ours = vacore.mortality_tables(table, deaths, settings).table("causes", [by])
    ours = ours.query("method == 'interva'").dropna(subset="fraction")
    both = ours.merge(real, "left", left_on=["group_1", "cause"], right_on=["group", "cause"])
    assert both["group_1"].nunique() >= 3
    assert set(both.query("group == 'All'")["deaths_y"]) == {80}
    # The real programs may drop a second cause that ties, which is under a third of a death.
    gaps = (both["fraction_x"] - both["fraction_y"].fillna(0)).abs() * both["deaths_x"]
    assert gaps.max() < 1
    assert list(pd.read_csv(tmp_path / f"{program}-causes.csv")["ID"]) == list(np.arange(80) // 2)
    assert vacore.read_fractions(saved).aligned(table).sum() == pytest.approx(1)
