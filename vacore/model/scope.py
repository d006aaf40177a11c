"""Which entries of a WHO table are a matter of medicine, and so worth a physician's time."""

import re

import numpy as np

from vacore.model.demography import defining, injury_questions, named_questions
from vacore.model.probbase import Probbase
from vacore.model.who.cause_names import kind_of, who_number

# Each pattern has the IDs of 2012, and then those of 2016 and 2022. These answers follow from the
# place or the health service, and not from the illness.
_CIRCUMSTANCES = {
    "season": r"(wet|dry)_seas|i004[ab]",
    "marriage": r"married|i059o",
    "menstruation as such": r"vb_men|i296o|i299o",
    "an ordinary birth": r"del_norm|b_norm|born_38|i342o|i387o|i362o|i317c|i385b",
    "place of death or birth": r"del_(fac|home|else)|b_b(fac|home|way)|i058.|i337.|i360.",
    "help at birth": r"prof_ass|b_bprof|i338o|i361o",
    "vaccination and testing": r"vaccin|mttv|i391o|i393o|i428o|i446o",
    "treatment": r"treat|t_(ort|iv|ngt)|blood_tr|antib_i|surgery|sur_1m|disch|i41[89]o|i42[0-7]o",
    "reaching care": r"s(hospf|trans|admit|treat|medic|more2|doubt|tradm|mobph|costs)|i45\do",
}
# These are no symptoms either, but they help to tell whether deaths can be of a cause.
_STAGES = {
    "stage of pregnancy": r"pregnant|del_6wks|pend_6w|died_lab|death_24|i30[5689].|i31[2-5]o",
    "being born alive": r"baby_br|cried|i104o|i109o|i110o",
}
# By WHO's number of a cause, the questions that repeat its name, or that no death of it can lack.
_BY_DEFINITION = {
    "0104": r"diarr|i181o",
    "0106": r"skin|measrash|i23[36]o",
    "0110": r"cough|whoop|i15[38]o",
    "0302": r"wasting|i244o",
    "0902": r"abort|term_att|i33[3-6]o",
    "1001": r"born_(early|3437|small)|ab_size|i36[347].",
    "1006": r"born_malf|i370o",
    **dict.fromkeys(("1101", "1102"), r"mushy|born_nobr|i10[5-8].|i11[1-36]o"),
}


def for_a_card(probbase: Probbase) -> np.ndarray:
    """(s,) mask of the questions that say what someone died of, and not who, when or where."""
    circumstances = named_questions(probbase, re.compile("|".join(_CIRCUMSTANCES.values())))
    return ~(defining(probbase) | circumstances)


def typical_answers(probbase: Probbase) -> np.ndarray:
    """(s, r) how typical each answer is of each cause, and 0 where it is not.

    The table expects a typical answer of this cause, and of a tenth of the causes at most.
    """
    expects = probbase.values >= 0.5
    rivals = expects.sum(axis=1, keepdims=True)
    is_typical = expects & (rivals <= max(2, expects.shape[1] / 10)) & for_a_card(probbase)[:, None]
    return np.where(is_typical, probbase.values / rivals.clip(1), 0)


def tells_a_cause(probbase: Probbase) -> np.ndarray:
    """(s,) mask. Being born dead says who died, but also of what."""
    return for_a_card(probbase) | named_questions(probbase, re.compile("no_life|i114o"))


def for_a_physician(probbase: Probbase, raised: np.ndarray) -> np.ndarray:
    """(s, r) mask, given which entries would be `raised`. The others are never findings.

    An injury question names a manner of death, so its entries hold by definition. After an
    injury, relatives say No to the questions about illness, so only a yes says anything.
    """
    wanted = np.ones(probbase.values.shape, dtype=bool)
    wanted[~for_a_card(probbase) | injury_questions(probbase)] = False
    wanted[named_questions(probbase, re.compile("|".join(_STAGES.values())))] = False
    for j, cause in enumerate(probbase.causes if probbase.standard else ()):
        wanted[:, j] &= raised[:, j] | (kind_of(cause) != "injury")
        if pattern := _BY_DEFINITION.get(who_number(cause) or ""):
            wanted[named_questions(probbase, re.compile(pattern)), j] = False
    return wanted
