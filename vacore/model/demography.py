"""Which questions record age and sex, and whom they rule a question out for."""

import re

import numpy as np

from vacore.model.interviews import NO, YES
from vacore.model.names import key
from vacore.model.probbase import Condition, Probbase
from vacore.model.who.standards import AGE_NAMES, WHO2012, WHO2016

_WHO_AGES = dict(zip(WHO2012.ages + WHO2016.ages, AGE_NAMES * 2, strict=True))
_WHO_SEXES = {"i019a": "male", "i019b": "female", "i019c": "intersex"}
_AGE = re.compile(r"^aged?(\b|\d)")
_SEX = re.compile(r"^(?:(?:sex|gender|is|was|the|deceased|a)\W+)*(male|female|man|woman)\W*$")
_WOMEN_ONLY = re.compile(r"pregnan|childbirth|menopaus|menstru|vagina|abortion|miscarr|postpartum")
_DEFINING = re.compile(r"magegp\d|died_[dw]\d+|no_life|not_preg|i022[h-n]|i114o|i310o")
_BORN_DEAD = re.compile(r"no_life|i114o")
_INJURY = re.compile(
    r"injury|traffic|o_trans|fall|drown|fire|assault|venom|force|poison|inflict|suicide|"
    r"i(07[7-9]|0[89]\d|100)[a-z]"
)
_ABOUT_A_BABY = re.compile(r"mother|maternal|baby|born|infant")


def _words(question: str) -> str:
    return key(question).replace("_", " ")


def age_questions(probbase: Probbase) -> dict[int, str]:
    """Rows that record an age group, with the group's name."""
    found = {}
    for k, question in enumerate(probbase.questions):
        if key(question) in _WHO_AGES or _AGE.match(_words(question)):
            known = _WHO_AGES.get(key(question)) if probbase.standard else None
            found[k] = known or question
    return found


def age_bands(probbase: Probbase) -> dict[int, int]:
    """For the age rows of a WHO table: 0 for adults, 1 for children and 2 for newborns."""
    bands = dict(zip(AGE_NAMES, (0, 0, 0, 1, 1, 1, 2), strict=True))
    return {k: bands[name] for k, name in age_questions(probbase).items() if name in bands}


def sex_questions(probbase: Probbase) -> dict[int, str]:
    """Rows that record a sex: male, female or intersex."""
    found = {}
    for k, question in enumerate(probbase.questions):
        if key(question) in _WHO_SEXES:
            found[k] = _WHO_SEXES[key(question)]
        elif match := _SEX.match(_words(question)):
            found[k] = "male" if match[1] in ("male", "man") else "female"
    return found


def demographic(probbase: Probbase) -> np.ndarray:
    """(s,) mask of the age and sex questions."""
    rows = [*age_questions(probbase), *sex_questions(probbase)]
    return np.isin(np.arange(len(probbase.questions)), rows)


def defining(probbase: Probbase) -> np.ndarray:
    """(s,) mask of the questions that say who died and not of what.

    To age and sex, WHO's tables add finer bands of age, being born dead, and being a woman who was
    not pregnant.
    """
    return demographic(probbase) | named_questions(probbase, _DEFINING)


def named_questions(probbase: Probbase, pattern: re.Pattern[str]) -> np.ndarray:
    """(s,) mask of a WHO table's questions whose IDs match."""
    named = [bool(pattern.fullmatch(key(question))) for question in probbase.questions]
    return np.array(named) & bool(probbase.standard)


def injury_questions(probbase: Probbase) -> np.ndarray:
    """(s,) mask of a WHO table's questions on whether and how the person was injured."""
    return named_questions(probbase, _INJURY)


def born_dead(probbase: Probbase) -> np.ndarray:
    """(s,) mask of a WHO table's question on whether the baby was born dead."""
    return named_questions(probbase, _BORN_DEAD)


def structural(probbase: Probbase) -> np.ndarray:
    """(s, r) mask of entries in which age or sex rules a cause out altogether."""
    return demographic(probbase)[:, None] & np.isin(probbase.values, (0, 1))


def exclusions(probbase: Probbase) -> dict[int, list[Condition]]:
    """For each question, the age and sex answers with which it cannot apply."""
    is_demographic = demographic(probbase)
    others = np.flatnonzero(~is_demographic).tolist()
    if probbase.rules and any(rule.dont_ask for rule in probbase.rules):
        rules = probbase.rules
        return {k: [c for c in rules[k].dont_ask if is_demographic[c.question]] for k in others}
    sexes = {sex: k for k, sex in sex_questions(probbase).items()}
    if "male" in sexes:
        man = Condition(sexes["male"], YES)
    elif "female" in sexes:
        man = Condition(sexes["female"], NO)
    else:
        return {}
    # The WHO wordings ask about a baby's mother in terms that this test cannot tell apart.
    names = probbase.questions if probbase.standard else probbase.question_labels
    return {k: [man] for k in others if _for_women_only(_words(names[k]))}


def _for_women_only(words: str) -> bool:
    negated = re.search(r"\b(not|never|no)\b", words)
    return bool(_WOMEN_ONLY.search(words)) and not negated and not _ABOUT_A_BABY.search(words)
