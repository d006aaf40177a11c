"""What the three WHO questionnaires and their InterVA programs fix."""

from collections.abc import Iterable
from dataclasses import dataclass

from vacore.model.grades import FIFTEEN, TEN, Scale
from vacore.model.names import key


@dataclass(frozen=True)
class Standard:
    year: str
    scale: Scale
    ages: tuple[str, ...]
    sexes: tuple[str, ...]
    symptoms: tuple[str, str]  # the first and last question of InterVA's "no symptoms" test


_AGES = tuple(f"i022{letter}" for letter in "abcdefg")
WHO2012 = Standard(
    "2012",
    FIFTEEN,
    ("elder", "midage", "adult", "child", "under5", "infant", "neonate"),
    ("male", "female"),
    ("heart_dis", "suicide"),
)
WHO2016 = Standard("2016", FIFTEEN, _AGES, ("i019a", "i019b"), ("i077o", "i408o"))
WHO2022 = Standard("2022", TEN, _AGES, ("i019b", "i019c"), ("i058a", "i446o"))
AGE_NAMES = ("65+", "50-64", "15-49", "5-14", "1-4", "1-11 months", "newborn")

# Entries of these 2016 questions give the probability of No, even in a table with no `subst`.
REFER_TO_NO_2016 = [
    "i104o",
    "i109o",
    "i110o",
    "i271o",
    "i272o",
    "i330o",
    "i337a",
    "i342o",
    "i355a",
    "i356o",
    "i360a",
    "i362o",
    "i367a",
    "i376o",
    "i387o",
    "i391o",
    "i393o",
    "i408o",
    "i428o",
    "i450o",
    "i451o",
    "i458o",
]

_ONLY_2016 = {"i004b", "i019a", "i090o", "i108a", "i152o", "i168o", "i187o", "i450o", "i459o"}
_ONLY_2022 = {"i019c", "i058a", "i058b", "i077a", "i088a", "i097o", "i120c", "i446o", "i482o"}


def recognise(questions: Iterable[str]) -> Standard | None:
    """The questionnaire that these question names come from, where they show it."""
    keys = set(map(key, questions))
    if len(keys & set(WHO2012.ages)) >= 5 and keys & {"magegp1", "wet_seas", "heart_dis"}:
        return WHO2012
    older, newer = len(keys & _ONLY_2016), len(keys & _ONLY_2022)
    if older == newer:
        return None
    return WHO2016 if older > newer else WHO2022
