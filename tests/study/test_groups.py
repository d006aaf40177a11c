import numpy as np
import pandas as pd
import pytest

import vacore
from vacore.study.groups import group_of

TABLE = vacore.Probbase(["q"], ["c"], [[0.5]])


def dealt_into(groups, deaths=30):
    extras = pd.DataFrame({"place": [f"p{i % groups}" for i in range(deaths)]})
    return group_of(
        TABLE, vacore.Interviews(["q"], np.ones((deaths, 1), int), None, extras), "place"
    )


def test_groups_need_three_deaths_on_average_so_that_names_of_people_do_not_pass():
    assert len(dealt_into(10).categories) == 10
    assert len(dealt_into(3, 6).categories) == 3
    for groups, deaths in ((11, 30), (4, 6)):
        with pytest.raises(vacore.InputError, match="too many different values"):
            dealt_into(groups, deaths)
