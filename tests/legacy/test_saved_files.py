"""Files as the releases saved them. Never make these fixtures again."""

import io
import zipfile

import pandas as pd
import pytest

import vacore
from tests.making import ROOT, reopened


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


@pytest.mark.parametrize("version", [3, 4])
def test_an_earlier_projects_figures_are_those_that_it_saved(version):
    with zipfile.ZipFile(path := ROOT / f"tests/fixtures/version-{version}.vacore") as archive:
        saved = pd.read_parquet(io.BytesIO(archive.read("entries.parquet"))).select_dtypes("number")
    review = vacore.open_project(path).review
    for opened in (review, reopened(review).review):
        pd.testing.assert_frame_equal(opened.entries[list(saved)], saved)
        assert opened.findings["was_weak"].is_monotonic_increasing
