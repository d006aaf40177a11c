"""What the verdict and the recommendation may say, by the kind of known causes."""

import io
from dataclasses import replace

import numpy as np
import openpyxl
import pandas as pd
import pytest

import vacore
from tests.making import far_case, reopened, small_world, standard_table, upload
from vacore.curation.decisions import accepting
from vacore.curation.proof import Proof, _paired_shares
from vacore.experts.coding import coding_workbook
from vacore.notices import Beware, caution
from vacore.report.advice import advise, astray_in_figures
from vacore.workflow import Prepared

CASE = far_case(2)


def proof(top, score, reach, **more):
    rows = [
        ("X", "top", top, top - 1, top + 1),
        ("X", "score", score, score - reach, score + reach),
    ]
    table = pd.DataFrame(rows, columns=["algorithm", "measure", "gain", "low", "high"])
    return Proof(table, 100, **{"is_random": True, "uncoded": 10_000} | more)


@pytest.mark.parametrize(
    ("found", "direction", "told"),
    [
        (proof(0, 0.02, 0.01), 1, "is more accurate"),
        (proof(0, -0.02, 0.01), -1, "is less accurate"),
        (proof(0, -0.02, 0.04), 0, "About 300 more would settle it"),
        (proof(0.1, 0.02, 0.04), 0, "About 300 more would settle it"),
        (proof(0.1, 0.02, 0.04, uncoded=200), 0, "might not settle it"),
        (proof(-0.01, 0.02, 0.01), 0, "fewer get their known cause"),
        (proof(-0.01, 0.02, 0.04), 0, "fewer get their known cause"),
        (proof(0, 0.02, 0.01, is_random=False), 0, "not a random sample"),
        (proof(0, 0.02, 0.01, by_coder=True), 0, "agrees better with the coder"),
        (proof(0, -0.02, 0.01, by_coder=True), -1, "agrees worse with the coder"),
    ],
)
def test_the_verdict_goes_by_the_interval_and_the_source(found, direction, told):
    assert (found.direction, told in found.verdict) == (direction, True)
    assert ("more accurate" in found.verdict) == (direction == 1)
    assert (found.more_needed is None) == ("more would settle" not in found.verdict)


def test_a_coders_causes_earn_no_claim_of_accuracy_and_narrow_no_interval():
    widths = {}
    for source in ("reference", "interview"):
        settings = replace(CASE.told(slice(300)), known_source=source)
        review = vacore.review(CASE.table, CASE.deaths, settings)
        verdict = vacore.assess(review, CASE.deaths, accepting(review)).proof.verdict
        assert ("more accurate" in verdict) == (source == "reference")
        assert reopened(review).review.settings.known_source == source
        widths[source] = (review.fractions["high"] - review.fractions["low"]).mean()
    assert widths["interview"] > 2 * widths["reference"]


def test_our_own_list_counts_as_coded_from_the_interview_unless_told_otherwise():
    book = openpyxl.load_workbook(io.BytesIO(coding_workbook(CASE.table, CASE.deaths, ["1"])))
    book.worksheets[0]["B2"] = "Stroke"
    book.save(out := io.BytesIO())
    ours, other = map(vacore.read_known_causes, (upload(out.getvalue()), upload("ID,cause\n1,a\n")))
    assert vacore.Settings(known_causes=ours).known_source == "interview"
    assert (
        replace(reopened(CASE.review).review.settings, known_causes=ours).known_source
        == "interview"
    )
    assert vacore.Settings(known_causes=ours, known_source="reference").known_source == "reference"
    assert vacore.Settings(known_causes=other).known_source == "reference"


def test_blanks_in_a_random_sample_are_counted_and_named_if_they_are_of_one_kind():
    def told(blank, sample="random", listed=slice(200)):
        settings = CASE.told(listed, sample, np.where(blank, "", CASE.causes))
        return " ".join(Prepared.of(CASE.table, CASE.deaths, settings).known_warnings())

    strokes, scattered = CASE.causes == "Stroke", np.arange(1500) % 10 == 0
    assert f"{strokes[:200].sum()} of the listed deaths have no cause" in told(strokes)
    assert "too many of them look like Stroke" in told(strokes)
    assert "20 of the listed" in told(scattered)
    assert "too many" not in told(scattered)
    assert "listed" not in told(strokes, "selected") + told(~scattered, listed=slice(None))


def test_the_recommendation_follows_the_verdict_and_the_size_of_the_move():
    plain = replace(vacore.assess(CASE.review, CASE.deaths, accepting(CASE.review, 3)), warnings=())
    far = (caution(Beware.FAR_MOVE, cause="X", before=0.1, after=0.3),)
    for changes, told in (
        ({}, "You may use"),
        ({"warnings": far}, "Do not publish"),
        ({"warnings": (caution(Beware.UNBALANCED),)}, "until its prior row is refitted"),
        ({"warnings": (caution(Beware.KNOWN_UNLIKE),)}, "Do not use this export yet"),
        ({"proof": proof(0, -0.02, 0.01)}, "Do not use this export:"),
        ({"proof": proof(0, 0.02, 0.01)}, "on 100 deaths of known cause."),
        ({"proof": proof(0, 0.02, 0.01), "warnings": far}, "check the large move first"),
    ):
        assert told in advise(replace(plain, **changes)).lead
    decided = plain.export.decided
    for levelled, told in ((CASE.truth, "reporting levels usually"), (decided, "You may use")):
        export = replace(plain.export, balanced=None, levelled=levelled)
        assert told in advise(replace(plain, program="insilico", export=export)).lead


