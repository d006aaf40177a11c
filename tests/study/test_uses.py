"""What the settings say of each method, against what running it does."""

from dataclasses import replace

import pytest

import vacore
from tests.making import small_world
from vacore.study.settings import METHODS
from vacore.workflow import Prepared


@pytest.fixture(scope="module")
def start():
    world = small_world(12, 3)
    spoilt = world.probbase.values.copy()
    spoilt[:3, 0] = 1 - spoilt[:3, 0]
    table, deaths = world.probbase.with_values(spoilt), vacore.simulate(world, 600)
    return Prepared.of(table, deaths, vacore.Settings())


def found(start, settings, **changes):
    entries = start.under(replace(settings, **changes)).review().entries.sort_index()
    return entries[["finding", "suggested"]]


@pytest.mark.parametrize("method", METHODS)
def test_what_is_said_of_a_method_is_what_it_does(start, method):
    settings = vacore.Settings(method=method, algorithm="naive-bayes")
    usual = found(start, settings)
    assert usual.equals(found(start, settings, algorithm="interva")) != settings.finds_by_algorithm
    assert usual.equals(found(start, settings, block_count=4)) != settings.finds_by_blocks
    assert usual.equals(found(start, settings, algorithm="insilico"))
    assert "really naive Bayes" in replace(settings, algorithm="insilico").uses
    assert "naive Bayes" not in settings.uses
    assert len(found(start, settings, block_count=settings.fewest_blocks)) == len(usual)
    if settings.fewest_blocks > 1:
        with pytest.raises(vacore.InputError, match="needs at least"):
            found(start, settings, block_count=settings.fewest_blocks - 1)
