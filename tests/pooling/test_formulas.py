"""Pooling's parts, on sites that are made by hand."""

from dataclasses import replace

import numpy as np
import pytest

import vacore
from tests.making import far_case
from vacore.notices import Reason
from vacore.pooling.estimate import Estimate, between_sites
from vacore.pooling.lining_up import Sites, lined_up
from vacore.pooling.pool import _reasons
from vacore.pooling.site import named, site_of

TABLE = vacore.Probbase(["a"], ["x"], [[0.3]])


def sites(rates, answered=100.0, rounded=False, level=0.3):
    rate = np.array(rates, float)[:, None, None]
    same, count = np.ones(rate.shape), len(rates)
    counts = [answered * same, 2 * answered * same]
    return Sites(
        list("abc"), np.ones(count), rounded * same, *[level * same] * 3, rate, *counts, rate, same
    )


@pytest.mark.parametrize(("rate", "rounding"), [(0.3, 1.5), (0.005, 2 * 100 * 0.005 * 0.995)])
def test_a_sites_variance_has_its_sampling_its_rounding_and_the_models_error(rate, rounding):
    found = Estimate.of(sites([rate] * 2, rounded=True, level=rate))
    expected = (1 / 200 + rounding / (100**2 * rate * (1 - rate)) + 1 / 170) / 4
    assert found.own_errors[0, 0, 0] ** 2 == pytest.approx(expected)
    assert found.error[0, 0] ** 2 == pytest.approx(expected / 2)


@pytest.mark.parametrize(("z", "differ"), [(1.9, False), (2.02, True)])
def test_among_three_sites_two_disagree_beyond_1_96_standard_errors(z, differ):
    three = sites([0.3] * 3)
    found = replace(Estimate.of(three), own_z=np.array([z, -z, 0])[:, None, None])
    assert (_reasons(TABLE, three, found)[0, 0] == Reason.SITES_DIFFER) == differ


def test_a_sites_level_carries_over_to_the_stated_table():
    review = far_case().review
    entries, stated = review.entries.sort_index(), review.probbase.values / 2
    stated[5, 3] = 0
    found = lined_up(
        {"a": site_of("a", vacore.Project(review))}, review.probbase.with_values(stated)
    )
    current, level, half = entries["current"], entries["level"], stated.ravel()
    expected = np.where(
        level > current, 1 - (1 - half) * (1 - level) / (1 - current.clip(0.001)), level / 2
    )
    moved = ((level != current) & (half > 0)).to_numpy()
    np.testing.assert_allclose(found.level.ravel()[moved], expected[moved])
    assert found.answered[0, 5, 3] == 0
    assert (found.answered[0, 10] > 0).tolist() == review.fractions["present"].tolist()
    clarity = review.fractions["clarity"].fillna(1).to_numpy()
    np.testing.assert_allclose(found.effective, found.answered / clarity)


def test_sites_that_nothing_tells_apart_are_numbered():
    assert [name[:2] for name in named([vacore.Project(far_case().review)] * 2)] == ["1.", "2."]


def test_the_spread_between_sites_is_dersimonian_and_lairds():
    found, variances = np.array([0.1, 0.5, -0.2]), np.array([0.01, 0.02, 0.04])
    weights = 1 / variances
    q = (weights * (found - np.average(found, weights=weights)) ** 2).sum()
    expected = (q - 2) / (weights.sum() - (weights**2).sum() / weights.sum())
    assert between_sites(found[:, None, None], variances[:, None, None]) == pytest.approx(expected)


def test_z_is_the_mean_departure_in_its_own_standard_errors():
    found = Estimate.of(sites([0.5, 0.5]))
    error = np.sqrt((1 / 200 + 1 / 170) * 0.4 * 0.6)
    assert found.own_z[0, 0, 0] == pytest.approx(0.2 / error)
    assert (found.rate[0, 0], found.z[0, 0]) == pytest.approx((0.5, 0.2 / error * 2**0.5))


@pytest.mark.parametrize(
    ("own", "z", "is_finding"),
    [((3, 1.1, 0), 2.6, True), ((3, 0.9, 0), 2.6, False), ((3, 1.1, 0), 2.5, False)],
)
def test_a_finding_needs_the_pooled_test_and_two_sites_that_lean_its_way(own, z, is_finding):
    for rate, side in ((0.5, 1), (0.1, -1)):
        three, own_z = sites([rate] * 3), side * np.array(own)[:, None, None]
        found = replace(Estimate.of(three), own_z=own_z, z=np.array([[side * z]]))
        assert (_reasons(TABLE, three, found)[0, 0] == Reason.NONE) == is_finding


@pytest.mark.parametrize(("deaths", "judges"), [(14, False), (16, True)])
def test_a_rare_cause_takes_part_if_it_has_more_deaths_than_the_table_could_lend(deaths, judges):
    review = far_case().review
    entries = review.entries.assign(present=False, deaths=deaths)
    project = vacore.Project(replace(review, entries=entries, distance=0.5))
    assert lined_up({"a": site_of("a", project)}, review.probbase).answered.any() == judges


@pytest.mark.parametrize(("if_right", "is_finding"), [(0.3, True), (0.51, False)])
def test_what_every_site_would_see_of_a_right_entry_is_no_finding(if_right, is_finding):
    three = replace(sites([0.5] * 3), if_right=np.full((3, 1, 1), if_right))
    assert (_reasons(TABLE, three, Estimate.of(three))[0, 0] == Reason.NONE) == is_finding
