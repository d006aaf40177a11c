"""Decisions on causes, typed rates, and what Accept may write."""

import io
import zipfile
from dataclasses import replace

import numpy as np
import openpyxl
import pandas as pd
import pytest

import vacore
from tests.making import far_case, filled_in, graded, pairs, reopened, run, upload, with_answers
from vacore.curation.decisions import accepting
from vacore.curation.disclosure import public_view
from vacore.curation.project import project_bytes
from vacore.experts.opinions import read_workbook
from vacore.experts.workbook import workbook_bytes
from vacore.findings.cards import card, causes_with_findings
from vacore.report import desk
from vacore.report.bundle import bundle
from vacore.workflow import Prepared

CASE, NONE = far_case(), vacore.Decisions()


def on_cause(action, cause="Stroke", decisions=NONE):
    return decisions.add(vacore.decide_cause(CASE.review, cause, action, "why", reviewer="R1"))


def test_a_card_gives_what_the_shares_of_the_deaths_give():
    shares = vacore.assign(CASE.table, CASE.deaths, algorithm="recommended").iloc[:, 2:]
    own, shown = shares["Stroke"].to_numpy(), card(CASE.review, "Stroke")
    assert shown.deaths == pytest.approx(own.sum())
    for row in shown.common.itertuples():
        said = CASE.deaths.answers[:, row.Index]
        assert row.seen == pytest.approx(np.average(said, weights=own))
        assert row.others == pytest.approx(np.average(said, weights=1 - own), abs=1e-3)
        assert row.seen > row.others
    assert "Paralysed" in shown.common["question"].iloc[0]
    assert f"{np.average(CASE.deaths.answers[:, 0], weights=own):.0%} are female" in shown.who
    moved = shares.drop(columns="Stroke").mul(own / (1 - own + 1e-12), axis=0).sum()
    assert shown.otherwise.endswith(f"would be {moved.idxmax()}.")
    assert card(reopened(CASE.review).review, "Stroke").otherwise == shown.otherwise
    assert set(causes_with_findings(CASE.review)) == set(CASE.review.findings["cause"])


def test_dismissing_withdraws_the_findings_and_names_what_was_accepted():
    before = accepting(CASE.review)
    made, own = (
        on_cause("dismiss", decisions=before),
        CASE.review.findings.query("cause == 'Stroke'"),
    )
    assert "Stroke" not in set(made.findings(CASE.review)["cause"])
    assert {old.entry for old in made.lapsed(CASE.review)} == set(pairs(own))
    assert f"{own['question'].iloc[0]} in Stroke" in vacore.report_html(CASE.review, made)
    assert len(on_cause("confirm").findings(CASE.review)) == len(CASE.review.findings)
    assert made.undo() == before
    assert reopened(CASE.review, made).decisions.on_causes == made.on_causes


def test_only_the_further_decision_lowers_a_prior():
    for action in ("confirm", "dismiss", "exclude"):
        same = vacore.corrected(CASE.table, on_cause(action), interviews=CASE.deaths)
        assert (same.prior == CASE.table.prior).all()
        assert (same.values == CASE.table.values).all()
    made, j = (
        on_cause("lower", decisions=accepting(CASE.review, 20)),
        CASE.table.causes.index("Stroke"),
    )
    outcome = vacore.assess(CASE.review, CASE.deaths, made)
    assert outcome.exported.prior[j] == 1e-5
    assert outcome.fractions["review"][j] == 0
    log = made.log(CASE.table, outcome.exported).query("cause == 'Stroke' and old == 0.05")
    assert ["lower", 1e-5, "R1"] in log[["decision", "value", "reviewer"]].to_numpy().tolist()
    assert "balance" not in set(log["decision"])


