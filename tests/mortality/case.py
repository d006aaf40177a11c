"""Made-up deaths of WHO's 2016 list, in two years whose causes differ."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd

import vacore
from tests.making import standard_table
from vacore.model.who.standards import WHO2016

# HIV, malaria, stroke, fresh stillbirth, road traffic; and their shares in each year.
CAUSES = ["b_0103", "b_0105", "b_0402", "b_1101", "b_1201"]
SHARES = {"2021": [0.4, 0.1, 0.3, 0.1, 0.1], "2022": [0.1, 0.4, 0.3, 0.1, 0.1]}
SETTINGS = vacore.Settings(hiv="l", malaria="l")


@cache
def two_years():
    """A table, 600 deaths, and their causes. Twelve died in the place "Tiny"."""
    table, rng = standard_table("2016"), np.random.default_rng(0)
    year = np.repeat(list(SHARES), 300)
    causes = np.concatenate([rng.choice(CAUSES, 300, p=shares) for shares in SHARES.values()])
    symptoms = [*table.questions[110:135], "i077o", "i079o"]
    rates = table.to_frame().loc[symptoms]
    rates *= rng.uniform(0.9, 1.1, rates.shape)  # so that no two causes tie
    rates.loc[["i077o", "i079o"]] = [np.where(rates.columns == "b_1201", 0.9, 0.001)] * 2
    frame = table.to_frame().copy()
    frame.loc[symptoms] = rates
    answers = pd.DataFrame(rng.random((600, len(symptoms))) < rates[causes].T, columns=symptoms)
    answers[symptoms[0]] |= ~answers.any(axis=1)
    ages = np.where(causes == "b_1101", "i022g", rng.choice(["i022a", "i022c", "i022d"], 600))
    is_male = rng.random(600) < 0.5
    answers = answers.assign(**{age: ages == age for age in WHO2016.ages})
    answers = answers.assign(i019a=is_male, i019b=~is_male)
    frame.loc[[*WHO2016.ages, "i019a", "i019b"]] = 0.2
    frame.loc[list(WHO2016.ages), ["b_1101", "b_1102"]] = 0
    frame.loc["i022g", ["b_1101", "b_1102"]] = 0.8
    extras = {
        "year": year,
        "place": np.where(np.arange(600) % 50 == 0, "Tiny", rng.choice(["=Hill", "Coast"], 600)),
        "weight": rng.integers(1, 5, 600).astype(str),
        "malaria": np.where(year == "2021", "High", "very low"),
    }
    deaths = vacore.Interviews(list(answers), answers.to_numpy(int), None, pd.DataFrame(extras))
    return replace(table, values=frame.to_numpy()), deaths, causes


@cache
def tables():
    return vacore.mortality_tables(*two_years()[:2], SETTINGS)


def fractions(table, method="review", **groups):
    """By cause, for one method and one group."""
    kept = table["method"] == method
    for name in table.filter(like="group_"):
        kept &= table[name] == groups.get(name, "All")
    return table[kept].set_index("cause")
