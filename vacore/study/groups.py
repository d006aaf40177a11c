"""Groups of deaths, for filters, strata and tables: by age, sex, year or an extra column."""

import re
from collections.abc import Sequence
from contextlib import suppress

import numpy as np
import pandas as pd

from vacore.errors import InputError, quote, some
from vacore.model import NO, YES, Interviews, Probbase
from vacore.model.demography import age_bands, age_questions, sex_questions
from vacore.model.interviews import YEAR, YEAR_OF_DEATH
from vacore.model.matching import match_questions
from vacore.model.names import among, key, positions
from vacore.model.who.standards import AGE_NAMES

MOST_GROUPS = 100
NOT_RECORDED = "other or not recorded"
AGE_GROUP = "age group"
_AGE_GROUPS = ("adult", "child", "newborn")
_OTHER_WORDS = {"neonate": "newborn", "neonatal": "newborn"}


def defining_questions(probbase: Probbase, by: str) -> dict[int, str]:
    if key(by) == AGE_GROUP:
        return {k: _AGE_GROUPS[band] for k, band in age_bands(probbase).items()}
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
    context = pd.DataFrame() if interviews.context is None else interviews.context
    if key(by) == AGE_GROUP and extra >= 0:
        defining = {}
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
    elif key(by) == YEAR and YEAR_OF_DEATH in context:
        codes, years = pd.factorize(context[YEAR_OF_DEATH], sort=True)
        names = list(years)
    else:
        raise InputError(
            f"{interviews.name}: the deaths cannot be grouped by {quote(by)}. "
            "Name an extra column, age or sex where the probbase has such questions, or the year "
            "of death of a raw export."
        )
    merged, labels = pd.factorize(np.array([name or NOT_RECORDED for name in [*names, ""]], object))
    groups = pd.Categorical.from_codes(merged[codes], labels).remove_unused_categories()
    # Groups are named in pages and reports, so a column of people's names must not pass.
    is_years = all(re.fullmatch(r"(19|20)\d\d|", name) for name in names)
    most = MOST_GROUPS if defining or is_years else min(MOST_GROUPS, max(3, len(groups) // 3))
    if len(groups.categories) > most:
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
    for by in ["age", AGE_GROUP, "sex", YEAR, *interviews.extras, *spare]:
        with suppress(InputError):
            found[by] = list(group_of(probbase, interviews, by).categories)
    return {by: names for by, names in found.items() if len(names) > 1}


def crossed(
    probbase: Probbase, interviews: Interviews, by: Sequence[str], keep: np.ndarray | None = None
) -> tuple[pd.Categorical, pd.DataFrame]:
    """The group of each death, or of those in the (n,) mask; and a table of the groups' labels.

    Ages and numbers rise. With no `by`, there is one group, "all".
    """
    keep = np.ones(len(interviews), dtype=bool) if keep is None else keep
    each = {name: _in_order(group_of(probbase, interviews, name), name)[keep] for name in by}
    joint = np.zeros(keep.sum(), dtype=int)
    for groups in each.values():
        joint = joint * len(groups.categories) + groups.codes
    _, first, codes = np.unique(joint, return_index=True, return_inverse=True)
    labels = pd.DataFrame({name: np.array(g[first]) for name, g in each.items()}, range(len(first)))
    names = [", ".join(parts) or "all" for parts in labels.to_numpy().tolist()]
    if len(set(names)) < len(names):  # labels with commas of their own
        names = [" / ".join(parts) for parts in labels.to_numpy().tolist()]
    return pd.Categorical.from_codes(codes, names), labels


def _in_order(groups: pd.Categorical, by: str) -> pd.Categorical:
    names = [name for name in groups.categories if name != NOT_RECORDED]
    ages = {"age": AGE_NAMES, AGE_GROUP: _AGE_GROUPS}.get(key(by), ())
    if set(names) <= set(ages):
        names.sort(key=ages.index, reverse=True)
    elif all(name.isdecimal() for name in names):
        names.sort(key=int)
    return groups.reorder_categories(names + [NOT_RECORDED] * (NOT_RECORDED in groups.categories))


def in_groups(probbase: Probbase, interviews: Interviews, by: str, wanted: list[str]) -> np.ndarray:
    """(n,) mask. Adult, child and newborn serve as groups of age too."""
    if key(by) == "age" and age_bands(probbase):
        broad = [name for name in wanted if _OTHER_WORDS.get(key(name), key(name)) in _AGE_GROUPS]
        if broad:
            fine = [name for name in wanted if name not in broad]
            found = _in_groups(probbase, interviews, AGE_GROUP, broad)
            return found | _in_groups(probbase, interviews, by, fine) if fine else found
    return _in_groups(probbase, interviews, by, wanted)


def _in_groups(
    probbase: Probbase, interviews: Interviews, by: str, wanted: list[str]
) -> np.ndarray:
    groups = group_of(probbase, interviews, by)
    if key(by) == AGE_GROUP and not among(_OTHER_WORDS, groups.categories).any():
        wanted = [_OTHER_WORDS.get(key(name), name) for name in wanted]
    if (absent := ~among(wanted, groups.categories)).any():
        # A column may hold people's names, so only the groups of age and sex are listed.
        listed = defining_questions(probbase, by)
        raise InputError(
            f"{interviews.name}: no death has {some(np.array(wanted)[absent])} for {quote(by)}. "
            + (f"Choose among {some(groups.categories, 10)}." if listed else "Check its spelling.")
        )
    return among(groups.categories, wanted)[groups.codes]
