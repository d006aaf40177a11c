"""Files as this release saved them. Never make these fixtures again."""

import vacore
from tests.making import ROOT


def test_format_version_5_opens():
    project = vacore.open_project(ROOT / "tests/fixtures/version-5.vacore")
    assert project.review.findings["strength"].tolist() == ["strong"] * 3 + ["moderate"] * 2
    assert project.decisions.changes == {("q0", "c0"): 0.049}
    assert [made.note for made in project.decisions.notes.values()] == ["Ask again"]
    assert project.decisions.causes("dismiss") == ["c2"]
    assert not project.warnings


def test_a_summary_of_format_version_1_opens():
    summary = vacore.open_summary(ROOT / "tests/fixtures/summary-1.zip")
    assert (summary.site, summary.deaths, len(summary.probbase.questions)) == ("Site A", 400, 12)
    assert len(summary.entries) > 12
