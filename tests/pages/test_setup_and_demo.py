"""What Set-up and the demo say is true."""

import pandas as pd
import pytest

import vacore
from pages.panels.demo.story import ending
from tests.making import EXAMPLE
from tests.pages.driving import App


@pytest.fixture
def setup():
    return App().press("Load the example").go("setup")


def folded(app):
    fold = next(e for e in app.at.expander if "do not change" in e.label)
    controls = [*fold.selectbox, *fold.number_input, *fold.slider]
    return {control.label.split()[0] for control in controls}


def test_the_method_leads_and_folds_away_what_it_does_not_use(setup):
    assert setup.at.selectbox[0].label == "Method"
    assert folded(setup) == {"Algorithm", "Blocks"}
    assert folded(setup.set("selectbox", "Method", "two-way")) == {"Algorithm", "How"}
    assert folded(setup.set("selectbox", "Method", "imputation")) == {"How"}
    assert not setup.says("really naive Bayes")
    assert setup.set("selectbox", "Algorithm", "insilico").says("In this search, the imputation")
    assert not setup.says("assigns injuries by rule")


def test_too_few_blocks_are_refused_on_set_up(setup):
    assert not setup.set("number_input", "Blocks to learn", 2).at.error
    assert setup.set("selectbox", "Method", "three-way").says("at least 3 blocks, and would have 2")
    assert setup.widget("button", "See the suspect").disabled
    assert not setup.set("number_input", "Blocks to learn", 3).at.error
    assert not setup.widget("button", "See the suspect").disabled
    one = pd.read_csv(EXAMPLE / "topics.csv").iloc[:, :1].assign(block="all")
    assert setup.upload("Blocks", one.to_csv(index=False)).says("would have 1")
    assert setup.space.settings.blocks is None


def test_the_slider_shows_the_known_causes_that_are_used():
    app = App().go("demo").set("slider", "Deaths of known", 100)
    assert "the causes of 100 deaths" in str([step.proto.body for step in app.at.get("html")])
    app.set("select_slider", "Interviews", 100).press("Plant and search")
    (job,) = app.space.jobs["Demo"].values()
    assert app.widget("slider", "Deaths of known").value == job.result.known == 50


@pytest.mark.parametrize(
    ("before", "after", "told"),
    [
        (0.04, 0.01, "75% of the table's error is gone"),
        (0.04, 0.05, "25% more error"),
        (0.04, 0.0001, "99.75% of"),
        (0, 0.001, "0.10 points of error"),
    ],
)
def test_the_story_ends_on_the_tables_error(before, after, told):
    error = pd.DataFrame({"before": [before, 9], "after": [after, 2]})
    effect = pd.DataFrame({"before": [0.8, 0.9], "after": [0.7, 0.9]})
    figure, words, interva = ending(vacore.Demo(None, None, None, effect, error, 7))
    assert f"{figure} {words}".startswith(told)
    assert "from 9 to 2" in words
    assert "80.0% of deaths their true cause before, and 70.0% after" in interva
