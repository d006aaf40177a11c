"""What a physician reads of a finding, in every view."""

import io
import re
from dataclasses import replace

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import vacore
from tests.making import ROOT, far_case, graded
from vacore.curation.editing import states
from vacore.experts.workbook import workbook_bytes
from vacore.findings import sentences
from vacore.model.grades import SCALES
from vacore.report import desk

NONE = vacore.Decisions()


@given(st.floats(0, 1) | st.floats(0, 20).map(lambda power: 10**-power))
def test_a_percentage_is_near_its_value_and_has_no_exponent(value):
    text = sentences.percent(value)
    assert re.fullmatch(r"<0\.0001%|\d{1,3}(\.\d{1,5})?%", text)
    if text[0] == "<":
        assert 0 < value < 1e-6
    else:
        assert float(text[:-1]) == pytest.approx(100 * value, rel=0.06)


def test_every_grade_has_a_percentage_of_its_own():
    for scale in SCALES.values():
        assert [float(sentences.percent(one)[:-1]) for one in scale.values] == pytest.approx(
            100 * scale.values
        )


def test_a_sentence_says_when_the_level_keeps_the_grade_far_below_the_seen_rate():
    review = far_case().review
    review = replace(review, probbase=graded(review.probbase))
    row = review.findings.iloc[0].to_dict() | {"yes": 53, "answered": 100, "suggested": 0.5}
    low = sentences.finding(row | {"current": 1e-5, "level": 0.1, "proposed": 1e-3}, review)
    assert "raise the grade from E (0.001%) to D+ (0.1%). That is far below the seen rate" in low
    same = sentences.finding(row | {"current": 0.2, "level": 0.2, "proposed": 0.5}, review)
    assert same.endswith("raise the grade from A- (20%) to A (50%).")


def test_only_the_review_that_was_tested_claims_a_record():
    review = far_case().review
    assert " in 10 findings" in sentences.strength_in_words("strong", review)
    for other in (
        vacore.open_project(ROOT / "tests/fixtures/version-4.vacore").review,
        replace(review, settings=vacore.Settings(threshold=0.05)),
        vacore.review(review.probbase, far_case().deaths, vacore.Settings(method="two-way")),
    ):
        assert sentences.strength_in_words("strong", other) == "Strong evidence."


def test_the_report_speaks_of_findings_and_not_of_flags():
    summary, _, rest = vacore.report_html(far_case().review).partition("<h2>Inputs and settings")
    assert "flag" not in (summary + rest[rest.index("<h2>Findings") :]).lower()


@pytest.mark.parametrize("action", ["dismiss", "exclude"])
def test_a_withdrawn_finding_looks_withdrawn_in_every_view(action):
    review = far_case().review
    first = review.findings.iloc[0]
    own = review.findings[review.findings["cause"] == first.cause]
    made = NONE.add(vacore.decide(review, [(first.question, first.cause)], "defer"))
    made = made.add(vacore.decide_cause(review, first.cause, action))
    for show in desk.SHOWN:
        rows = desk.listed(review, desk.Scope(show, first.cause), made)
        listed = desk.contents(review, rows, [], made)["rows"]
        ids = {desk.row_id(at) for at in rows.index.intersection(own.index)}
        assert ids or show not in ("findings", "all")
        assert {row["id"] for row in listed if row["status"] == "withdrawn"} == ids
        for row in listed:
            assert (row["finding"], row["strength"], row["proposed"]) == (False, "", row["current"])
            assert ("withdrawn" in row["sentence"]) == (row["id"] in ids)
    assert set(states(review.probbase, review.probbase, made, review).flat[own.index]) == {
        "withdrawn"
    }
    sheet = pd.read_excel(io.BytesIO(workbook_bytes(review, made)), engine="openpyxl")
    assert sheet.loc[sheet["cause"] == first.cause, "evidence"].tolist() == ["withdrawn"]
    left = len(review.findings) - len(own)
    assert desk.overview(review, made)["advice"][0].startswith(f"{left} findings")
    assert f"has {left} findings" in vacore.report_html(review, made)


def test_withdrawing_every_finding_does_not_clear_the_table():
    review, made = far_case().review, NONE
    for cause in review.findings["cause"].unique():
        made = made.add(vacore.decide_cause(review, cause, "dismiss"))
    assert "Every finding was withdrawn" in desk.overview(review, made)["advice"][0]
    assert "Every finding was withdrawn" in vacore.report_html(review, made)
