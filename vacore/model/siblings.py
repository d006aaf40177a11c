"""Questions that belong together: the options of one question, and follow-ups."""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from vacore.model.demography import demographic
from vacore.model.names import key
from vacore.model.probbase import Probbase
from vacore.model.who.standards import WHO2012

_UNIT = r"(?:minute|min|hour|hr|day|week|wk|month|year)s?"
_DURATION = re.compile(
    r"\b(?:acute|chronic|prolonged|persistent|short|long|lasting|lasted|for|less than|more than|"
    r"at least|at most|up to|under|over|between|or more|or less|or longer|to|and|but)\b|[<>=+]|"
    rf"\b(?:\d+|an?|one|two|three|four)(?: ?- ?\d+)?\+? ?{_UNIT}\b|\b\d+\b"
)
_TIMED = re.compile(rf"\b(?:acute|chronic|prolonged|persistent|short|long)\b|(?:\b|\d){_UNIT}\b")
# The sets of options of WHO 2012 that its names do not show by ac_, pe_ and ch_.
_OPTIONS_2012 = (
    "acute chronic",
    "wet_seas dry_seas",
    "magegp1 magegp2 magegp3",
    "died_d1 died_d23 died_d36 died_w1",
    "del_fac del_home del_else",
    "del_norm del_ass del_cs",
    "born_early born_3437 born_38",
    "b_norm b_assist b_caes",
    "b_bfac b_bhome b_bway",
)
# In WHO 2016 the letters after a shared number mostly mark options, but these can go together.
_NOT_OPTIONS_2016 = ("i199", "i235", "i260", "i263", "i319", "i394")


@dataclass(frozen=True)
class Family:
    """Rows of the probbase."""

    options: tuple[tuple[int, ...], ...]  # sets of which at most one can be yes
    parents: dict[int, int]  # a follow-up, and the question that must be yes before it is asked


def family(probbase: Probbase) -> Family:
    names = [key(question) for question in probbase.questions]
    symptoms = [k for k, is_one in enumerate(demographic(probbase)) if not is_one]
    if not probbase.standard:
        return _by_wording(probbase, symptoms)
    if probbase.standard is WHO2012:
        listed = {name: group for group in _OPTIONS_2012 for name in group.split()}
        stems = {
            k: listed.get(names[k]) or re.sub(r"^(ac|pe|ch)_", "_", names[k]) for k in symptoms
        }
    else:
        stems = {
            k: names[k][:4] + "hl"[names[k][4:] >= "l"] if names[k][:4] == "i022" else names[k][:4]
            for k in symptoms
            if names[k][-1] != "o" and not names[k].startswith(_NOT_OPTIONS_2016)
        }
    parents = {
        k: rule.ask_if.question
        for k, rule in enumerate(probbase.rules or ())
        if rule.ask_if
        and rule.ask_if.question in symptoms
        # Some rules name the parent's other answer: those questions are alternatives to it.
        and rule.ask_if.answer != probbase.refers_to_no[rule.ask_if.question]
    }
    return Family(probbase.option_groups or _sets(stems.items()), parents)


def _by_wording(probbase: Probbase, rows: list[int]) -> Family:
    """'Cough for over 3 weeks' and 'Acute cough' are options, and follow 'Cough' up."""
    words = {k: key(probbase.question_labels[k]).replace("_", " ") for k in rows}
    stems = {k: " ".join(re.findall(r"\w+", _DURATION.sub(" ", words[k]))) for k in rows}
    timed = [k for k in rows if _TIMED.search(words[k]) and stems[k]]
    plain = {stems[k]: k for k in rows if k not in timed}
    parents = {k: plain[stems[k]] for k in timed if stems[k] in plain}
    return Family(_sets((k, stems[k]) for k in timed), parents)


def _sets(stems: Iterable[tuple[int, str]]) -> tuple[tuple[int, ...], ...]:
    members = defaultdict(list)
    for k, stem in stems:
        members[stem].append(k)
    return tuple(tuple(rows) for rows in members.values() if len(rows) > 1)