def test_the_commands_decide_on_causes_and_a_log_gives_the_export_again(tmp_path):
    vacore.write_probbase(CASE.table, table := tmp_path / "table.csv")
    CASE.deaths.to_frame().to_csv(deaths := tmp_path / "deaths.csv", index=False)
    files = ["--probbase", table, "--interviews", deaths, "--out", tmp_path]
    assert run("review", *files, "--cause", "Stroke=gone").exit_code == 2
    run("review", *files, "--cause", "stroke=exclude")
    project = vacore.open_project(saved := tmp_path / "project.vacore")
    assert project.review.settings.without_causes == ("Stroke",)
    run("report", "--project", saved, "--cause", "Stroke=lower", "--zip", "--out", tmp_path / "out")
    log = tmp_path / "out/changes.csv"
    run("apply", "--probbase", table, "--changes", log, "--out", tmp_path / "again.csv")
    with zipfile.ZipFile(tmp_path / "out/export.zip") as archive:
        assert archive.read("probbase.csv") == (tmp_path / "again.csv").read_bytes()
    assert vacore.read_probbase(tmp_path / "again.csv").prior.min() == 1e-5


def test_a_workbook_takes_decisions_on_causes():
    book = openpyxl.load_workbook(io.BytesIO(workbook_bytes(CASE.review, NONE)))
    assert "deaths look like" in book["Causes"]["B2"].value
    book["Causes"]["E2"], book["Causes"]["G2"] = "Dismiss", "R2"
    book.save(out := io.BytesIO())
    (opinion,) = read_workbook(upload(out.getvalue(), "x.xlsx"), CASE.review, NONE)
    (made,) = opinion.decisions(CASE.review)
    first = CASE.review.findings["cause"].iloc[0]
    assert (made.cause, made.action, made.reviewer) == (first, "dismiss", "R2")


@pytest.mark.parametrize("word", ["keep", "Keep its findings", "confirm", "They look right"])
def test_a_workbook_keeps_findings_in_todays_words_or_earlier_ones(word):
    book = openpyxl.load_workbook(io.BytesIO(workbook_bytes(CASE.review, NONE)))
    book["Causes"]["E2"] = word
    book.save(out := io.BytesIO())
    (opinion,) = read_workbook(upload(out.getvalue(), "x.xlsx"), CASE.review, NONE)
    assert opinion.action == "confirm"


def test_typing_the_suggested_rate_writes_what_accept_does():
    for row in CASE.review.findings.head(30).itertuples():
        (made,) = vacore.decide(
            CASE.review, [(row.question, row.cause)], "edit", rate=row.suggested
        )
        assert (made.value, made.rate) == (row.proposed, row.suggested)
    with pytest.raises(vacore.InputError, match="in place of a value"):
        vacore.decide(CASE.review, pairs(CASE.review.findings)[:1], "edit", 0.3, rate=0.3)


def test_a_rate_is_the_odds_ratio_applied_to_the_table():
    row = CASE.review.findings.query("0.01 < current < level < 0.3").iloc[0]
    (made,) = vacore.decide(CASE.review, [(row.question, row.cause)], "edit", rate=0.6)
    odds = row.current / (1 - row.current) * 1.5 / (row.level / (1 - row.level))
    assert made.value == pytest.approx(odds / (1 + odds), rel=0.05)


def test_in_a_workbook_a_number_is_a_rate_unless_it_is_blind_or_says_table():
    review = vacore.review(graded(CASE.table), CASE.deaths)
    entry = pairs(review.findings.query("level > 5 * current"))[0]
    (by_rate,) = vacore.decide(review, [entry], "edit", rate=0.95)

    def read(text, blind=False):
        book = filled_in(workbook_bytes(review, NONE, blind), {(*entry, "value"): text})
        return read_workbook(book, review, NONE)[0].value

    assert read("95%") == by_rate.value < 0.9
    assert (read("A-"), read("Table 35%"), read("95%", blind=True)) == (0.2, 0.35, 0.95)
    old = upload(f"question,cause,decision,value\n{','.join(entry)},edit,95%\n")
    assert read_workbook(old, review, NONE)[0].value == 0.95