@pytest.fixture(scope="module")
def sampled():
    review = vacore.review(CASE.table, CASE.deaths, CASE.told())
    return review, replace(vacore.assess(review, CASE.deaths, vacore.Decisions()), warnings=())


@pytest.mark.parametrize("found", [proof(0, 0.02, 0.01), proof(0, 0.02, 0.04)])
@pytest.mark.parametrize(
    ("after", "counted", "is_astray"),
    [(0.13, 0.01, True), (0.069, 0.01, False), (0.13, 0.12, False), (0.029, 0.08, True)],
)
def test_no_export_is_recommended_that_leads_a_cause_astray(
    sampled, found, after, counted, is_astray
):
    fractions = pd.DataFrame(
        [("Stroke", 0.1, 0.2, 0.3), ("Malaria", 0.05, after, counted)],
        columns=["cause_name", "before", "after", "counted"],
    )
    outcome = replace(sampled[1], fractions=fractions, proof=found)
    start = "Do not use this export yet: it moves Malaria more" if is_astray else "Use this export"
    assert advise(outcome).lead.startswith(start)
    assert (f"{counted:.1%} in the sample" in "".join(astray_in_figures(outcome))) == is_astray
    assert "%" not in str(advise(outcome))


def test_the_report_gives_one_message(sampled):
    review, outcome = sampled
    fractions = outcome.fractions.assign(after=outcome.fractions["before"])
    unsure = replace(outcome.proof, table=outcome.proof.table.assign(low=-1, high=1))
    outcome = replace(outcome, fractions=fractions, proof=unsure)
    report = vacore.report_html(review, vacore.Decisions(), outcome)
    assert "Cannot tell yet" not in report
    assert "cause fractions only" in report
    assert "For single deaths, 100 deaths of known cause do not show" in report


@pytest.mark.parametrize("count", [10, 19])
def test_fewer_than_twenty_known_causes_earn_no_recommendation(count):
    review = vacore.review(CASE.table, CASE.deaths, CASE.told(slice(count)))
    outcome = vacore.assess(review, CASE.deaths, vacore.Decisions())
    assert outcome.fractions["counted"].notna().all()
    report = vacore.report_html(review, vacore.Decisions(), outcome)
    assert "Use this export" not in report
    assert f"takes at least 20 known causes, and you have {count}." in report


def test_the_prior_row_is_refitted_at_the_stated_prevalences():
    table = standard_table("2016")
    deaths = vacore.simulate(vacore.World.independent(table), 300)
    deaths = vacore.Interviews(table.questions[:40], deaths.answers[:, :40])
    raised = {(question, "b_0109"): 0.8 for question in table.questions[22:40]}
    made = vacore.Decisions().add(vacore.Decision(*at, "edit", v) for at, v in raised.items())
    with pytest.warns(UserWarning, match="prevalence of HIV and malaria was not stated"):
        unstated = vacore.corrected(table, made, interviews=deaths)
    high, low = (
        vacore.corrected(table, made, interviews=deaths, settings=vacore.Settings(hiv=v, malaria=v))
        for v in "hv"
    )
    assert (unstated.prior == high.prior).all()
    assert (low.prior != high.prior).any()


def test_two_shares_get_agresti_and_mins_interval():
    before, after = np.repeat([[0, 1], [1, 0], [1, 1], [0, 0]], [12, 4, 30, 54], axis=0).T == 1
    won, lost = 12.5 / 102, 4.5 / 102
    reach = 1.96 * np.sqrt((won + lost - (won - lost) ** 2) / 102)
    expected = (0.34, 0.42, 0.08, won - lost - reach, won - lost + reach)
    assert _paired_shares(before, after) == pytest.approx(expected)


def test_csmf_accuracy_against_reference_causes_is_murrays():
    world = small_world(12, 3, fractions=[0.5, 0.3, 0.2])
    deaths, table = vacore.simulate(world, 500), world.probbase
    review = vacore.review(table, deaths, vacore.Settings(algorithm="naive-bayes"))
    outcome = vacore.assess(review, deaths, vacore.Decisions(), reference="true_cause")
    true = deaths.extras["true_cause"].value_counts(normalize=True)[list(table.causes)].to_numpy()
    expected = 1 - np.abs(outcome.fractions["before"] - true).sum() / (2 * (1 - true.min()))
    assert outcome.accuracy["before"][1] == pytest.approx(expected, abs=1e-6)
