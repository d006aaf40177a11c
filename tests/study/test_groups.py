import numpy as np
import pandas as pd
import pytest

import vacore
from vacore.study.groups import group_of

TABLE = vacore.Probbase(["q"], ["c"], [[0.5]])


def thirty_deaths_in(groups):
    extras = pd.DataFrame({"place": [f"p{i % groups}" for i in range(30)]})
    return group_of(TABLE, vacore.Interviews(["q"], np.ones((30, 1), int), None, extras), "place")


def test_groups_need_three_deaths_on_average_so_that_names_of_people_do_not_pass():
    assert len(thirty_deaths_in(10).categories) == 10
    with pytest.raises(vacore.InputError, match="too many different values"):
        thirty_deaths_in(11)
