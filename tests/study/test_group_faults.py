"""Faults of one year, site or interviewer."""

import io
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import vacore
from tests.making import far_case, raw_years, run, upload, with_answers
from vacore.report.script_deaths import copy_for_scripts
from vacore.study.study import prepare

CASE = far_case()
YEARS = np.arange(1500) % 5 + 2018
DEATHS = replace(CASE.deaths, extras=pd.DataFrame({"year": YEARS.astype(str)}))


def answers_to(question, deaths=DEATHS):
    return deaths.answers[:, deaths.questions.index(question)]


def found(deaths, table=CASE.table, by="year"):
    faults = prepare(table, deaths, vacore.Settings(by=by)).faults
    return {(str(fault.kind), fault.name, fault.group) for fault in faults if fault.by}


def test_groups_dealt_at_random_raise_no_alarm():
    assert found(DEATHS) == set()


@pytest.mark.parametrize("question", ["Fever", "Cough", "Palpitations"])
def test_a_question_that_is_reversed_in_two_years_of_five(question):
    turned = np.where(YEARS > 2020, 1 - answers_to(question), answers_to(question))
    assert found(with_answers(DEATHS, **{question: turned})) == {
        ("reversed in a group", question, year) for year in ("2021", "2022")
    }


@pytest.mark.parametrize(
    ("value", "kind"), [(-1, "never asked"), (0, "never yes"), (1, "far more often yes")]
)
def test_a_question_that_one_year_lost_or_always_affirmed(value, kind):
    spoilt = np.where(YEARS == 2019, value, answers_to("Cough"))
    assert found(with_answers(DEATHS, Cough=spoilt)) == {(f"{kind} in a group", "Cough", "2019")}


def test_a_group_that_says_yes_more_often_to_everything():
    answers = DEATHS.answers.copy()
    answers[(YEARS == 2019)[:, None] & (np.random.default_rng(0).random(answers.shape) < 0.2)] = 1
    answers[:, :2] = DEATHS.answers[:, :2]
    assert ("group unlike the rest", "", "2019") in found(replace(DEATHS, answers=answers))


@pytest.mark.parametrize("seed", range(3))
def test_sites_that_differ_only_in_their_causes_raise_no_alarm(seed):
    world, rng = vacore.World.independent(CASE.truth), np.random.default_rng(seed)
    sites = [
        vacore.simulate(replace(world, fractions=rng.dirichlet([0.5] * 16)), 600, seed=seed + i)
        for i in range(4)
    ]
    extras = pd.DataFrame({"site": np.repeat(list("abcd"), 600)})
    deaths = vacore.Interviews(
        sites[0].questions, np.vstack([s.answers for s in sites]), None, extras
    )
    assert found(deaths, CASE.truth, "site") == found(deaths, CASE.table, "site") == set()


def test_nothing_is_blanked_unless_asked():
    turned = np.where(YEARS == 2022, 1 - answers_to("Fever"), answers_to("Fever"))
    deaths, k = with_answers(DEATHS, Fever=turned), CASE.table.questions.index("Fever")
    asked = vacore.Settings(by="year", blank_group_faults=True)
    kept, blanked = (
        prepare(CASE.table, deaths, settings) for settings in (vacore.Settings(by="year"), asked)
    )
    assert (kept.answers.codes[:, k] == turned).all()
    assert (blanked.answers.codes[:, k] == np.where(YEARS == 2022, -1, turned)).all()
    copy = pd.read_csv(io.BytesIO(copy_for_scripts(CASE.table, deaths, asked)))
    assert ((copy["Fever"] == ".") == (YEARS == 2022)).all()


def test_the_commands_name_the_question_and_the_group(tmp_path):
    vacore.write_probbase(CASE.table, table := tmp_path / "table.csv")
    deaths = with_answers(DEATHS, Fever=np.where(YEARS == 2019, -1, answers_to("Fever")))
    deaths.to_frame().to_csv(path := tmp_path / "deaths.csv", index=False)
    both = ["--probbase", table, "--interviews", path, "--by", "year"]
    assert "never asked in a group: Fever, year 2019" in run("check", *both).output
    run("review", *both, "--out", tmp_path)
    faults = pd.read_csv(tmp_path / "faults.csv").dropna(subset="by")
    assert faults[["name", "by", "group"]].to_numpy().tolist() == [["Fever", "year", 2019]]
    assert run("check", *both[:-1], "yaer").exit_code == 2


def test_a_raw_export_is_compared_unasked_and_its_interviewers_are_in_no_report():
    table, export = raw_years()
    export["consented-g-Id10010"] = np.where(np.arange(len(export)) % 7, "Someone", " zebedee  Q")
    export.loc[:3, "consented-g-Id10012"] = "1999-01-01"
    export.loc[::7, "consented-g-Id10153"] = ""
    review = vacore.review(table, vacore.read_interviews(upload(export.to_csv(index=False))))
    assert {(fault.name, fault.group) for fault in review.faults if fault.by} == {
        ("i147o", "2022"),
        ("i153o", "Zebedee Q"),
    }
    report = vacore.report_html(review)
    assert ("never asked in a group" in report, "Zebedee" in report) == (True, False)


@pytest.mark.parametrize("added", [2020, 2021, 2022])
def test_a_question_that_was_added_late(added):
    late = with_answers(DEATHS, Cough=np.where(added > YEARS, -1, answers_to("Cough")))
    earlier = {("never asked in a group", "Cough", str(year)) for year in range(2018, added)}
    assert found(late) == earlier


def test_treating_answers_as_missing_is_blanking_them_by_hand():
    # The first twenty of that year have no other answer, so they are then left out.
    turned = np.where(YEARS == 2022, 1 - answers_to("Fever"), answers_to("Fever"))
    answers = DEATHS.answers.copy()
    answers[np.flatnonzero(YEARS == 2022)[:20], 2:] = -1
    deaths = with_answers(replace(DEATHS, answers=answers), Fever=turned)
    by_hand = with_answers(deaths, Fever=np.where(YEARS == 2022, -1, turned))
    asked = vacore.review(CASE.table, deaths, vacore.Settings(by="year", blank_group_faults=True))
    expected = vacore.review(CASE.table, by_hand)
    assert asked.account.used == expected.account.used == 1480
    pd.testing.assert_frame_equal(asked.entries, expected.entries)
    assert (asked.entries.query("question == 'Fever'")["answered"] > 0).any()
    assert asked.interviews_digest == deaths.digest


@pytest.mark.parametrize(
    ("dates", "told"),
    [
        (["05/06/21", "05/06/22"], "not compared by year, because no death has one that could"),
        (["2021-05-06"], "not compared by year, because fewer than two"),
        (["2021-05-06", "2022-05-06", "05/06/22"], "by year leaves out 200 deaths"),
    ],
)
def test_a_check_that_could_not_run_says_so(tmp_path, dates, told):
    table, export = raw_years()
    export["consented-g-Id10012"] = export["consented-g-Id10023"] = np.resize(dates, len(export))
    vacore.write_probbase(table, tmp_path / "table.csv")
    export.to_csv(tmp_path / "raw.csv", index=False)
    files = ("--probbase", tmp_path / "table.csv", "--interviews", tmp_path / "raw.csv")
    assert told in run("check", *files).output
    assert told in run("review", *files, "--out", tmp_path).output
