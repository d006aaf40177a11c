"""Groups of deaths, for filters and strata: by age, by sex, or by an extra column."""

from contextlib import suppress

import numpy as np
import pandas as pd

from vacore.errors import InputError, quote, some
from vacore.model import NO, YES, Interviews, Probbase
from vacore.model.demography import age_questions, sex_questions
from vacore.model.matching import match_questions
from vacore.model.names import among, key, positions

MOST_GROUPS = 100
NOT_RECORDED = "other or not recorded"


def defining_questions(probbase: Probbase, by: str) -> dict[int, str]:
    finder = {"age": age_questions, "sex": sex_questions}.get(key(by))
    return finder(probbase) if finder else {}


def group_of(probbase: Probbase, interviews: Interviews, by: str) -> pd.Categorical:
    """(n,) each death's group."""
    found = match_questions(probbase, interviews)
    defining = {
        found[k]: name for k, name in defining_questions(probbase, by).items() if found[k] >= 0
    }
    extra, question = (
        positions([by], list(names))[0] for names in (interviews.extras, interviews.questions)
    )
    if defining:
        answers, names = interviews.answers[:, list(defining)], list(defining.values())
        conditions = [column == YES for column in answers.T]
        if key(by) == "sex" and len({"male", "female"} - set(names)) == 1:
            names += list({"male", "female"} - set(names))
            conditions.append(answers.max(axis=1) == NO)
        codes = np.select(conditions, list(range(len(names))), len(names))
    elif extra >= 0:
        column = interviews.extras.iloc[:, extra].cat
        codes, names = column.codes.to_numpy(), list(map(str, column.categories))
    elif question >= 0:
        codes, names = interviews.answers[:, question], ["no", "yes"]
    else:
        raise InputError(
            f"{interviews.name}: the deaths cannot be grouped by {quote(by)}. "
            "Name an extra column, or age or sex where the probbase has such questions."
        )
    merged, labels = pd.factorize(np.array([name or NOT_RECORDED for name in [*names, ""]], object))
    groups = pd.Categorical.from_codes(merged[codes], labels).remove_unused_categories()
    # Groups are named in pages and reports, so a column of people's names must not pass.
    if len(groups.categories) > min(MOST_GROUPS, max(3, len(groups) // 3)):
        raise InputError(
            f"{interviews.name}, column {quote(by)}: too many different values to group deaths by. "
            "Choose a column with a few, such as a site."
        )
    return groups


def available_groups(probbase: Probbase, interviews: Interviews) -> dict[str, list[str]]:
    """The ways in which these deaths can be grouped, each with its groups."""
    matched = set(match_questions(probbase, interviews).tolist())
    spare = [name for i, name in enumerate(interviews.questions) if i not in matched]
    found = {}
    for by in ["age", "sex", *interviews.extras, *spare]:
        with suppress(InputError):
            found[by] = list(group_of(probbase, interviews, by).categories)
    return {by: names for by, names in found.items() if len(names) > 1}


def in_groups(probbase: Probbase, interviews: Interviews, by: str, wanted: list[str]) -> np.ndarray:
    groups = group_of(probbase, interviews, by)
    if (absent := ~among(wanted, groups.categories)).any():
        # A column may hold people's names, so only the groups of age and sex are listed.
        listed = defining_questions(probbase, by)
        raise InputError(
            f"{interviews.name}: no death has {some(np.array(wanted)[absent])} for {quote(by)}. "
            + (f"Choose among {some(groups.categories, 10)}." if listed else "Check its spelling.")
        )
    return among(groups.categories, wanted)[groups.codes]
