"""What InSilicoVA does to WHO interviews before its model: checks, injuries and impossible causes.

These are the facts of its behaviour with its default options. A plain table has none of them.
"""

from dataclasses import dataclass

import numpy as np

from vacore.algorithms.answers import Answers
from vacore.algorithms.interva import check_answers, exact_posterior, skip_reasons, to_substantive
from vacore.model import MISSING, YES, Interviews, Probbase
from vacore.model.demography import defining, injury_questions
from vacore.model.grades import FIFTEEN, TEN
from vacore.model.matching import literal_answers
from vacore.model.names import among, key
from vacore.model.probbase import Outcomes
from vacore.model.who.cause_names import kind_of, who_number
from vacore.model.who.standards import WHO2012, WHO2016, WHO2022

# WHO 2012. In this order, a yes cancels some others. The last yes that is left names the cause.
_INJURIES_2012 = {
    "traffic": ("1201", ""),
    "o_trans": ("1202", "traffic"),
    "fall": ("1203", "traffic o_trans drown fire"),
    "drown": ("1204", "traffic o_trans fall"),
    "fire": ("1205", "venom poison"),
    "assault": ("1209", ""),
    "venom": ("1206", "traffic o_trans fall drown"),
    "force": ("1210", "traffic o_trans fall venom poison"),
    "poison": ("1207", "traffic fall drown fire venom"),
    "inflict": ("1209", "o_trans fall venom force"),
    "suicide": ("1208", "fall assault venom"),
}
_OTHER_INJURY, _PREMATURITY, _ASPHYXIA = "1299", "1001", "1002"
_BORN_AT_TERM = {"2012": "born_38", "2016": "i367a", "2022": "i367c"}
_NOT_PREGNANT = ("not_preg", "i310o")
_ANY_INJURY_2022 = ("i077o", "i077a")


@dataclass(frozen=True, eq=False)
class Screened:
    answers: Answers  # (n, s) after the checks
    status: np.ndarray  # (n,) positions in InterVA's STATUSES

    def of_deaths(self, keep: np.ndarray) -> "Screened":
        return Screened(self.answers.of_deaths(keep), self.status[keep])


def screened(probbase: Probbase, interviews: Interviews) -> Screened:
    literal = literal_answers(probbase, interviews)
    if probbase.standard is not WHO2022:
        status = skip_reasons(probbase, literal)
        check_answers(probbase, literal, whatever_the_answer=True)
        return Screened(to_substantive(probbase, literal), status)
    # The 2022 program skips no death. Of a question's options, the first yes alone counts.
    for rows in map(list, probbase.option_groups):
        yes = literal[:, rows] == YES
        literal[:, rows] = np.where(yes & (yes.cumsum(axis=1) == 1), YES, MISSING)
    return Screened(Answers(literal), np.zeros(len(literal), dtype=int))


def injury_parts(probbase: Probbase) -> tuple[np.ndarray, np.ndarray]:
    """Masks of the (s,) questions and (r,) causes that are kept out of the model."""
    rows = injury_questions(probbase)
    causes = np.array([kind_of(cause) == "injury" for cause in probbase.causes])
    apart = rows.any() and causes.any() and not causes.all()
    return rows & apart, causes & apart


def ignored_entries(probbase: Probbase) -> np.ndarray:
    """(s, r) mask of the entries whose value changes nothing, short of making it always or not."""
    rows, causes = injury_parts(probbase)
    ignored = rows[:, None] | causes
    return ignored & ~np.outer(rows, causes) if probbase.standard is WHO2016 else ignored


def injury_posterior(probbase: Probbase, yes: np.ndarray) -> np.ndarray:
    """(m, injury causes), from the (m, injury questions) mask of yes answers."""
    rows, causes = injury_parts(probbase)
    names = [key(question) for question in np.array(probbase.questions)[rows]]
    values = probbase.values[np.ix_(rows, causes)]
    prior = np.ones(causes.sum()) if probbase.prior is None else probbase.prior[causes]
    if probbase.standard is WHO2016:  # as InterVA, on these questions and causes alone
        return exact_posterior(Answers(yes.astype(np.int8)), Outcomes((), prior, values))
    if probbase.standard is WHO2012:
        numbers = [who_number(cause) for cause in np.array(probbase.causes)[causes]]
        return (_by_rule(names, yes)[:, None] == np.array(numbers, str)).astype(float)
    # In 2022, the causes that a yes is "always" for share the death by their priors, whose letters
    # the program reads on the other scale.
    weights = np.array([TEN.grades.get(letter, 0) for letter in FIFTEEN.letters(prior)])
    named = (yes & ~among(names, _ANY_INJURY_2022)) @ (values == 1) * weights
    return named / np.maximum(named.sum(axis=1, keepdims=True), 1e-300)


def _by_rule(names: list[str], yes: np.ndarray) -> np.ndarray:
    """(m,) WHO numbers."""
    left = dict(zip(names, yes.T.copy(), strict=True))
    rules = {name: rule for name, rule in _INJURIES_2012.items() if name in left}
    for name, (_, cancelled) in rules.items():
        for other in left.keys() & cancelled.split():
            left[other] &= ~left[name]
    numbers = np.full(len(yes), _OTHER_INJURY)
    for name, (number, _) in rules.items():
        numbers[left[name]] = number
    return numbers


def impossible(probbase: Probbase) -> np.ndarray:
    """(2, s, r) masks of the causes that a yes, and that a no, rules out."""
    if not probbase.standard:
        return np.zeros((2, *probbase.values.shape), dtype=bool)
    numbers = np.array([who_number(cause) or "" for cause in probbase.causes])
    personal = defining(probbase) & ~among(probbase.questions, _NOT_PREGNANT)
    bars = np.array([probbase.values == 0, probbase.values == 1]) & personal[:, None]
    bars[0, among(probbase.questions, ["i310o"])] |= np.char.startswith(numbers, "09")
    born_at_term = among(probbase.questions, [_BORN_AT_TERM[probbase.standard.year]])
    for k in np.flatnonzero(born_at_term).tolist():
        at_term = int(probbase.refers_to_no[k])
        bars[at_term, k] |= numbers == _PREMATURITY
        bars[1 - at_term, k] |= numbers == _ASPHYXIA
    return bars