def test_accept_never_writes_always_nor_moves_against_its_suggestion():
    for review in (CASE.review, vacore.review(graded(CASE.truth), with_answers(CASE.deaths))):
        flags = review.flags[~review.flags["finding"]]
        values = np.array([made.value for made in vacore.decide(review, pairs(flags), "accept")])
        assert ((values - flags["current"]) * (flags["suggested"] - flags["current"]) >= 0).all()
    truth = CASE.truth.with_changes({("Fever", "Stroke"): 0.99})
    deaths = vacore.simulate(vacore.World.independent(truth), 6000)
    review = vacore.review(graded(CASE.truth), deaths)
    made = NONE.add(vacore.decide(review, [("Fever", "Stroke")], "accept"))
    assert vacore.corrected(review.probbase, made).to_frame().loc["Fever", "Stroke"] == 0.8


def test_every_view_shows_the_decided_value_after_a_new_review():
    row = CASE.review.findings.iloc[0]
    made = NONE.add(vacore.decide(CASE.review, [(row.question, row.cause)], "accept", 0.123))
    assert (
        desk.contents(CASE.review, CASE.review.findings, [], made)["rows"][0]["proposed"] == 0.123
    )
    sheet = pd.read_excel(io.BytesIO(workbook_bytes(CASE.review, made)), engine="openpyxl")
    assert (sheet["suggested"][0], sheet["accept_writes"][0]) == (0.123, "12%")
    assert "to 12%" in sheet["finding"][0]
    first = vacore.report_html(CASE.review, made).partition("<h2>Findings")[2].split("</tr>")[1]
    assert ">12%<" in first


def test_histories_that_part_show_their_conflict():
    entry = pairs(CASE.review.findings)[:1]
    ours, theirs = (NONE.add(vacore.decide(CASE.review, entry, a)) for a in ("reject", "accept"))
    ((old, new),) = reopened(CASE.review, ours.joined(theirs)).decisions.conflicts
    assert (old.action, new.action) == ("reject", "accept")
    assert ours.joined(ours.add(theirs.steps[0])).conflicts == []


def test_a_marked_death_reaches_no_saved_file_but_the_zips_deaths():
    """It alone says yes to one question, and it alone has its ID and its site."""
    k, j = CASE.deaths.questions.index("Palpitations"), CASE.table.causes.index("Stroke")
    marked = int(np.flatnonzero(CASE.causes == "Stroke")[0])
    is_marked = np.arange(1500) == marked
    deaths = replace(
        with_answers(CASE.deaths, Palpitations=is_marked),
        ids=np.where(is_marked, "MARKED-ID", CASE.deaths.ids),
        extras=pd.DataFrame({"site": np.where(is_marked, "MARKED-SITE", "other")}),
    )
    settings = vacore.Settings(strata="site", screen=False)
    start = Prepared.of(CASE.table, deaths, settings)
    review, shown = start.review(), start.summaries("Stroke")
    assert len(shown) == 3
    assert review.entries.loc[k * 16 + j, "yes"] > 0.3
    made = on_cause("confirm", decisions=accepting(review, 5))
    outcome = vacore.assess(review, deaths, made)

    def members(data):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            return {name: archive.read(name) for name in archive.namelist()}

    files = members(bundle(review, made, outcome.export, outcome, deaths, None))
    assert b"MARKED-ID" in files.pop("deaths.csv")
    private = members(project_bytes(vacore.Project(review, made)))
    files |= {name: data.replace(b"MARKED-SITE", b"") for name, data in private.items()}
    files |= members(workbook_bytes(review, made))
    secrets = [b"MARKED", *(text.encode() for text in shown)]
    assert [name for name, data in files.items() if any(one in data for one in secrets)] == []
    saved = public_view(review)
    assert saved.entries.query("question == 'Palpitations' and not finding")["yes"].isna().all()
    assert set(saved.strata["stratum"]) == {"other"}
