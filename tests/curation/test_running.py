"""What a program prints, worked out in chunks from the posterior."""

import numpy as np
import pytest

from vacore.algorithms.answers import CHUNK_ROWS
from vacore.curation.running import SKIPPED, UNDETERMINED, Assigned


def as_interva_prints(row):
    best = sorted(row, reverse=True)
    return [p if best[0] >= 0.4 and p in best[:3] and 2 * p >= best[0] else 0 for p in row]


@pytest.mark.parametrize("deaths", [0, 1, CHUNK_ROWS + 7])
@pytest.mark.parametrize("is_cut", [True, False])
def test_the_figures_equal_those_of_each_death_in_turn(deaths, is_cut):
    rng = np.random.default_rng(0)
    counted = rng.random(deaths) < 0.9
    posterior = rng.dirichlet(np.ones(5), deaths) * counted[:, None]
    rows = [as_interva_prints(row) if is_cut else row for row in posterior.tolist()]
    tops = [row.index(max(row)) if any(row) else UNDETERMINED for row in rows]
    printed, found = np.reshape(rows, (deaths, 5)), Assigned(posterior, counted, is_cut)
    assert np.array_equal(found.printed, printed)
    assert np.array_equal(found.top, np.where(counted, tops, SKIPPED))
    assert found.fractions == pytest.approx(printed.sum(axis=0) / max(counted.sum(), 1))
    assert np.array_equal(found.of_deaths(counted).printed, printed[counted])
