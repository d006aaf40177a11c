"""Cards, on deaths whose causes are plain to see: each cause has a sign of its own."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

import vacore
from vacore.findings.cards import card
from vacore.workflow import Prepared

COUNTS = {"Absent": 0, "Ague": 100, "Blight": 200, "Croup": 400, "Dropsy": 300}
PRESENT = list(COUNTS)[1:]


@cache
def plain_deaths():
    """The table also expects a rash of Ague, which few have, and a squint, which was not asked.

    The first cause is left out, so that a cause's place in the review is not that in the table.
    """
    signs = [f"{cause} sign {i}" for cause in COUNTS for i in range(4)]
    own = np.repeat(np.eye(5), 4, axis=0)
    values = np.where(np.vstack([own, np.eye(5)[[1, 1]]]), 0.9, 0.01)
    table = vacore.Probbase([*signs, "Rash", "Squint"], list(COUNTS), values)
    causes = np.random.default_rng(0).permutation(np.repeat(range(5), list(COUNTS.values())))
    chances = np.vstack([np.where(own, 0.95, 0), np.full(5, 0.05)]).T[causes]
    answers = np.random.default_rng(1).random(chances.shape) < chances
    deaths = vacore.Interviews([*signs, "Rash"], answers.astype(np.int8))
    settings = vacore.Settings(without_causes=("Absent",))
    truth = pd.DataFrame(answers, np.array(list(COUNTS))[causes], deaths.questions)
    return vacore.review(table, deaths, settings), Prepared.of(table, deaths, settings), truth


@pytest.mark.parametrize("cause", PRESENT)
def test_a_card_shows_its_own_causes_deaths(cause):
    review, prepared, truth = plain_deaths()
    shown = card(review, cause)
    assert shown.deaths == pytest.approx(COUNTS[cause], rel=0.1)
    first = shown.common.head(4).set_index("question")
    assert set(first.index) == {f"{cause} sign {i}" for i in range(4)}
    assert np.allclose(first["seen"], truth.loc[cause, first.index].mean(), atol=0.1)
    assert first["others"].max() < 0.05
    deaths = prepared.summaries(cause)
    assert len(deaths) == 3
    for told in deaths:
        assert [name for name in COUNTS if name in told] == [cause]


def test_a_card_names_the_typical_answers_that_its_deaths_lack_or_cannot_show():
    review, *_ = plain_deaths()
    ague, croup = card(review, "Ague"), card(review, "Croup")
    assert ague.lacking["question"].tolist() == ["Rash"]
    assert ague.doubts.endswith("cannot show: Squint.")
    assert "lack: Rash (seen" in ague.words
    assert croup.lacking.empty
    assert not croup.doubts


def test_real_childrens_cards_name_the_rash_of_measles_and_no_circumstance(shared):
    table = vacore.read_probbase(shared / "public/who2012/probbase3.csv")
    deaths = vacore.read_interviews(shared / "phmrc/who2012_child.csv.gz")
    review = vacore.review(table, deaths)
    measles = card(review, table.causes[table.cause_labels.index("Measles")])
    assert "Measles rash" in measles.doubts
    assert "Any skin problems" in set(measles.lacking["question"])
    words = " ".join(card(review, cause).words for cause in review.findings["cause"].unique())
    assert "season" not in words
    assert "hospital" not in words
